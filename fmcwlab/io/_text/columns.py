"""Work out what the columns of a text table mean."""

import re
from pathlib import Path

import numpy as np

from ... import _validate
from ..._validate import Array
from .._arrays import SHORTEST, Channel, Columns, column_numbers, combine, picks, rises
from .._reading import Draft, listing
from .._slips.i_and_q import dead_channel
from .._sweeps import sync_channel
from . import sample_rate
from .table import NUMBER, Column, Table, parse, words

ROLES = {
    "I": {"i", "re", "real", "inphase"},
    "Q": {"q", "im", "imag", "imaginary", "quadrature"},
    "time": {"t", "time", "timestamp", "seconds", "date", "datetime"},
    "sweep": {"frame", "receiver", "rx", "chirp", "sweep", "axis"},
    "index": {"index", "sample", "n", "k"},
}
EITHER_WAY = "Pass axis=0 if each column is a sweep, or axis=1 if each row is."
CLOCK = re.compile(r"\d[-/:]\d|\d\.\d+\.\d")  # a date, or a time of day


def read(
    path: Path,
    columns: Columns,
    axis: int | None,
    sync: Channel,
    decimal: str | None,
    header: bool | None,
) -> Draft:
    _validate.choice("axis", axis, (None, 0, 1, -1, -2))
    if axis is not None and (columns is not None or sync is not None):
        raise ValueError("For a table, give axis= without columns= or sync=.")
    table = parse(path, decimal, header)
    every, notes, names = table.columns, table.notes, _name_columns(table)
    roles = [each.role for each in every]

    # First the columns that the user or the header has named.
    signal = [every[k] for k in column_numbers(columns, len(every), names)]
    wave = None if sync is None else every[column_numbers([sync], len(every), names)[0]]
    if wave in signal:
        raise ValueError(f"Column {wave} cannot be both the signal and sync=.")
    if roles.count("I") == roles.count("Q") == 1 and not signal and axis is None:
        signal = [every[roles.index("I")], every[roles.index("Q")]]
    if "time" in roles:
        _drop_blank_ends(every, signal or [each for each in every if each.numeric], notes)
    height = len(every[0].cells)
    rest = [
        each for each in every if each not in (*signal, wave) and (each.name or any(each.cells))
    ]
    wide = len(every) >= SHORTEST > height or (height == 1 and not any(roles))
    across = axis in (1, -1) or (axis is None and wide and not signal)  # each row is a sweep

    # Then those that say where a sample belongs.
    keys = [each for each in rest if each.role == "sweep" and each.numeric and not across]
    keys = list(filter(_is_key, keys))
    if not signal and all(each in keys or each.role == "time" for each in rest):
        keys = []  # then a column such as "rx" is the signal
    rest = [each for each in rest if each not in keys]
    rest, time = _set_aside(rest, bool(signal), across, any(names) and axis is None, notes)

    # What is left is the signal.
    doubts: list[str | None] = []
    if not signal and axis is None and not across:
        if not wave and not keys and len(rest) < 4 and all(each.numeric for each in rest):
            square = sync_channel(each.values for each in rest)
            wave = None if square is None else rest.pop(square)
        signal, rest = _only_signal(rest), []
        if len(signal) == 2:
            live = dead_channel({each.place: each.values for each in signal}, doubts)
            signal = signal if live is None else [every[live]]
    if signal:
        draft = Draft(combine([each.values for each in signal]), notes=notes, warnings=doubts)
        parts = " + j ".join(map(str, signal))
        notes.append(f"Read column{'s' * (len(signal) - 1)} {parts}; columns= picks others.")
        if rest:
            notes.append(f"Left out column(s) {listing(rest)}.")
    else:
        data = np.stack([each.values for each in rest], axis=int(across))
        draft = Draft(data[0] if len(data) == 1 else data, notes=notes)
        notes.append(f"Took each {'row' if across else 'column'} for a sweep.")
    if columns is None and len(signal) == 1:
        [only] = signal
        if words(only.name) in (["i"], ["q"]):
            draft.warnings.append(f"It has {only} but not its partner, so it was read as real.")
        above = [_role(cells[only.place]) for cells in table.headers if len(cells) > len(every)]
        if ("time" in (only.role, *above) or not only.name) and _rises(only):
            draft.warnings.append(f"Column {only} rises as time does. Are the samples missing?")

    where = _sweeps(keys) if keys else np.arange(height)
    if keys:
        draft.samples = draft.samples[..., where]
        notes.append(f"Split the rows into sweeps by {listing(keys)}.")
    if time and not across:
        sample_rate.from_times(draft, time, where)
    sample_rate.from_settings(draft, table.preamble, every[0].decimal)
    if wave:
        draft.sync = wave.values
        notes.append(f"Took column {wave} for sync.")
    return draft


def _drop_blank_ends(every: list[Column], needed: list[Column], notes: list[str]) -> None:
    """An oscilloscope's times may start before its values, and run on after them."""
    full = np.flatnonzero([all(row) for row in zip(*(each.cells for each in needed), strict=True)])
    if len(full) and (blank := len(every[0].cells) - np.ptp(full) - 1):
        notes.append(f"Left out {blank} row(s) at its ends, in which a value is blank.")
        for each in every:
            each.keep(slice(full[0], full[-1] + 1))


def _set_aside(
    columns: list[Column], has_signal: bool, across: bool, named: bool, notes: list[str]
) -> tuple[list[Column], Column | None]:
    """Take out the columns that number or date the rows. Return the others, and that of time."""
    rising = [] if has_signal or across else [each for each in columns if _rises(each)]
    if rising == columns:  # then rising does not tell time from signal
        rising = []
    rest, time = list(columns), None
    for each in columns:
        if len(rest) == 1 and not has_signal:
            break
        if not each.numeric:
            aside = each.role == "time" or bool(CLOCK.search(each.cells[0]))
        elif each.role == "time" or (each in rising and not named):
            aside = True
            time = each if each.role == "time" or not _counts(each) else time
        elif each in rising and each.role == "index":
            aside = True
        else:
            likely = each in rising or (named and not each.name) or (across and len(each.cells) > 3)
            aside = each is rest[0] and not has_signal and likely and _counts(each)
        if aside:
            rest.remove(each)
            if each is not time:
                notes.append(f"Left out column {each}, which numbers or dates the rows.")
    return rest, time


def _only_signal(columns: list[Column]) -> list[Column]:
    """Accept one column, or two without names as I and Q. Anything else needs an option."""
    unnamed = all(not each.name or each.name.isdigit() for each in columns)
    numeric = all(each.numeric for each in columns)
    pair = len(columns) == 2 and unnamed and numeric and columns[0].values.dtype.kind == "f"
    if len(columns) < 2 or pair:
        return columns
    places = [each.place for each in columns if not _rises(each)]
    advice = f"Pick {picks(places)}." + f" {EITHER_WAY}" * (len(places) == len(columns))
    if len(columns) >= SHORTEST and numeric:
        advice = _matrix_advice(np.stack([each.values for each in columns], axis=1))
    title = "" if unnamed else " If those names are only a title, pass header=False."
    raise ValueError(f"It is not clear what columns {listing(columns)} mean. {advice}{title}")


def _matrix_advice(matrix: Array) -> str:
    """Say which way the sweeps run, if they repeat so well that they change less than samples."""
    down, along = (np.median(np.abs(np.diff(matrix, axis=k))) for k in (0, 1))
    if max(down, along) <= 3 * min(down, along):
        return EITHER_WAY
    line, other, axis = ("row", "column", 1) if down < along else ("column", "row", 0)
    return (
        f"Its {line}s repeat one another, as sweeps do: if each {line} is a sweep, pass "
        f"axis={axis}. If each {other} is, pass axis={1 - axis}."
    )


def _role(name: str) -> str | None:
    said = set(words(name))
    found = [role for role, known in ROLES.items() if said & known]
    if found == ["sweep"] and not said <= ROLES["sweep"] | {"id", "index", "no", "number"}:
        return None  # such as "rx voltage"
    if found == ["time"] and said & {"domain", "signal", "series", "data"}:
        return None
    return found[0] if found and found[:2] != ["I", "Q"] else None


def _name_columns(table: Table) -> list[str]:
    """Give each column its name, unit and role, and return the names."""
    names, units = _header(table)
    for each, name, unit in zip(table.columns, names, units, strict=True):
        each.name, each.unit, each.role = name, unit, _role(name)
        in_seconds = sample_rate.SECONDS.keys() & words(name) and "/" not in name
        if not each.role and in_seconds and _rises(each):
            each.role = "time"  # named by its unit alone, or in another language
    first = table.columns[0]
    if first.name == "i" and list(map(_role, names)).count("I") == 2 and _counts(first):
        first.role = None  # as in "i,re,im"
    return names


def _header(table: Table) -> tuple[list[str], list[str]]:
    """Return each column's name and what stands under it, which may be a unit."""
    width = len(table.columns)
    blank = [""] * width
    fitting = []
    for cells in table.headers:
        roles = [_role(cell) for cell in cells]
        if len(cells) == 1 < width:  # a header may be spaced unlike the data, as in "# Q I"
            cells = re.split(r"[\s,;]+", cells[0])
            if len(cells) != width or not all(map(_role, cells)):
                continue
        elif len(cells) != width and "I" in roles and "Q" in roles:
            if len(cells) == width - 1 and table.columns[0].cells[:3] == ("1", "2", "3"):
                cells = ["", *cells]  # R puts no name above its row numbers
            elif all(len(words(cell)) < 4 for cell in cells) and len(cells) < 2 * width + 2:
                if roles[width:].count(None) < len(roles[width:]) or len(cells) < width:
                    raise ValueError(
                        f"Its header names {len(cells)} columns, {listing(map(repr, cells))}, but "
                        f"its rows have {width}. Make them agree."
                    )
                cells = cells[:width]
        if len(cells) == width:
            fitting.append(cells)
    for k, cells in enumerate(fitting):
        if any(map(_role, cells)) and not any(map(NUMBER.fullmatch, cells)):
            return cells, fitting[k - 1] if k else blank
    named = fitting and (fitting[0][0] == "" or not any(map(NUMBER.fullmatch, fitting[0])))
    return fitting[0] if named else blank, blank


def _counts(column: Column) -> bool:
    values = column.values
    return bool(np.all(np.diff(values) == 1) and values[0] == np.rint(values[0]))


def _rises(column: Column) -> bool:
    return column.numeric and rises(column.values)


def _is_key(column: Column) -> bool:
    """Whether a column labels sweeps: whole numbers that repeat, written as 12 or as 12.0."""
    labels = np.unique(column.values)
    return 2 * len(labels) <= len(column.cells) and np.array_equal(labels, np.rint(abs(labels)))


def _sweeps(keys: list[Column]) -> Array:
    """Return the row of each sample, with one leading axis for each key column."""
    codes = [np.unique(key.values, return_inverse=True)[1] for key in keys]
    shape = [int(code.max()) + 1 for code in codes]
    if np.prod(shape, dtype=float) <= len(keys[0].cells):
        sweep = np.ravel_multi_index(codes, shape)
        if np.ptp(np.bincount(sweep, minlength=np.prod(shape))) == 0:
            return np.argsort(sweep, kind="stable").reshape(*shape, -1)
    raise ValueError("Its sweeps are not all of one length. Is it cut short, or are rows missing?")

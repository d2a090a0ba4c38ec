"""Find a table's sample rate: in its column of times, or among the settings above it."""

import re
from itertools import pairwise

import numpy as np

from ..._validate import Array
from .._reading import Draft
from .table import Column, words

SECONDS = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
SECONDS |= dict.fromkeys(("s", "sec", "second", "seconds"), 1)
PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
HERTZ = {p + unit: size for p, size in PREFIXES.items() for unit in ("hz", "sps", "s/s", "sa/s")}
RATE = r"f_?s|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)"
STEP = r"dt|x?[ _]?increment|delta[ _]?[xt]|(?:time|sampl(?:e|ing))[ _]?(?:step|interval|period)"
UNIT = r"[^\W\d_][\w/]*"
SETTING = re.compile(
    rf"""(?<![^\s,;|"]) (?P<name> (?P<rate>{RATE}) | {STEP} )
    (?: [ _]?[(\[]? (?P<before>{UNIT}?) [)\]]? )?  # as in "fs (kHz)"
    [\s"]* [\s:=,;|] [\s"]*
    (?P<value> (?:\d+\.?\d*|\.\d+) (?:e[+-]?\d+)? ) [ ]? (?P<after>{UNIT})?
    (?= $ | [\s";|] | ,(?!\d) ) (?![ ]\d)  # but not the first group of "1,000" or "1 000"
    """,
    re.VERBOSE,
)


def from_times(draft: Draft, column: Column, rows: Array) -> None:
    """Use a column of times. The last axis of `rows` lists the rows of one sweep."""
    times = column.values.real[rows].reshape(-1, rows.shape[-1])
    title, note = f"{column.name} {column.unit}", f"Took column {column} for time"
    units = [word for word in words(title) if word in SECONDS]
    if times.shape[1] > 1:
        step = np.mean(times[:, -1] - times[:, 0]) / (times.shape[1] - 1)
        if step <= 0 or np.abs(np.diff(times) - step).max() > step / 2:
            draft.warnings.append(
                f"The times in column {column} do not rise evenly: rows may be missing or out of "
                "order, several sweeps may follow one another, or the times have too few digits."
            )
        elif not units and (step >= 1 or re.search(r"[(\[]", title)):
            note += ", in an unknown unit"
        else:
            draft.sample_rate = float(f"{1 / (step * SECONDS[units[0] if units else 's']):.12g}")
            note += f", in the unit {units[0]!r}" if units else ", in seconds, at a guess"
    draft.notes.append(f"{note}.")


def from_settings(draft: Draft, lines: list[str], decimal: str) -> None:
    """Use the first setting of a rate or a time step, whose value stands beside it or under it.

    A rate that a column of times has given already is kept.
    """
    if decimal == ",":
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    rows = [re.split(r"[,;\t|]", line) for line in lines]
    under = [
        f"{name.strip()}={value.strip()}"
        for above, below in pairwise(rows)
        for name, value in zip(above, below, strict=False)
    ]
    for text in lines + under:
        if not (match := SETTING.search(text.casefold())):
            continue
        units, usual = (HERTZ, "hz") if match["rate"] else (SECONDS, "s")
        unit = match["before"] or match["after"]
        value = float(match["value"]) * units.get(unit or usual, 0)
        plausible = value >= 1000 if match["rate"] else value < 1  # a bare 10 may mean MHz, or µs
        if 1e-15 < value < 1e15 and (unit or plausible):
            guess = "" if unit else f", in {'hertz' if match['rate'] else 'seconds'} at a guess"
            rate = float(f"{value if match['rate'] else 1 / value:.12g}")
            if draft.sample_rate is None:
                draft.sample_rate = rate
                draft.notes.append(f"Took the sample rate from {match['name']!r}{guess}.")
            elif abs(rate / draft.sample_rate - 1) > 0.01:
                draft.warnings.append(
                    f"Passed over {match['name']!r}, which gives a sample rate of {rate:.9g} Hz: "
                    f"its times give {draft.sample_rate:.9g} Hz."
                )
            return
    named = re.search(rf"\b({RATE}|{STEP})(?![a-z])", " ".join(lines).casefold())
    if named and draft.sample_rate is None:
        draft.notes.append(f"Took no sample rate from {named[0]!r}: its value or unit is unclear.")

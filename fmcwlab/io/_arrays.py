"""Choose one of a file's arrays, and turn it so that fast time is last."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _validate
from .._validate import Array
from ._reading import Draft, check_size, listing, shape_text
from ._sweeps import sync_channel

Variable = str | Sequence[str] | None
Columns = int | str | Sequence[int | str] | None
Channel = int | str | None

SHORTEST = 8  # an axis shorter than this is not taken for fast time
RATE_NAME = re.compile(r"(.*[./])?(f_?s|sampl(e|ing)_?(rate|freq|frequency))", re.IGNORECASE)
TIME_NAME = re.compile(r"(.*[./])?(t|time|time_?stamps?)", re.IGNORECASE)
SETTINGS_NAME = re.compile(  # a group whose name ends so, as "radarParams" does
    r".*(para(m|meter)?s?|settings?|conf(ig|iguration)?|cfg|setup|options|meta(data)?)[./]",
    re.IGNORECASE,
)
PAIRS = (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"))


class Stored(NamedTuple):
    """A numeric array that has not been read yet. One array may stand under several names."""

    shape: tuple[int, ...]
    read: Callable[[], Array]
    doubt: Callable[[Array], str | None] = lambda values: None


Contents = Mapping[str, Stored | None]  # None stands for anything but an array of numbers
Leaves = Iterator[tuple[str, Stored | None]]


def fields(name: str, dtype: np.dtype, stored: Stored) -> Leaves:
    """Name an array of numbers, or else each field of an array of records, as in "scan.samples"."""
    if numeric(dtype):
        yield name, stored
    elif not dtype.names or dtype.hasobject:
        yield f"{name} (pickled)" if dtype.hasobject else name, None
    else:
        for key in dtype.names:
            field = Stored(stored.shape + dtype[key].shape, partial(_field, stored, key))
            yield from fields(f"{name}.{key}", dtype[key].base, field)


def _field(records: Stored, key: str) -> Array:
    return records.read()[key]


def numeric(dtype: np.dtype) -> bool:
    return dtype.kind in "iufc" or bool(_complex_fields(dtype))


def _complex_fields(dtype: np.dtype) -> list[str]:
    """Name the real and the imaginary part, if `dtype` is a record of just those."""
    names = {name.lower(): name for name in dtype.names or ()}
    pair = [names[part] for pair in PAIRS if names.keys() == set(pair) for part in pair]
    return pair if all(dtype[name].kind in "iuf" for name in pair) else []


def join_fields(array: Array) -> Array:
    return combine([array[name] for name in _complex_fields(array.dtype)] or [array])


def arrays(contents: Contents) -> dict[str, Stored]:
    """Keep the arrays of more than one number."""
    return {name: each for name, each in contents.items() if each and math.prod(each.shape) > 1}


def choose(contents: Contents, variable: Variable, sync: Channel) -> Draft:
    """Read the named array, a named (I, Q) pair, or else the only one that could be a signal.

    A `sync` that is a name picks the array that marks the sweeps.
    """
    stored = arrays(contents)
    offer = listing(f"{name!r} ({shape_text(each.shape)})" for name, each in stored.items())
    others = listing(repr(name) for name, each in contents.items() if each is None)
    unread = others and f" Passed over, as not plain numbers: {others}."
    if not stored:
        raise ValueError(f"It holds no array of numbers.{unread} Save the samples as one.")
    wave = stored.pop(sync, None) if isinstance(sync, str) else None
    if isinstance(sync, str) and not (wave and stored):
        raise ValueError(f"It has no sync channel {sync!r} beside a signal. It has {offer}.")
    if variable is None:
        names = _candidates(stored, wave)
        if len(names) > 1:
            raise ValueError(
                f"It holds several candidate variables: {offer}. Choose one with variable=, "
                "or two if I and Q are apart."
            )
    else:
        names = list(variable) if isinstance(variable, list | tuple) else [str(variable)]
        names = [n if n in stored else str(n).strip("/").replace("/", ".") for n in names]
        if len(names) not in (1, 2) or any(name not in stored for name in names):
            raise ValueError(f"It has no array of numbers {variable!r}. It has {offer}.{unread}")
    if stored[names[0]].shape != stored[names[-1]].shape:
        raise ValueError(f"I and Q must have one shape, but it has {offer}.")

    parts = [_values(stored[name]) for name in names]
    note = f"Read variable {' + j '.join(map(repr, names))}.{'' if variable else unread}"
    draft = Draft(combine(parts), notes=[note], sync=np.squeeze(_values(wave)) if wave else None)
    draft.warnings += [stored[name].doubt(part) for name, part in zip(names, parts, strict=True)]
    signals = [name for name in _candidates(stored, wave) if not SETTINGS_NAME.match(name)]
    _take_rate(draft, contents, names, _groups(contents, names + signals))
    return draft


def _take_rate(draft: Draft, contents: Contents, names: list[str], with_signals: set[str]) -> None:
    """Take the rate on which the arrays `names` agree, and name any that is passed over."""
    own: dict[str, Any] = {}
    for name in names:
        own |= _rates(contents, _groups(contents, [name]), with_signals)
    usable = {k: v for k, v in own.items() if isinstance(v, int | float) and 0 < v < math.inf}
    if len(set(usable.values())) > 1:
        stated = listing(f"{name!r} is {rate:.9g}" for name, rate in usable.items())
        draft.warnings.append(f"Its sample rates disagree ({stated}), so none was taken.")
    elif usable:
        draft.sample_rate = float(usable[min(usable)])
        draft.notes.append(f"Took {min(usable)!r} for the sample rate in hertz.")
    seen = {contents[name] for name in (*usable, *names)}
    if rest := [k for k, each in contents.items() if RATE_NAME.fullmatch(k) and each not in seen]:
        draft.notes.append(
            f"Took no sample rate from {listing(map(repr, rest))}: a rate must be one positive "
            "number, and stand nearer to these samples than to any others."
        )


def _rates(contents: Contents, own: set[str], with_signals: set[str]) -> dict[str, Any]:
    """Find the sample rates of the innermost group that has any, among the signal's `own`.

    A rate is for the smallest group around it that holds a signal. So one in a struct of settings
    is for the arrays beside that struct, and one beside another sensor's samples is not.
    """
    found: dict[str, dict[str, Stored]] = {}
    for name, each in contents.items():
        if each and math.prod(each.shape) == 1 and RATE_NAME.fullmatch(name):
            found.setdefault(max(_around(name) & with_signals, key=len), {})[name] = each
    nearest = found.get(max(own & found.keys(), key=len, default=""), {})
    return {name: each.read().item() for name, each in nearest.items()}


def _groups(contents: Contents, names: list[str]) -> set[str]:
    """Return every group that holds one of these arrays, under any of its names."""
    held = {contents[name] for name in names}
    return {group for name, each in contents.items() if each in held for group in _around(name)}


def _around(name: str) -> set[str]:
    """Return "", "run", "run(2)" and "run(2).adc" for the last of these."""
    return {name[: mark.start()] for mark in re.finditer(r"^|[./({]|$", name)}


def _candidates(stored: dict[str, Stored], wave: Stored | None) -> list[str]:
    """Name each array that could be a signal, once. Short arrays and times are a last resort."""
    aside = {wave, *(each for name, each in stored.items() if TIME_NAME.fullmatch(name))}
    names = list({each: name for name, each in reversed(stored.items())}.values())
    names = [name for name in names if math.prod(stored[name].shape) >= SHORTEST] or names
    return [name for name in names if stored[name] not in aside] or names


def _values(stored: Stored) -> Array:
    check_size(stored.shape)
    return join_fields(stored.read())


def sideways(shape: tuple[int, ...]) -> bool:
    """Whether the last axis is too short for fast time, while another is not."""
    return len(shape) > 1 and shape[-1] < SHORTEST <= max(shape)


def orient(
    draft: Draft, columns: Columns, axis: int | None, sync: Channel, chirp_axis: int | None = None
) -> Draft:
    """Put fast time last, as told or where the shape leaves no doubt, and the chirps before it."""
    data = draft.samples
    if data.ndim == 0 or data.size == 0:
        raise ValueError(f"It holds no run of samples: its shape is {data.shape}.")
    if chirp_axis is not None and data.ndim - (columns is not None) < 3:
        raise ValueError("It has only one axis that could be the chirps; leave out chirp_axis=.")
    if sync is None and columns is None and axis is None and data.shape[1:] in ((2,), (3,)):
        sync = sync_channel(data.T)
    if sync is not None and draft.sync is None:
        if data.ndim != 2 or 1 in data.shape or axis is not None:
            raise ValueError("sync= needs a column or a row for each channel, and no axis=.")
        return _with_sync(draft, columns, sync)
    if columns is not None:
        if data.ndim < 2:
            raise ValueError("It holds one vector, so leave out columns=.")
        check_size(data.shape[:-1])
        data = combine([data[..., k] for k in column_numbers(columns, data.shape[-1])])
    if axis is not None:
        axis = _validate.integer("axis", axis, least=-data.ndim, most=data.ndim - 1)
        data = np.moveaxis(data, axis, -1)
    elif data.shape[1:] == (1,) or draft.is_vector:
        data = data.reshape(-1)
    elif sideways(data.shape):
        places = not_rising(data[(0,) * (data.ndim - 2)].T)
        turn = f"Name the axis of fast time, as in axis={np.argmax(data.shape)}, or pick"
        raise ValueError(
            f"Its shape is {shape_text(data.shape)}, and the last axis is too short for fast "
            f"time. {turn if len(places) == data.shape[-1] else 'Pick'} {picks(places)}."
        )
    elif data.size > data.shape[-1]:
        draft.notes.append("Took the last axis for fast time; if another is, name it with axis=.")
    draft.samples = data
    if data.ndim > 2:
        _place_chirps(draft, -1 if axis is None else axis, chirp_axis)
    return draft


def _place_chirps(draft: Draft, axis: int, chirp_axis: int | None) -> None:
    """Put the chirps next to last. Both axes are counted as in the file, before either moved."""
    data = draft.samples
    others = [k for k in range(data.ndim) if k != axis % data.ndim]
    if chirp_axis is None:
        longest = others[np.argmax(data.shape[:-2])]
        draft.notes.append(
            f"Took axis {others[-1]}, of length {data.shape[-2]}, for the chirps; if another is, "
            f"name it, as in chirp_axis={longest}."
        )
        return
    chosen = _validate.integer("chirp_axis", chirp_axis, least=-data.ndim, most=data.ndim - 1)
    if chosen % data.ndim not in others:
        raise ValueError(f"Axis {chosen} cannot be both fast time and chirp_axis=; check axis=.")
    draft.samples = np.moveaxis(data, others.index(chosen % data.ndim), -2)
    draft.notes.append(f"Took axis {chosen} for the chirps, and put it just before fast time.")


def _with_sync(draft: Draft, columns: Columns, sync: int | str) -> Draft:
    """Part a matrix of channels into a signal and a sync wave. Time is its longer axis."""
    channels = min(draft.samples, draft.samples.T, key=len)
    check_size(channels.shape[1:])
    [mark] = column_numbers(sync, len(channels))
    others = [k for k in not_rising(channels) if k != mark]
    if columns is None and len(others) not in (1, 2):
        raise ValueError(f"It has {len(channels)} channels. Pick the signal with columns=.")
    chosen = column_numbers(columns, len(channels)) or others
    if mark in chosen:
        raise ValueError(f"Channel {mark} cannot be both the signal and sync=.")
    signal = " + j ".join(map(str, chosen))
    draft.notes.append(f"Read channel {signal}, and took channel {mark} for sync.")
    draft.samples, draft.sync = combine([channels[k] for k in chosen]), channels[mark]
    return draft


def rises(values: Array) -> bool:
    """Whether values climb as time does, perhaps starting again for each sweep."""
    if len(values) < 4 or np.iscomplex(values).any():
        return False
    steps = np.diff(values.real.astype(float))
    step = np.median(steps)
    even = step > 0 and np.mean(np.abs(steps - step) < 0.01 * step) > 0.8
    return bool(even or (len(values) >= 2 * SHORTEST and steps.min() >= 0 < steps.max()))


def not_rising(channels: Array) -> list[int]:
    return [k for k, each in enumerate(channels) if not rises(join_fields(each[: 2**16]))]


def picks(places: list[int]) -> str:
    """Say how to pick from the columns that could be the signal."""
    pair = f", or I and Q with columns={tuple(places[:2])}" if len(places) > 1 else ""
    return f"the signal with columns={listing(places[:1])}{pair}"


def column_numbers(columns: Columns, width: int, names: Sequence[str] = ()) -> list[int]:
    """Turn one column, or an (I, Q) pair, given by name or number, into numbers."""
    if columns is None:
        return []
    numbers = []
    for column in columns if isinstance(columns, list | tuple) else [columns]:
        if not isinstance(column, str):
            numbers.append(_validate.integer("columns", column, least=0, most=width - 1))
            continue
        found = [k for k, name in enumerate(names) if name == column]
        found = found or [k for k, name in enumerate(names) if name.lower() == column.lower()]
        if len(found) != 1:
            known = f" Its columns are {listing(map(repr, names))}." if any(names) else ""
            raise ValueError(
                f"It has {len(found) or 'no'} columns named {column!r}.{known} "
                "Columns may be given by number too, from 0."
            )
        numbers += found
    if len(numbers) not in (1, 2) or len(set(numbers)) < len(numbers):
        raise ValueError(f"columns must be one column, or two for I and Q, not {columns!r}.")
    return numbers


def combine(parts: Sequence[Array]) -> Array:
    """Return one array as it is, or two as I + jQ."""
    if len(parts) == 1:
        return parts[0]
    if any(map(np.iscomplexobj, parts)):
        raise ValueError("I and Q must be real, but these are complex already; choose just one.")
    result = parts[0].astype(complex)
    result.imag = parts[1]
    return result

"""One door to every reader."""

import inspect
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import _validate
from .._validate import Array
from . import _recognise, _sweeps
from ._arrays import arrays, choose, join_fields, orient
from ._capture import Capture, finished
from ._formats import complex64, hdf5, matlab, npy, sigmf, wav
from ._reading import IN_PARTS, Draft, check_size, chosen_chirps, out_of_memory
from ._slips import i_and_q, integer_codes, non_samples
from ._text import columns as text
from ._ti import capture as ti
from ._ti.layout import TI_FORMATS

CONTENTS = {"npy": npy.contents, "npz": npy.zipped, "mat": matlab.contents, "hdf5": hdf5.contents}
READERS: dict[str, Callable[..., Draft]] = {  # after the path, each takes its own options of `load`
    "npy": npy.read,
    "npz": lambda path, variable, sync: choose(npy.zipped(path), variable, sync),
    "mat": matlab.read,
    "hdf5": lambda path, variable, sync: choose(hdf5.contents(path), variable, sync),
    "csv": text.read,
    "wav": wav.read,
    "complex64": complex64.read,
    "sigmf": sigmf.read,
}
SHARED = ("format", "samples", "skip", "chirps", "bits", "integers")  # the options of every format
ROWS = ("interleaved", "trim")  # and of all but a TI capture
CHOICES: dict[str, tuple[Any, ...]] = {
    "format": (*TI_FORMATS, *READERS),
    "decimal": (".", ","),
    "header": (True, False),
    "real": (True, False),
    "order": ("iq", "qi"),
    "interleaved": ("iq", "qi", "no"),
    "bits": integer_codes.WIDTHS,
    "integers": integer_codes.MEANINGS,
}


def load(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    variable: str | Sequence[str] | None = None,
    columns: int | str | Sequence[int | str] | None = None,
    axis: int | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    samples: int | None = None,
    receivers: int | None = None,
    real: bool | None = None,
    order: str | None = None,
    chirps: slice | None = None,
    integers: str | None = None,
    sync: int | str | None = None,
    skip: int | tuple[int, int] | None = None,
    config: str | os.PathLike[str] | None = None,
    bits: int | None = None,
    block: int | None = None,
    chirp_axis: int | None = None,
    interleaved: str | None = None,
    trim: int | tuple[int, int] | None = None,
) -> Capture:
    """Read beat signals from a NumPy, MATLAB, HDF5, text, WAV, SigMF or TI file (chapter 15).

    Most files need no option. When one is needed, the error says which. Nothing is unpickled,
    and at most ``2**25`` samples are read at once.

    Parameters
    ----------
    path
        The file.
    format
        ``"tsw1400"``, ``"dca1000-2lane"`` or ``"dca1000-4lane"`` for a TI capture, and
        ``"complex64"`` for bare pairs of floats. The others, ``"npy"``, ``"npz"``, ``"mat"``,
        ``"hdf5"``, ``"csv"`` (any text), ``"wav"`` and ``"sigmf"``, are recognised.
    variable
        Which array, or field of a record array, such as ``"run.adc"``; or two, for I and Q.
    columns
        Which column or WAV channel, by name or by number from 0; or two, for I and Q.
    axis
        The file's axis of fast time: 0 if each column is a sweep, 1 if each row is.
    decimal
        The decimal mark of a text file, ``"."`` or ``","``.
    header
        True if a text file's first line is a header though it is all numbers. False if no
        line names the columns.
    samples
        The samples in one sweep. Longer rows are cut into sweeps of this length.
    receivers
        For a TI capture: the number of receivers switched on.
    real
        For a TI capture: true if the samples are real.
    order
        For a TI capture: ``"iq"`` (the default), or ``"qi"`` if Q is stored first.
    chirps
        Keep only this slice of the sweeps. Of a TI, ``.npy`` or complex64 file, no more is read.
    integers
        Read 16-bit values as two's complement (``"signed"``, which repairs int16 saved as
        uint16) or as offset binary (``"offset"``). ``"as-is"`` turns off the check for both slips.
    sync
        The channel, column or variable whose rising edges start the sweeps. A square wave beside
        the signal is recognised without it.
    skip
        How many values to leave out at the start of each row, or a pair for its start and its
        end. With it, an unfinished last sweep is left out too, and nothing else is.
    config
        For a TI capture: the radar's ``.cfg`` file, which gives the layout, the radar and the
        frames. By default, one with the capture's name. Other options override it.
    bits
        12 or 14, for words whose sign was not extended to 16 bits.
    block
        For a two-lane TI capture: how many chirps each receiver holds in turn.
    chirp_axis
        For an array of three axes or more: the file's axis of chirps. It becomes the last but one.
    interleaved
        ``"iq"`` if each row runs I, Q, I, Q, and ``"qi"`` if Q is first. Then `skip` counts values,
        and `samples` pairs. ``"no"`` turns off the check for such rows.
    trim
        How many samples to leave out at the start of each sweep, once the rows are cut, or a pair
        for its start and its end.

    Returns
    -------
    Capture
        Its ``samples`` have fast time last; for a TI capture they are (receiver, chirp, sample).
        Print it to see what the reader assumed.

    Raises
    ------
    ValueError
        If the file is damaged, too large, or can be read in more than one way.

    Warns
    -----
    UserWarning
        If the samples show signs of damage, or of being read in the wrong way.
    """
    options = {name: value for name, value in locals().items() if value is not None}
    for name in options.keys() & CHOICES:
        _validate.choice(name, options[name], CHOICES[name])
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {type(path).__name__}.")
    file = Path(path).expanduser()
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder; name a file in it.")
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {file.absolute()}.")
    try:
        capture = _read(file, options)
    except ValueError as error:
        raise ValueError(f"Cannot read {file.name}. {error}") from error.__cause__
    except (MemoryError, OSError) as error:
        if not out_of_memory(error):
            raise
        raise ValueError(
            f"Cannot read {file.name}. Its samples need more memory than is free, or than this "
            f"program may use. {IN_PARTS}, or close other programs."
        ) from error
    for doubt in capture.warnings:
        warnings.warn(f"{file.name}: {doubt}", stacklevel=2)
    return capture


def variables(path: Path) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array that `variable=` could name."""
    format = _recognise.format_of(path, None)
    contents = CONTENTS[format](path) if format in CONTENTS else {}
    return {name: each.shape for name, each in arrays(contents).items() if name}


def _read(path: Path, options: dict[str, Any]) -> Capture:
    format = _recognise.format_of(path, options.get("format"))
    if format == "csv" and "config" in options and "format" not in options:
        format = None  # a TI capture may have any name
    if format in READERS:
        _, *own = inspect.signature(READERS[format]).parameters
        axes = ("columns", "axis", "sync", "chirp_axis") if format in CONTENTS else ()  # `orient`
        _refuse_unused(options, [*own, *axes, *ROWS], format)
        draft = READERS[format](path, *map(options.get, own))
        return _finish(orient(draft, *map(options.get, axes)) if axes else draft, format, options)

    beside = path.with_suffix(".cfg")
    if beside.is_file() and not {"samples", "receivers"} <= options.keys():
        options = {"config": beside} | options
    if format is None and "config" not in options:
        raise ValueError(_recognise.unknown(path))
    _refuse_unused(options, ti.OPTIONS, format or "a TI capture")
    return ti.read(path, options)


def _finish(draft: Draft, format: str, options: dict[str, Any]) -> Capture:
    """Take any file but a TI capture through the steps that they all share."""
    samples, skip, chirps = map(options.get, ("samples", "skip", "chirps"))
    interleaved, trim = map(options.get, ROWS)
    order = None if interleaved == "no" else interleaved
    if draft.samples.dtype.names and (samples or draft.sync is not None):
        draft.samples = _numbers(draft.samples)
    rows_trimmed = trim is not None and draft.samples.ndim > 1 and not samples
    vouched_for = skip is not None or rows_trimmed or draft.sync is not None
    if not vouched_for:  # a table is often a log, but an array is taken at its word
        non_samples.check(draft, samples, leave_out=format == "csv")
    axes = draft.samples.ndim
    _sweeps.cut(draft, samples, skip, order)
    if draft.samples.ndim > axes and trim is None and draft.sync is None:
        non_samples.check(draft, None, leave_out=False, option="trim")
    _sweeps.trim(draft, trim)
    if chirps is not None:
        if draft.samples.ndim < 2:
            raise ValueError("It holds one sweep. Leave out chirps=, or cut it up with samples=.")
        draft.samples = draft.samples[..., chosen_chirps(chirps, draft.samples.shape[-2]), :]
    draft.samples = _numbers(draft.samples)
    integer_codes.repair(draft, options.get("bits", 16), options.get("integers"))
    if not vouched_for and not samples:
        doubt = non_samples.sync_as_signal(draft.samples)
        draft.warnings.append(doubt or _sweeps.uncut(draft.samples, 2 if order else 1))
    if interleaved is None and format in ("csv", *CONTENTS) and draft.sync is None:
        draft.warnings.append(i_and_q.in_turn(draft.samples))
    return finished(draft, format)


def _numbers(data: Array) -> Array:
    """Bring samples into memory, in double precision."""
    cutting = "" if data.ndim > 1 else "samples= and "
    check_size(data.shape, f"Read a part of it with {cutting}chirps=")
    return np.ascontiguousarray(_validate.samples(join_fields(data), "It"))


def _refuse_unused(options: dict[str, Any], own: Sequence[str], name: str) -> None:
    if unused := sorted(options.keys() - {"path", *SHARED, *own}):
        raise ValueError(f"It is read as {name}, where {unused[0]}= has no use; leave that out.")

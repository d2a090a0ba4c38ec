"""Write samples so that they read back the same, and so that no file is lost or half written."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import scipy.io
from numpy.lib import format as npy
from numpy.typing import ArrayLike

from .. import _validate
from .._validate import Array
from ._arrays import sideways
from ._formats.matlab import KEEP_SHAPE
from ._reading import MOST_SAMPLES, needing_memory

LIMITS = {".npy": MOST_SAMPLES, ".mat": MOST_SAMPLES, ".csv": 2**19}
FREE_MEMORY = "Close other programs, and try again"
NO_ROOM = "Cannot write {}: the disk has no room for it. Free some, or choose another folder."


def save(
    path: str | os.PathLike[str],
    samples: ArrayLike,
    *,
    sample_rate: float | None = None,
    overwrite: bool = False,
) -> None:
    """Write samples to a file from which :func:`load` returns the same array (chapter 15).

    The file appears whole or not at all.

    Parameters
    ----------
    path
        A name that ends in ``.npy``, ``.mat`` or ``.csv``.
    samples
        Real or complex samples, with fast time last.
    sample_rate
        In hertz. A ``.npy`` file has no place for it.
    overwrite
        Whether an existing file may be replaced.

    Raises
    ------
    FileExistsError
        If the file exists and `overwrite` is false.
    OSError, MemoryError
        If the disk or the memory is full. A file of that name is then left as it was.
    """
    file = Path(path).expanduser()
    with needing_memory(f"Cannot write {file}", FREE_MEMORY):
        data = np.ascontiguousarray(_validate.samples(samples, "samples", shortest=2))
    if sideways(data.shape):
        raise ValueError(
            f"samples has shape {data.shape}, but fast time must be last; pass samples.T."
        )
    if sample_rate is not None:
        sample_rate = _validate.number("sample_rate", sample_rate, above=0)
    check_format(file, data.size)
    with writing(file, overwrite) as stream:
        if file.suffix.lower() == ".npy":
            # np.save would write past `stream`, and could miss that the disk is full.
            npy.write_array_header_1_0(stream, npy.header_data_from_array_1_0(data))
            stream.write(data.data)
        elif file.suffix.lower() == ".mat":
            extras = {"sample_rate": sample_rate, KEEP_SHAPE: data.shape[:-1] == (1,)}
            scipy.io.savemat(stream, {"samples": data} | {k: v for k, v in extras.items() if v})
        else:
            _write_csv(stream, data, sample_rate)


def check_format(path: Path, size: int = 0) -> None:
    """Refuse a name that `save` cannot write, or more samples than `load` would read back."""
    suffix = path.suffix.lower()
    if suffix not in LIMITS:
        raise ValueError(f"Cannot write {path.name!r}: the name must end in .npy, .mat or .csv.")
    if size > LIMITS[suffix]:
        raise ValueError(
            f"{size:,} samples are too many for {suffix}, where the limit is {LIMITS[suffix]:,}. "
            f"Write {'.npy or .mat' if suffix == '.csv' else 'them in parts'}."
        )


def check_target(path: Path, overwrite: bool) -> None:
    """Refuse a place where no file can, or may, be written."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; name a file.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent}; make it first.")
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"The folder {path.parent} is read-only; choose another.")


@contextmanager
def writing(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """Write to a draft beside `path`, which takes that name only once it is complete."""
    check_target(path, overwrite)
    draft = path.with_name(f".fmcwlab-{os.urandom(8).hex()}.part")
    try:
        with needing_memory(f"Cannot write {path}", FREE_MEMORY), draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if overwrite:
            draft.replace(path)
            return
        try:
            os.link(draft, path)  # unlike a rename, this fails if the name was taken meanwhile
        except (OSError, AttributeError):  # it was taken, or there are no hard links here
            check_target(path, overwrite)
            draft.rename(path)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise OSError(NO_ROOM.format(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def _write_csv(stream: BinaryIO, data: Array, sample_rate: float | None) -> None:
    """Write one row for each sample, led by its place on each leading axis."""
    *places, sample = np.indices(data.shape).reshape(data.ndim, -1)
    names = ["sweep"] if data.ndim == 2 else [f"axis{k}" for k in range(data.ndim - 1)]
    table: dict[str, Array] = dict(zip(names, places, strict=True))
    if sample_rate:
        table["time_s"] = sample / sample_rate
    table |= {"I": data.real, "Q": data.imag} if np.iscomplexobj(data) else {"value": data}
    rows = zip(*(column.ravel().tolist() for column in table.values()), strict=True)
    stream.write(f"{','.join(table)}\n".encode())
    stream.writelines(f"{','.join(map(repr, row))}\n".encode() for row in rows)

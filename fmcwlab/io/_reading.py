"""What all readers share: the draft that they fill, the limits on size, and their errors."""

import errno
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from .._validate import Array

MOST_SAMPLES = 2**25  # 512 MiB as complex128
IN_PARTS = "Save a part of it as a file of its own"


@dataclass
class Draft:
    """A capture while it is being read. Each step changes the samples, and notes what it did."""

    samples: Array
    sample_rate: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str | None] = field(default_factory=list)
    """What each check said; None if it found nothing."""
    sync: Array | None = None
    """A square wave, at whose rising edges the samples are to be cut."""
    is_vector: bool = False
    """Whether a 1 x N matrix stands for a vector, as it does in MATLAB."""


def shape_text(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape))


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, without letting a wide file flood it."""
    texts = [str(item)[:60] for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def check_limit(count: int, limit: int, unit: str, fix: str = IN_PARTS) -> None:
    if count > limit:
        raise ValueError(f"It holds {count:,} {unit}, and the limit is {limit:,}. {fix}.")


def check_size(shape: tuple[int, ...], fix: str = IN_PARTS) -> None:
    check_limit(math.prod(shape), MOST_SAMPLES, "samples", fix)


def chosen_chirps(chirps: slice, count: int) -> slice:
    """Check a request for part of `count` chirps, and return it with both ends filled in."""
    if not isinstance(chirps, slice):
        raise TypeError(f"chirps must be a slice, as in chirps=slice(0, 128), not {chirps!r}.")
    start, stop, step = chirps.indices(count)
    if step < 1 or start >= stop or (chirps.stop or 0) > count:
        raise ValueError(
            f"It has {count} whole chirps. Ask for a rising range within chirps=slice(0, {count})."
        )
    return slice(start, stop, step)


def out_of_memory(error: Exception) -> bool:
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


@contextmanager
def needing_memory(failure: str, fix: str) -> Iterator[None]:
    """Report a lack of memory in one line, which starts with what could not be done."""
    try:
        yield
    except MemoryError as error:
        raise MemoryError(f"{failure}: there is not enough memory. {fix}.") from error


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Report a library's failure to decode a file. Each library raises many kinds of error."""
    try:
        yield
    except Exception as error:
        if isinstance(error, PermissionError) or out_of_memory(error):
            raise
        raise ValueError(
            f"It is damaged, cut short or not {kind} of a known kind ({error}). "
            "Copy or export it again."
        ) from error

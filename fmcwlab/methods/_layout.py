"""Find the frames in a recording: which axis holds the chirps, and how many belong together."""

import numpy as np

from .._validate import Array

BLOCK = 256  # chirps. Over many more, targets change their speed, and their spectrum is not sparse.
MOST_RECEIVERS = 16  # in a cascade of four chips

Block = tuple[int | slice, ...]


def blocks(shape: tuple[int, ...]) -> list[Block]:
    """Return the index of each block of chirps. A long frame is divided into equal ones."""
    chirps = shape[-2]
    count = -(-chirps // BLOCK)  # rounded up
    spans = [slice(k * chirps // count, (k + 1) * chirps // count) for k in range(count)]
    return [(*frame, span) for frame in np.ndindex(shape[:-2]) for span in spans]


def swapped_axes(y: Array, hit: Array) -> str | None:
    """Return a warning if receivers or transmitters seem to stand where the chirps should."""
    if y.ndim < 3:
        return None
    taken = y.shape[-2]
    longer = [axis for axis in range(y.ndim - 2) if y.shape[axis] >= 2 * taken]
    if not longer or not 1 < taken <= MOST_RECEIVERS:
        return None
    # Receivers are hit together, and differ more from each other than one chirp does from the next.
    together = hit.all(axis=-2).any(axis=-1).sum() > hit.any(axis=(-2, -1)).sum() / 2
    change = {axis: np.median(np.abs(np.diff(y, axis=axis))) for axis in (*longer, -2)}
    likely = min(longer, key=lambda axis: change[axis])
    if not (together or 2 * change[likely] < change[-2]):
        return None
    return (
        f"The axis of length {taken} was taken for the chirps, but they seem to lie along that of "
        f"length {y.shape[likely]}. If so, name that axis of the file with chirp_axis=. For an "
        f"array, pass np.moveaxis(y, {likely}, -2)."
    )

"""Fit a frame with few cells of its range-Doppler spectrum (chapter 15)."""

import numpy as np
from scipy import fft

from ..._validate import Array

MOMENTUM = 0.8  # the share of each step that the next repeats, which saves most of the steps
ABOVE_NOISE = 4  # a cell of the scene is this many times the noise
ABOVE_MEDIAN = 6  # and this many times the median cell at its range
MEDIAN_CHIRPS = 24  # with fewer, the scene itself may fill half the Doppler bins
MEDIAN_EVERY = 6  # steps, since a median costs more than a step and changes slowly
SETTLING = 4  # steps that are taken at the last threshold
DROP = 3  # a ratio of neighbouring singular values that noise does not show
DOPPLER_ALIKE = 0.7  # the least correlation of two Doppler spectra that belong to one scene


class SparseScene:
    """Iterative thresholding: patch the gaps, keep the strong cells, and repeat.

    The threshold starts at the highest peak and falls to the noise, so each target is placed
    before its side lobes could be taken for others. The frame is padded with samples of no
    trust, so that targets need not lie on the grid.
    """

    def __init__(self, y: Array) -> None:
        shape = fft.next_fast_len(y.shape[0] * 4 // 3), fft.next_fast_len(y.shape[1] * 3 // 2)
        self._y, self._inside = y, (slice(y.shape[0]), slice(y.shape[1]))
        self._x = np.zeros(shape, complex)
        self._threshold = np.inf

    def fit(self, trust: Array, noise: float, steps: int) -> Array:
        """Take more steps, with the threshold falling to suit `noise`, and return the scene."""
        data, gaps = trust * self._y, 1 - trust
        last = ABOVE_NOISE * noise * self._y.size / self._x.size
        ahead, common = self._x.copy(), 0.0
        for k in range(steps):
            ahead[self._inside] = data + gaps * ahead[self._inside]
            spectrum = fft.fft2(ahead, norm="ortho", overwrite_x=True)
            power = np.abs(spectrum) ** 2
            power = (np.roll(power, 1, axis=1) + power + np.roll(power, -1, axis=1)) / 3
            if k % MEDIAN_EVERY == 0 and len(data) >= MEDIAN_CHIRPS:
                # What fills every Doppler bin does not repeat, so it is not part of the scene.
                common = ABOVE_MEDIAN * np.median(power, axis=0)
            now = max(min(self._threshold, float(power.max()) / 2), last)
            self._threshold = now * (last / now) ** (1 / max(steps - SETTLING - k, 1))
            threshold = np.maximum(common, self._threshold)
            spectrum *= 1 - threshold / np.maximum(power, threshold)  # strong cells barely shrink
            x = fft.ifft2(spectrum, norm="ortho", overwrite_x=True)
            ahead, self._x = x + MOMENTUM * (x - self._x), x
        scene = self._x[self._inside].copy()
        return scene if np.iscomplexobj(self._y) else scene.real


def beneath_repeats(block: Array, scene: Array) -> Array | None:
    """Return what `block` holds of the scene beneath a burst that repeats, if that is clear.

    A burst that has one shape in every chirp, whatever its phase, is a matrix of low rank. So
    the singular values must drop sharply, and what is left must move as the scene does.
    """
    left, values, right = np.linalg.svd(block, full_matrices=False)
    drops = np.flatnonzero((values[:-1] > DROP * values[1:])[: values.size // 4])
    if not drops.size:
        return None
    rank = drops[-1] + 1
    rest = (left[:, rank:] * values[rank:]) @ right[rank:]
    ours, theirs = (np.mean(np.abs(fft.fft(part, axis=0)) ** 2, axis=1) for part in (rest, scene))
    alike = ours @ theirs > DOPPLER_ALIKE * np.linalg.norm(ours) * np.linalg.norm(theirs)
    return rest if alike and ours.sum() < 2 * theirs.sum() else None


def hidden_values(scene: Array, gap: int) -> float:
    """Count the unknowns that `gap` samples hide in a typical Doppler bin, as chapter 14 does."""
    power = np.abs(fft.fft2(scene)) ** 2
    total, squares = power.sum(axis=1), np.sum(power**2, axis=1)
    bins = total**2 / np.maximum(squares, 1e-100)  # over which each spreads its power
    return float(gap / scene.shape[1] * (total @ bins) / max(total.sum(), 1e-100))

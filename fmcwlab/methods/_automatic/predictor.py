"""A linear predictor: a short filter that cancels the scene (chapter 13).

A low-rank Hankel matrix has a null vector, and that vector is a filter which cancels the targets.
What gets through it is noise and interference. Arrays here are one sweep, or (sweeps, samples).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from ..._validate import Array

ORDER = 16  # samples that predict the next, and the least number of samples for each of them
ROWS = 20_000  # ample to fit so short a filter
DEPTH = 1e-6  # nothing this far below the power of the targets counts as a burst


def fit_predictor(
    y: Array, trust: Array, order: int = ORDER, depth: float = DEPTH
) -> tuple[Array, Array]:
    """Return the filter's taps, oldest sample first, and the size of its error at each sample.

    The filter lowers the scene to the share `depth` of its power at best. Each error is the
    smaller of two: that from the samples before, and that from the samples after. A burst spoils
    a sample from both sides, whereas at a jump or a bend one side still predicts it.
    """
    order = min(y.shape[-1] // ORDER, order) or 1
    rows, trusts = (sliding_window_view(each, order + 1, axis=-1) for each in (y, trust))
    some = np.unravel_index(np.arange(0, rows[..., 0].size, 1 + y.size // ROWS), rows.shape[:-1])
    rows, trusts = rows[some], trusts[some]
    gram = (rows.conj().T * trusts.min(axis=1)) @ rows
    gram += gram[::-1, ::-1].conj()  # tones look the same backwards, once conjugated
    gram += (depth * gram[0, 0] or 1) * np.eye(order + 1)
    filters = np.linalg.inv(np.linalg.cholesky(gram.conj()))  # row k looks k samples back
    filters /= filters[-1, -1]
    forward, backward = _errors(y, filters), _errors(y[..., ::-1].conj(), filters)[..., ::-1]
    return filters[-1], np.minimum(np.abs(forward), np.abs(backward))


def likeliest_bursts(y: Array, power: Array, taps: Array, floor: float) -> Array:
    """Return the i that minimises ``|errors of y - i|^2 / (2 floor) + sum(|i|^2 / power)``.

    So a repair must make the sweep more predictable, and pays dearly for removing more than
    `power`, the interference that was measured at each sample. The 2 is there because `floor`
    comes from the smaller of two errors, which has about half the power of either.
    """
    normal = _normal_matrix(taps, y.shape[-1])
    bursts = np.zeros_like(y)
    for row in np.ndindex(y.shape[:-1]):
        if power[row].any():
            trust = 2 * floor / (power[row] + DEPTH**2 * floor)
            bands = np.vstack([normal[0] + trust, normal[1:]])
            bursts[row] = y[row] - linalg.solveh_banded(bands, trust * y[row], lower=True)
    return bursts * (power > 0)


def error_power(y: Array) -> float:
    """Return the power that the best predictor of a sweep fails to cancel."""
    rows = sliding_window_view(y, min(y.size // 8, ORDER) + 1)
    gram = rows.conj().T @ rows
    gram += gram[::-1, ::-1].conj() + (DEPTH**2 * gram[0, 0] or 1e-100) * np.eye(len(gram))
    energy = 1 / abs(np.linalg.inv(gram)[-1, -1])
    return float(energy / (2 * len(rows)))  # each row was used forwards and backwards


def unpredictability(y: Array) -> float:
    """Return minus the log-likelihood of a sweep under its best predictor, less a constant."""
    return float(y.size * np.log(error_power(y)) / (1 if np.iscomplexobj(y) else 2))


def _errors(y: Array, filters: Array) -> Array:
    """Predict each sample from those before it. The first few must use the shorter filters."""
    start = y[..., : len(filters) - 1] @ filters[:-1, :-1].T
    rest = sliding_window_view(y, len(filters), axis=-1) @ filters[-1]
    return np.concatenate([start, rest], axis=-1)


def _normal_matrix(taps: Array, length: int) -> Array:
    """Return the diagonals of A^H A, where A gives the errors, averaged over the two directions."""
    bands = np.zeros((taps.size, length), taps.dtype)
    for lag in range(taps.size):
        products = taps[lag:].conj() * taps[: taps.size - lag]
        forward = np.convolve(np.ones(length - taps.size + 1), products)
        bands[lag, : length - lag] = (forward + forward[::-1]) / 2
    return bands

"""The cautious repair, and the checks that every repair must pass (chapter 13)."""

from dataclasses import replace

import numpy as np

from ..._validate import Array
from .._result import Result
from .detector import Found, run_sums
from .levels import at_unit_scale
from .predictor import fit_predictor, likeliest_bursts
from .warning_signs import doubt

SLACK = 6  # a repair that removes more than this many times the measured energy is scaled back
LONG = 64  # the order of the second predictor, which can see further into a gap


def cautious(y: Array, valid: Array, found: Found) -> Array:
    """Return the bursts as a predictor sees them.

    The detector's predictor makes a first repair. A longer one is fitted to that, and tries again.
    """
    if not found.power.any():
        return np.zeros_like(y)
    y = y - y[valid].mean()
    power = np.where(valid, found.power, np.inf)  # a lost sample says nothing
    first = likeliest_bursts(y, power, found.taps, found.floor)
    taps, errors = fit_predictor(y - first, valid, LONG)
    floor = max(float(np.mean(errors[valid] ** 2)), 1e-30)
    bursts = valid * likeliest_bursts(y, power, taps, floor)
    removed, measured = (run_sums(each, bursts != 0) for each in (np.abs(bursts) ** 2, found.power))
    return bursts * np.minimum(1, SLACK * measured / np.maximum(removed, 1e-100))


def checked(bold: Array, safe: Array) -> Array:
    """Return a model's `bold` repair of each burst, as far as it agrees with the `safe` one.

    If the two differ by more than the burst itself, the bold one could be worse than none.
    """
    hit = (bold != 0) | (safe != 0)
    burst, difference = (run_sums(np.abs(each) ** 2, hit) for each in (safe, bold - safe))
    return safe + (bold - safe) * (burst / np.maximum(np.maximum(burst, difference), 1e-100)) ** 2


def finished(measured: Array, signal: Array, bursts: Array, noise: float, blind: bool) -> Result:
    """Look over a repair that was made at unit scale, and return it in the unit of `measured`."""
    y, scale = at_unit_scale(measured), float(np.abs(measured).max())
    bursts = _within_rails(y, bursts)
    details = {"noise_power": noise * scale * scale, "hit": bursts != 0}
    warning = doubt(y, bursts, blind)
    signal, bursts = scale * signal, scale * bursts
    result = Result(measured=measured, signal=signal, interference=bursts, method="auto")
    return replace(result, details=details, warning=warning, converged=warning is None)


def _within_rails(y: Array, bursts: Array) -> Array:
    """Let no repair go beyond the highest and lowest values recorded: those echoes were clipped."""
    cleaned = y - bursts
    bursts = bursts + _overshoot(cleaned.real, y.real)
    if np.iscomplexobj(y):  # I and Q each have their own converter
        bursts = bursts + 1j * _overshoot(cleaned.imag, y.imag)
    return bursts


def _overshoot(values: Array, recorded: Array) -> Array:
    """Return how far real `values` lie outside the range that their sweep has `recorded`."""
    low = recorded.min(axis=-1, keepdims=True)
    high = recorded.max(axis=-1, keepdims=True)
    return values - values.clip(low, high)

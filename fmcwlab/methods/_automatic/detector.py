"""Find the bursts, and measure their power, before any model of the scene is fitted (chapter 13).

Loudness alone would mislead: close targets beat, and a receiver starts with a transient. So a
burst is a stretch that the rest of the sweep cannot predict.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..._validate import Array
from .levels import RAIL, RAISED, at_rails, enough, local_power, quiet_level
from .predictor import DEPTH, ORDER, fit_predictor

REFITS = 3  # of the predictor, each trusting the samples on which the last one did well
OFFSET = 3  # times the quiet amplitude, which is added so that the predictor cancels any offset
FAINTEST = 0.01  # the least power that a burst is given, as a share of the floor
DRIFT = 65  # samples in a moving mean, which holds the offset and its drift but little of a burst
EVIDENCE = 40.0  # the log-likelihood ratio that a run of raised power must gather
SLOW_TRANSIENT = 0.2  # it changes by less than this share of its power from sample to sample
CYCLES = 3  # and goes through fewer cycles than this
HOLE = 0.25  # a hole in a burst is shorter than this share of it
BLUNT = 1e-2  # the depth of a second predictor, which lets more of a burst through
CLEAN_QUANTILE, ROOM = 0.99, 1.5  # clean samples' power stays below this quantile, times this room
BROAD = 128  # a burst longer than this is narrow at each moment, so it counts as that much louder
DIP = 33  # samples for which a burst may hide as it sweeps past a target, or half a hole if more


@dataclass(frozen=True)
class Found:
    """The bursts of a recording, and the predictor that found them."""

    power: Array
    """Of the interference on each sample. It is zero outside the bursts."""
    taps: Array
    floor: float
    """The power of the predictor's errors between the bursts."""


def measure(y: Array, valid: Array, least: float = 0) -> Found:
    """Return the bursts of a sweep or a frame, above a floor of at least `least`."""
    lively = valid & ~at_rails(y, RAIL)  # saturation hides the noise
    lively = lively if lively.any() else valid
    y = y - y[valid].mean()
    surprise = local_power(y)
    floor = quiet_level(surprise, lively)
    least = max(least, DEPTH * floor)
    shifted = y + OFFSET * np.sqrt(floor)
    for _ in range(REFITS):
        trust = valid * floor / np.maximum(surprise, RAISED * floor)
        taps, errors = fit_predictor(shifted, trust)
        surprise = local_power(valid * errors)
        floor = max(quiet_level(surprise, lively), least)
    wave = y - ndimage.uniform_filter1d(y, DRIFT)
    hit = _bridged(_too_high(valid * surprise / floor, wave), valid)
    # The filter multiplies the power of a broad burst by the squared norm of its taps.
    power = np.maximum(surprise - floor, FAINTEST * floor) / np.linalg.norm(taps) ** 2
    if hit.any() and enough(clear := valid & ~hit):
        power = np.maximum(power, _in_band(wave, trust, clear, power))
    return Found(hit * power, taps, floor)


def unexplained(y: Array, model: Array, valid: Array, depth: float) -> tuple[Array, float]:
    """Return the bursts in what a `model` leaves, and the power between them.

    That floor is at least the share `depth` of the model's power.
    """
    residual = y - model
    floor = quiet_level(local_power(residual, ORDER), valid)
    # Scattered spikes leave no quiet stretch, but they do leave most samples alone.
    floor = min(floor, RAISED * np.median(np.abs(residual[valid]) ** 2))
    floor = float(max(floor, depth * np.mean(np.abs(model) ** 2), 1e-30))
    return _too_high(valid * local_power(residual) / floor, residual), floor


def run_sums(values: Array, hit: Array) -> Array:
    """Give each sample the sum of `values` over its run of `hit`, or 0 if it is in none."""
    starts = hit & np.diff(hit, prepend=False)  # True on the first sample of each run
    run_number = np.cumsum(starts).reshape(hit.shape)
    run_number[~hit] = 0
    sums = np.bincount(run_number.ravel(), weights=values.ravel())
    sums[0] = 0
    return sums[run_number]


def _too_high(ratio: Array, y: Array) -> Array:
    """Mark the runs in which `ratio`, local power over its floor, is too high for chance."""
    raised = ratio > RAISED
    length, quiet = np.maximum(run_sums(raised, raised), 1), np.sum(~raised)
    mean = np.maximum(run_sums(ratio, raised) / length, 1)
    # How much likelier is it that a run has a power of its own than that it shares the floor's?
    shared = (length * mean + quiet) / (length + quiet)
    evidence = (length + quiet) * np.log(shared) - length * np.log(mean)
    evidence /= 1 if np.iscomplexobj(y) else 2  # a real sample is half a complex one
    return (evidence > EVIDENCE) & ~_transient(y, raised, length)


def _transient(y: Array, hit: Array, length: Array) -> Array:
    """Mark a run that opens the sweep and is slow. A burst would sweep to the edge of the band."""
    opens = run_sums(hit & (np.arange(y.shape[-1]) < ORDER), hit) > 0
    steps = np.diff(y, append=y[..., -1:])
    change, power = (run_sums(np.abs(each) ** 2, hit) for each in (steps, y))
    return opens & (change < power * np.minimum(SLOW_TRANSIENT, (2 * np.pi * CYCLES / length) ** 2))


def _bridged(hit: Array, valid: Array) -> Array:
    """Close the holes left where a burst sweeps past a target and is cancelled with it.

    A hole is short beside the two pieces of burst around it, and beside the longest clean stretch.
    """
    hit, longest_clean = hit.copy(), run_sums(valid, valid & ~hit).max()
    for row in np.atleast_2d(hit):
        starts, stops = np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2).T
        for k in range(1, starts.size):
            # Two crumbs may belong to a long burst, so they count as a share of the longest piece.
            burst = max(stops[k] - starts[k - 1], HOLE * (stops - starts).max())
            if starts[k] - stops[k - 1] < HOLE * min(burst, longest_clean):
                row[stops[k - 1] : starts[k]] = True
    return hit & valid


def _in_band(y: Array, trust: Array, clear: Array, sharp: Array) -> Array:
    """Measure a burst that shares the scene's band, and so was cancelled along with the scene.

    `sharp` is the power that the usual predictor saw. There are two more witnesses: the errors of
    a blunt predictor, which cancels less, and the loudness of the recording itself.
    """

    def excess(values: Array) -> Array:
        usual = ROOM * np.quantile(np.abs(values[clear]) ** 2, CLEAN_QUANTILE)
        return np.maximum(local_power(values) - usual, 0)

    taps, errors = fit_predictor(y, trust, depth=BLUNT)
    blunt = excess(errors) / np.linalg.norm(taps) ** 2
    by_errors = blunt - BLUNT * local_power(y, ORDER)  # less the scene that leaks through

    # Loudness may be an echo's, so it counts only as far as blunting uncovered more of the burst.
    # If that raised a run's mean power k times, we allow that it is 2 k times larger again.
    length = np.maximum(run_sums(~clear, ~clear), 1)
    seen, seen_before = (run_sums(each, ~clear) / length for each in (blunt, sharp))
    allowed = 2 * seen * seen / (seen_before + 1e-100)
    by_loudness = np.minimum(excess(y), allowed) * np.maximum(length / BROAD, 1)

    dip = max(DIP, int(HOLE * length.max() / 2)) | 1
    widened = ndimage.maximum_filter1d(np.maximum(by_errors, by_loudness), dip)
    return ndimage.minimum_filter1d(widened, dip)  # as wide as before, with its dips filled

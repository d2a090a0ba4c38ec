"""Cut the bursts out of a frame, and refill the gaps from its other chirps (chapter 15).

The frame's model can remove bursts that no single chirp would show. But whatever it fails to
explain looks like a burst too. So it is believed only where it has been seen to do as well as
the predictor. Elsewhere it is checked, as a sweep's tones are.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..._validate import Array
from .._result import Result
from .detector import measure, run_sums, unexplained
from .echoes import find_echoes, is_large
from .levels import RAISED, at_unit_scale, local_power, recorded, trust
from .range_doppler import SparseScene, beneath_repeats, hidden_values
from .refill import cautious, checked, finished
from .warning_signs import unrelated

FIRST, LATER = 36, 12  # steps of thresholding at first, and after each revision of the bursts
PRECISION = 1e-4  # what is this far below the scene may be the fit's own error, not a burst
SELDOM = 0.1  # a place that is clean in a smaller share of the chirps is as good as never seen
BRIDGED = 2  # the most unknown values that such a gap may hide, and still be refilled


def cut_frame(measured: Array) -> Result:
    """Find one frame's bursts, and refill the gaps from its range-Doppler spectrum."""
    y, valid = at_unit_scale(measured), recorded(measured)
    found = measure(y, valid)
    signal, hit, noise, error = _fit(y, valid, found.power > 0, found.floor)

    # Where nearly all chirps are hit in the same place, the others cannot say what belongs there.
    unseen = np.quantile(local_power(y - signal), SELDOM, axis=0) > RAISED * found.floor
    blind = np.zeros_like(unseen)
    for (columns,) in ndimage.find_objects(ndimage.label(hit.mean(axis=0) > 0.5)[0]):
        if (missed := beneath_repeats((y - signal)[:, columns], signal)) is not None:
            signal[:, columns] += missed * hit[:, columns]
        else:
            blind[columns] = hidden_values(signal, unseen[columns].sum()) > BRIDGED
    residual = y - signal
    interference = proposed = (1 - trust(residual, hit, noise)) * residual

    # The model is doubted in those places, and everywhere if it failed its trial.
    doubted = (run_sums(hit & unseen, hit) > 0) | (error > RAISED * found.floor)
    if (doubted & hit).any():
        # A predictor of the residual keeps whatever the model has missed of the scene.
        seen = measure(residual, valid)
        bold = cautious(residual, valid, replace(seen, power=np.maximum(seen.power, found.power)))
        safe = cautious(y, valid, found)
        interference = np.where(doubted, np.where(blind, safe, checked(bold, safe)), proposed)
    # An echo that only a few chirps hold looks like a burst to the frame, but not to those chirps.
    alone = {row: measure(y[row], valid[row]) for row in range(len(y)) if hit[row].any()}
    echoes, unsure = find_echoes(y, proposed, found, alone, noise)
    for row in echoes:
        interference[row], doubted[row] = cautious(y[row], valid[row], alone[row]), True
    signal = np.where(doubted & hit, y - interference, signal)

    result = finished(measured, signal, interference, noise, bool(blind.any()))
    unsure = [row for row in unsure if is_large(interference[row], y[row])]
    sign = unrelated(y, y - interference, valid, min(found.floor, error))
    result = replace(result, details={**result.details, "unsure": unsure, "unrelated": sign})
    if sign:
        warning = f"The rows do not look like one scene: {sign}. Use mitigate, or the method auto."
        return replace(result, warning=warning)
    return result


def _fit(y: Array, valid: Array, seeds: Array, noise: float) -> tuple[Array, Array, float, float]:
    """Return the scene, the bursts, the power between them, and the error of a trial refill."""
    # For the trial, hide a different sixteenth of about every other chirp.
    chirp, sample = np.arange(len(y))[:, None], np.arange(y.shape[1])
    hidden = (16 * sample // y.shape[1] == (5 * chirp + 8) % 32) & valid & ~seeds
    scene, believed = SparseScene(y), valid * trust(y, seeds, noise)
    trial = scene.fit(believed * ~hidden, noise, FIRST)
    error = float(np.median(np.abs(y - trial)[hidden]) ** 2) if hidden.any() else np.inf
    signal = scene.fit(believed, noise, LATER)
    # With the scene taken out, fainter bursts show, and so do the tails of the loud ones.
    seeds = seeds | (measure(y - signal, valid, PRECISION * np.mean(abs(signal) ** 2)).power > 0)
    for _ in range(2):
        raised, floor = unexplained(y, signal, valid, PRECISION)
        hit, noise = run_sums(seeds, seeds | raised) > 0, min(noise, floor)
        signal = scene.fit(valid * trust(y - signal, hit, noise), noise, LATER)
    return signal, hit, noise, error

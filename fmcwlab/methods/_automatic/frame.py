"""Mitigation of a whole frame, with the help of slow time (chapter 15)."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ... import _validate
from ..._validate import Array
from .._layout import blocks, swapped_axes
from .._mitigate import SHORTEST, first_doubt, one_thread, watched
from .._result import MitigationWarning, Result
from .frame_cutting import FIRST, LATER, cut_frame
from .subtraction import fit_chirps, total
from .sweep import repairs
from .warning_signs import faded

TRIAL_CHIRPS = 3  # on which subtraction is tried first, since on all of them it is slow


def mitigate_frame(y: ArrayLike, *, progress: bool = True) -> Result:
    """Remove bursts from frames of chirps, with nothing to tune (chapter 15).

    A scene that is dense in range is usually sparse in range and Doppler together. Bursts are
    found as in ``"auto"``, and again in whatever does not repeat from chirp to chirp. The gaps
    are filled from the frame's range-Doppler spectrum, if that passes a trial on clean samples,
    and otherwise by prediction within each chirp. Where neither can reach across them, the
    bursts that are chirps are subtracted instead (chapter 16), which takes much longer.

    A recording of more than 256 chirps is repaired in equal blocks of at most that many.

    Parameters
    ----------
    y
        Real or complex samples of shape (..., chirps, samples), with the chirps evenly spaced
        in time. Leading axes, such as receivers, are independent frames.
    progress
        Whether work on many frames or blocks shows a progress bar once it has run for two seconds.

    Returns
    -------
    Result
        Use its ``cleaned``, which equals `y` outside the bursts. Its ``details`` hold ``model``,
        ``repair`` (``"none"``, ``"cut"``, ``"subtracted"`` or ``"subtracted and cut"``),
        ``noise_power`` (per sample), ``share_hit``, ``share_cut``, ``chirps_hit`` and ``hit``
        (True in bursts, in the shape of `y`).

    Warns
    -----
    MitigationWarning
        At most once: if the rows do not look like one scene, if nearly all samples are cut, if the
        gaps cannot be predicted, if a burst seems to remain, if something loud fills whole chirps,
        as a ghost does, if what was removed may have been an echo, or if the chirps seem to lie
        along another axis.
    """
    result = in_blocks(y, repair_block, progress)
    if result.warning:
        warnings.warn(result.warning, MitigationWarning, stacklevel=2)
    return result


def in_blocks(y: ArrayLike, repair: Callable[[Array], Result], progress: bool) -> Result:
    """Repair each block of chirps alone, and describe them all in one result."""
    y = _validate.samples(y, shortest=SHORTEST)
    if y.ndim < 2:
        raise ValueError(
            f"y must have shape (..., chirps, samples), not {y.shape}. For one sweep use "
            "mitigate(y); for chirps laid end to end, pass y.reshape(chirps, -1)."
        )
    signal, interference = np.zeros_like(y), np.zeros_like(y)
    gaps, subtracted = np.zeros(y.shape, bool), np.zeros(y.shape, bool)
    noise, doubts, alone = [], [], 0
    places = blocks(y.shape)
    unit = "frame" if y[places[0]].shape == y.shape[-2:] else "block"
    with one_thread():
        for place in watched(places, unit, progress):
            block = repair(y[place])
            signal[place], interference[place] = block.signal, block.interference
            gaps[place], subtracted[place] = block.details["hit"], block.details["subtracted"]
            noise.append(block.details["noise_power"])
            doubts.append(block.warning)
            alone += block.details.get("chirps_alone", 0)

    hit = gaps | subtracted
    warning = swapped_axes(y, hit) or first_doubt(doubts, unit)
    return Result(
        measured=y,
        signal=signal,
        interference=interference,
        method="frame",
        iterations=FIRST + 3 * LATER,
        converged=warning is None,
        reason="the threshold has fallen to the noise",
        details={
            "model": "range-Doppler",
            "noise_power": float(np.mean(noise)),
            "chirps_hit": int(hit.any(axis=-1).sum()),
            **repairs(subtracted, gaps),
            **({"chirps_alone": alone} if alone else {}),
        },
        warning=warning,
    )


def repair_block(y: Array) -> Result:
    """Cut the bursts of one block of chirps, or subtract them if that fails."""
    result, waves = cut_frame(y), np.zeros_like(y)
    hit = result.details["hit"]
    cutting_failed = result.warning or faded(result.cleaned, hit)
    if cutting_failed:
        waves = _chirps(y, hit)
    if waves.any():
        rest = cut_frame(y - waves)
        result = replace(rest, measured=y, interference=waves + rest.interference)

    warning, unsure = result.warning, result.details["unsure"]
    if unsure and not warning:
        warning = (
            f"What was removed from {len(unsure)} chirp(s) may have been an echo that moves, or "
            "comes and goes. Look for a target's track in .interference."
        )
    return replace(result, details={**result.details, "subtracted": waves != 0}, warning=warning)


def _chirps(y: Array, hit: Array) -> Array:
    """Return the bursts that are chirps, or zeros if a few rows show that most are not."""
    waves = np.zeros_like(y)
    # A burst that fills its row leaves no mark in `hit`, but it does add power.
    rows = np.lexsort((np.linalg.norm(y, axis=1), hit.sum(axis=1)))[::-1]
    for done, row in enumerate(rows, 1):
        waves[row] = total(fit_chirps(y[row]), y[row])
        if done == TRIAL_CHIRPS and waves.any(axis=1).sum() < TRIAL_CHIRPS / 2:
            return np.zeros_like(y)
    return waves

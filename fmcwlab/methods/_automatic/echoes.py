"""Keep a frame's repair from erasing echoes that move, or that come and go (chapter 15).

Whatever the frame's model fails to explain looks like a burst, and so may a person who walks by.
A burst shows in its own chirp too. Where the chirp alone shows far less than the model would take,
we look at what would be taken.
"""

import numpy as np
from scipy import fft

from ..._validate import Array
from .detector import Found
from .predictor import error_power, fit_predictor

FAR = 5  # a ratio of two measured powers that chance does not explain
LARGE = 10**-1.5  # a repair is large if it takes this share of its chirp's power, or -15 dB
NOISY = 0.63  # the least share of noise, or of a short burst, that a predictor fails to cancel
FILLS = 0.75  # the share of a chirp that an echo fills, and a burst seldom does
STEADY = 0.6  # the least correlation between the spectra of an echo's first and last thirds


def find_echoes(
    y: Array, removed: Array, found: Found, alone: dict[int, Found], noise: float
) -> tuple[list[int], list[int]]:
    """Return the rows in which `removed` is an echo, and those in which it may be one.

    `found` is what one predictor for the whole frame saw, and `alone` what each row's own saw.
    """
    energy = np.sum(np.abs(removed) ** 2, axis=1)
    unconfirmed = [row for row in alone if energy[row] > FAR * alone[row].power.sum()]
    echoes, brief, unsure = [], [], []
    for row in unconfirmed:
        unseen = not found.power[row].any()
        useless = _is_useless(removed[row], y[row])
        lasts = np.mean(removed[row] != 0) > 1 / 2
        if (unseen and useless and lasts) or _is_steady(removed[row], alone[row].floor, noise):
            echoes.append(row)
        elif unseen and useless:
            brief.append(row)
        elif lasts and (unseen or useless):
            unsure.append(row)
    # If most of it is echoes, the scene is changing, and the rest have the benefit of the doubt.
    if energy[echoes + brief].sum() > energy[unconfirmed].sum() / 2:
        return unconfirmed, []
    # A person shows in many chirps. One or two brief pieces are likelier bursts that were missed.
    if len(echoes + brief) > 2:
        echoes += brief
    return echoes, unsure


def is_large(removed: Array, chirp: Array) -> bool:
    return bool(np.mean(np.abs(removed) ** 2) > LARGE * chirp.var())


def _is_useless(removed: Array, chirp: Array) -> bool:
    """Tell whether a large repair fails to make its own chirp much more predictable.

    A dense scene is hard to predict even with no burst on it. So a short repair is excused if
    what it takes is as unpredictable as noise, or too faint to matter to the chirp's predictor.
    """
    if not is_large(removed, chirp):
        return False
    before, after = error_power(chirp), error_power(chirp - removed)
    if before > 2 * FAR * after:
        return False
    power = np.mean(np.abs(removed) ** 2)
    short = np.mean(removed != 0) <= FILLS
    noisy = error_power(removed) > NOISY * power
    buried = after > 2 * FAR * power
    return not (short and (noisy or buried))


def _is_steady(removed: Array, own_floor: float, noise: float) -> bool:
    """Tell whether what a repair takes stays the same from start to end, where a burst sweeps."""
    hit = removed != 0
    first, _, last = np.array_split(removed[hit], 3)
    early, late = np.abs(fft.fft(first, hit.size)), np.abs(fft.fft(last, hit.size))
    if early @ late <= STEADY * np.linalg.norm(early) * np.linalg.norm(late):
        return False

    # Its spectrum stays in place. Does a predictor that has met only the first third cancel it?
    power = np.mean(np.abs(removed[hit]) ** 2)
    left = _uncancelled(removed, hit & (hit.cumsum() <= hit.sum() / 3))
    if hit.mean() > FILLS:
        return bool(left < power / FAR and left < FAR * _uncancelled(removed, hit))
    # A short piece could be a burst's tail, so it must stand out, and then sink to the noise.
    return bool(power > FAR * own_floor and left < 2 * FAR * noise)


def _uncancelled(removed: Array, learnt: Array) -> float:
    """Return the power that is left of a repair by a predictor fitted to the samples `learnt`."""
    _, errors = fit_predictor(removed, learnt)
    return float(np.mean(errors[removed != 0] ** 2))

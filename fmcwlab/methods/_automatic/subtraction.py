"""Fit all the bursts of a sweep beside its scene, and say which to subtract (chapter 16)."""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from ..._validate import Array
from .detector import EVIDENCE
from .levels import RAISED, at_rails, local_power, quiet_level, recorded
from .one_chirp import WORTH, Burst, fit_envelope, refit, strongest
from .predictor import DEPTH, unpredictability
from .tones import Tones, fit_tones

MOST_BURSTS = 8
MOST_TONES = 28  # the rest of a scene counts as noise
ROUNDS = 6
WIDE_WINDOW = 16  # samples in a local mean of power
PROGRESS = 0.15  # tones that explain this share of what is left may have hidden a burst
SLOW_CHIRP = 100  # a slow chirp passes fewer range bins than this
LEAST_PRODUCT = 4  # of a burst's length and the band that it sweeps. A target's is near zero.
LEAST_BINS = 12  # that it sweeps. A fast target, or a bent sweep, can drift across a few.


def fit_chirps(y: Array) -> list[Burst]:
    """Return the bursts of one sweep that are better subtracted than cut, in order of time.

    Bursts and the scene's strongest tones are fitted by turns, each to what the other leaves.
    """
    clipped = ndimage.maximum_filter1d(at_rails(y) & (y != 0), WIDE_WINDOW + 1)
    valid = recorded(y) & ~clipped
    scale = float(np.abs(valid * y).max())
    if scale == 0 or y.size < 2 * WIDE_WINDOW or clipped.mean() > 1 / 3:
        return []  # between many clipped stretches, a scrap of the scene would pass for a burst
    # Throughout, the sweep is the sum of the bursts, the scene's tones and the residual.
    bursts: list[Burst] = []
    scene, frequencies = np.zeros_like(y), np.empty(0)
    residual = valid * y / scale
    last_round = False
    for _ in range(ROUNDS):
        least = DEPTH * _energy(scene) / y.size + 1e-16
        _settle(bursts, list(range(len(bursts))), residual)
        added = _add_bursts(bursts, residual, least)
        hit = total(bursts, y) != 0
        floor = max(_floor(residual, valid, hit), least)
        _discount_ringing(bursts, residual, floor)
        chosen = _verdict(bursts, residual, floor, clipped)
        if last_round:
            break
        if not chosen and 0 < hit.mean() < 0.25:
            break  # the floor was measured well, and a lower one would only refuse them again

        # Where a burst was refused, the tones must not be fitted to what is left of it.
        refused = total([b for b in bursts if b not in chosen], y) != 0
        trust = valid * (1 - refused * _lost(residual, floor))
        before = trust @ np.abs(residual) ** 2
        fit = _fit_scene(bursts, residual, scene, frequencies, trust, valid)
        scene, frequencies = valid * fit.signal, fit.frequencies
        gain = 1 - trust @ np.abs(residual) ** 2 / max(before, least)
        least_gain = 10 / y.size if bursts else PROGRESS
        if gain < least_gain:
            break  # nothing new can have come to light
        # Tones that explain little are chipping at a dense scene: one last round will do.
        last_round = fit.crowded or (gain <= PROGRESS and not added)
    chosen = sorted(_credible(y / scale, chosen), key=lambda b: b.centre)
    return [replace(b, wave=scale * b.wave) for b in chosen]


def total(bursts: list[Burst], y: Array) -> Array:
    """Return the sum of the bursts, as samples like those of `y`."""
    waves = np.zeros(y.size, complex)
    for burst in bursts:
        waves[burst.span] += burst.wave
    return waves if np.iscomplexobj(y) else waves.real


def _fit_scene(
    bursts: list[Burst],
    residual: Array,
    scene: Array,
    frequencies: Array,
    trust: Array,
    valid: Array,
) -> Tones:
    """Replace the `scene` by a fit of more tones. The bursts and the residual change in place."""
    most = min(2 * frequencies.size + 4, MOST_TONES)
    # A slow chirp holds a fair share of any tone on its track, so those two take more turns.
    bins_passed = [abs(b.rate) * b.wave.size * residual.size for b in bursts]
    turns = 4 if any(bins < SLOW_CHIRP for bins in bins_passed) else 1
    for turn in range(turns):
        if turn > 0:
            bursts[:] = [refit(b, residual, grow=False) for b in bursts]
        fit = fit_tones(residual + scene, trust, frequencies, most)
        residual += scene - valid * fit.signal
        scene, frequencies = valid * fit.signal, fit.frequencies
    return fit


def _add_bursts(bursts: list[Burst], residual: Array, least: float) -> bool:
    """Move bursts from the residual to the list, strongest first. Tell whether there were any."""
    count = len(bursts)
    while len(bursts) < MOST_BURSTS and (new := _next_burst(residual, least)):
        trial, rest = [*bursts, new], residual - total([new], residual)
        near = ndimage.maximum_filter1d(total([new], residual) != 0, 2 * WIDE_WINDOW)
        crossed = [k for k, burst in enumerate(trial) if near[burst.span].any()]
        if len(crossed) > 1:  # the others may have bent to fit the newcomer, so all start afresh
            for k in 2 * crossed:
                trial[k] = refit(replace(trial[k], terms=0), rest)
        _settle(trial, crossed, rest)
        if _energy(rest) >= _energy(residual):
            break
        bursts[:], residual[:] = trial, rest
    return len(bursts) > count


def _next_burst(residual: Array, least: float) -> Burst | None:
    """Return the strongest chirp. If that is only the scene, look again with the scene muted."""
    for view in np.asarray, _flattened:
        seen = view(residual)
        energy, guess = strongest(seen)
        if energy <= 10 * max(_energy(seen) / seen.size, least):
            return None
        rest = residual.copy()
        burst = refit(guess, rest)
        if _is_chirp(burst, rest):
            return burst
    return None


def _flattened(y: Array) -> Array:
    """Turn the louder half of the band down to the median level."""
    spectrum = fft.fft(y)
    level = ndimage.uniform_filter1d(np.abs(spectrum) ** 2, max(y.size // 64, 5), mode="wrap")
    usual = max(np.median(level), 1e-12 * level.max())
    flat = fft.ifft(spectrum * np.sqrt(usual / np.maximum(level, usual)))
    return flat if np.iscomplexobj(y) else flat.real


def _settle(bursts: list[Burst], which: list[int], residual: Array) -> None:
    """Refit some bursts in turn, until that gains no more than a few samples' worth."""
    for _ in range(8):
        before = _energy(residual)
        for k in which:
            bursts[k] = refit(bursts[k], residual)
        if before - _energy(residual) <= 10 * len(which) * _energy(residual) / residual.size:
            break


def _discount_ringing(bursts: list[Burst], residual: Array, floor: float) -> None:
    """Where a filter rings, a burst is no chirp. Keep that error from spreading along the fit."""
    for k in 3 * list(range(len(bursts))):
        trust = 1 - _lost(residual, floor)
        if trust[bursts[k].span].min() < 0.1:
            bursts[k] = fit_envelope(bursts[k], residual, trust)


def _is_chirp(burst: Burst, residual: Array) -> bool:
    """Tell whether a fit sweeps, and is more than the scene or the noise would give by chance."""
    wave, power = total([burst], residual), np.abs(burst.wave) ** 2
    if power.size < WIDE_WINDOW or _energy(wave[burst.core]) <= 0.2 * _energy(residual[burst.core]):
        return False
    length = np.sqrt(12 * np.cov(np.arange(power.size), aweights=power, ddof=0))  # as for a box
    band = abs(burst.rate) * length
    if band * length < LEAST_PRODUCT or band * wave.size < LEAST_BINS:
        return False
    own, rest = np.abs(fft.fft([wave, residual], norm="ortho")) ** 2
    beneath = own @ rest / own.sum() * (1 if np.iscomplexobj(residual) else 2)
    return bool(own.sum() > (np.log(wave.size) + 14 + WORTH * burst.terms) * beneath)


def _floor(residual: Array, valid: Array, hit: Array) -> float:
    """Return the power of the noise, and of as much of the scene as the tones have left."""
    power = local_power(residual, WIDE_WINDOW)
    between = power[valid & ~hit]
    usual = float(np.median(between)) if between.size > power.size / 4 else 0.0
    return max(quiet_level(power, valid), usual)


def _lost(residual: Array, floor: float) -> Array:
    """Return the share of each sample that cutting would take."""
    power = np.maximum(local_power(residual, WIDE_WINDOW), floor)
    return (power > RAISED * floor) * (1 - floor / power)


def _verdict(bursts: list[Burst], residual: Array, floor: float, clipped: Array) -> list[Burst]:
    """Keep the bursts that pay. The others go back into the residual, and may spoil more."""
    refused = [b for b in bursts if clipped[b.span].any() or not _pays(b, residual, floor)]
    kept = [b for b in bursts if b not in refused]
    return _verdict(kept, residual + total(refused, residual), floor, clipped) if refused else kept


def _pays(burst: Burst, residual: Array, floor: float) -> bool:
    """Compare the dimensions of the scene that cutting and subtracting would each lose.

    Cutting loses the burst's share of each sample's power. Subtracting loses one dimension for
    each coefficient, and whatever must still be cut afterwards.
    """
    parts = 1 if np.iscomplexobj(residual) else 2
    power = np.abs(burst.wave) ** 2 / parts
    cutting, left = np.sum(power / (power + floor)), _lost(residual, floor)[burst.span].sum()
    cheaper = left < 0.2 * cutting and parts * burst.terms + left < 0.6 * cutting
    # If cutting would leave next to nothing, a rough fit is the better repair.
    rough = cutting > 0.8 * residual.size and power.sum() > 30 * _energy(residual[burst.span])
    return bool(cheaper or rough) and _is_chirp(burst, residual)


def _credible(y: Array, bursts: list[Burst]) -> list[Burst]:
    """Keep the bursts without which the sweep is clearly easier to predict."""
    rest = y - total(bursts, y)
    enough = unpredictability(rest) + EVIDENCE
    return [b for b in bursts if unpredictability(rest + total([b], y)) > enough]


def _energy(values: Array) -> float:
    return float(np.vdot(values, values).real)

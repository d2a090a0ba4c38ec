"""Fit a few tones by least squares, believing each sample as far as its trust (chapter 13).

K tones are a Hankel matrix of rank K in its Vandermonde factors. Fitting those factors needs no
nuclear norm, so nothing is shrunk.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..._validate import Array

MOST = 80  # a scene that needs more tones is dense
EXACT = 1e-18  # a residual this far below the data is rounding error
SAMPLES_EACH = 6  # clean samples for each tone at least: four times what its parameters take
RARE = 6  # over log(N), a level that the highest peak of noise reaches in 1% of long sweeps
SIDE_LOBE = 0.1  # a peak with less than this share of the highest may be its side lobe
HUDDLE = 0.45  # in a continuum, this share of the tones that chance would leave apart lie close
EARLY = 16  # tones after which a huddle is plain, and the search may stop


@dataclass(frozen=True)
class Tones:
    """A sum of tones, fitted to a sweep."""

    frequencies: Array
    """In cycles per sample, from -0.5 to 0.5."""
    signal: Array
    noise: float
    """The power that the fit leaves on fully trusted samples."""
    crowded: bool
    """Whether the tones huddle together, as they do when they stand in for a continuum."""
    complete: bool
    """Whether the search ended for want of peaks."""
    rounds: int


def fit_tones(y: Array, trust: Array, start: Array | None = None, most: int = MOST) -> Tones:
    """Add the residual's highest peaks as tones, and refit, until no peak stands out."""
    clean = trust == trust.max()
    most = int(np.clip(clean.sum() / SAMPLES_EACH, 2, most))
    least = EXACT * np.mean(np.abs(y[clean]) ** 2)
    chance = min(np.log(y.size) + RARE, clean.sum() / 3)  # a short sweep has no more to give
    frequencies = np.empty(0) if start is None else start
    for rounds in range(1, most + 2):  # noqa: B007
        frequencies, signal, gains = _refine(y, trust, frequencies)
        count = frequencies.size
        spare = max(clean.sum() - 1.5 * count, 1)  # a tone has three real parameters
        noise = max(np.sum(np.abs(y - signal)[clean] ** 2) / spare, least)
        new = _peaks(y - signal, trust, chance * noise, 2 + count // 2)
        if not new or count >= most or (count >= EARLY and _crowded(frequencies, clean)):
            break
        frequencies = np.append(frequencies, new[: most - count])
    # A tone added early may have lost its job to later ones. Twins hide each other, so one by one.
    while not new and gains.size and gains.min() < chance * noise / 2:
        fewer = _refine(y, trust, np.delete(frequencies, gains.argmin()))
        if trust @ (np.abs(y - fewer[1]) ** 2 - np.abs(y - signal) ** 2) > chance * noise:
            break
        frequencies, signal, gains = fewer
    signal = signal if np.iscomplexobj(y) else signal.real
    frequencies = np.sort((frequencies + 0.5) % 1 - 0.5)
    return Tones(frequencies, signal, float(noise), _crowded(frequencies, clean), not new, rounds)


def _crowded(frequencies: Array, clean: Array) -> bool:
    """Tell whether far more tones have a close neighbour than chance would give them.

    Close means within two bins of the clean samples alone: they resolve no more than that.
    """
    count, width = frequencies.size, 2 / clean.sum()
    close = np.count_nonzero(np.diff(np.sort(frequencies % 1)) < width)
    by_chance = count * (1 - np.exp(-count * width))  # if the tones were scattered at random
    return bool(close > max(4, by_chance + HUDDLE * (count - by_chance)))


def _peaks(residual: Array, trust: Array, threshold: float, most: int) -> list[float]:
    """Return the frequencies of the tones that would each explain `threshold` of energy."""
    size, total = fft.next_fast_len(4 * residual.size), trust.sum()
    found: list[float] = []
    while len(found) < most:
        amplitudes = fft.fft(trust * residual, size) / total
        k = int(np.abs(amplitudes).argmax())
        energy = total * abs(amplitudes[k]) ** 2
        if energy <= threshold:
            break
        threshold = max(threshold, SIDE_LOBE * energy)  # refit before trusting lower peaks
        found.append(k / size)
        residual = residual - amplitudes[k] * np.exp(2j * np.pi * k / size * np.arange(trust.size))
    return found


def _refine(y: Array, trust: Array, frequencies: Array) -> tuple[Array, Array, Array]:
    """Move tones off the grid by Gauss-Newton steps. Also return the energy each explains."""
    if not frequencies.size:
        return frequencies, np.zeros(y.size, complex), np.empty(0)
    time = np.arange(y.size) - (y.size - 1) / 2
    step, best = np.zeros(frequencies.size), np.inf
    for _ in range(12):
        basis = _vandermonde(frequencies + step, y.size)
        adjoint = basis.conj() * trust
        inverse = _inverse(adjoint @ basis.T)
        amplitudes = inverse @ (adjoint @ y)
        fitted = amplitudes @ basis
        cost = trust @ np.abs(y - fitted) ** 2
        if cost >= best:
            step /= 4
            continue
        frequencies, signal = frequencies + step, fitted
        gains = np.abs(amplitudes) ** 2 / inverse.diagonal().real
        # The slopes of the fit along each frequency, less what new amplitudes could absorb.
        adjoint *= time
        cross = adjoint @ basis.T
        slopes = 2j * np.pi * amplitudes
        curvature = (adjoint * time) @ basis.T - cross @ inverse @ cross
        curvature = (slopes.conj()[:, None] * curvature * slopes).real
        gradient = (slopes.conj() * (adjoint @ (y - fitted))).real
        step = _inverse(curvature) @ gradient
        if min(step @ gradient, best - cost) <= cost / trust.sum():  # less than one noise sample
            break
        step, best = np.clip(step, -0.5 / y.size, 0.5 / y.size), cost
    return frequencies, signal, gains


def _vandermonde(frequencies: Array, length: int) -> Array:
    """Return one tone in each row, as products of a coarse and a fine table of exponentials."""
    phase = 2j * np.pi * frequencies[:, None, None]
    coarse = np.exp(phase * (np.arange(0, length, 64)[:, None] - (length - 1) / 2))
    return (coarse * np.exp(phase * np.arange(64))).reshape(frequencies.size, -1)[:, :length]


def _inverse(gram: Array) -> Array:
    """Invert a Gram matrix, even if two tones coincide."""
    return np.linalg.inv(gram + np.diag(1e-12 * np.abs(gram.diagonal()) + 1e-100))

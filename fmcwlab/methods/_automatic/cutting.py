"""Cut the bursts out of one sweep, and refill the gaps (chapter 13)."""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from ..._validate import Array
from .._result import Result
from .detector import measure, run_sums, unexplained
from .levels import RAISED, at_unit_scale, enough, recorded, trust
from .predictor import DEPTH, fit_predictor, likeliest_bursts
from .refill import LONG, cautious, checked, finished
from .tones import Tones, fit_tones
from .warning_signs import faded

BANDS = 16  # into which a spectrum is split to find its noise, each of at least as many bins
RIPPLE = 1.3  # how far a receiver's passband lifts one band of noise above the others
SIGMAS = 6  # and chance beyond that, in standard deviations. The tails are longer than normal.
MARGIN = 8  # a second try widens each burst by the sweep's length over this
LOOKS = 5  # for bursts in what the tones leave, at most
BLUR = 4  # half-bins over which a spectrum is smoothed, so that noise seldom doubles its mean

NO_TONES = "no tone stands out of the noise, so .signal is all zeros: use .cleaned"


def cut(measured: Array) -> Result:
    """Measure the bursts, and refill them by prediction, or from tones if a few will do."""
    y, valid = at_unit_scale(measured), recorded(measured)
    found = measure(y, valid)
    hit, bursts = found.power > 0, cautious(y, valid, found)

    # A missed piece of a burst would make the scene look dense, so there is a second try.
    wider = ndimage.maximum_filter1d(hit, y.size // MARGIN + 1)
    tries = [hit, wider] if enough(valid & ~wider) else [hit]
    for suspect in tries:
        believed = valid * trust(y, suspect, found.floor)
        # A little trust in each of many hit samples would add up, and outweigh the clean ones.
        # So it is scaled by the share that is clean, counting at least one sample.
        believed[suspect] *= max(np.sum(~suspect), 1) / y.size
        tones = fit_tones(y, believed)
        if (few := _explains(tones, y, believed)) or not hit.any():
            break
    if few:
        tones, bursts = _from_tones(y, valid, tones, bursts)
        signal, noise, rank = tones.signal, tones.noise, tones.frequencies.size
        details = {"model": "tones", "rank": rank, "frequencies": tones.frequencies}
        reason = "no further tone stands out" if rank else NO_TONES
    else:
        # Tones that stand in for a continuum hang on rounding, so the answer keeps none of them.
        signal, noise, bins = _denoised(y - bursts)
        details = {"model": "dense", "rank": bins}
        reason = "the scene is too dense for its tones to be counted"
    result = finished(measured, signal, bursts, noise, blind=not few and faded(y - bursts, hit))
    details.update(result.details)
    return replace(result, iterations=tones.rounds, reason=reason, details=details)


def _from_tones(y: Array, valid: Array, tones: Tones, safe: Array) -> tuple[Tones, Array]:
    """Return better tones, and the bursts that they leave, as far as those can be believed."""
    # Tones cancel the targets better than the short filter did, so look again while that helps.
    for _ in range(LOOKS):
        hit, floor = unexplained(y, tones.signal, valid, DEPTH)
        believed = trust(y - tones.signal, hit, floor)
        before, tones = tones, fit_tones(y, valid * believed, tones.frequencies)
        if tones.noise >= before.noise / 2:
            break
    bold = (1 - believed) * (y - tones.signal)
    # Tones that explain most samples inside the bursts, as between spikes, need no other witness.
    votes = hit * np.sign(RAISED * floor - np.abs(y - tones.signal) ** 2)
    confirmed = np.maximum(run_sums(votes, hit), votes.sum()) > 0
    return tones, np.where(confirmed, bold, checked(bold, safe))


def _explains(tones: Tones, y: Array, believed: Array) -> bool:
    """Tell whether the tones are distinct, and leave no band louder than noise would be."""
    power = np.abs(fft.fft(believed * (y - tones.signal))) ** 2
    bands = [band.mean() for band in np.array_split(power, min(y.size // BANDS, BANDS) or 1)]
    margin = RIPPLE + SIGMAS * np.sqrt(len(bands) / believed.sum())
    flat = max(bands) <= margin * max(np.median(bands), tones.noise * believed.sum() / 2)
    return enough(believed == 1) and tones.complete and not tones.crowded and bool(flat)


def _denoised(y: Array) -> tuple[Array, float, int]:
    """Apply a Wiener filter. Also return the noise's power, and how many bins stand above it."""
    # The sweep is predicted onwards and faded out, or its ends would leak over the whole spectrum.
    taps, errors = fit_predictor(y, np.ones(y.size), LONG)
    half = y.size // 2
    padded, inside = np.pad(y, half), slice(half, half + y.size)
    # The padding is a gap to refill. It is wrong by no more than the largest sample, which is 1.
    error_power = np.ones(padded.size)
    error_power[inside] = 0
    padded -= likeliest_bursts(padded, error_power, taps, np.mean(errors**2) + 1e-30)
    fade = np.insert(np.hanning(2 * half), half, np.ones(y.size))
    spectrum = fft.fft(fade * padded)
    power = np.abs(spectrum) ** 2 / y.size
    bands = ndimage.uniform_filter1d(power, max(power.size // BANDS, BANDS), mode="wrap")
    noise = max(float(np.quantile(bands, 0.25)), 1e-30)  # a quarter of the band holds no echo
    power = ndimage.gaussian_filter1d(power, BLUR, mode="wrap")
    gain = 1 - 2 * noise / np.maximum(power, 2 * noise)
    x = fft.ifft(gain * spectrum)[inside]
    return x if np.iscomplexobj(y) else x.real, noise, int(np.sum(gain > 0)) // 2

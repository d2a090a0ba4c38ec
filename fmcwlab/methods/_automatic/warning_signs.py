"""Signs, in the data, that the assumptions of the automatic methods do not hold (chapter 13)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..._validate import Array
from .detector import measure
from .levels import RAISED, local_power

MOST_CUT = 0.8  # beyond this share, the few samples left may mislead even the detector
SLIGHT = 1e-3  # a repair that removes less than this share of the power needs no warning
GHOST = 100  # a power ratio between chirps that no scene shows within one frame
FADED = 0.85  # a refill that leaves less of the power than this has not reached across its gaps
LOUDER, FASTER = 4, 3  # times the usual power, and times the usual squared frequency
STANDS_OUT = 15  # times its usual power, which noise reaches in one bin of a million
USUAL_QUANTILE = 0.6  # what counts as usual: the median, with room for a bin that beats
FEWEST_PIECES = 16  # of a spectrogram, to measure that quantile
PROFILES_ALIKE = 0.7  # the least correlation between the range profiles of one scene, in modulus
FLOOR_ROWS = 6  # rows that are enough to show how well a row predicts itself


def doubt(y: Array, interference: Array, blind: bool) -> str | None:
    """Return the gravest doubt about the repair of a sweep or a frame, if there is one.

    `blind` says that the method could not see across the bursts.
    """
    cleaned, hit = y - interference, interference != 0
    matters = np.mean(np.abs(interference) ** 2) > SLIGHT * cleaned.var()
    if matters and hit.mean() > MOST_CUT:
        return (
            f"Bursts cover {hit.mean():.0%} of the samples, so the targets are inferred from "
            "very few. Check the result. A window has this effect too: mitigate before it."
        )
    if _burst_remains(cleaned):
        return (
            "A burst seems to remain. It is hard to tell from echoes if it shares their band, as "
            "in an oversampled recording. Check the result, or decimate first."
        )
    if _chirps_remain(cleaned, hit):
        return (
            "Sweeping interference seems to remain. It probably covers nearly all samples, "
            "which leaves no quiet stretch to tell it from. Check the spectrogram."
        )
    chirps = np.mean(np.abs(cleaned[cleaned.any(axis=-1)]) ** 2, axis=-1)
    if chirps.size and np.quantile(chirps, 0.9) > GHOST * np.quantile(chirps, 0.1):
        return (
            "Some chirps are still over 20 dB louder than others. That may be a ghost: "
            "interference that fills whole chirps and cannot be told from a target."
        )
    if matters and blind:
        return (
            "The scene is too dense to be predicted across bursts this long. Expect little "
            "more than zeroing them would give."
        )
    return None


def unrelated(y: Array, cleaned: Array, valid: Array, shared_floor: float) -> str | None:
    """Return the sign that the rows of a frame are not one scene, if there is one.

    `shared_floor` is the power of the errors that the best model of all the rows together leaves.
    """
    rows = np.flatnonzero(valid.any(axis=1) & y.any(axis=1))
    floors = [measure(y[row], valid[row]).floor for row in rows[:: 1 + rows.size // FLOOR_ROWS]]
    if rows.size < 2 or cleaned[rows].var(axis=1).mean() <= LOUDER * np.median(floors):
        return None  # in mere noise there is nothing to compare
    waves = (cleaned - cleaned.mean(axis=1, keepdims=True))[rows] * np.hanning(y.shape[1])
    profiles = np.abs(fft.fft(waves)) + 1e-100 * np.arange(y.shape[1])
    if (alike := np.median(np.corrcoef(profiles).diagonal(1))) < PROFILES_ALIKE:
        return f"the range profiles of neighbouring rows have a correlation of only {alike:z.1f}"
    if shared_floor > RAISED * np.median(floors):
        return "each row holds echoes that the others cannot predict"
    return None


def faded(signal: Array, hit: Array) -> bool:
    """Tell whether a fit, or a repaired recording, dies away in the gaps."""
    power = np.abs(signal) ** 2
    return bool((~hit).any() and power.mean() < FADED * power[~hit].mean())


def _burst_remains(y: Array) -> bool:
    """Tell whether over a tenth of the sweeps have a stretch both louder and faster than usual."""
    wave, steps = y - y.mean(), np.diff(y, prepend=y[..., :1])
    loud, brisk = (local_power(each, max(y.shape[-1] // 8, 8)) for each in (wave, steps))
    least = SLIGHT * y.var() + 1e-100
    loud, brisk = (each / (np.median(each, -1, keepdims=True) + least) for each in (loud, brisk))
    return bool(np.any((loud > LOUDER) & (brisk > FASTER * loud), axis=-1).mean() > 0.1)


def _chirps_remain(y: Array, hit: Array) -> bool:
    """Tell whether many moments between bursts have a frequency far louder than it usually is."""
    width = int(np.sqrt(y.shape[-1]))
    pieces, spoilt = (
        sliding_window_view(part, width, axis=-1)[..., :: width // 2, :] for part in (y, hit)
    )
    pieces = pieces[~spoilt.any(axis=-1) & pieces.any(axis=-1)]
    if width < 11 or len(pieces) < FEWEST_PIECES:
        return False
    power = np.abs(fft.fft(pieces * np.hanning(width))) ** 2
    usual = np.quantile(power, USUAL_QUANTILE, axis=0) + 1e-5 * power.mean()  # the window's leakage
    return bool((power > STANDS_OUT * usual).any(axis=-1).mean() > 0.4)

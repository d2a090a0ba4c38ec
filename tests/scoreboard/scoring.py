"""Score repairs sweep by sweep, against the recording as it would be without interference."""

import warnings
from dataclasses import astuple, dataclass

import numpy as np

from fmcwlab import MitigationWarning, _validate, mitigate, mitigate_frame
from fmcwlab.methods._choice import choose

DEFAULTS = "mitigate", "mitigate_frame"
METHODS = "no repair", "zeroing", "sparkle_scaled", *DEFAULTS


@dataclass(frozen=True)
class Scores:
    """One entry for each sweep."""

    before: np.ndarray
    """The SINR with no repair, in dB, less the sweep's mean. It is 300 for a clean sweep."""
    after: np.ndarray
    moved: np.ndarray
    """The most that a peak within 20 dB of the highest moved in the windowed profile, in dB."""
    warned: np.ndarray

    def harmed(self, at_a_break=False):
        """Hit sweeps that end 3 dB worse, and clean ones that change by -15 dB, unannounced.

        At a true break in a recording, any change may pass that moves no peak by 0.5 dB.
        """
        if at_a_break:
            return ~self.warned & (self.moved > 0.5)
        return ~self.warned & (self.after < np.where(self.before < 300, self.before - 3, 15))

    def left_in(self):
        """Sweeps whose bursts outweigh the scene, and fall by under 3 dB, unannounced."""
        return ~self.warned & (self.before < 0) & (self.after < self.before + 3)


def chosen(y):
    """The function that `fmcwlab.clean` would choose."""
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        return "mitigate_frame" if choose([_validate.samples(y)])[0] == "frame" else "mitigate"


def repair(method, y, rows):
    """Return those rows of a frame, cleaned, and whether each drew a warning."""
    if method == "no repair":
        return y[rows], np.zeros(len(rows), bool)
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        if method == "mitigate_frame":
            result = mitigate_frame(y, progress=False)
            return result.cleaned[rows], np.full(len(rows), bool(result.warning))
        results = [mitigate(y[row], "auto" if method == "mitigate" else method) for row in rows]
    return np.array([r.cleaned for r in results]), np.array([bool(r.warning) for r in results])


def score(method, frames, most):
    """Score up to `most` sweeps of each frame, spread evenly over those that are hit, if any."""
    parts = []
    for truth, y in frames:
        rows = np.flatnonzero(sinr_by_row(truth, y) < 60)
        rows = rows if rows.size else np.arange(len(y))
        rows = rows[:: -(-rows.size // most)]
        cleaned, warned = repair(method, y, rows)
        x = truth[rows]
        before, after = sinr_by_row(x, y[rows]), sinr_by_row(x, cleaned)
        parts.append(Scores(before, after, _moved(x, cleaned), warned))
    return joined(parts)


def joined(parts):
    return Scores(*map(np.concatenate, zip(*map(astuple, parts), strict=True)))


def sinr_by_row(truth, estimate):
    error = np.mean(np.abs(estimate - truth) ** 2, axis=1) / truth.var(axis=1)
    return -10 * np.log10(np.maximum(error, 1e-30))


def _moved(truth, estimate):
    length = truth.shape[1]
    ours, theirs = (
        20 * np.log10(np.abs(np.fft.fft(y * np.hanning(length), 4 * length)) + 1e-30)
        for y in (estimate, truth)
    )
    peaks = (theirs >= np.roll(theirs, 1, axis=1)) & (theirs >= np.roll(theirs, -1, axis=1))
    peaks &= theirs > theirs.max(axis=1, keepdims=True) - 20
    return np.max(peaks * np.abs(ours - theirs), axis=1)

"""Choose between repairing a recording as a frame, and sweep by sweep (chapter 15)."""

import warnings

import numpy as np

from .._validate import Array
from ._automatic.frame_cutting import cut_frame
from ._mitigate import SHORTEST, mitigate, one_thread
from ._result import MitigationWarning

TRIED_CHIRPS, TRIED_ALONE = 64, 3  # as a frame, and the worst hit of those one by one
LESS = 0.75  # sweep by sweep is much slower, so it must cut less than this share of what frame cuts


def choose(samples: Array) -> tuple[str, str]:
    """Choose between frame and auto by trying both on a few chirps. Also say why."""
    samples = np.atleast_2d(samples)
    y = max(samples.reshape(-1, *samples.shape[-2:])[:, :TRIED_CHIRPS], key=np.linalg.norm)
    if len(y) < 2 or y.shape[1] < SHORTEST:
        return "auto", "there are no neighbouring chirps to learn from"
    with one_thread(), warnings.catch_warnings(action="ignore", category=MitigationWarning):
        frame = cut_frame(y)
        if sign := frame.details.get("unrelated"):
            return "auto", f"the rows do not look like one scene: {sign}"
        worst = np.argsort(np.linalg.norm(frame.interference, axis=1))[-TRIED_ALONE:]
        alone = [each.details for each in mitigate(y[worst], progress=False).sweeps]
    # Tones that leave only the noise refill as well as a frame. Then what counts is what is cut.
    noise, cut = 2 * frame.details["noise_power"], frame.details["hit"][worst].mean()
    most = 1 if frame.warning else LESS * cut
    explained = [each for each in alone if each["model"] == "tones" and each["noise_power"] < noise]
    if 2 * sum(each["share_cut"] < most for each in explained) > len(alone):
        return "auto", "a few tones explain each sweep, and they repair it better than a frame does"
    return "frame", "the rows look like successive chirps of one scene"

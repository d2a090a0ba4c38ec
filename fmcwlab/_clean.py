"""Clean a recording in one call: split it, choose a method, repair it, and join it (chapter 15)."""

import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from . import _validate
from .io import Capture
from .io._slips.non_samples import VERDICT
from .methods import MitigationWarning, Result, mitigate, mitigate_frame
from .methods._choice import choose
from .methods._mitigate import METHODS, first_doubt, watched


def clean(
    recording: ArrayLike | Capture, method: str | None = None, *, progress: bool = True
) -> Result:
    """Remove interference from a recording, by the method that suits it (chapter 15).

    This is what the command ``fmcwlab clean`` does. It chooses between
    :func:`~fmcwlab.methods.mitigate_frame` and :func:`~fmcwlab.methods.mitigate` from the data.

    Parameters
    ----------
    recording
        What :func:`~fmcwlab.io.load` returns, or samples of shape (..., chirps, samples), or one
        sweep. If a capture knows its frames and transmitters, they are repaired apart.
    method
        To skip the choice, name ``"frame"`` or any method of :func:`~fmcwlab.methods.mitigate`.
    progress
        Whether a progress bar shows once the work has run for two seconds.

    Returns
    -------
    Result
        Keep its ``cleaned``, which has the shape and order of the recording. Its ``method`` is
        the one that was taken, and ``why`` gives the reason.

    Warns
    -----
    MitigationWarning
        At most once, when the method has reason to doubt its answer.
    """
    capture = _checked(recording)
    if method is None:
        method, why = choose(max(capture.split(), key=lambda part: part.samples.size).samples)
    else:
        _validate.choice("method", method, method_names())
        why = "you named it"
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        if method == "frame":
            result = _by_frame(capture, progress)
        else:
            result = mitigate(capture.samples, method, progress=progress)
    if result.warning:
        warnings.warn(result.warning, MitigationWarning, stacklevel=2)
    return replace(result, why=why)


def method_names() -> list[str]:
    return [*sorted(METHODS), "frame"]


def _checked(recording: ArrayLike | Capture) -> Capture:
    """Refuse numbers that are not samples, which a method would take for interference."""
    if not isinstance(recording, Capture):
        return Capture(_validate.samples(recording, "recording"))
    for doubt in recording.warnings:
        if doubt.startswith(VERDICT):
            raise ValueError(f"Cannot clean this recording. {doubt}")
    return replace(recording, samples=_validate.samples(recording.samples, "recording"))


def _by_frame(capture: Capture, progress: bool) -> Result:
    """Clean each frame of each transmitter alone, and put the chirps back in their order."""
    if capture.samples.ndim < 2:
        raise ValueError("The method frame needs many chirps, but this is one sweep; use auto.")
    parts = capture.split()
    if len(parts) == 1:
        return mitigate_frame(capture.samples, progress=progress)
    results = [
        mitigate_frame(part.samples, progress=False) for part in watched(parts, "part", progress)
    ]
    interference = capture.join(each.interference for each in results)
    return replace(
        max(results, key=lambda each: each.measured.size),
        measured=capture.samples,
        signal=capture.join(each.signal for each in results),
        interference=interference,
        converged=all(each.converged for each in results),
        details={"separate parts": len(parts), "hit": interference != 0},
        warning=first_doubt(results, "part"),
    )

"""Clean a recording in one call: split it, choose a method, repair it, and join it (chapter 15)."""

import warnings
from collections.abc import Callable
from dataclasses import replace

from numpy.typing import ArrayLike

from . import _validate
from ._validate import Array
from .io import Capture
from .io._slips import non_samples
from .methods import MitigationWarning, Result, mitigate
from .methods._automatic.frame import in_blocks, repair_block
from .methods._choice import choose, repair_if_related
from .methods._layout import swapped_axes
from .methods._mitigate import METHODS, TRY_A_FRAME, first_doubt, watched


def clean(
    recording: ArrayLike | Capture, method: str | None = None, *, progress: bool = True
) -> Result:
    """Remove interference from a recording, by the method that suits it (chapter 15).

    This is what the command ``fmcwlab clean`` does. It chooses between
    :func:`~fmcwlab.methods.mitigate_frame` and :func:`~fmcwlab.methods.mitigate` by a
    rehearsal: it plants the recording's own bursts on clean samples, and scores both repairs.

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
        the one that was taken, and ``why`` gives the reason. If the frame was chosen, but the
        rows of some block prove not to be one scene, they are repaired one by one, and
        ``details["chirps_alone"]`` counts them.

    Warns
    -----
    MitigationWarning
        At most once, when the method has reason to doubt its answer.
    """
    capture = _checked(recording)
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        if method is None:
            method, why = choose([part.samples for part in capture.split()])
            repair = repair_if_related
        else:
            _validate.choice("method", method, method_names())
            why, repair = "you named it", repair_block
        if method == "frame":
            result = _by_frame(capture, repair, progress)
        else:
            result = _by_sweep(capture, method, progress)
    if result.warning:
        warnings.warn(result.warning, MitigationWarning, stacklevel=2)
    return replace(result, why=why)


def method_names() -> list[str]:
    return [*sorted(METHODS), "frame"]


def _checked(recording: ArrayLike | Capture) -> Capture:
    """Return the recording as a capture whose numbers are all usable samples."""
    if not isinstance(recording, Capture):
        return Capture(_validate.samples(recording, "recording"))
    non_samples.refuse(recording.warnings, "this recording")
    return replace(recording, samples=_validate.samples(recording.samples, "recording"))


def _by_sweep(capture: Capture, method: str, progress: bool) -> Result:
    result = mitigate(capture.samples, method, progress=progress)
    result = replace(result, reason=result.reason.removesuffix(TRY_A_FRAME))
    # A wrong order of the axes may be why the rows did not look like one scene.
    if method == "auto" and (warning := swapped_axes(result.measured, result.interference != 0)):
        return replace(result, warning=warning, converged=False)
    return result


def _by_frame(capture: Capture, repair: Callable[[Array], Result], progress: bool) -> Result:
    """Clean each frame of each transmitter alone, and put the chirps back in their order."""
    if capture.samples.ndim < 2:
        raise ValueError("The method frame needs many chirps, but this is one sweep; use auto.")
    parts = capture.split()
    if len(parts) == 1:
        return in_blocks(capture.samples, repair, progress)
    results = [in_blocks(part.samples, repair, False) for part in watched(parts, "part", progress)]
    interference = capture.join(each.interference for each in results)
    details = {"separate parts": len(parts), "hit": interference != 0}
    if alone := sum(each.details.get("chirps_alone", 0) for each in results):
        details["chirps_alone"] = alone
    return replace(
        results[0],
        measured=capture.samples,
        signal=capture.join(each.signal for each in results),
        interference=interference,
        converged=all(each.converged for each in results),
        details=details,
        warning=first_doubt([each.warning for each in results], "part"),
    )

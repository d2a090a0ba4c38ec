"""One door to every method, and the handling of input that they share."""

import functools
import inspect
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from .. import _validate
from ._result import History, MitigationWarning, Result

SHORTEST = 8
TRY_A_FRAME = "; if they are one radar's successive chirps, mitigate_frame should do better"
METHODS: dict[str, Callable[..., Result]] = {}


class Progress(tqdm):
    """A progress bar without tqdm's watchdog thread, which a browser could not start."""

    monitor_interval = 0


def watched(items: Any, unit: str, progress: bool = True) -> Progress:
    """Go through `items`, with a progress bar if there are several and they take two seconds."""
    return Progress(items, unit=unit, delay=2, leave=False, disable=not progress or len(items) == 1)


def mitigate(
    y: ArrayLike, method: str = "auto", *, progress: bool = True, **options: Any
) -> Result:
    """Split beat signals into the targets' signal, interference and noise.

    Each sweep is treated alone. For the successive chirps of one radar, :func:`mitigate_frame`
    usually does much better.

    Parameters
    ----------
    y
        Real or complex samples, with fast time last. Leading axes are independent sweeps.
        An N x 1 column counts as one sweep.
    method
        With nothing to tune: ``"auto"``, which is the default, ``"chirp"`` or
        ``"sparkle_scaled"``. IM-SPARKLE as published is ``"sparkle"``, and its variant on a
        spectrogram is ``"sparkle_stft"``. The rivals are ``"zeroing"``, ``"burg"``,
        ``"matrix_pencil"``, ``"anc"``, ``"salsa"`` and ``"rpca"``. Each is a function in
        :mod:`fmcwlab.methods`, which lists its options.
    progress
        Whether work on many sweeps shows a progress bar once it has run for two seconds.
    **options
        The method's own options.

    Returns
    -------
    Result
        Keep its ``cleaned``, which is `y` less the ``interference``. Its ``signal`` has the noise
        taken out too, and with it any target below the noise. All have the shape of `y`. Print
        the result to see what the method found.

    Warns
    -----
    MitigationWarning
        At most once, when the method has reason to doubt its answer.
    """
    _validate.choice("method", method, sorted(METHODS))
    return _run(inspect.unwrap(METHODS[method]), y, progress, options)


def method(solve: Callable[..., Result]) -> Callable[..., Result]:
    """Make a method out of ``solve(y, *, options)``, under that function's name.

    `solve` is given a checked, private copy of one sweep, float64 or complex128. It reports a
    doubt in ``Result.warning`` rather than warning by itself. If it has a `mask` option, it is
    given that sweep's row of the mask, as booleans.
    """

    @functools.wraps(solve)
    def run(y: ArrayLike, *, progress: bool = True, **options: Any) -> Result:
        return _run(solve, y, progress, options)

    METHODS[solve.__name__] = run
    return run


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS on one thread: on thin matrices more gain little, and stall a busy machine."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _run(
    solve: Callable[..., Result], y: ArrayLike, progress: bool, options: dict[str, Any]
) -> Result:
    known = list(inspect.signature(solve).parameters)[1:]
    if unknown := sorted(options.keys() - known):
        raise TypeError(
            f"Method {solve.__name__!r} has no option {unknown[0]!r}. Its options are: "
            f"{', '.join(known) or 'none'}. For another method's options, name it with method=."
        )
    y = _validate.samples(y)
    column = y.ndim == 2 and y.shape[1] == 1
    rows = _validate.samples(y.T if column else y, shortest=SHORTEST)
    rows = rows.reshape(-1, rows.shape[-1])
    masks = _masks(options.get("mask"), y.shape, rows.shape)

    results = []
    with one_thread():
        for k, row in enumerate(watched(rows, "sweep", progress)):
            results.append(solve(row, **options | ({"mask": masks[k]} if masks else {})))

    result = stacked(results, y)
    if len(results) > 1:
        result = _summary(results, result)
    if result.warning:
        warnings.warn(result.warning, MitigationWarning, stacklevel=3)
    return result


def _masks(
    mask: ArrayLike | None, given: tuple[int, ...], rows: tuple[int, ...]
) -> list[_validate.Array]:
    if mask is None:
        return []
    mask = np.asarray(mask)
    if mask.shape not in (given, rows[-1:]) or not np.isin(mask, (0, 1)).all():
        raise ValueError(
            f"mask must be True where a sample is hit and False elsewhere, in the shape of y, "
            f"{given}; this one holds {mask.dtype} in shape {mask.shape}."
        )
    return list(np.broadcast_to(mask.astype(bool).reshape(-1, rows[-1]), rows).copy())


def stacked(results: Sequence[Result], y: _validate.Array) -> Result:
    """Return the first of the results, with the arrays of them all in the shape and kind of `y`."""
    stack = np.array([[each.signal for each in results], [each.interference for each in results]])
    signal, interference = (stack if np.iscomplexobj(y) else stack.real).reshape(2, *y.shape)
    return replace(results[0], measured=y, signal=signal, interference=interference)


def first_doubt(doubts: Sequence[str | None], unit: str) -> str | None:
    """Count the warnings, and give the first. Each entry of `doubts` is that of one `unit`."""
    doubted = [k for k, each in enumerate(doubts) if each]
    if not doubted or len(doubts) == 1:
        return doubts[0]
    count = f"{len(doubted)} of {len(doubts)} {unit}s are in doubt."
    return f"{count} {unit.capitalize()} {doubted[0]}: {doubts[doubted[0]]}"


def _summary(results: list[Result], stack: Result) -> Result:
    """Describe many sweeps at once, beside the `stack` of their arrays."""
    done = sum(each.converged for each in results)
    reason = f"{done} of {len(results)} sweeps converged"
    if empty := sum(each.measured.any() and not each.signal.any() for each in results):
        reason += f"; .signal is all zeros in {empty}, so use .cleaned"
    if sum(each.details.get("model") == "dense" for each in results if each.interference.any()) > 1:
        reason += TRY_A_FRAME
    ways = Counter(each.details["repair"] for each in results if "repair" in each.details)
    repair = ", ".join(f"{way} in {count}" for way, count in ways.most_common())
    return replace(
        stack,
        history=History(),
        iterations=max(each.iterations for each in results),
        converged=done == len(results),
        reason=reason,
        details={"repair": repair} if repair else {},
        warning=first_doubt([each.warning for each in results], "sweep"),
        sweeps=tuple(results),
    )

"""Cut a long recording into sweeps: by a sync channel, or by counting samples."""

from collections.abc import Iterable

import numpy as np

from .. import _validate
from .._validate import Array
from ._reading import Draft, check_size
from ._slips import sweep_starts

Skip = int | tuple[int, int]
EDGE = 3  # samples that a sound card takes to follow a step
STILL = 0.06  # between its edges, a sync wave moves by less than this share of one
LONG = 2048  # a shorter row is not searched for sweeps inside it


def _levels(wave: Array) -> tuple[Array, Array]:
    """Return +1 where a square wave is high and -1 where it is low, and the size of its steps.

    It goes by the steps, since a sound card lets each level droop towards zero.
    """
    wave = np.real(wave).astype(float)
    steps = wave - np.concatenate([np.full(EDGE, wave[0]), wave])[: len(wave)]
    steps /= np.sort(np.abs(steps))[-2 * EDGE :][0] or 1  # one click does not set the scale
    signs = np.sign(steps) * (np.abs(steps) > 0.5)
    latest = np.maximum.accumulate(np.where(signs != 0, np.arange(len(wave)), 0))
    return signs[latest], np.abs(steps)


def _rising(levels: Array) -> Array:
    return np.flatnonzero((levels[1:] > 0) & (levels[:-1] <= 0)) + 1


def _is_square(wave: Array) -> bool:
    """Whether a channel steps between two levels, at regular times."""
    wave = wave[: 2**19]
    if np.iscomplexobj(wave) or len(wave) < 48 or not np.isfinite(wave).all():
        return False
    levels, steps = _levels(wave)
    gaps = np.diff(_rising(levels))
    if len(gaps) < 2 or np.median(steps) > STILL or np.ptp(levels) < 2:
        return False
    regular = np.mean(np.abs(gaps - np.median(gaps)) <= 0.05 * np.median(gaps) + 1) >= 0.8
    return bool(regular and np.corrcoef(levels, wave)[0, 1] > 0.7)


def sync_channel(channels: Iterable[Array]) -> int | None:
    """Return the one channel that is a square wave. A clipped echo makes both I and Q square."""
    square = [_is_square(wave) for wave in channels]
    return square.index(True) if sum(square) == 1 < len(square) else None


def ends(skip: Skip | None, name: str = "skip") -> tuple[int, int]:
    """Return how many samples to leave out at the start and at the end."""
    pair = list(skip) if isinstance(skip, list | tuple) else [0 if skip is None else skip]
    if len(pair) not in (1, 2):
        raise ValueError(f"{name} must be one number, or two for the start and end, not {skip}.")
    first, last, *_ = (_validate.integer(name, each, least=0) for each in [*pair, 0])
    return first, last


def cut(draft: Draft, samples: int | None, skip: Skip | None, order: str | None = None) -> None:
    """Leave out the ends of each row as asked, and cut what remains into sweeps.

    If the values are I and Q in turn, `order` says which is first. They are paired before the cut.
    """
    first, last = ends(skip)
    samples = None if samples is None else _validate.integer("samples", samples, least=2)
    if draft.sync is not None and not order:
        return _by_sync(draft, draft.sync, samples, first, last)
    stored = draft.samples.shape[-1]
    draft.samples = draft.samples[..., first : max(stored - last, 0)]
    if order:
        _pair(draft, order)
    data, length = draft.samples, draft.samples.shape[-1]
    if length < (samples or 1):
        raise ValueError(f"Its rows have only {stored} values; check skip= and samples=.")
    if not samples or samples == length:
        return

    found = sweep_starts.survey(_streams(data), samples)
    problem = sweep_starts.doubt(found, samples)
    if found and found.spacing == samples and found.first:
        start = first + found.first * (2 if order else 1)
        problem = f"{problem} Pass skip={start} to start with a whole one."
    count, spare = divmod(length, samples)
    if spare and skip is None:
        advice = problem or (
            "Check that number. If it is right, and the recording starts with a sweep's first "
            "sample, pass skip=0 to leave out the unfinished last sweep."
        )
        raise ValueError(f"Its {length:,} samples are not whole sweeps of {samples}. {advice}")
    draft.samples = data[..., : count * samples].reshape(*data.shape[:-1], count, samples)
    left = f", leaving out {spare} samples" if spare else ""
    draft.notes.append(f"Cut it into {count} sweeps{left}.")
    draft.warnings.append(problem)


def _pair(draft: Draft, order: str) -> None:
    data = draft.samples
    if data.dtype.kind not in "iuf" or draft.sync is not None:
        raise ValueError("Only real values with no sync channel pair up; leave out interleaved=.")
    if data.shape[-1] % 2:
        raise ValueError(f"Its rows of {data.shape[-1]} values are not whole pairs; check skip=.")
    check_size(data.shape)
    draft.samples = data[..., order.index("i") :: 2] + 1j * data[..., order.index("q") :: 2]
    draft.notes.append(f"Paired its values as {order[0].upper()}, then {order[1].upper()}.")


def trim(draft: Draft, amount: Skip | None) -> None:
    """Leave out the ends of each sweep."""
    first, last = ends(amount, "trim")
    length = draft.samples.shape[-1]
    if first + last >= length:
        raise ValueError(f"Its sweeps have only {length} samples; check trim=.")
    if first + last:
        draft.samples = draft.samples[..., first : length - last]
        draft.notes.append(f"Left out the first {first} and last {last} value(s) of each sweep.")


def uncut(data: Array, width: int = 1) -> str | None:
    """Warn of a long row that seems to be many sweeps. Each sample was `width` values of it."""
    if data.ndim > 2 or data.shape[-1] < LONG or not (found := sweep_starts.survey(_streams(data))):
        return None
    start = f" and skip={width * found.first}" if found.first else ""
    return (
        f"Its samples jump every {found.spacing}, as if many sweeps followed one another. "
        f"If so, cut them apart with samples={found.spacing}{start}."
    )


def _streams(data: Array) -> Array:
    return data[(0,) * (data.ndim - 2)].reshape(-1, data.shape[-1])


def _by_sync(draft: Draft, wave: Array, samples: int | None, first: int, last: int) -> None:
    if wave.shape != draft.samples.shape[-1:] or not np.isfinite(wave).all():
        raise ValueError("The sync channel must hold one finite number for each sample.")
    check_size(draft.samples.shape)
    levels, steps = _levels(wave)
    starts = _rising(levels)
    if len(starts) < 2:
        raise ValueError("The sync channel does not rise twice, so it marks no sweeps.")
    period = int(np.median(np.diff(starts)))
    falls = np.r_[_rising(-levels), len(wave)]
    highs = falls[np.searchsorted(falls, starts)] - starts
    pulsed = np.median(highs) < period / 4  # a trigger marks the start, but not the length
    spans = np.diff(starts, append=len(wave)) if pulsed else highs
    whole = np.abs(spans - np.median(spans)) <= 0.02 * np.median(spans) + 1
    if 2 * whole.sum() <= len(starts) or period < 4 * EDGE or np.median(steps) > STILL:
        raise ValueError("The sync channel is not a regular square wave. Is it another channel?")
    length = samples or int(spans[whole].min()) - first - last
    kept = starts[whole & (starts + first + length <= len(wave))]
    if length < 2 or first + length > period + 1 or not len(kept):
        raise ValueError(f"Its sweeps start {period} samples apart; check skip= and samples=.")
    draft.samples = draft.samples[..., kept[:, None] + first + np.arange(length)]
    draft.notes.append(
        f"Cut a sweep of {length} samples at each of {len(kept)} rising edges of the sync channel, "
        f"{period} samples apart. Left out {len(starts) - len(kept)} of irregular length."
    )

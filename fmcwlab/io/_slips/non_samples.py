"""Notice numbers that are stored among the samples, but are not samples."""

import numpy as np

from ..._validate import Array
from .. import _sweeps
from .._reading import MOST_SAMPLES, Draft, listing

MOST = 16  # values at either end of a row that may be strays
FAR = 1000  # times the samples' whole range: more than a burst, and less than a date or a carrier
VERDICT = "Not all of its numbers seem to be samples."


def refuse(warnings: tuple[str, ...], name: str) -> None:
    """Refuse to clean numbers that are not samples, which a method would take for interference."""
    for doubt in warnings:
        if doubt.startswith(VERDICT):
            raise ValueError(f"Cannot clean {name}. {doubt}")


def check(draft: Draft, samples: int | None, leave_out: bool, option: str = "skip") -> None:
    """Look for counters and settings at the rows' ends. Leave them out, or advise `option`."""
    data = draft.samples
    if data.dtype.names or not 2 * MOST <= data.shape[-1] <= MOST_SAMPLES:
        return
    rows = np.atleast_2d(data[(0,) * (data.ndim - 2)])[: max(1, 2**20 // data.shape[-1])]
    rows = rows.astype(complex if np.iscomplexobj(rows) else float)
    if not np.all(np.abs(rows) < 1e150):  # beyond that, squares overflow
        return
    first, last, count = _leading(rows), _leading(rows[:, ::-1], header=False), None
    if not first + last:
        return
    if data.ndim == 1 and not last:
        first, count = _header(rows[0], first, samples)
    end = data.shape[-1] - last
    where = " and ".join(f"{side} {n}" for side, n in (("first", first), ("last", last)) if n)
    values = listing(f"{value.real:.13g}" for value in (*rows[0, :first], *rows[0, end:]))
    text = (
        f"the {where} value(s){' of each row' * (data.ndim > 1)}, which look like counters, time "
        f"stamps or settings ({values})"
    )
    if not leave_out:
        skip = f"({first}, {last})" if last else first
        advice = f"{VERDICT} Pass {option}={skip} to leave out {text}, or {option}=0 to keep them."
        if samples and data.shape[-1] % samples:
            raise ValueError(advice)
        draft.warnings.append(advice)
        return
    draft.samples = data[..., first:end]
    if data.ndim == 1 and first and not count:
        advice = "If that is too few or too many, give the number in skip=."
        draft.warnings.append(f"Left out {text}. {advice}")
    else:
        draft.notes.append(f"Left out {text}; skip=0 keeps them.")
        _sweeps.cut(draft, None if samples else count, None)


def sync_as_signal(data: Array) -> str | None:
    """Warn if I or Q is a square wave."""
    paired = data.ndim == 1 and np.iscomplexobj(data)
    if not paired or (part := _sweeps.sync_channel([data.real, data.imag])) is None:
        return None
    return (
        f"{VERDICT} What was read as {'IQ'[part]} is a square wave, as a sync channel is. Name "
        "that channel with sync= and the other with columns=, or pass skip=0 to keep both."
    )


def _leading(rows: Array, header: bool = True) -> int:
    """Count the places at the start of each row, up to the last one that holds no sample."""
    most = min(MOST, rows.shape[1] // 4)
    edge, inner = rows[:, :most], rows[:, most:-most]
    spread = max(np.ptp(inner.real), np.ptp(inner.imag))
    distance = np.abs(edge - inner.mean()).min(axis=0) / (spread or np.inf)
    real = np.abs(edge.imag).max(axis=0) == 0
    stray = real & (distance > FAR)
    if header and len(rows) == 1 and np.iscomplexobj(rows):  # real values above complex ones
        run = int(np.cumprod(real & edge.real.any(axis=0)).sum())
        by_chance = max(np.mean(inner.imag == 0), 1 / inner.size) ** run
        stray[:run] |= run > 1 and by_chance < 1e-6
    if len(rows) > 2:  # a clock never runs back, and a sample soon does
        steps = np.diff(rows.real, axis=0)
        rising = (steps.min(axis=0) >= 0) & (steps.max(axis=0) > 0)
        even = np.ptp(steps[:, :most], axis=0) <= 0.01 * steps[:, :most].min(axis=0)
        steady = np.all(steps[:, :most] > 0, axis=0) & ((even & (len(rows) > 4)) | (len(rows) > 9))
        alone = np.mean(rising[most:-most]) < 0.02
        stray |= real & rising[:most] & ((distance > 10) | (steady & alone))
    count = int(np.flatnonzero(stray).max(initial=-1)) + 1
    # A decay also starts far from the rest, but it comes down by degrees.
    sudden = 0 < count < most and (distance[count:].max() < 2 or len(rows) > 2)
    return count if sudden and real[:count].all() else 0


def _header(data: Array, least: int, samples: int | None) -> tuple[int, int | None]:
    """Return a header's length, and the sample count in it that cuts the rest into like sweeps."""
    for length in range(least, least + 4):
        rest = data[length:] - data[length:].mean()
        stated = [int(v.real) for v in data[:length] if v == int(v.real) and v.real >= MOST]
        for count in [samples] if samples else sorted(stated):
            if len(rest) % count == 0:
                alike = abs(np.vdot(rest[count:], rest[:-count])) > 0.5 * np.vdot(rest, rest).real
                if samples or alike or count == len(rest):
                    return length, count
    return least, None

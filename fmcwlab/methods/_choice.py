"""Choose between repairing chirps as a frame and one by one, by rehearsing both (chapter 15).

Nobody knows what lies under a burst. But if the recording's own bursts are planted on samples that
were clean, the truth is known, and both repairs can be scored.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._validate import Array
from ._automatic.frame import repair_block
from ._automatic.frame_cutting import cut_frame
from ._automatic.levels import at_unit_scale
from ._mitigate import SHORTEST, mitigate, one_thread
from ._result import Result

CHIRPS = 64  # the most that take part
ROUNDS, BURSTS = 3, 3  # the most rounds of the rehearsal, and the bursts planted in each
MARGIN = 1  # dB by which single sweeps must win, since they take much longer
LANDED = 0.9  # the share of the bursts' energy that must land on clean samples
FEW = 16  # tones are few if there are this many uncut samples for each


def choose(parts: Sequence[Array]) -> tuple[str, str]:
    """Return "frame" or "auto" for a recording in these parts, and the reason in words."""
    y = _loudest_chirps(parts)
    if len(y) < 2 or y.shape[1] < SHORTEST:
        return "auto", "there are no neighbouring chirps to learn from"
    with one_thread():
        frame = cut_frame(at_unit_scale(y))
        if sign := frame.details["unrelated"]:
            return "auto", f"the rows do not look like one scene: {sign}"
        if not frame.interference.any():
            return "frame", f"{len(y)} rows were tried, and look like one scene with no bursts"
        return _by_trial(frame)


def repair_if_related(y: Array) -> Result:
    """Repair a block as a frame. The choice saw one block only, so another may be no scene."""
    result = repair_block(y)
    if not result.details["unrelated"]:
        return result
    alone = mitigate(y, progress=False)
    subtracted = np.zeros(y.shape, bool)
    for row, sweep in zip(subtracted, alone.sweeps, strict=True):
        for burst in sweep.details["chirps"]:
            row[burst["start"] : burst["stop"]] = True
    details = {
        "hit": (alone.interference != 0) & ~subtracted,
        "subtracted": subtracted,
        "noise_power": np.mean([sweep.details["noise_power"] for sweep in alone.sweeps]),
        "chirps_alone": len(y),
    }
    return replace(alone, details=details)


def _loudest_chirps(parts: Sequence[Array]) -> Array:
    """Return the run of chirps with most energy, which is where bursts are likeliest."""
    runs = []
    for part in map(np.atleast_2d, parts):
        for frame in np.ndindex(part.shape[:-2]):
            last = max(part.shape[-2] - CHIRPS, 0)
            starts = [*range(0, last, CHIRPS), last]
            runs += [part[frame][start : start + CHIRPS] for start in starts]
    return max(runs, key=lambda run: (len(run), np.linalg.norm(run)))


def _by_trial(frame: Result) -> tuple[str, str]:
    """Choose by rehearsing with a few of the bursts that this repair of a frame has found."""
    energy = _energy(frame.interference)
    untried = [int(row) for row in np.argsort(energy) if energy[row] > 0]
    frame_error = sweep_error = 0.0
    # Single sweeps often win on most bursts, and fail badly on a few. So they must keep on winning.
    for _ in range(ROUNDS):
        # A faint burst, a middling one and a loud one, as far as there are any.
        groups = np.array_split(untried, min(BURSTS, len(untried)))
        sources = [int(group[len(group) // 2]) for group in groups]
        untried = [row for row in untried if row not in sources]
        alone = [mitigate(frame.measured[row]) for row in sources]
        errors = _rehearse(frame, sources, alone)
        if errors is None:
            break
        frame_error, sweep_error = frame_error + errors[0], sweep_error + errors[1]
        lead = 10 * np.log10(sweep_error / frame_error)
        if lead >= -MARGIN or not untried:
            break

    if frame_error == 0:
        # Nothing was scored. But a few tones refill a gap with no help from other chirps.
        cause = "too few samples are clean for a rehearsal"
        if sum(map(_has_few_tones, alone)) > len(alone) / 2:
            return "auto", f"{cause}, and a few tones explain most of the sweeps that were tried"
        return "frame", f"{cause}, and most of the sweeps that were tried are not a few tones"
    test = "in a rehearsal with the recording's own bursts"
    if lead < -MARGIN:
        return "auto", f"{test}, single sweeps left {-lead:.0f} dB less error than the frame"
    if lead > MARGIN:
        return "frame", f"{test}, the frame left {lead:.0f} dB less error than single sweeps"
    return "frame", f"{test}, the frame and single sweeps were within {MARGIN} dB"


def _has_few_tones(sweep: Result) -> bool:
    uncut = (1 - sweep.details["share_cut"]) * sweep.measured.size
    return sweep.details["model"] == "tones" and FEW * sweep.details["rank"] <= uncut


def _rehearse(frame: Result, sources: list[int], alone: list[Result]) -> tuple[float, float] | None:
    """Return the errors of the frame and of single sweeps, or None if too little is clean.

    `frame` is the frame's repair, and `alone` that of each of the rows `sources` by itself.
    """
    # Bursts as the frame saw them would flatter it, so they stand in only where a sweep missed.
    bursts = np.array([each.interference for each in alone])
    missed = _energy(bursts) < _energy(frame.interference[sources]) / 2
    bursts[missed] = frame.interference[sources][missed]

    hosts = _hosts(frame.details["hit"], sources, bursts)
    truth, known = frame.cleaned[hosts], ~frame.details["hit"][hosts]
    if np.mean(_energy(known * bursts) / _energy(bursts)) < LANDED:
        return None
    planted = frame.measured.copy()
    planted[sources] = frame.cleaned[sources]
    planted[hosts] = truth + bursts

    by_frame = cut_frame(planted).cleaned[hosts]
    by_sweep = mitigate(planted[hosts], progress=False).cleaned
    least = 1e-12 * _energy(bursts).sum()  # smaller errors are only rounding
    frame_error = _energy(known * (by_frame - truth)).sum() + least
    sweep_error = _energy(known * (by_sweep - truth)).sum() + least
    return frame_error, sweep_error


def _hosts(hit: Array, sources: list[int], bursts: Array) -> list[int]:
    """Give each burst another row: the one least hit where it lands, and then least hit at all."""
    hosts: list[int] = []
    for source, burst in zip(sources, bursts, strict=True):
        overlap = hit @ np.abs(burst) ** 2 / _energy(burst)
        overlap[source] = np.inf
        order = np.lexsort((hit.sum(axis=1), overlap.round(3)))
        hosts.append(next(row for row in order if row not in hosts))
    return hosts


def _energy(rows: Array) -> Array:
    return np.sum(np.abs(rows) ** 2, axis=-1)

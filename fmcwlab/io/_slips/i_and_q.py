"""Notice I and Q that were read as one real signal, and two channels that are not I and Q."""

from collections.abc import Mapping

import numpy as np

from ..._validate import Array
from .non_samples import VERDICT

FEWEST = 32  # values, below which neither check has enough to go on
DEAD = 20  # dB; the I and Q of a working receiver are within a few dB of each other
CLEAR = 15  # dB above the median of a spectrum, which noise does not reach
SHARED = 0.5  # of the area under a spectrum's peaks; real signals seldom mirror so much


def in_turn(data: Array) -> str | None:
    """Warn if real rows seem to run I, Q, I, Q.

    Read as one signal, such a row shows each echo twice, mirrored about a quarter of its rate.
    """
    length = min(data.shape[-1], 1024)
    if np.iscomplexobj(data) or data.shape[-1] % 2 or length < FEWEST:
        return None
    rows = data[..., : data.shape[-1] // length * length].reshape(-1, length)[:256]
    rows = (rows - rows.mean(axis=1, keepdims=True)) * np.hanning(length)
    spectrum = np.median(np.abs(np.fft.rfft(rows)), axis=0)
    floor = max(np.median(spectrum), 1e-4 * spectrum.max(), 1e-300)  # simulations have no noise
    peaks = 20 * np.log10(np.maximum(spectrum[2:-2] / floor, 1))
    shared, either = np.minimum(peaks, peaks[::-1]), np.maximum(peaks, peaks[::-1])
    if peaks.max() < CLEAR or shared.sum() < SHARED * either.sum():
        return None
    return (
        "Its values look like I and Q in turn, but were read as real samples. Pass "
        "interleaved='iq' to pair them, or interleaved='no' if they are real."
    )


def dead_channel(channels: Mapping[int, Array], warnings: list[str | None]) -> int | None:
    """If one of two numbered channels is all but silent, warn, and return the other's number."""
    levels = {number: np.std(each[: 2**20], dtype=float) for number, each in channels.items()}
    dead, live = sorted(levels, key=levels.__getitem__)
    if len(channels[live]) < FEWEST or not levels[dead] < 10 ** (-DEAD / 20) * levels[live]:
        return None
    warnings.append(
        f"{VERDICT} Channel {dead} is over {DEAD} dB weaker than channel {live}, so they are not I "
        "and Q, and it was left out. If it is a dead sync channel, no sweeps can be found: record "
        f"again, or cut them with samples=. To use channel {live} alone, pass columns={live}."
    )
    return live

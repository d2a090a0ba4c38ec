"""Sweeps and frames whose every property is drawn at random, so that they belong to no family."""

import numpy as np

from auto_cases import burst, moving, noise
from chirp_cases import filtered_burst

KINDS = "ideal chirp", "filtered chirp", "noise", "spikes", "none"


def _log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def _bursts(rng, kind, length, share):
    """One chirp's interference, of unit power on about that `share` of its samples."""
    if kind == "none":
        return np.zeros(length, complex)
    if kind == "spikes":
        return noise(rng, length) * (rng.random(length) < share / 3)
    count = rng.integers(1, 3)
    width, total = max(share * length / count, 3), np.zeros(length, complex)
    for centre in rng.uniform(0, length, count):
        if kind == "filtered chirp":
            wave = filtered_burst(length, centre, width * rng.choice([-1, 1]))
        else:
            wave = burst(length, centre, width)
        total += wave * (noise(rng, length) if kind == "noise" else np.exp(7j * rng.random()))
    return total


def case(seed, frame):
    """Return what was drawn, the recording without its interference, and the recording."""
    rng = np.random.default_rng([seed, frame])
    length = int(rng.choice([64, 128, 256, 512] if frame else [64, 128, 256, 512, 1024]))
    chirps = int(rng.choice([8, 16, 32, 64, 128])) if frame else 1
    targets = round(_log_uniform(rng, 1, length / 3))
    drawn = {
        "seed": seed,
        "chirps": chirps,
        "samples": length,
        "targets": targets,
        "snr": round(rng.uniform(5, 45)),
        "real": bool(rng.random() < 0.35),
        "kind": str(rng.choice(KINDS, p=[0.25, 0.35, 0.15, 0.15, 0.1])),
        "share": round(_log_uniform(rng, 0.03, 0.6), 2),
        "level": round(rng.uniform(-5, 30)),
    }
    ranges = rng.uniform(0.01, rng.choice([0.15, 0.45]), targets)
    speeds = rng.uniform(-0.5, 0.5, targets) * rng.choice([0, 0.1, 1])
    sizes = 10 ** rng.uniform(-1, 0, targets) * np.exp(2j * np.pi * rng.random(targets))
    x = moving(ranges, speeds, sizes, (chirps, length))
    truth = x / np.sqrt(np.mean(np.abs(x) ** 2)) + noise(rng, x.shape, 10 ** (-drawn["snr"] / 10))
    y = truth.copy()
    for row in rng.permutation(chirps)[: int(np.ceil(chirps * rng.uniform(0.1, 1)))]:
        y[row] += 10 ** (drawn["level"] / 20) * _bursts(rng, drawn["kind"], length, drawn["share"])
    return (drawn, truth.real, y.real) if drawn["real"] else (drawn, truth, y)

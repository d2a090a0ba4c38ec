"""Families of simulated frames. Each takes a random generator and returns (truth, measured).

The truth is the recording without its interference, noise included.
"""

import numpy as np
from scipy import signal

from auto_cases import FLAWS, clipped, moving, noise, random_frame
from chirp_cases import filtered_burst

SHAPE = 16, 256


def bursts(rng, shape, count, levels, crossings, cutoff=0.4, periods=(0.6, 1.6)):
    """Interferers that each keep a level in dB, a crossing time and a period of their own."""
    chirps, length = shape
    stream = np.zeros(chirps * length + 2048, complex)
    for _ in range(count):
        crossing = np.exp(rng.uniform(*np.log(crossings))) * rng.choice([-1, 1])
        size = int(4 * abs(crossing)) + 64
        wave = filtered_burst(size, size / 2, crossing, cutoff=cutoff)
        wave *= 10 ** (rng.uniform(*levels) / 20)
        period = rng.uniform(*periods) * length + abs(crossing)
        for start in np.arange(rng.uniform(0, period), stream.size - size, period).astype(int):
            stream[start : start + size] += wave * np.exp(2j * np.pi * rng.random())
    return stream[1024:-1024].reshape(shape)


def _scene(rng, count, farthest=0.38, speeds=0.5, shape=SHAPE):
    """Echoes of total power 1, the nearer the stronger."""
    ranges = rng.uniform(0.01 * farthest, farthest, count)
    sizes = noise(rng, count) * 10 ** (-ranges / farthest)
    x = moving(ranges, rng.uniform(-speeds, speeds, count), sizes, shape)
    return x / np.sqrt(np.mean(np.abs(x) ** 2))


def _hit(rng, x, cutoff=0.4):
    """Add noise 15 to 45 dB down, and one or two interferers from 20 dB down to 30 dB up."""
    quiet = x + noise(rng, x.shape, 10 ** (-rng.uniform(15, 45) / 10))
    crossings = 4 / cutoff, 24 / cutoff**0.5
    return quiet, quiet + bursts(rng, x.shape, rng.integers(1, 3), (-20, 30), crossings, cutoff)


def sparse(rng):
    return _hit(rng, _scene(rng, rng.integers(1, 9)))


def dense(rng):
    return _hit(rng, _scene(rng, 200, rng.uniform(0.1, 0.38), rng.choice([0, 0.05, 0.5])))


def fading(rng):
    """The gain changes by up to 40 dB along a sweep, and one echo wanders from chirp to chirp."""
    k = np.arange(SHAPE[1])
    track = rng.uniform(0.03, 0.1) + np.cumsum(rng.normal(0, 0.003, (SHAPE[0], 1)), axis=0)
    x = _scene(rng, 6, 0.15, 0) + 0.3 * np.exp(2j * np.pi * (track * k + rng.random(track.shape)))
    shape = np.cos(np.pi * np.outer(k / k.size, [1, 2, 3])) @ rng.normal(0, [1, 0.5, 0.3])
    x *= 10 ** (rng.uniform(10, 40) * shape / np.ptp(shape) / 20)
    return _hit(rng, x / np.sqrt(np.mean(np.abs(x) ** 2)))


def real(rng):
    return tuple(each.real.copy() for each in rng.choice([sparse, dense])(rng))


def oversampled(rng):
    """The receiver passes only a half to a fifth of the sampled band, for the noise too."""
    factor = rng.uniform(2, 5)
    x = _scene(rng, rng.choice([3, 100]), 0.35 / factor, 0.1, (SHAPE[0], SHAPE[1] + 64))
    quiet, y = _hit(rng, x, 0.4 / factor)
    hiss = signal.lfilter(*signal.butter(6, 0.8 / factor), quiet - x) + noise(rng, x.shape, 1e-6)
    return (x + hiss)[:, 64:], (x + hiss + y - quiet)[:, 64:]


def clipping(rng):
    """The converter leaves the echoes 3 to 12 dB of room, and the bursts run into its limits."""
    quiet, _ = rng.choice([sparse, dense])(rng)
    y = quiet + bursts(rng, SHAPE, 1, (15, 40), (10, 40))
    return quiet, clipped(y, rng.uniform(1.4, 4) * np.abs(quiet.view(float)).max())


def _street(rng, count, crossings):
    """Cars and 150 clutter echoes over noise of power 1, behind a high-pass filter."""
    shape = 64, 256
    x = 10 ** (rng.uniform(30, 40) / 20) * _scene(rng, 6, 0.4, 0.5, shape)
    drift = np.exp(2j * np.pi * rng.uniform(-0.2, 0.2) * np.arange(64))[:, None]
    x += 10 ** (rng.uniform(22, 30) / 20) * _scene(rng, 150, 0.42, 0.04, shape) * drift
    jam = bursts(rng, shape, count, (35, 55), crossings, periods=(1, 2.5))
    quiet = x + noise(rng, shape)
    return quiet, quiet + signal.lfilter(*signal.butter(2, 0.016, "high"), jam)


def busy(rng):
    """Like the outside file: six interferers, which touch some 60% of the samples."""
    return _street(rng, 6, (6, 24))


def busy_real(rng):
    return tuple(each.real.copy() for each in _street(rng, 4, (8, 36)))


def parallel(rng):
    """Two interferers so near our own slope that a burst lasts about a whole chirp."""
    return _street(rng, 2, (100, 220))


def _tones(rng, count, shape):
    """Echoes within 14 dB of each other, of total power 1, and noise 20 dB below that."""
    sizes = rng.uniform(0.2, 1, count) * np.exp(2j * np.pi * rng.random(count))
    x = moving(rng.uniform(-0.38, 0.38, count), rng.uniform(-0.5, 0.5, count), sizes, shape)
    return x / x.std() + noise(rng, shape, 0.01)


def spikes(rng):
    """Six tones, and spikes 10 to 30 dB above them on 12% of the samples, at random."""
    quiet = _tones(rng, 6, (4, 2048))
    loud = noise(rng, quiet.shape, 10 ** rng.uniform(1, 3))
    return quiet, quiet + loud * (rng.random(quiet.shape) < 0.12)


def mostly_hit(rng):
    """Three tones. Bursts of noise, which cannot be subtracted, leave four short clean islands."""
    quiet = _tones(rng, 3, (4, 1024))
    starts = 256 * np.arange(4) + rng.integers(0, 200, (4, 4))
    since = np.arange(1024) - starts[..., None]
    clean = ((since >= 0) & (since < 256 * rng.uniform(0.1, 0.15))).any(axis=1)
    return quiet, quiet + ~clean * noise(rng, quiet.shape, 10 ** rng.uniform(1, 2))


def crowded(rng):
    """Eight to twenty tones, and five to nine slow chirps that together are 5 to 12 dB fainter."""
    quiet = _tones(rng, rng.integers(8, 21), (4, 1024))
    jam = bursts(rng, quiet.shape, rng.integers(5, 10), (-10, 0), (60, 250), periods=(0.8, 1.2))
    return quiet, quiet + jam / jam.std() * 10 ** (-rng.uniform(5, 12) / 20)


def short(rng):
    """Real chirps of only 64 samples, a third of them hit."""
    shape = 64, 64
    quiet = _scene(rng, 30, 0.3, 0.05, shape).real + rng.normal(0, 0.005, shape)
    return quiet, quiet + bursts(rng, shape, 1, (5, 20), (6, 14), periods=(2.5, 3.5)).real


def many_targets(rng):
    """About fifty tones at an SNR of 25 dB: few enough to be counted in each sweep, but barely."""
    shape, count = (48, 512), rng.integers(45, 56)
    sizes = rng.uniform(0.2, 1, count) * np.exp(2j * np.pi * rng.random(count))
    x = moving(rng.uniform(-0.38, 0.38, count), rng.uniform(-0.5, 0.5, count), sizes, shape)
    quiet = x / x.std() + noise(rng, shape, 10**-2.5)
    return quiet, quiet + bursts(rng, shape, rng.integers(1, 3), (10, 25), (15, 60))


def unrelated(rng):
    """Each row is a scene of its own, in half the frames beneath a strong echo that all share."""
    x = np.vstack([_scene(rng, rng.integers(1, 7), shape=(1, 256)) for _ in range(16)])
    return _hit(rng, x + rng.choice([0, 5]) * _scene(rng, 2, 0.02, 0, (1, 256)))


def flawed(rng):
    """No interference, but a break: padding, clipping, a jump, a step, a turn or a bend."""
    y = rng.choice(list(FLAWS.values()))(random_frame(rng), rng)
    return y, y


def saturated(rng):
    """No interference. Each sweep starts with the amplifier saturated, or with a transient."""
    k = np.arange(SHAPE[1])
    x = _scene(rng, 60, 0.1, 0.01).real + rng.uniform(5, 20) * np.exp(-k / rng.uniform(5, 40))
    y = np.minimum(x + rng.normal(0, 0.01, SHAPE), rng.uniform(4, 10)) + rng.normal(0, 0.002, SHAPE)
    return y, y


def changing(rng):
    """No interference. Frames are laid end to end, and in each some echoes come and go."""
    still, rows = _scene(rng, 40, 0.2, 0, (1, 256)), rng.choice([4, 8])
    visitors = [_scene(rng, rng.integers(1, 9), shape=(rows, 256)) for _ in range(32 // rows)]
    y = np.vstack([still + rng.choice([0, 0.3, 3]) * each for each in visitors])
    y += noise(rng, y.shape, 10 ** (-rng.uniform(20, 40) / 10))
    return y, y


def visited(rng):
    """No interference. The echoes that come and go are dense or fade, and may be real or short."""
    length, rows = rng.choice([64, 128, 256]), rng.choice([1, 4, 8, 16])
    y = np.tile(_scene(rng, rng.choice([3, 40]), 0.2, 0, (1, length)), (48, 1))
    for frame in np.split(y, 48 // rows)[:: rng.choice([2, 3])]:
        visitor = _scene(rng, rng.choice([3, 60]), 0.35, rng.choice([0, 0.3]), frame.shape)
        frame += rng.choice([0.1, 0.3, 1, 3]) * visitor * np.geomspace(1, rng.random(), length)
    y += noise(rng, y.shape, 10 ** (-rng.uniform(20, 50) / 10))
    return (y.real.copy(),) * 2 if rng.random() < 0.5 else (y, y)


def walking(rng):
    """No interference. A person walks to and fro in a room, seen by chirps that are far apart.

    The echo falls with the square of the range. Limbs swing about the body, so it flickers.
    """
    shape = rng.choice([200, 400]), rng.choice([32, 64, 128])
    time, k = np.arange(shape[0])[:, None], np.arange(shape[1])
    y = _scene(rng, rng.choice([3, 20]), 0.3, 0, (1, shape[1])) * np.ones(shape)
    body = 0.2 + rng.uniform(0.05, 0.13) * np.sin(time / rng.uniform(40, 200) + rng.uniform(0, 7))
    loudness, cycles = rng.choice([0.3, 1, 3]) * (0.2 / body) ** 2, rng.uniform(300, 3000)
    stride = time / rng.uniform(5, 15)
    for size in 1, 0.4, 0.4, 0.2, 0.2:
        place = body + (1 - size) * 0.015 * np.sin(stride + rng.uniform(0, 7))
        y += size * loudness * np.exp(2j * np.pi * place * (k + cycles))
    y += noise(rng, shape, 10 ** (-rng.uniform(15, 45) / 10))
    return (y.real.copy(),) * 2 if rng.random() < 0.5 else (y, y)


FAMILIES = {
    "sparse": sparse,
    "dense": dense,
    "fading": fading,
    "real": real,
    "oversampled": oversampled,
    "clipped": clipping,
    "busy": busy,
    "busy, real": busy_real,
    "nearly parallel": parallel,
    "scattered spikes": spikes,
    "mostly hit": mostly_hit,
    "crowded": crowded,
    "short chirps": short,
    "many targets": many_targets,
    "unrelated rows": unrelated,
    "clean, with a break": flawed,
    "clean, saturated": saturated,
    "clean, changing": changing,
    "clean, visited": visited,
    "clean, walking": walking,
}

"""Print what "auto" and mitigate_frame reach, beside their targets. Times are ratios of CPU time.

The rows on outside data need the folder named by FMCWLAB_DATA, with the capture's labels and the
recordings. Name sections as arguments to run only those. bench_scoreboard.py has the worst cases.
"""

import json
import os
import sys
import time
import timeit
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).parents[1]))
from fmcwlab import (
    MitigationWarning,
    cfar,
    mitigate,
    mitigate_frame,
    range_doppler,
    scenarios,
    sinr,
    studies,
)
from fmcwlab.scenarios import point_targets

import auto_cases as cases
import chirp_cases

DATA = Path(os.environ["FMCWLAB_DATA"]) if os.environ.get("FMCWLAB_DATA") else None
auto, frame = partial(mitigate, progress=False), partial(mitigate_frame, progress=False)


def row(name, value, unit="dB", *, least=-np.inf, most=np.inf):
    target = f">= {least:.3g}" if least > -np.inf else f"<= {most:.3g}" if most < np.inf else ""
    verdict = "MISSED" if not least <= value <= most else "ok" if target else ""
    print(f"  {name:<66}{value:8.{3 if abs(value) < 1 else 1}f} {unit:<4}{target:>9}  {verdict}")


def pooled(scenes, **options):
    return sinr([s.clean for s in scenes], [auto(s.measured, **options).signal for s in scenes])


def tones():
    """Simulated point targets: the mean error power of .signal over 20 seeds."""
    for sinr0 in -20, -10, 0:
        scenes = [point_targets(seed, sinr0=sinr0) for seed in range(20)]
        least = np.mean([cases.bound(scene) for scene in scenes]) - 2
        row(f"SINR0 {sinr0} dB", pooled(scenes), least=least)
    row(
        f"  cutting only (its bound is {least + 2:.1f} dB)",
        pooled(scenes, subtract=False),
        least=least,
    )
    scenes = [point_targets(seed, share_hit=0.7, sinr0=-16.5) for seed in range(20)]
    row("70% of samples hit", pooled(scenes), least=35)
    row("20 targets", pooled([cases.twenty_targets(seed) for seed in range(20)]), least=31)
    scene = point_targets()
    scores = [sinr(s * scene.clean, auto(s * scene.measured).signal) for s in np.logspace(-6, 6, 9)]
    row("spread over scales from 1e-6 to 1e6", np.ptp(scores), most=0.1)
    crowded = [point_targets(share_hit=share / 100) for share in range(85, 101, 3)]
    row("85% to 100% hit: the worst of six", min(pooled([each]) for each in crowded), least=35)
    warned = [bool(auto(each.measured, subtract=False).warning) for each in crowded]
    row("  cutting only: warned", 100 * np.mean(warned), "%", least=100)


def subtraction():
    """Simulated bursts through a causal filter, over 10 seeds; and ARIM-v2, rebuilt, over 150."""
    for share in 0.2, 0.4, 0.6:
        x, y = zip(*(chirp_cases.dense(seed, share) for seed in range(10)), strict=True)
        row(f"dense scene, burst over {share:.0%}: .cleaned", sinr(x, auto(y).cleaned), least=14)
    x, y = zip(*map(chirp_cases.all_hit, range(10)), strict=True)
    row("four tones, every sample hit: .signal", sinr(x, auto(y).signal), least=33)
    scenes = [scenarios.arim(seed, recipe="generator") for seed in range(150)]
    results = [auto(scene.measured) for scene in scenes]
    scores = [studies.arim_scores(s, r.cleaned) for s, r in zip(scenes, results, strict=True)]
    mean = {name: np.mean([each[name] for each in scores]) for name in scores[0]}
    clean = np.mean([studies.arim_scores(s, s.clean + s.noise)["auc"] for s in scenes])
    row("ARIM: amplitude error", mean["amplitude_error"], most=0.25)
    row("ARIM: phase error", mean["phase_error"], "deg", most=1.3)
    row(f"ARIM: AUC ({clean:.3f} with no interference)", mean["auc"], "", least=clean - 0.004)
    row("ARIM: .signal is all zeros", 100 * np.mean([not r.signal.any() for r in results]), "%")


def peak_change(seed, scattered):
    """The most that the frame's repair changes the peak of one of eight moving targets."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0.02, 0.4, 8), rng.uniform(-0.5, 0.5, 8)
    quiet = cases.moving(*places, np.logspace(0, -2, 8)) + cases.noise(rng, (64, 256), 0.01)
    phases = 20 * np.exp(2j * np.pi * rng.random((64, 1)))
    centres = rng.uniform(0, 256, (64, 1)) if scattered else 128
    cleaned = frame(quiet + phases * cases.burst(256, centres, 50)).cleaned
    return max(
        abs(cases.peak(cleaned, *at) - cases.peak(quiet, *at)) for at in np.transpose(places)
    )


def frames():
    """Simulated frames."""
    for name, scattered in ("scattered", True), ("fixed", False):
        worst = max(peak_change(seed, scattered) for seed in range(10))
        row(f"{name} bursts, 10 seeds: worst change of a moving target's peak", worst, most=1)

    roads = np.array([on_the_road(scenarios.road(seed, interferers=6)) for seed in range(100, 120)])
    before, kept, false_before, false_after = roads[:, :4].sum(axis=0)
    row("road, 6 interferers, 20 seeds: detections kept", 100 * kept / before, "%", least=95)
    row(f"  false alarms ({false_before:.0f} when clean)", false_after, "", most=2 * false_before)
    row("  worst change of a detected peak", roads[:, 4].max())

    rain = scenarios.rain(full=True)
    x, y = rain.clean[:32], rain.measured[:32]
    zeroed = np.where(rain.hit[:32], 0, y)
    for name, way, rows in (
        ("32 chirps as a frame", frame, slice(32)),
        ("4 alone", auto, slice(0, 32, 8)),
    ):
        gain = sinr(x[rows], way(y[rows]).cleaned) - sinr(x[rows], zeroed[rows])
        row(f"full-size rain, {name}: lead over ideal zeroing", gain, least=0)


def on_the_road(scene):
    """Count the clean frame's true detections, those kept, and false alarms before and after.

    Last comes the most that one of those true peaks changes, in dB.
    """
    echo, noise, clean, cleaned = (
        np.abs(range_doppler(y, scene.radar).values) ** 2
        for y in (
            scene.clean,
            scene.noise,
            scene.clean + scene.noise,
            frame(scene.measured).cleaned,
        )
    )
    true = echo > noise.mean()
    before, after = (
        cfar(power, 1e-4, method="os", spacing=2, axes=(-2, -1))
        & (power == ndimage.maximum_filter(power, 3))
        for power in (clean, cleaned)
    )
    kept = before & true & ndimage.maximum_filter(after, 3)
    counts = [each.sum() for each in (before & true, kept, before & ~true, after & ~true)]
    return [*counts, np.abs(10 * np.log10(cleaned / clean))[before & true].max()]


def measured():
    """Outside data. Scores of chirps are medians."""
    demo = scipy.io.loadmat(DATA / "Data4Demo.mat")
    for method in "sparkle", "sparkle_scaled", "auto":
        result = auto(demo["sig_full_trc"], method)
        for part in "signal", "cleaned":
            score = sinr(demo["sig_Rx_trc"], getattr(result, part))
            least = 40 if (method, part) == ("auto", "signal") else -np.inf
            row(f"Data4Demo.mat (simulated), {method}: .{part}", score, least=least)
    labels = json.loads((DATA / "20181202-193712.labels.json").read_text())
    y, hit, clean, truth = cases.labelled_capture(DATA, labels)

    def median(k, chirps):
        return np.median([sinr(truth[k], chirp) for chirp in chirps])

    row("clean chirps of receiver 0", median(0, y[0, clean]))
    for method in "sparkle", "sparkle_scaled":
        row(f"its hit chirps, {method}: .cleaned", median(0, auto(y[0, hit], method).cleaned))
    for k in range(4):
        alone, together = auto(y[k, hit]).cleaned, frame(y[k]).cleaned[hit]
        row(f"hit chirps of receiver {k}, each alone: .cleaned", median(k, alone), least=14)
        row(f"hit chirps of receiver {k}, as a frame: .cleaned", median(k, together), least=21)
    for name, way in cases.WAYS.items():
        row(f"sound-card spikes lowered by {name}", cases.spikes_lowered(DATA, way), least=4)


def seconds(work, *arguments):
    return min(
        timeit.repeat(partial(work, *arguments), timer=time.process_time, repeat=3, number=1)
    )


def speed():
    """CPU time."""
    sweeps = {n: point_targets(samples=n).measured for n in (520, 1640, 4160, 16400, 41600)}
    ours = {n: seconds(auto, y) for n, y in sweeps.items()}
    sparkle = {n: seconds(auto, sweeps[n], "sparkle") for n in (520, 4160)}
    row("the paper's scene, over IM-SPARKLE's time", ours[4160] / sparkle[4160], "", most=1)
    row("  at 520 samples", ours[520] / sparkle[520], "")
    for n in 1640, 4160:
        row(f"ten times the samples, from {n}", ours[10 * n] / ours[n], "", most=15)
    if DATA:
        y = cases.capture(DATA / "20181202-193712.bin")[0]
        ratio = seconds(frame, y) / sparkle[4160]
        row("a measured frame, over IM-SPARKLE's time on the paper's scene", ratio, "", most=1)
        ratio = seconds(auto, y[:16]) / seconds(auto, y[:16] / np.median(np.abs(y)), "sparkle")
        row("its dense chirps alone, over IM-SPARKLE's time on them", ratio, "")


def memory():
    """The most that is allocated at once, apart from the input."""
    rng = np.random.default_rng(0)
    y = cases.moving([0.1], [0.2], 1, (8192, 64)) + cases.noise(rng, (8192, 64), 0.01)
    y += 10 * cases.burst(64, rng.uniform(0, 640, (8192, 1)), 8)
    tracemalloc.start()
    frame(y)
    row("a frame of 8192 chirps, for each sample", tracemalloc.get_traced_memory()[1] / y.size, "B")
    tracemalloc.stop()


if __name__ == "__main__":
    warnings.simplefilter("ignore", MitigationWarning)
    for section in tones, subtraction, frames, measured, speed, memory:
        if section is measured and not DATA:
            print(f"Skipped {section.__name__}: FMCWLAB_DATA is not set.")
        elif section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"{section.__name__}: {section.__doc__}", flush=True)
            section()

import warnings

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from fmcwlab import MitigationWarning, Target, mitigate, sinr
from fmcwlab.scenarios import chimney, point_targets, rain

from auto_cases import (
    VARIANTS,
    bound,
    burst,
    labelled_capture,
    moving,
    noise,
    quiet_frames,
    share_unharmed,
    twenty_targets,
)


def pooled(scenes, **options):
    """The SINR of the mean error power, which is what the bound limits."""
    return sinr([s.clean for s in scenes], [mitigate(s.measured, **options).signal for s in scenes])


def tone(length, frequency=0.175):
    return np.exp(2j * np.pi * frequency * np.arange(length))


def continuum(rng, length, width):
    """Hundreds of scatterers in one band, with unit power."""
    frequencies = 0.05 + width * rng.random(300)
    x = np.exp(2j * np.pi * np.outer(np.arange(length), frequencies)) @ noise(rng, 300)
    return x / x.std()


def test_the_authors_sweep(demo):
    result = mitigate(demo[0])
    assert sinr(demo[1], result.signal) > 40
    assert (result.method, result.details["model"], result.details["rank"]) == ("auto", "tones", 3)


@pytest.mark.parametrize("sinr0", [-20, -10, 0, 8])
def test_cutting_comes_within_2_db_of_the_bound(sinr0):
    scenes = [point_targets(seed, sinr0=sinr0) for seed in range(20)]
    limit = np.mean([bound(s) for s in scenes])
    assert pooled(scenes, subtract=False) == pytest.approx(limit, abs=2)


def test_subtracting_keeps_the_hit_samples_and_so_beats_cutting():
    scenes = [point_targets(seed, samples=1040, share_hit=0.7) for seed in range(6)]
    assert pooled(scenes) > pooled(scenes, subtract=False) + 2


@pytest.mark.parametrize("share", [0.9, 1])
def test_with_nearly_all_samples_hit_it_subtracts_and_needs_no_warning(share):
    scene = point_targets(share_hit=share)
    result = mitigate(scene.measured)
    assert sinr(scene.clean, result.signal) > 38 and result.warning is None
    assert result.details["repair"] == "subtracted"


def test_it_says_which_repair_it_chose():
    quiet = tone(512) + noise(np.random.default_rng(0), 512, 0.01)
    hit = quiet + 10 * burst(512, 200, 80)
    clipped = np.clip(hit.view(float), -3, 3).view(complex)
    both = hit + 10 * (np.arange(512) == 400)
    result = mitigate([quiet, hit, clipped, both, quiet], progress=False)
    ways = [each.details["repair"] for each in result.sweeps]
    assert ways == ["none", "subtracted", "cut", "subtracted and cut", "none"]
    assert result.details["repair"].startswith("none in 2, subtracted in 1, cut in 1")
    assert min(sinr(quiet, each) for each in result.cleaned) > 20


def test_it_says_when_the_signal_is_all_zeros():
    rng = np.random.default_rng(0)
    y = 0.05 * tone(256) + noise(rng, (2, 256))
    one, many = mitigate(y[0]), mitigate(y, progress=False)
    assert not many.signal.any() and np.array_equal(many.cleaned, y)
    assert "all zeros" in one.reason and "all zeros in 2" in many.reason
    assert "all zeros" not in mitigate(y[0] + tone(256)).reason


def test_most_samples_hit():
    assert pooled([point_targets(seed, share_hit=0.7, sinr0=-16.5) for seed in range(5)]) > 35


def test_twenty_targets():
    assert pooled([twenty_targets(seed) for seed in range(5)]) > 31


@pytest.mark.parametrize("options", [{"samples": 256}, {"samples": 16384}, {"snr": 60}])
def test_other_lengths_and_noise_levels(options):
    scenes = [point_targets(seed, **options) for seed in range(6)]
    assert pooled(scenes) > bound(scenes[0]) - 3


def test_it_reports_what_it_found():
    scene = point_targets(3)
    result, radar = mitigate(scene.measured), scene.radar
    found = result.details
    beats = sorted(radar.beat_frequency(target.range) for target in scene.targets)
    assert found["frequencies"] * radar.sample_rate == pytest.approx(beats, abs=200)
    assert found["noise_power"] == pytest.approx(np.mean(np.abs(scene.noise) ** 2), rel=0.1)
    assert found["hit"][scene.hit].all()
    assert found["share_hit"] == pytest.approx(scene.hit.mean(), abs=0.01)
    assert np.array_equal(result.cleaned[~found["hit"]], scene.measured[~found["hit"]])


def test_without_noise_it_is_exact():
    scene = point_targets(snr=None)
    assert sinr(scene.clean, mitigate(scene.measured).signal) > 150


def test_targets_closer_than_a_range_bin():
    targets = [Target(2000, amplitude=0.5), Target(2002.5, amplitude=0.4j)]
    scene = point_targets(targets=targets)
    result = mitigate(scene.measured)
    assert scene.radar.range_bin > 2.5
    assert result.details["rank"] == 2 and sinr(scene.clean, result.signal) > 38


def test_real_input():
    scene = point_targets(1)
    result = mitigate(scene.measured.real)
    assert np.isrealobj(result.signal) and result.details["rank"] == 6
    assert sinr(scene.clean.real, result.signal) > 36


@pytest.mark.parametrize("dense", [False, True])
def test_scale_does_not_matter(dense):
    rng = np.random.default_rng(0)
    x = continuum(rng, 512, 0.05) if dense else tone(512)
    y = x + noise(rng, 512, 0.01) + 20 * burst(512, 200, 40)
    scores = [sinr(x, mitigate(scale * y).signal / scale) for scale in (1e-100, 1e-6, 1, 1e6)]
    assert np.ptp(scores) < 0.1 and min(scores) > 15


@pytest.mark.parametrize("centre", [0, 20, 500, 511])
def test_bursts_at_the_edges(centre):
    y = tone(512) + noise(np.random.default_rng(centre), 512, 0.01) + 10 * burst(512, centre, 90)
    assert sinr(tone(512), mitigate(y).signal) > 35


def test_a_slow_burst_that_lingers_on_the_targets_frequencies():
    k = np.arange(2048)
    x = sum(tone(2048, frequency) for frequency in (0.1, 0.13, 0.16, 0.19)) / 2
    slow = (abs(k - 1000) < 300) * np.exp(2j * np.pi * (0.15 * k + (k - 1000) ** 2 / 2400))
    result = mitigate(x + slow + noise(np.random.default_rng(0), 2048, 0.01))
    assert result.details["rank"] == 4 and sinr(x, result.signal) > 38


@pytest.mark.parametrize("seed", range(3))
def test_a_distributed_target_is_found_dense_and_beats_zeroing(seed):
    rng = np.random.default_rng(seed)
    x, interference = continuum(rng, 2048, 0.01), 30 * burst(2048, 1024, 200)
    y = x + interference + noise(rng, 2048, 1e-3)
    result = mitigate(y)
    assert result.details["model"] == "dense"
    assert sinr(x, result.signal) > sinr(x, np.where(interference, 0, y)) + 3


@pytest.mark.parametrize("passband", [0.8, 0.3, 0.1])
def test_oversampled_sweeps_whose_noise_is_not_white(passband):
    scene = point_targets(snr=25, targets=[Target(300), Target(600, amplitude=0.2)])
    y, x = (lfilter(*butter(6, passband), z)[100:] for z in (scene.measured, scene.clean))
    assert sinr(x, mitigate(y).signal) > 20


@pytest.mark.parametrize("snr", [10, 25, 50, None])
def test_a_strong_target_in_clutter(snr):
    scene = chimney(snr=snr)
    assert sinr(scene.clean, mitigate(scene.measured).signal) > 20


@pytest.mark.parametrize("length", [8, 9, 31, 64, 1000])
def test_sweeps_without_interference_are_left_alone(length):
    rng, k = np.random.default_rng(length), np.arange(length)
    exact = [np.zeros(length), np.full(length, 3.0), tone(length), tone(length).real, 1.0 * k]
    for y in exact:
        result = mitigate(y)
        assert not result.interference.any()
        np.testing.assert_allclose(result.signal, y, atol=1e-3 * np.abs(y).max())
    transient = tone(length) + 30 * np.exp(-k / 12) + noise(rng, length, 1e-3)
    for y in transient, noise(rng, (20, length)), rng.standard_normal((20, length)):
        assert not mitigate(y).interference.any()


def test_lost_samples_are_not_taken_for_the_noise_floor():
    y = tone(512) + noise(np.random.default_rng(0), 512, 0.01) + 10 * burst(512, 100, 40)
    y[300:400] = 0
    result = mitigate(y)
    assert result.details["share_hit"] < 0.1 and sinr(tone(512), result.signal) > 35


def test_a_target_below_the_noise_survives_in_cleaned():
    rng = np.random.default_rng(0)
    faint = 0.005 * tone(256, -0.3)
    y = tone(256) + faint + noise(rng, (128, 256), 0.01)
    result = mitigate(y + 10 * burst(256, rng.uniform(0, 256, (128, 1)), 16), progress=False)
    kept = [np.vdot(faint, (z - tone(256)).mean(axis=0)).real for z in (y, result.cleaned)]
    assert np.mean([each.details["rank"] for each in result.sweeps]) < 1.2
    assert kept[1] == pytest.approx(kept[0], rel=0.2)


@pytest.mark.parametrize("share", [0.9, 0.95, 0.98, 1])
def test_it_warns_when_nearly_all_samples_are_cut(share):
    with pytest.warns(MitigationWarning, match="Bursts cover|nearly all samples"):
        assert not mitigate(point_targets(share_hit=share).measured, subtract=False).converged


def test_it_warns_when_a_dense_scene_cannot_be_predicted():
    rng = np.random.default_rng(0)
    y = continuum(rng, 512, 0.3) + 30 * burst(512, 256, 200) + noise(rng, 512, 1e-3)
    with pytest.warns(MitigationWarning, match="too dense"):
        mitigate(y, subtract=False)


@pytest.mark.parametrize("width", [0.05, 0.3])
def test_a_gap_that_cannot_be_bridged_is_no_worse_than_zeros(width):
    rng = np.random.default_rng(0)
    x = np.array([continuum(rng, 2048, width) for _ in range(3)])
    # Many overlapping chirps, as in rain, whose band crosses the scene's in the middle.
    jammer = 15 * np.array([continuum(rng, 2048, width) for _ in x]) * burst(2048, 900, 400)
    y = x + jammer + noise(rng, x.shape, 0.03)
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        cleaned = mitigate(y, progress=False).cleaned
    assert sinr(x, cleaned) > sinr(x, np.where(jammer, 0, y))


def test_measured_chirps_one_at_a_time(data_dir, labels):
    y, hit, _, truth = labelled_capture(data_dir, labels)
    with warnings.catch_warnings(action="ignore", category=MitigationWarning):
        result = mitigate(y[0, hit], progress=False)
    assert np.median([sinr(truth[0], each) for each in result.signal]) > 14
    assert {each.details["model"] for each in result.sweeps} == {"dense"}


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_does_no_harm_to_measured_chirps(data_dir, variant):
    for y in quiet_frames(data_dir).values():
        some = y.reshape(-1, y.shape[-1])[::9]
        assert share_unharmed(mitigate(VARIANTS[variant](some), progress=False)) >= 0.95


@pytest.mark.filterwarnings("ignore:.*too dense to be predicted")
@pytest.mark.parametrize("seed", range(4))
def test_tones_that_the_clean_samples_cannot_resolve_do_not_refill_a_gap(seed):
    """A Doppler bin of rain is a continuum, which a dozen tones can imitate outside the gap."""
    scene = rain(seed)
    truth, y = (np.fft.fft(each, axis=0)[:16] for each in (scene.clean, scene.measured))
    cleaned = mitigate(y, subtract=False, progress=False).cleaned
    assert sinr(truth, cleaned) > sinr(truth, y * ~scene.hit[0])


def test_a_dozen_targets_in_a_short_sweep_are_not_taken_for_a_continuum():
    """Some of them lie close together, but no more than chance would have it."""
    scores = []
    for rng in map(np.random.default_rng, range(200, 224)):
        count = rng.integers(10, 16)
        sizes = rng.uniform(0.3, 1, count) * np.exp(2j * np.pi * rng.random(count))
        x = moving(rng.uniform(0.02, 0.45, count), np.zeros(count), sizes, (1, 128))[0]
        quiet = x / x.std() + noise(rng, 128, 1e-3)
        y = quiet + 10 * burst(128, rng.uniform(20, 108), 15)
        with warnings.catch_warnings(action="ignore", category=MitigationWarning):
            scores.append(sinr(quiet, mitigate(y).cleaned))
    assert np.mean(np.array(scores) > 25) > 0.85

import numpy as np
import pytest

from fmcwlab import MitigationWarning, mitigate_frame, scenarios, sinr

import chirp_cases
from auto_cases import burst, capture, labelled_capture, moving, noise, peak, quiet_frames

RANGES, DOPPLERS = [0.071, 0.203, 0.207, 0.333], [0.0, 0.213, -0.377, 0.101]
AMPLITUDES = [1, 0.5j, 0.2, 0.01]  # the last is 20 dB below the noise in each sample


def bursts(rng, kind, chirps=64):
    phases = 20 * np.exp(2j * np.pi * rng.random((chirps, 1)))
    return {
        "scattered": phases * burst(256, rng.uniform(0, 256, (chirps, 1)), 50),
        "same samples": phases * burst(256, 128, 60),
        "identical": np.full((chirps, 1), 20) * burst(256, 128, 60),
        "whole chirps": phases * (np.arange(chirps)[:, None] % 5 == 2) * burst(256, 128, 258),
    }[kind]


def rain(rng):
    """A scene that is dense in range, and narrow in Doppler."""
    return moving(rng.uniform(0.02, 0.3, 1500), rng.normal(0.15, 0.03, 1500), noise(rng, 1500) / 39)


@pytest.mark.parametrize("kind", ["scattered", "same samples", "identical", "whole chirps"])
def test_moving_targets_keep_their_peaks(kind):
    rng = np.random.default_rng(1)
    x = moving(RANGES, DOPPLERS, AMPLITUDES)
    quiet = x + noise(rng, x.shape, 0.01)
    y = quiet + bursts(rng, kind)
    result = mitigate_frame(y)
    for where in zip(RANGES, DOPPLERS, strict=True):
        assert peak(result.cleaned, *where) == pytest.approx(peak(quiet, *where), abs=1)
    assert sinr(x, result.cleaned) > sinr(x, quiet)
    assert np.array_equal(result.cleaned[~result.details["hit"]], y[~result.details["hit"]])
    assert result.details["noise_power"] == pytest.approx(0.01, rel=0.2)


@pytest.mark.parametrize("kind", ["scattered", "same samples", "identical"])
def test_a_dense_scene_is_recovered_far_better_than_by_zeroing(kind):
    rng = np.random.default_rng(2)
    x, interference = rain(rng), bursts(rng, kind)
    y = x + interference + noise(rng, x.shape, 0.01)
    assert sinr(x, mitigate_frame(y).cleaned) > sinr(x, np.where(interference, 0, y)) + 7


@pytest.mark.parametrize("seed", range(3))
def test_rain_whose_interference_has_its_own_doppler_shifts(seed):
    scene = scenarios.rain(seed)
    zeroed = sinr(scene.clean, np.where(scene.hit, 0, scene.measured))
    assert sinr(scene.clean, mitigate_frame(scene.measured).cleaned) > zeroed + 3


def test_it_warns_when_nothing_can_show_what_a_dense_scene_hides():
    rng = np.random.default_rng(2)
    jammer = 20 * noise(rng, (64, 256)) * np.abs(burst(256, 128, 60))
    x = rain(rng)
    y = x + jammer + noise(rng, (64, 256), 0.01)
    with pytest.warns(MitigationWarning, match="too dense"):
        cleaned = mitigate_frame(y).cleaned
    assert sinr(x, cleaned) > sinr(x, np.where(jammer, 0, y))


def test_it_subtracts_only_where_cutting_cannot_reach():
    rng = np.random.default_rng(2)
    x = moving(RANGES, DOPPLERS, AMPLITUDES, (8, 256))
    quiet = x + noise(rng, x.shape, 0.01)
    phases = 10 * np.exp(2j * np.pi * rng.random((8, 1)))
    for width, repair in (40, "cut"), (300, "subtracted"):
        result = mitigate_frame(quiet + phases * burst(256, rng.uniform(120, 136, (8, 1)), width))
        assert result.details["repair"] == repair and sinr(x, result.cleaned) > sinr(x, quiet) - 1


def test_it_subtracts_when_nothing_repeats_from_chirp_to_chirp():
    x, y = zip(*(chirp_cases.dense(seed, 0.4, length=1024) for seed in range(8)), strict=True)
    result = mitigate_frame(y)
    assert "subtracted" in result.details["repair"] and sinr(x, result.cleaned) > 12


def test_it_warns_when_chirps_and_receivers_are_swapped():
    rng = np.random.default_rng(0)
    angles = np.exp(2j * np.pi * rng.random((4, 1, 1)))
    y = angles * (moving(RANGES, DOPPLERS, AMPLITUDES, (12, 256)) + bursts(rng, "scattered", 12))
    y += noise(rng, y.shape, 0.01)
    assert mitigate_frame(y, progress=False).warning is None
    with pytest.warns(MitigationWarning, match="length 12.*moveaxis"):
        mitigate_frame(y.swapaxes(0, 1), progress=False)
    # Many short frames have the same shape, but each chirp has its own burst.
    short = moving(RANGES, DOPPLERS, AMPLITUDES, (48, 256)) + bursts(rng, "scattered", 48)
    short += noise(rng, short.shape, 0.01)
    assert mitigate_frame(short.reshape(12, 4, 256), progress=False).warning is None


def test_slow_time_reveals_bursts_that_are_fainter_than_the_scene():
    rng = np.random.default_rng(3)
    x = moving(rng.uniform(-0.5, 0.5, 300), np.zeros(300), noise(rng, 300) / 17)
    y = x + noise(rng, x.shape, 1e-3) + bursts(rng, "scattered") / 40
    assert sinr(x, y) < 15 and sinr(x, mitigate_frame(y).cleaned) > 26


@pytest.mark.parametrize("chirps", [1, 2, 3, 8, 24])
@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_few_chirps_and_real_samples(chirps, part):
    rng = np.random.default_rng(chirps)
    x = moving(RANGES, DOPPLERS, AMPLITUDES, (chirps, 256))
    y = part(x + noise(rng, x.shape, 0.01) + bursts(rng, "scattered", chirps))
    result = mitigate_frame(y)
    assert result.cleaned.dtype == y.dtype and sinr(part(x), result.cleaned) > 17


def test_leading_axes_are_independent_and_scale_does_not_matter():
    rng = np.random.default_rng(4)
    y = moving(RANGES, DOPPLERS, AMPLITUDES, (16, 256)) + bursts(rng, "scattered", 16)
    y += noise(rng, y.shape, 0.01)
    stack = np.stack([1e-6 * y, 0 * y, 1e6 * y])[None]
    before, result = stack.copy(), mitigate_frame(stack)
    assert np.array_equal(stack, before) and result.details["hit"].shape == stack.shape
    assert sinr(1e12 * result.cleaned[0, 0], result.cleaned[0, 2]) > 60
    assert not result.cleaned[0, 1].any()


def test_frames_without_interference_are_left_alone():
    rng = np.random.default_rng(5)
    exact = moving(RANGES, DOPPLERS, AMPLITUDES)
    lost = exact + noise(rng, exact.shape, 0.01)
    lost[10:14] = 0
    for y in exact, lost, rain(rng), noise(rng, (32, 64)), np.ones((4, 8)):
        assert not mitigate_frame(y).interference.any()


def test_it_warns_once_for_many_frames():
    rng = np.random.default_rng(6)
    jammer = 20 * noise(rng, (3, 8, 512)) * np.abs(burst(512, 256, 450))
    y = 1 + noise(rng, (3, 8, 512), 0.01) + jammer
    with pytest.warns(MitigationWarning, match="3 of 3 frames") as caught:
        result = mitigate_frame(y)
    assert len(caught) == 1 and caught[0].filename == __file__ and not result.converged


@pytest.mark.parametrize(
    "y, message",
    [(np.ones(64), "For one sweep use"), (np.ones((64, 4)), "too short"), ([[np.nan] * 8], "NaN")],
)
def test_bad_input_is_explained(y, message):
    with pytest.raises(ValueError, match=message):
        mitigate_frame(y)


def test_the_measured_frame_on_every_receiver(data_dir, labels):
    y, hit, clean, truth = labelled_capture(data_dir, labels)
    result = mitigate_frame(y, progress=False)
    for cleaned, reference in zip(result.cleaned, truth, strict=True):
        assert np.median([sinr(reference, each) for each in cleaned[hit]]) > 21
        assert min(sinr(reference, each) for each in cleaned[hit]) > 20
    assert not result.details["hit"][:, clean].any()


def test_it_does_no_harm_to_measured_frames(data_dir):
    for y in quiet_frames(data_dir).values():
        assert not mitigate_frame(y, progress=False).interference.any()


def test_a_measured_ghost_stays_and_is_reported(data_dir):
    y = capture(data_dir / "20181128-214451.bin")[0]
    with pytest.warns(MitigationWarning, match="ghost"):
        cleaned = mitigate_frame(y).cleaned
    assert np.linalg.norm(cleaned) > 0.9 * np.linalg.norm(y)

"""A clean recording of a person who walks must come back with the person still in it."""

import numpy as np
import pytest

from fmcwlab import MitigationWarning, clean, mitigate_frame, sinr
from fmcwlab.methods._layout import BLOCK, blocks

from auto_cases import burst, moving, noise
from scoreboard import simulated
from scoreboard.scoring import sinr_by_row

maybe_warned = pytest.mark.filterwarnings("ignore::fmcwlab.MitigationWarning")


@pytest.fixture(scope="module")
def walker(data_dir):
    return np.load(data_dir / "recordings" / "walker.npy")


def share_harmed(y, cleaned):
    return np.mean(sinr_by_row(y, cleaned) < 15)


@maybe_warned
@pytest.mark.parametrize("repair", [clean, mitigate_frame])
@pytest.mark.parametrize("part", [(0, 1400), (0, 300), (150, 400), (500, 1000)], ids=str)
def test_a_measured_walker_is_left_alone(walker, repair, part):
    y = walker[slice(*part)]
    assert share_harmed(y, repair(y, progress=False).cleaned) <= 0.02


@maybe_warned
def test_bursts_are_removed_and_the_walker_is_not(walker):
    x, rng = walker[:512], np.random.default_rng(0)
    y, hit = x.astype(complex), np.arange(512) % 5 == 0
    y[hit] += 10 * x.std() * burst(32, rng.uniform(4, 28, (hit.sum(), 1)), 5)
    cleaned = mitigate_frame(y, progress=False).cleaned
    assert share_harmed(x[~hit], cleaned[~hit]) <= 0.02
    assert sinr(x[hit], cleaned[hit]) > sinr(x[hit], y[hit]) + 15


@maybe_warned
@pytest.mark.parametrize("seed", range(3))
def test_a_simulated_walker_is_left_alone(seed):
    y, _ = simulated.walking(np.random.default_rng(seed))
    assert share_harmed(y, mitigate_frame(y, progress=False).cleaned) <= 0.02


@maybe_warned
@pytest.mark.parametrize("seed", [8, 9])
def test_a_stray_burst_that_no_predictor_saw_is_not_kept_as_an_echo(seed):
    """Keeping one or two in these busy frames would about double the error, or worse."""
    truth, y = simulated.busy_real(np.random.default_rng(seed))
    assert np.mean((mitigate_frame(y).cleaned - truth) ** 2) < 10 ** (5.5 / 10)


def test_it_warns_if_what_it_took_may_have_been_an_echo():
    """Faint noise that fills a few chirps of a dense scene is what a crowd passing by would be."""
    rng = np.random.default_rng(0)
    y = moving(rng.uniform(-0.5, 0.5, 300), np.zeros(300), noise(rng, 300) / 17, (32, 128))
    y += noise(rng, y.shape, 1e-4)
    y[5::8, :90] += noise(rng, (4, 90), 0.2)
    with pytest.warns(MitigationWarning, match="4 chirp.* may have been an echo"):
        mitigate_frame(y)


@pytest.mark.parametrize("chirps", [1, BLOCK, BLOCK + 1, 1400])
def test_blocks_cover_each_chirp_once_and_are_of_a_size(chirps):
    covered = np.zeros((2, chirps, 1), int)
    for place in blocks(covered.shape):
        covered[place] += 1
    sizes = [len(covered[place]) for place in blocks(covered.shape)]
    assert np.all(covered == 1) and max(sizes) <= min(BLOCK, min(sizes) + 1)


def test_a_long_recording_is_repaired_as_its_blocks_would_be():
    rng = np.random.default_rng(0)
    x = moving([0.1, 0.3], [0, 0.2], [1, 0.3], (300, 64))
    y = x + noise(rng, x.shape, 1e-3) + 10 * burst(64, rng.uniform(0, 200, (300, 1)), 8)
    whole = mitigate_frame(y, progress=False)
    halves = mitigate_frame(y.reshape(2, 150, 64), progress=False)
    assert np.array_equal(whole.cleaned, halves.cleaned.reshape(y.shape))
    assert whole.details["hit"].shape == y.shape and sinr(x, whole.cleaned) > 25

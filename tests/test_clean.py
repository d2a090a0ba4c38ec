"""`fmcwlab.clean` splits, chooses, repairs and joins, and says only what it has measured."""

import re

import numpy as np
import pytest

from fmcwlab import Capture, MitigationWarning, clean, mitigate, mitigate_frame, sinr

from auto_cases import burst, moving, noise
from scoreboard import simulated

pytestmark = pytest.mark.filterwarnings("ignore::fmcwlab.MitigationWarning")


def draw(family, seed=0):
    return simulated.FAMILIES[family](np.random.default_rng(seed))


def test_one_sweep_goes_to_mitigate_and_is_not_modified():
    y = draw("sparse")[1][0]
    before, result = y.copy(), clean(y)
    assert np.array_equal(result.cleaned, mitigate(y).cleaned) and np.array_equal(y, before)
    assert result.method == "auto" and "no neighbouring chirps" in result.why
    assert result.why in repr(result)
    assert np.array_equal(clean(y[:, None]).cleaned[:, 0], result.cleaned)


@pytest.mark.parametrize("seed", range(3))
def test_fifty_targets_are_repaired_as_a_frame(seed):
    """Tones explain each sweep, but so many of them refill a gap badly."""
    result = clean(draw("many targets", seed)[1], progress=False)
    assert result.method == "frame" and "rehearsal" in result.why


def test_the_lead_that_it_reports_is_about_the_true_one():
    rng = np.random.default_rng(0)
    x = moving(rng.uniform(0, 0.4, 200), np.zeros(200), noise(rng, 200) / 14, (32, 256))
    quiet = x + noise(rng, x.shape, 1e-3)
    y = quiet.copy()
    y[::4] += 10 * noise(rng, (8, 256)) * np.abs(burst(256, rng.uniform(40, 216, (8, 1)), 40))
    result = clean(y)
    reported = float(re.search(r"the frame left (\d+) dB less", result.why)[1])
    true = sinr(quiet, result.cleaned) - sinr(quiet, mitigate(y, progress=False).cleaned)
    assert true > 15 and reported == pytest.approx(true, abs=4)


def test_single_sweeps_are_taken_where_they_win_the_rehearsal():
    """Bursts that are chirps can be subtracted, and no row's dense scene moves like the next's."""
    rng = np.random.default_rng(0)
    x = moving(rng.uniform(0, 0.3, 2000), rng.uniform(-0.5, 0.5, 2000), noise(rng, 2000), (8, 512))
    x = x / x.std() + moving([0.35], [0], 2, x.shape)
    truth = x + noise(rng, x.shape, 1e-3)
    y = truth.copy()
    y[::2] += 30 * burst(512, rng.uniform(100, 400, (4, 1)), 60)
    result = clean(y, progress=False)
    assert result.method == "auto" and re.search(r"single sweeps left \d+ dB less", result.why)
    assert sinr(truth, result.cleaned) > sinr(truth, mitigate_frame(y).cleaned) + 3
    assert "mitigate_frame" not in result.reason


def test_it_claims_no_score_where_too_little_is_clean():
    result = clean(draw("mostly hit")[1], progress=False)
    assert result.method == "auto" and "too few samples" in result.why and "dB" not in result.why


def test_a_rehearsal_that_leaves_a_sweep_little_to_trust_divides_by_no_zero():
    with np.errstate(divide="raise", invalid="raise"):
        assert np.isfinite(clean(draw("sparse", 3002)[1], progress=False).cleaned).all()


def test_it_never_chooses_the_frame_and_then_advises_against_it():
    """The choice sees only the louder block, which is one scene. The other is not."""
    rng = np.random.default_rng(0)
    scene = 9 * moving([0.1, 0.3], [0, 0.2], [1, 0.5], (16, 256)) + noise(rng, (16, 256), 1e-2)
    rows = [moving(rng.uniform(0, 0.4, 3), np.zeros(3), noise(rng, 3), (1, 256)) for _ in range(16)]
    y = np.stack([scene, np.vstack(rows) + noise(rng, (16, 256), 1e-3)])
    y[1, 3] += 5 * burst(256, 100, 40)
    assert "one scene" in mitigate_frame(y, progress=False).warning
    result = clean(y, progress=False)
    assert (result.method, result.warning, result.details["chirps_alone"]) == ("frame", None, 16)
    assert np.array_equal(result.cleaned[1], mitigate(y[1], progress=False).cleaned)
    assert np.array_equal(result.details["hit"], result.interference != 0)


def test_a_captures_parts_are_repaired_apart():
    first, second = draw("dense", 0)[1], draw("dense", 2)[1]
    y = np.stack([first, second], axis=1).reshape(32, 256)
    result = clean(Capture(y, frames=(slice(0, 32, 2), slice(1, 32, 2))), progress=False)
    assert np.array_equal(result.cleaned[1::2], mitigate_frame(second).cleaned)


def test_a_named_method_is_obeyed_and_its_warning_comes_once():
    y = draw("unrelated rows")[1]
    with pytest.warns(MitigationWarning, match="one scene") as caught:
        result = clean(y, "frame")
    assert len(caught) == 1 and caught[0].filename == __file__ and result.why == "you named it"


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_does_not_matter(scale):
    y = draw("dense")[1]
    assert clean(scale * y).why == clean(y).why


@pytest.mark.parametrize("shape", [(2, 8), (2, 64), (3, 16), (4, 2, 32)])
def test_the_smallest_frames_can_rehearse(shape):
    rng = np.random.default_rng(0)
    y = 1 + 0.01 * rng.standard_normal(shape)
    y[..., 5] += 50 * rng.standard_normal(shape[:-1])
    assert np.isfinite(clean(y, progress=False).cleaned).all()


@pytest.mark.parametrize(
    ("recording", "method", "message"),
    [
        ("frame.npy", None, "use fmcwlab.load"),
        (np.ones(64), "frame", "one sweep"),
        (np.ones(64), "best", "must be one of"),
        (np.ones((64, 4)), None, "too short"),
        (np.full((4, 64), np.nan), None, "NaN"),
    ],
)
def test_bad_input_is_explained(recording, method, message):
    with pytest.raises((TypeError, ValueError), match=message):
        clean(recording, method)

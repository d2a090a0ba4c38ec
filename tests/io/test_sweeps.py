"""Cutting a recording into sweeps, and telling its samples from other numbers."""

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal
from scipy.io import wavfile

from fmcwlab import scenarios
from fmcwlab._cli import main
from fmcwlab.io import load, save

RNG = np.random.default_rng(0)
N = np.arange(128)
ECHO = 600 * np.exp(0.31j * N) + 400 * np.exp(0.83j * N + 1j)
SWEEPS = np.round(ECHO + RNG.normal(0, 5, (20, 128, 2)) @ [1, 1j])
COUNTS = SWEEPS.real + 2048

PHASE = (np.arange(4130) - 70) % 400  # up for 200 samples from sample 70 on, then down
SQUARE = np.where(PHASE < 200, 0.8, -0.8) + RNG.normal(0, 0.005, PHASE.size)
BEAT = 0.3 * np.cos(2 * np.pi * 11 * np.minimum(PHASE, 400 - PHASE) / 200)
RAMPS = BEAT[70:4070].reshape(10, 400)[:, :200]


@pytest.mark.parametrize("sync_first", [True, False])
@pytest.mark.parametrize("droop", [1, 0.995])
def test_a_sound_card_recording_reaches_a_range_profile(tmp_path, sync_first, droop):
    channels = [BEAT, signal.lfilter([1, -1], [1, -droop], SQUARE)]
    wavfile.write(tmp_path / "a.wav", 44100, np.column_stack(channels[:: -1 if sync_first else 1]))
    capture = load(tmp_path / "a.wav")
    assert_array_equal(capture.samples, RAMPS)
    profile = capture.range_profile(bandwidth=300e6)
    assert profile.range[profile.db[0].argmax()] == pytest.approx(11 * 299_792_458 / 600e6)
    assert_array_equal(load(tmp_path / "a.wav", skip=20, samples=150).samples, RAMPS[:, 20:170])
    with pytest.raises(ValueError, match="bandwidth="):
        capture.range_profile()
    with pytest.raises(ValueError, match="not a regular square wave"):
        load(tmp_path / "a.wav", sync=int(sync_first))
    with pytest.warns(UserWarning, match="square wave"):
        load(tmp_path / "a.wav", columns=(0, 1))


def test_sync_in_tables_matrices_and_variables(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.column_stack([SQUARE, BEAT]))
    np.save(tmp_path / "a.npy", np.stack([BEAT, SQUARE, -BEAT]))
    scipy.io.savemat(tmp_path / "a.mat", {"beat": BEAT, "trigger": 5.0 * (PHASE == 0)})
    assert_array_equal(load(tmp_path / "a.csv").samples, RAMPS)
    assert_array_equal(load(tmp_path / "a.npy", sync=1).samples, RAMPS - 1j * RAMPS)
    assert_array_equal(load(tmp_path / "a.mat", sync="trigger", samples=200).samples, RAMPS)


def test_times_beside_a_sync_wave_are_not_taken_for_i(tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack([np.arange(len(BEAT)) / 44100, BEAT, SQUARE]))
    assert_array_equal(load(tmp_path / "a.npy").samples, RAMPS, strict=True)


@pytest.mark.parametrize("gain", [0.5, 3, 100])
def test_clipped_i_and_q_are_not_sync(tmp_path, gain):
    pairs = np.clip(gain * np.exp(0.02j * np.arange(4000)).view(float).reshape(-1, 2), -1, 1)
    wavfile.write(tmp_path / "a.wav", 44100, pairs)
    assert_array_equal(load(tmp_path / "a.wav").samples, pairs @ [1, 1j])


def test_flat_rows_are_cut_by_counting(tmp_path):
    cube, path = np.stack([SWEEPS * 1j**k for k in range(4)]), tmp_path / "a.mat"
    scipy.io.savemat(path, {"adcData": cube.reshape(4, -1)})
    assert_array_equal(load(path, samples=128).samples, cube)
    assert_array_equal(load(path, samples=128, chirps=slice(3, 5)).samples, cube[:, 3:5])
    for options in ({}, {"samples": 64}, {"samples": 256}):
        with pytest.warns(UserWarning, match="samples=128"):
            load(path, **options)
    scipy.io.savemat(path, {"adcData": cube.reshape(4, -1)[:, 28:]})
    with pytest.raises(ValueError, match="middle of a sweep.*skip=100"):
        load(path, samples=128)
    assert_array_equal(load(path, samples=128, skip=100).samples, cube[:, 1:])


@pytest.mark.parametrize("strength", [1, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_regular_bursts_are_not_taken_for_the_starts_of_sweeps(tmp_path, seed, strength):
    scene = scenarios.point_targets(seed, snr=40)
    save(tmp_path / "a.npy", scene.measured - (1 - strength) * scene.interference)
    assert not load(tmp_path / "a.npy").warnings


@pytest.mark.parametrize(
    "stamps", [1.65e9 + 0.011 * np.arange(20), 0.5 + np.arange(20) / 8, 2000 + np.arange(20) ** 2]
)
@pytest.mark.parametrize("first", [True, False])
def test_time_stamps_are_left_out_of_tables_and_reported_in_arrays(tmp_path, capsys, stamps, first):
    rows = np.column_stack([stamps, COUNTS] if first else [COUNTS, stamps])
    np.savetxt(tmp_path / "a.txt", rows, "%.3f")
    with pytest.raises(ValueError, match="rows repeat.*pass axis=1"):
        load(tmp_path / "a.txt")
    assert_array_equal(load(tmp_path / "a.txt", axis=1).samples, COUNTS)
    assert_allclose(load(tmp_path / "a.txt", axis=1, skip=0).samples, rows)

    np.save(tmp_path / "a.npy", rows)
    with pytest.warns(UserWarning, match="time stamps"):
        assert_array_equal(load(tmp_path / "a.npy").samples, rows)
    assert_array_equal(load(tmp_path / "a.npy", trim=(int(first), int(not first))).samples, COUNTS)
    command = ["clean", str(tmp_path / "a.npy"), "-o", str(tmp_path / "b.npy")]
    advice = "1" if first else "0,1"
    assert main(command) == 2
    assert f"--skip {advice} " in capsys.readouterr().err
    assert main([*command, "--skip", advice]) == 0
    assert np.load(tmp_path / "b.npy").shape == COUNTS.shape


@pytest.mark.parametrize(
    ("header", "y"),
    [
        ("24e9 2 128 250e6", SWEEPS),
        ("24.1 2 128 250", SWEEPS),
        ("24e9 250e6 20 128", COUNTS),
    ],
)
def test_settings_above_the_samples_are_left_out(tmp_path, header, y):
    (tmp_path / "a.dat").write_text("\n".join([*header.split(), *map(str, y.ravel())]))
    assert_array_equal(load(tmp_path / "a.dat").samples, y)
    assert_array_equal(load(tmp_path / "a.dat", trim=2).samples, y[:, 2:])


def test_settings_above_two_columns_are_left_out(tmp_path):
    pairs = SWEEPS.view(float).reshape(-1, 2)
    np.savetxt(tmp_path / "a.dat", pairs, header="24e9\n128", comments="")
    assert_array_equal(load(tmp_path / "a.dat", samples=128).samples, SWEEPS)


def test_a_header_of_doubtful_length_is_reported(tmp_path):
    np.savetxt(tmp_path / "a.dat", np.r_[24e9, COUNTS[0]])
    with pytest.warns(UserWarning, match="first 1 value.*skip="):
        assert_array_equal(load(tmp_path / "a.dat").samples, COUNTS[0])


@pytest.mark.parametrize(
    "y",
    [
        np.exp(-0.7 * N),  # a decay
        np.r_[np.zeros(5), SWEEPS[0]],  # a late start
        np.r_[30000, -25000, SWEEPS[0].real],  # a burst at the very edge
        np.cos(0.3 * N + 0.01 * np.arange(20)[:, None]),  # a slow target
    ],
)
def test_odd_samples_stay(tmp_path, y):
    save(tmp_path / "a.csv", y)
    assert_array_equal(load(tmp_path / "a.csv").samples, y)


@pytest.mark.parametrize(
    ("top", "rate"),
    [
        ("X,CH1,Start,Increment\nSequence,Volt,-1e-3,2e-6", 5e5),
        ("Sample Interval,4e-8", 25e6),
        ("# fs = 2.5 MHz", 2.5e6),
        ("Sampling rate (kHz): 48", 48e3),
        ("Sample rate: 10", None),
        ("Sample rate: 100,000 Hz", None),
        ("Offs,2000", None),
    ],
)
def test_a_rate_among_the_settings(tmp_path, top, rate):
    np.savetxt(tmp_path / "a.csv", np.c_[N, COUNTS[0]], "%.1f", ",", header=top, comments="")
    capture = load(tmp_path / "a.csv", header=False)
    assert_array_equal(capture.samples, COUNTS[0])
    assert capture.sample_rate == rate
    assert ("Took no sample rate" in repr(capture)) == top.startswith("Sample rate")


def test_a_rate_that_contradicts_the_times_is_reported(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.c_[N / 1e6, COUNTS[0]], header="fs = 2 MHz\nt volts")
    with pytest.warns(UserWarning, match="Passed over 'fs'.*2000000 Hz"):
        assert load(tmp_path / "a.csv").sample_rate == 1e6

"""Files whose values are not laid out as plain sweeps: each with its option and its warning."""

import itertools

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from scipy.io import wavfile

import fmcwlab
from fmcwlab._cli import main
from fmcwlab._commands import clean
from fmcwlab.io import load

RNG = np.random.default_rng(0)
N = np.arange(128)
ECHO = 600 * np.exp(0.31j * N) + 400 * np.exp(0.83j * N + 1j)
SWEEPS = np.round(ECHO + RNG.normal(0, 5, (20, 128, 2)) @ [1, 1j])


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(path, flags=""):
    return main(["clean", str(path), "-o", "out.npy", "--force", *flags.split()])


@pytest.mark.parametrize("name", ["a.wav", "a.csv"])
@pytest.mark.parametrize(("live", "hiss"), [(0, 0.001), (1, 0.001), (0, 0)])
def test_a_dead_channel_is_not_q(name, live, hiss, capsys):
    beat = 0.3 * np.cos(0.2 * np.arange(600))
    pair = np.column_stack([beat, RNG.normal(0, hiss, 600)][:: -1 if live else 1])
    wavfile.write("a.wav", 44100, pair)
    np.savetxt("a.csv", pair)
    with pytest.warns(UserWarning, match=f"no sweeps can be found.*columns={live}"):
        assert_array_equal(load(name).samples, beat, strict=True)
    assert run(name) == 2
    assert f"--columns {live}." in capsys.readouterr().err
    assert_array_equal(load(name, columns=live).samples, beat)
    assert_array_equal(load(name, columns=(0, 1)).samples, pair @ [1, 1j])


def test_a_recorded_dead_sync_channel(recordings, monkeypatch, capsys):
    path = recordings / "dead_sync.wav"
    with pytest.warns(UserWarning, match="no sweeps can be found"):
        capture = load(path)
    assert_array_equal(capture.samples, wavfile.read(path)[1][:, 0] / 2**15, strict=True)
    with pytest.raises(ValueError, match="no sweeps can be found"):
        fmcwlab.clean(capture)
    monkeypatch.setattr(clean, "clean", lambda *_: pytest.fail("it started the work"))
    assert run(path) == 2
    assert "no sweeps can be found" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["a.csv", "a.npy"])
def test_i_and_q_in_turn(name):
    values = SWEEPS.view(float)
    np.savetxt("a.csv", values, "%d", ",")
    np.save("a.npy", values.astype(np.int16))
    with pytest.warns(UserWarning, match="interleaved='iq'"):
        assert_array_equal(load(name, axis=1).samples, values)
    assert_array_equal(load(name, axis=1, interleaved="no").samples, values)
    assert_array_equal(load(name, axis=1, interleaved="iq").samples, SWEEPS)
    assert_array_equal(load(name, axis=1, interleaved="qi").samples, 1j * SWEEPS.conj())
    with pytest.raises(ValueError, match="255 values are not whole pairs"):
        load(name, axis=1, interleaved="iq", skip=1)


def test_a_stream_of_pairs_is_skipped_in_values_and_cut_in_samples():
    np.save("a.npy", SWEEPS.ravel()[28:].view(float))
    with pytest.warns(UserWarning, match="samples=128 and skip=200"):
        load("a.npy", interleaved="iq")
    with pytest.raises(ValueError, match="skip=200"):
        load("a.npy", interleaved="iq", samples=128)
    assert_array_equal(load("a.npy", interleaved="iq", samples=128, skip=200).samples, SWEEPS[1:])
    np.save("a.npy", SWEEPS)
    with pytest.raises(ValueError, match="Only real values"):
        load("a.npy", interleaved="iq")


def test_recorded_i_and_q_in_turn(recordings, capsys):
    path, chirps = recordings / "iq_in_turn.csv", np.load(recordings / "walker.npy")[1000:1032]
    with pytest.warns(UserWarning, match="interleaved='iq'"):
        load(path, axis=1)
    assert_array_equal(load(path, axis=1, interleaved="iq").samples, chirps)
    assert run(path, "--axis 1 --method zeroing") == 0
    assert "--interleaved iq to pair" in capsys.readouterr().err
    assert run(path, "--axis 1 --interleaved iq --method zeroing") == 0
    assert np.load("out.npy").shape == chirps.shape


@pytest.mark.parametrize("start", [0, 5001])
@pytest.mark.parametrize("first", [True, False])
def test_a_counter_in_each_sweep(start, first, capsys):
    parts = [start + np.arange(20), SWEEPS.real]
    stream = np.column_stack(parts if first else parts[::-1]).ravel()
    scipy.io.savemat("a.mat", {"Data": np.column_stack([stream, stream])})
    trim, options = (1, 0) if first else (0, 1), {"axis": 0, "samples": 129}
    for skip in None, 0:
        with pytest.warns(UserWarning, match="counters.*trim=0 to keep"):
            load("a.mat", skip=skip, **options)
    assert_array_equal(load("a.mat", trim=trim, **options).samples, [SWEEPS.real] * 2)
    assert load("a.mat", trim=0, **options).samples.shape == (2, 20, 129)
    assert run("a.mat", "--axis 0 --samples 129") == 2
    assert f"--trim {'1' if first else '0,1'} to leave" in capsys.readouterr().err
    with pytest.raises(ValueError, match="only 129 samples; check trim="):
        load("a.mat", trim=(100, 29), **options)


def test_inras_counters(recordings):
    path = recordings / "counter.mat"
    sweeps = scipy.io.loadmat(path)["Data"].T.reshape(4, 16, 256)[..., 1:]
    with pytest.warns(UserWarning, match="trim=1 "):
        load(path, axis=0, samples=256)
    assert run(path, "--axis 0 --samples 256 --trim 1") == 0
    assert_array_equal(np.load("out.npy"), sweeps)


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_the_axes_are_named_as_the_file_has_them(order):
    cube = RNG.normal(size=(2, 3, 9, 16))
    np.save("a.npy", cube.transpose(order))
    expected = cube if order.index(0) < order.index(1) else cube.swapaxes(0, 1)
    for shift in 0, -4:
        capture = load("a.npy", axis=order.index(3) + shift, chirp_axis=order.index(2) + shift)
        assert_array_equal(capture.samples, expected)


def test_a_chirp_axis_that_cannot_be():
    np.save("a.npy", SWEEPS.reshape(10, 2, 128))
    assert "axis 1, of length 2, for the chirps; if another is" in repr(load("a.npy"))
    for axis, cause in (2, "both fast time and"), (3, "chirp_axis"):
        with pytest.raises(ValueError, match=cause):
            load("a.npy", chirp_axis=axis)
    np.save("a.npy", SWEEPS)
    with pytest.raises(ValueError, match="leave out chirp_axis="):
        load("a.npy", chirp_axis=0)


def test_raddets_four_axes(recordings, capsys):
    path, flags = recordings / "four_axes.npz", "--variable measured --axis 0"
    np.savez("part.npz", measured=np.load(path)["measured"][:, :8, :1])  # which is quicker
    assert run("part.npz", flags) == 0
    out, err = capsys.readouterr()
    assert "as in --chirp-axis 1." in out and "--chirp-axis" in err and "np." not in out + err
    assert run(path, f"{flags} --chirp-axis 1") == 0
    assert "4 x 2 x 32 x 128: the last two axes are chirps and fast" in capsys.readouterr().out
    assert fmcwlab.sinr(np.load(path)["truth"], np.load("out.npy").reshape(8, 32, 128)) > 38

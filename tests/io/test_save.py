import os

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from fmcwlab.io import _save, load, save

SHAPES = [(2,), (50,), (1, 50), (2, 3), (3, 50), (50, 9), (1, 1, 20), (2, 1, 20), (2, 3, 2, 9)]
Y = np.sin(np.arange(20.0))


@pytest.mark.parametrize("suffix", [".npy", ".MAT", ".csv"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rate", [None, 12e6, 0.5])
def test_round_trip(tmp_path, suffix, shape, rate):
    a, b = np.random.default_rng(0).normal(size=(2, *shape))
    ramp = np.arange(a.size, dtype=float).reshape(shape)
    for k, y in enumerate([a, 1e-200 * a + 1e200j * b, a + 0j, 0 * a, ramp, ramp * (1 + 1j)]):
        path = tmp_path / f"{k}{suffix}"
        save(path, y, sample_rate=rate)
        capture = load(path)
        assert_array_equal(capture.samples, y, strict=True)
        assert capture.sample_rate == (None if suffix == ".npy" else rate)


def test_other_programs_can_read_it(tmp_path):
    save(tmp_path / "a.mat", 1j * Y)
    save(tmp_path / "a.csv", 1j * Y)
    assert_array_equal(scipy.io.loadmat(tmp_path / "a.mat")["samples"], [1j * Y])
    assert_array_equal(np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)["Q"], Y)


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "a.npy"
    save(path, Y)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        save(path, -Y)
    assert_array_equal(np.load(path), Y)
    save(path, -Y, overwrite=True)
    assert_array_equal(np.load(path), -Y)
    assert os.listdir(tmp_path) == ["a.npy"]


@pytest.mark.parametrize("suffix", [".npy", ".mat", ".csv"])
@pytest.mark.parametrize("short_by", [1, 10_000])
def test_a_full_disk_is_named_and_leaves_the_old_file(tmp_path, suffix, short_by):
    resource = pytest.importorskip("resource")
    path, y = tmp_path / f"a{suffix}", np.cos(np.arange(3000))
    save(path, y)
    room = path.stat().st_size - short_by
    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(OSError, match=f"Cannot write .*a{suffix}: the disk has no room.*Free"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            save(path, y, overwrite=True)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == [path.name]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "a.npy"
    with pytest.raises(FileExistsError), _save.writing(path, overwrite=False):
        path.write_text("theirs")
    assert path.read_text() == "theirs"


def test_a_disk_without_hard_links(tmp_path, monkeypatch):
    def refuse(*args):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    save(tmp_path / "a.npy", Y)
    assert_array_equal(np.load(tmp_path / "a.npy"), Y)


@pytest.mark.parametrize(
    ("name", "y", "cause"),
    [
        ("a.wav", Y, "must end in"),
        ("a.npy", Y.reshape(10, 2), "fast time must be last"),
        ("a.npy", Y[:, None], "samples.T"),
        ("a.npy", [1, np.nan], "NaN"),
        ("a.csv", np.zeros(2**19 + 1), "too many"),
        ("nowhere/a.npy", Y, "no folder"),
    ],
)
def test_what_would_not_read_back_is_not_written(tmp_path, name, y, cause):
    with pytest.raises((ValueError, OSError), match=cause):
        save(tmp_path / name, y)
    assert not os.listdir(tmp_path)

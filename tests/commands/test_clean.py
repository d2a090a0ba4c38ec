import inspect
import os
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import fmcwlab
from fmcwlab import methods, mitigate, scenarios, sinr
from fmcwlab._cli import main
from fmcwlab._commands import clean
from fmcwlab.io import load, save
from fmcwlab.widgets import Workbench

from scoreboard import simulated


@pytest.fixture
def scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = scenarios.point_targets(seed=0, samples=512)
    save("in.csv", scene.measured, sample_rate=scene.radar.sample_rate)
    return scene


def run(line):
    return main(["clean", *line.split()])


def test_it_cleans_a_file_and_draws_it(scene, capsys):
    assert run("in.csv -o out.mat --figure out.png") == 0
    out = load("out.mat")
    assert_allclose(out.samples, mitigate(scene.measured).cleaned, atol=1e-7)
    assert sinr(scene.clean, out.samples) > sinr(scene.clean, scene.measured) + 15
    assert out.sample_rate == pytest.approx(scene.radar.sample_rate)
    with Image.open("out.png") as image:
        assert image.format == "PNG"
    assert "in 1 of 1 sweep" in capsys.readouterr().out


def test_method_and_part(scene):
    assert run("in.csv -o out.npy --method sparkle --write signal") == 0
    assert_allclose(np.load("out.npy"), mitigate(scene.measured, "sparkle").signal, atol=1e-7)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("-o old.npy", "--force"),
        ("-o out.npy --figure old.png", "--force"),
        ("-o in.csv --force", "is the input"),
        ("-o link.csv --force", "is the input"),
        ("-o out.xlsx", "must end in"),
        ("-o out.npy --figure out.bmp", "must end in"),
        ("-o nowhere/out.npy", "no folder"),
        ("-o out.npy --receivers 4", "--receivers has no use"),
    ],
)
def test_mistakes_are_caught_before_the_work(scene, tmp_path, monkeypatch, capsys, rest, cause):
    monkeypatch.setattr(clean, "clean", lambda *_: pytest.fail("it started the work"))
    for name in ("old.npy", "old.png"):
        (tmp_path / name).write_text("old")
    os.link("in.csv", "link.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run(f"in.csv {rest}") == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_it_writes_what_the_function_returns_under_a_name_of_its_own(scene, capsys):
    assert run("in.csv") == 0
    assert_allclose(np.load("in-cleaned.npy"), fmcwlab.clean(load("in.csv")).cleaned, atol=1e-7)
    assert "no place for the sample rate" in capsys.readouterr().out
    assert run("in.csv") == 2
    assert "in-cleaned.npy exists" in capsys.readouterr().err


def test_the_readers_warnings_come_before_the_work(scene, monkeypatch, capsys):
    def interrupted(*_):
        assert "Warning: Its sample rates disagree" in capsys.readouterr().err
        raise KeyboardInterrupt

    np.savez("in.npz", y=scene.measured, fs=1e6, sample_rate=2e6)
    monkeypatch.setattr(clean, "clean", interrupted)
    assert run("in.npz") == 130


@pytest.mark.parametrize(
    ("step", "failure", "written"),
    [
        ("fmcwlab._commands.clean.clean", "clean in.csv", False),
        ("fmcwlab._commands.clean.summary", "clean in.csv", False),
        ("scipy.io.savemat", "write out.mat", False),
        ("fmcwlab.plots.before_after", "write out.png", True),
    ],
)
def test_too_little_memory_takes_one_line(scene, monkeypatch, capsys, step, failure, written):
    save("out.mat", np.ones(8))
    monkeypatch.setattr(step, lambda *_: np.empty(2**60, np.uint8))
    assert run("in.csv -o out.mat --figure out.png --force") == 2
    [line] = capsys.readouterr().err.splitlines()
    assert f"Cannot {failure}: there is not enough memory. Close other programs" in line
    assert sorted(os.listdir()) == ["in.csv", "out.mat"]
    assert load("out.mat").samples.size == (512 if written else 8)


def test_a_full_disk_is_found_before_the_work(scene, monkeypatch, capsys):
    monkeypatch.setattr(clean, "clean", lambda *_: pytest.fail("it started the work"))
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=504))
    assert run("in.csv -o out.npy") == 2
    assert "Cannot write out.npy: the disk has no room" in capsys.readouterr().err


def test_force(scene, tmp_path):
    (tmp_path / "old.npy").write_text("old")
    assert run("in.csv -o old.npy --force") == 0
    assert np.load("old.npy").shape == scene.measured.shape


def test_the_flag_that_an_error_suggests_works(scene, capsys):
    np.save("pairs.npy", np.column_stack([scene.measured.real, scene.measured.imag]))
    assert run("pairs.npy -o out.npy") == 2
    assert "--columns 0,1" in capsys.readouterr().err
    assert run("pairs.npy -o out.npy --columns 0,1") == 0
    assert_allclose(np.load("out.npy"), mitigate(scene.measured).cleaned, atol=1e-7)


def test_every_option_of_load_is_a_flag():
    assert set(clean.READING) == set(inspect.signature(load).parameters) - {"path"}


def test_frames_and_transmitters_are_cleaned_apart_and_written_in_order(tmp_path, monkeypatch):
    """Two frames of two transmitters, and the stub of a third. Each sees a scene of its own."""
    monkeypatch.chdir(tmp_path)
    rng, n, chirp = np.random.default_rng(0), np.arange(64), np.arange(68)
    part = chirp // 32 * 2 + chirp % 2
    truth = 300 * np.exp(2j * np.pi * rng.uniform(0.05, 0.3, 6)[part, None] * n)
    y = truth + rng.normal(0, 3, (68, 64, 2)) @ [1, 1j]
    for k, start in (3, 10), (40, 30), (66, 45):
        y[k, start : start + 6] += 6000 * np.exp(1j * rng.uniform(0, 7, 6))
    words = np.round(y).view(float).reshape(-1, 2, 2).swapaxes(1, 2)
    words.astype("<i2").tofile("adc.bin")
    (tmp_path / "adc.cfg").write_text(
        "channelCfg 1 3 0\nadcCfg 2 1\nadcbufCfg -1 0 0 1 1\nframeCfg 0 1 16 0 100 1 0\n"
        "profileCfg 0 77 7 5 40 0 0 70 1 64 2000 0 0 30"
    )
    assert run("adc.bin -o out.npy") == 0
    [out], [y] = np.load("out.npy"), load("adc.bin").samples
    assert min(sinr(truth[k], out[k]) for k in chirp) > 20
    for k in range(6):
        assert_allclose(out[part == k], methods.mitigate_frame(y[part == k]).cleaned, atol=1e-6)

    bench = Workbench(tmp_path)
    bench.file.value = "adc.bin"
    bench.clean_button.click()
    assert_allclose(bench.result.cleaned, [out], atol=1e-6)


@pytest.mark.filterwarnings("ignore::fmcwlab.MitigationWarning")
@pytest.mark.parametrize(
    ("family", "suffix", "method", "why"),
    [
        ("short chirps", "npy", "frame", "rehearsal"),
        ("short chirps", "csv", "frame", "rehearsal"),
        ("unrelated rows", "mat", "auto", "do not look like one scene"),
        ("crowded", "npy", "auto", "a few tones"),
    ],
)
def test_it_chooses_the_better_function_and_says_why(scene, capsys, family, suffix, method, why):
    truth, y = simulated.FAMILIES[family](np.random.default_rng(1))
    save(f"rows.{suffix}", y)
    assert run(f"rows.{suffix} -o out.npy") == 0
    assert re.search(f"method +{method}\nchosen because .*{why}", capsys.readouterr().out)
    worse, better = mitigate(y, progress=False), methods.mitigate_frame(y)
    if method == "auto":
        worse, better = better, worse
    assert_allclose(np.load("out.npy"), better.cleaned, atol=1e-6)
    assert sinr(truth, better.cleaned) > sinr(truth, worse.cleaned)


def test_a_named_method_is_obeyed(scene):
    _, y = simulated.short(np.random.default_rng(1))
    np.save("rows.npy", y[:8])
    assert run("rows.npy -o out.npy --method zeroing") == 0
    assert_allclose(np.load("out.npy"), mitigate(y[:8], "zeroing", progress=False).cleaned)


@pytest.mark.parametrize("y", [np.zeros((4, 64)), np.ones((2, 8)), np.ones((1, 3, 9), complex)])
def test_rows_that_hold_nothing_come_back_unchanged(scene, y):
    np.save("rows.npy", y)
    assert run("rows.npy -o out.npy") == 0
    assert np.array_equal(np.load("out.npy"), y)


def test_a_ti_capture_is_cleaned_as_a_frame(data_dir, tmp_path, monkeypatch, labels):
    monkeypatch.chdir(tmp_path)
    path = data_dir / "20181202-193712.bin"
    flags = "-o out.npy --figure out.svg --format tsw1400 --samples 512 --receivers 4 --chirps 0:64"
    assert main(["clean", str(path), *flags.split()]) == 0
    y = load(path, format="tsw1400", samples=512, receivers=4).samples
    out = np.load("out.npy")
    assert_allclose(out, methods.mitigate_frame(y[:, :64]).cleaned, atol=1e-7)
    truth = y[0, labels["clean"]].mean(axis=0)
    assert np.median([sinr(truth, out[0, k]) for k in labels["hit"] if k < 64]) > 15

import errno
import html
import io
import os
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fmcwlab
from fmcwlab import mitigate, plots, scenarios
from fmcwlab._commands import clean
from fmcwlab.io import load
from fmcwlab.widgets import Workbench, _transfer

from scoreboard import simulated

Y = np.stack([scenarios.point_targets(seed, samples=256).measured for seed in range(2)])


@pytest.fixture
def bench(tmp_path):
    np.save(tmp_path / "mine.npy", Y)
    return Workbench(tmp_path)


def test_it_opens_on_an_example_and_has_every_option(bench):
    assert "simulated" in bench.read_text.value
    assert bytes(bench.image.value).startswith(b"\x89PNG")
    assert list(bench.file.options) == ["mine.npy"]
    assert set(bench.options) == set(clean.READING)


def test_choose_see_clean_save(bench, tmp_path):
    bench.file.value = "mine.npy"
    first = bytes(bench.image.value)
    bench.sweep.value = 1
    assert bytes(bench.image.value) != first
    bench.save_button.click()
    assert "Press Clean first" in bench.save_text.value
    bench.clean_button.click()
    bench.save_button.click()
    assert_allclose(load(tmp_path / "mine-cleaned.npy").samples, mitigate(Y).cleaned, atol=1e-7)

    bench.output.value = "mine.npy"
    bench.save_button.click()
    assert "left as it is" in bench.save_text.value
    assert_array_equal(np.load(tmp_path / "mine.npy"), Y)

    bench.file.value = "missing.npy"
    assert "no file" in bench.read_text.value
    assert bench.capture is None and bench.result is None
    assert bench.image.layout.display == "none"


@pytest.mark.filterwarnings("ignore::fmcwlab.MitigationWarning")
@pytest.mark.parametrize(
    ("family", "method"), [("short chirps", "frame"), ("unrelated rows", "auto")]
)
def test_clean_chooses_unless_a_method_is_named(bench, tmp_path, family, method):
    _, y = simulated.FAMILIES[family](np.random.default_rng(1))
    np.save(tmp_path / "rows.npy", y)
    bench.file.value = "rows.npy"
    bench.clean_button.click()
    wanted = fmcwlab.clean(y, progress=False)
    assert_allclose(bench.result.cleaned, wanted.cleaned, atol=1e-6)
    shown = html.unescape(bench.clean_text.value)
    assert re.search(f"method +{method}\nchosen because +{re.escape(wanted.why)}\n", shown)
    assert bench.method.label == "(choose for me)"  # for the next file, too

    bench.method.value = "zeroing"
    bench.file.value = "mine.npy"
    bench.clean_button.click()
    assert_allclose(bench.result.cleaned, mitigate(Y, "zeroing").cleaned)


def ask(widget, buffers=(), **message):
    """Send one message as the page would, and return the answer with its bytes."""
    answers = []
    widget.send = lambda answer, pieces: answers.append(answer | {"pieces": pieces})
    widget._handle_custom_msg(message, buffers)
    return answers[0]


def upload(bench, files):
    size = ask(bench.upload, step="begin", files=[(k, len(v)) for k, v in files.items()])["piece"]
    for index, content in enumerate(files.values()):
        for start in range(0, len(content), size):
            ask(bench.upload, [content[start : start + size]], step="piece", index=index)
    return ask(bench.upload, step="end")


def test_a_file_goes_up_and_its_result_comes_down_in_pieces(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(_transfer, "PIECE", 1000)
    upload(bench, {"far.npy": (tmp_path / "mine.npy").read_bytes()})
    assert "Press Clean first" in ask(bench.download, step="begin")["error"]
    bench.clean_button.click()
    offer = ask(bench.download, step="begin")
    starts = range(0, offer["size"], offer["piece"])
    content = b"".join(ask(bench.download, step="piece", start=k)["pieces"][0] for k in starts)
    assert offer["name"] == "far-cleaned.npy" and len(starts) > 5
    assert_allclose(np.load(io.BytesIO(content)), mitigate(Y).cleaned, atol=1e-7)


@pytest.mark.parametrize("mishap", ["stalls", "loses a piece", "is too large", "another method"])
def test_no_result_outlives_what_it_came_from(bench, tmp_path, mishap):
    bench.file.value = "mine.npy"
    bench.clean_button.click()
    assert bench.result is not None
    if mishap == "another method":
        bench.method.value = "zeroing"
    elif mishap == "is too large":
        assert "GiB" in ask(bench.upload, step="begin", files=[("next.npy", 2**31)])["error"]
    else:
        ask(bench.upload, step="begin", files=[("next.npy", 100)])
    if mishap == "loses a piece":
        assert "did not arrive whole" in ask(bench.upload, step="end")["error"]
    advice = "Press Clean first" if mishap == "another method" else "Read a file first"
    bench.save_button.click()
    assert advice in bench.save_text.value
    assert advice in ask(bench.download, step="begin")["error"]
    assert os.listdir(tmp_path) == ["mine.npy"]
    assert ("Waiting for" in bench.read_text.value) == (mishap == "stalls")


@pytest.mark.parametrize("button", ["Save", "Download result"])
def test_a_refusal_to_write_goes_when_its_cause_does(bench, tmp_path, button):
    def press():
        bench.save_button.click() if button == "Save" else ask(bench.download, step="begin")
        return bench.save_text.value

    bench.file.value = "mine.npy"
    assert "Press Clean first" in press()
    bench.clean_button.click()
    assert bench.save_text.value == ""
    for name in "", "  ", ".", "..", "/", "~", ".npy", "plain", "result.txt":
        bench.output.value = name
        assert bench.save_text.value == ""
        assert ".npy, .mat or .csv" in press() and "fmcwlab-" not in bench.save_text.value
    bench.output.value = "result.mat"
    assert bench.save_text.value == "" and "alert" not in press()
    bench.part.value = "signal"
    assert bench.save_text.value == ""  # that part has not been saved


def test_a_file_that_the_browser_cannot_read_is_not_waited_for(bench):
    ask(bench.upload, step="begin", files=[("gone.npy", 100)])
    ask(bench.upload, step="failed", cause="The <file> was moved.")
    assert "The &lt;file&gt; was moved." in bench.read_text.value
    assert "Waiting" not in bench.read_text.value


def failing(error):
    def fail(*args, **options):
        raise error

    return fail


def test_a_full_disk_is_told_in_one_line_and_the_result_is_kept(bench, tmp_path, monkeypatch):
    bench.file.value = "mine.npy"
    bench.clean_button.click()
    full = failing(OSError(errno.ENOSPC, "No space left on device"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        bench.save_button.click()
        assert "mine-cleaned.npy: the disk has no room" in bench.save_text.value
        ask(bench.download, step="begin")
        assert re.search("no room for a temporary copy.*press Save", bench.save_text.value)
    bench.save_button.click()
    assert sorted(os.listdir(tmp_path)) == ["mine-cleaned.npy", "mine.npy"]
    monkeypatch.setattr(_transfer.tempfile, "mkdtemp", full)
    ask(bench.upload, step="begin", files=[("next.npy", 100)])
    assert "no room for a temporary copy" in bench.read_text.value


def test_too_little_memory_is_told_with_its_remedy(bench, monkeypatch):
    monkeypatch.setattr(clean, "clean", failing(MemoryError()))
    bench.clean_button.click()
    assert re.search("memory.*chirps=", bench.clean_text.value)
    monkeypatch.setattr(plots, "before_after", failing(MemoryError()))
    bench.read_button.click()
    assert "not enough memory. Close" in bench.read_text.value


def test_a_menu_offers_the_variables(bench, tmp_path):
    np.savez(tmp_path / "two.npz", first=Y[0], second=Y, fs=1e6)
    bench.file.value = "two.npz"
    assert [label for label, _ in bench.variable.options][1:] == ["first (256)", "second (2 x 256)"]
    bench.variable.value = "second"
    assert_array_equal(bench.capture.samples, Y)
    bench.file.value = "mine.npy"
    assert bench.variable.layout.display == "none" and bench.capture is not None


@pytest.mark.parametrize("together", [True, False])
def test_a_configuration_may_come_with_its_capture_or_after_it(bench, together):
    words = np.random.default_rng(0).integers(-99, 99, 2048).astype("<i2").tobytes()
    config = b"channelCfg 3 1\nadcCfg 2 1\nadcbufCfg -1 0 0 1 1\n"
    config += b"profileCfg 0 77 7 5 40 0 0 70 1 64 2000"
    if together:
        upload(bench, {"radar.cfg": config, "adc.bin": words})
    else:
        upload(bench, {"adc.bin": words})
        assert bench.capture is None
        upload(bench, {"radar.cfg": config})
    assert bench.capture.samples.shape == (2, 8, 64)


def test_an_upload_stays_out_of_the_folder_and_its_text_stays_text(bench, tmp_path):
    upload(bench, {"mine.csv": b"<b>a</b>,b\n1.5,2\n3,-4\n"})
    assert "&lt;b&gt;a" in bench.read_text.value and "<b>" not in bench.read_text.value
    assert bench.drawer.selected_index == 0
    bench.options["columns"].value = "0,1"
    assert_array_equal(bench.capture.samples, [1.5 + 2j, 3 - 4j])
    bench.clean_button.click()
    assert "too short" in bench.clean_text.value
    bench.options["samples"].value = "many"
    assert "samples cannot be" in bench.read_text.value
    assert os.listdir(tmp_path) == ["mine.npy"]


def test_options_do_not_leak_to_another_kind_of_file(bench, tmp_path):
    (tmp_path / "adc.bin").write_bytes(np.arange(1, 1025, dtype="<i2").tobytes())
    bench.file.value = "adc.bin"
    bench.options["format"].index = 2
    bench.options["samples"].value, bench.options["receivers"].value = "64", "2"
    assert bench.capture.samples.shape == (2, 4, 64)
    bench.file.value = "mine.npy"
    assert_array_equal(bench.capture.samples, Y)
    assert bench.options["format"].label == "(not set)"

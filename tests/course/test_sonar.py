"""The sonar project, given recordings that are made by playing its own two sounds."""

import itertools
import re
import shlex
import shutil
import struct
import subprocess
from pathlib import Path

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy import signal
from scipy.io import wavfile

from fmcwlab import datasets, plots

from course.labs import ROOT, read, solution

CELLS = [
    cell for cell in read(ROOT / "notebooks" / "sonar.ipynb").cells if cell.cell_type == "code"
]
RATE = 48_000


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(datasets, "find", lambda name: None)
    monkeypatch.setattr(plots, "show", lambda *arguments, **options: None)


def run(last, **given):
    """Run the notebook up to a cell. The `given` names replace those that a student would set."""
    names = {}
    with mpl.rc_context():
        for cell in CELLS:
            exec(cell.source.removesuffix("first_look()"), names)  # that has a test of its own
            names |= given
            if cell.id == last:
                return names
    raise LookupError(last)


def played():
    names = run("write")
    return wavfile.read(names["for_laptop"])[1][:, 0] / 1e4, wavfile.read(names["for_phone"])[
        1
    ] / 1e4


def record(name, sound, *, latency=0.3, ppm=0, rate=RATE, peak=0.5):
    """Save what a recorder would: late, by its own clock, with noise, and in 16 bits."""
    sound = np.pad(sound, (round(latency * RATE), RATE))
    sound = np.pad(sound, (0, -sound.size % RATE))
    sound = signal.resample(sound, round(sound.size * rate / RATE * (1 + ppm * 1e-6)))
    sound = peak * sound / (abs(sound).max() or 1)
    sound += 1e-4 * np.random.default_rng(0).standard_normal(sound.size)
    wavfile.write(name, rate, (32767 * sound.clip(-1, 1)).astype(np.int16))
    return name


def responses(path, first, last, duration, starts, shift=0):
    """Deconvolve a public recording's sweeps into impulse responses, moved up by `shift` Hz."""
    rate, heard = wavfile.read(path)
    heard = signal.resample_poly(heard[:, 0].astype(float), RATE, rate)
    t = np.arange(round(duration * RATE)) / RATE
    sent = np.exp(2j * np.pi * (first * t + (last - first) / duration * t**2 / 2))
    # A sweep's spectrum is flat, so within its band correlation is deconvolution.
    response = signal.correlate(heard, sent, "valid")
    response *= np.exp(2j * np.pi * shift * np.arange(response.size) / RATE)
    return [response[round(start * RATE) :][: round(duration * RATE)].real for start in starts]


def table(printed):
    rows = re.findall(r"^(\S.*?) +(\d+) +(\d+) +(\S+) dB +(\S+) dB$", printed, re.MULTILINE)
    return {
        name: dict(zip(("found", "misplaced", "echo", "frame"), map(float, row), strict=True))
        for name, *row in rows
    }


@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
def test_its_own_sounds_through_measured_responses(data_dir, capsys):
    laptop, phone = played()
    public = data_dir / "recording2.wav"
    heard = np.zeros(11 * RATE)
    for number, each in enumerate(
        responses(public, 10e3, 20e3, 0.1, 0.255 + 0.2 * np.arange(25) * 2)
    ):
        start = number * 9600
        echoes = signal.fftconvolve(laptop[start : start + 9600], each)
        heard[start : start + echoes.size] += echoes
    heard = heard[: 5 * RATE]
    (room,) = responses(data_dir / "echos_2.wav", 1e3, 15e3, 0.3, [0.27], shift=5.5e3)
    jam = signal.fftconvolve(phone[: 9 * RATE], room)[RATE:]
    both = heard / heard.std() + 2 * jam[: heard.size] / jam.std()
    names = run(
        "live",
        SONAR=record("sonar.wav", heard, latency=1.234, ppm=100, rate=44_100),
        PHONE=record("phone.wav", jam, latency=0, ppm=-40),
        BOTH=record("both.wav", both, ppm=-60),
        solve=solution("5.5"),
    )
    assert names["drift"] == pytest.approx(100e-6, abs=5e-6)
    # In the public recording, a hand moves from about 0.12 to 0.45 m, and back.
    hand = names["hand"]
    assert [np.median(hand[part]) for part in np.s_[:6, 9:15, 19:]] == pytest.approx(
        [0.12, 0.45, 0.12], abs=0.04
    )
    printed = capsys.readouterr().out
    scores = table(printed)
    for name in "IM-SPARKLE", "your solver", "mitigate_frame":
        assert scores[name]["echo"] > scores["no repair"]["echo"] + 5
        assert scores[name]["found"] > scores["no repair"]["found"]
    assert names["floor"](names["mended"]) < names["floor"](names["jammed"]) - 5
    assert "never cross" not in printed


def test_the_simulated_hand_is_tracked_hidden_and_brought_back(capsys):
    names = run("live")
    truth = 0.32 - 0.16 * np.cos(2 * np.pi * (names["starts"] + 0.06) / 10)
    assert abs(names["hand"] - truth).max() < 0.03  # its Doppler shift is worth up to 1.6 cm
    assert names["drift"] == pytest.approx(-30e-6, abs=1e-6)
    scores = table(capsys.readouterr().out)
    assert scores["no repair"]["found"] < 15 and scores["IM-SPARKLE"]["found"] > 40
    assert scores["mitigate_frame"]["found"] > 35
    # The lowest floor belongs to a repair that loses the hand.
    constant = names["frames"]["Each sweep's mean"]
    assert names["floor"](constant) < names["floor"](names["x"]) - 10
    assert np.isnan(names["detect"](constant)).all()


@pytest.fixture
def figures(monkeypatch):
    shown = []
    monkeypatch.setattr(plots, "show", lambda figure, caption, alt: shown.append((figure, caption)))
    return shown


@pytest.mark.parametrize("kind", ["real", "simulated"])
def test_it_opens_on_the_hands_track(kind, figures, monkeypatch, request):
    if kind == "real":
        monkeypatch.setattr(datasets, "find", request.getfixturevalue("data_dir").joinpath)
    opening, first = read(ROOT / "notebooks" / "sonar.ipynb").cells[:2]
    assert len(opening.source.split()) < 60
    with mpl.rc_context():
        exec(first.source, {})
    ((figure, caption),) = figures
    (image,) = figure.axes[0].images
    ranges = np.linspace(*image.get_extent()[2:], len(image.get_array()))
    middle = image.get_array()[ranges > 0.15, 20:30]
    assert np.median(ranges[ranges > 0.15][middle.argmax(axis=0)]) == pytest.approx(0.46, abs=0.03)
    assert f"A {kind} hand" in caption


def furnished(names, seed):
    """Simulate a quiet room with no hand in it."""
    rng = np.random.default_rng(seed)
    t = np.arange(4 * RATE) / RATE * (1 + 60e-6) - 0.05
    paths = [(0, 1), *zip(rng.uniform(0.1, 1.2, 4), rng.uniform(0.05, 0.4, 4), strict=True)]
    return sum(size * names["sonar_sound"](t - length / 343) for length, size in paths)


def test_an_empty_room_holds_no_hand(figures, capsys):
    names = run("sounds")
    names = run("figure-1", SONAR=record("sonar.wav", furnished(names, 0)), PHONE="sonar.wav")
    assert names["starts"].size == 20  # and none in the silence before or after
    assert not names["seen"].any() and "too few to be a hand" in capsys.readouterr().out
    ((figure, caption),) = figures
    assert not figure.axes[1].texts and "no hand" in caption
    for seed in 1, 2, 3:
        sound = furnished(names, seed)
        assert np.isnan(names["detect"](names["dechirp"](sound, names["find_sweeps"](sound)))).all()


def test_the_sweeps_are_found_across_a_dropout_and_under_a_loud_phone(capsys):
    names = run("find")
    sound, starts, phone = names["sonar"], names["starts"], names["phone"]
    for moment, lost in (1.3, 480), (5.0, 480), (5.1, -480), (8.4, 64):
        place = round(moment * RATE)
        broken = np.r_[sound[:place], np.zeros(max(-lost, 0)), sound[place + max(lost, 0) :]]
        capsys.readouterr()
        found = names["find_sweeps"](broken)
        truth = starts - (starts > moment) * lost / RATE
        assert found.size >= 47 and abs(found[:, None] - truth).min(axis=1).max() < 1 / RATE
        (reported,) = re.findall(r"dropout near (\S+) s", capsys.readouterr().out)
        assert float(reported) == pytest.approx(moment, abs=0.3)
    phone = phone * sound.std() / phone.std()
    assert names["find_sweeps"](sound + 10**1.5 * phone) == pytest.approx(starts, abs=2 / RATE)
    assert not capsys.readouterr().out
    with pytest.raises(ValueError, match="drowned"):
        names["find_sweeps"](sound + 1e4 * phone)


def test_a_students_files_are_never_overwritten():
    Path("play-on-laptop.wav").write_bytes(b"mine")
    for _ in range(2):
        assert run("write")["for_laptop"].name == "play-on-laptop-2.wav"
    assert Path("play-on-laptop.wav").read_bytes() == b"mine" and len(list(Path().iterdir())) == 3


def in_a_room(sound):
    return signal.lfilter([1, 0.5, 0, 0, 0.3], 1, sound[: 4 * RATE])


@pytest.mark.parametrize("fetched", [False, True])
def test_a_stand_in_is_announced_exactly_when_one_is_used(fetched, monkeypatch, capsys):
    own = record("own.wav", in_a_room(played()[0]))
    monkeypatch.setattr(datasets, "find", lambda name: own if fetched else None)
    for sonar, phone in itertools.product([None, own], repeat=2):
        capsys.readouterr()
        names = run("load", SONAR=sonar, PHONE=phone)
        printed = capsys.readouterr().out
        for label, file in ("Sonar", sonar), ("Phone", phone):
            assert (f"{label}: your recording" in printed) == bool(file)
            assert (f"{label}: SIMULATED" in printed) == (not file and not fetched)
        assert names["needs_recordings"] == ("SIMULATED" in printed)  # the browser's notice


def test_a_refusal_shows_its_advice_and_no_traceback():
    Path("memo.m4a").write_bytes(b"\0\0\0\x1cftypM4A " + bytes(1000))
    sources = [cell.source.removesuffix("first_look()") for cell in CELLS]
    assert set(re.findall(r"raise (\w+)", "".join(sources))) == {
        "RecordingError",
        "NotImplementedError",
    }
    loading = sources[[cell.id for cell in CELLS].index("load")]
    cells = sources[0], sources[1], "SONAR, PHONE = 'memo.m4a', None", loading
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, allow_errors=True).execute()
    [error] = notebook.cells[-1].outputs
    [shown] = error.traceback
    assert shown.startswith("This recording cannot be used. memo.m4a is") and "ffmpeg -i" in shown


def test_it_says_when_there_are_no_sweeps():
    for sound in np.zeros(4 * RATE), in_a_room(played()[1]):
        with pytest.raises(ValueError, match="no sweeps"):
            run("find", SONAR=record("sonar.wav", sound), PHONE="sonar.wav")


def test_it_says_when_the_sound_clips():
    run("find", SONAR=str(run("write")["for_laptop"]))  # which is as flat-topped as a sound can be
    with pytest.raises(ValueError, match="clips"):
        run("load", SONAR=record("sonar.wav", in_a_room(played()[0]), peak=1.3))


def test_it_says_when_the_file_is_compressed():
    Path("memo.m4a").write_bytes(b"\0\0\0\x1cftypM4A " + bytes(1000))
    header = struct.pack(
        "<4sI4s4sIHHIIHH", b"RIFF", 1036, b"WAVE", b"fmt ", 16, 0x11, 1, RATE, 0, 256, 4
    )
    Path("adpcm.wav").write_bytes(header + b"data" + bytes(1004))
    sound = in_a_room(played()[0])
    record("converted.wav", signal.fftconvolve(sound, signal.firwin(301, 16e3, fs=RATE)))
    for name in "memo.m4a", "adpcm.wav", "converted.wav", record("slow.wav", sound, rate=32_000):
        with pytest.raises(ValueError, match="compressed"):
            run("load", SONAR=name)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="FFmpeg is not installed")
def test_the_advice_on_converting_works():
    names = run("detect")
    record("room.wav", names["sonar"], latency=0)
    subprocess.run(["ffmpeg", "-i", "room.wav", "-b:a", "128k", "my memo.m4a"], check=True)
    with pytest.raises(ValueError, match="ffmpeg") as refusal:
        names["load"]("my memo.m4a")
    command = shlex.split(str(refusal.value).splitlines()[1])
    subprocess.run(command, check=True)
    assert run("detect", SONAR=command[-1])["hand"] == pytest.approx(names["hand"], abs=0.02)


def test_it_says_when_the_sweeps_never_cross():
    laptop, phone = map(in_a_room, played())
    in_the_pauses = np.tile(np.pad(phone[:1440], (6500, 9600 - 7940)), 20)
    for sound in in_the_pauses, np.roll(laptop, 2000), np.zeros(4 * RATE):
        with pytest.raises(ValueError, match="never cross"):
            run("jam", SONAR=record("sonar.wav", laptop), PHONE=record("phone.wav", sound))


def test_it_says_when_they_never_cross_in_a_recording_of_both(capsys):
    laptop, phone = map(in_a_room, played())
    both = record("both.wav", laptop + np.tile(np.pad(phone[:1440], (6500, 9600 - 7940)), 20))
    files = {
        "SONAR": record("sonar.wav", laptop),
        "PHONE": record("phone.wav", phone),
        "BOTH": both,
    }
    run("live", **files, repair=lambda frame, *method, **options: frame)
    assert "never cross" in capsys.readouterr().out

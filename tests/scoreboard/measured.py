"""Every outside recording, as frames of (truth, measured), like the simulated families."""

import json

import numpy as np

import fmcwlab

import auto_cases as cases
from scoreboard import simulated, sonar


def _clean(frames):
    return [(y, y) for y in (np.atleast_2d(each) * 1.0 for each in frames)]


def _ti(folder, name):
    return fmcwlab.load(folder / f"{name}.bin", config=folder / f"{name}.cfg").samples


def recordings(folder):
    """Those that the methods were developed on."""
    files = folder / "recordings"
    labels = json.loads((folder / "20181202-193712.labels.json").read_text())
    capture, hit, _, truth = cases.labelled_capture(folder, labels)
    means = np.where(np.isin(np.arange(128), hit)[:, None], truth[:, None], capture)
    quiet, spikes = cases.sound_card(folder)
    spiky = quiet.copy()
    spiky[np.arange(len(spikes)) * (len(quiet) // len(spikes))] += spikes
    sound, jammer = sonar.recordings(folder)
    busy = [np.load(files / f"busy_{kind}.npz") for kind in ("complex", "real")]
    short, crowded = (np.load(files / f"{n}.npz") for n in ("infineon_short", "crowded_sweep"))
    flawed = cases.flawed_recordings(folder)
    return {
        "AWR1243, hit": list(zip(means, capture, strict=True)),
        "spikes": [(quiet, spiky)],
        "sonar, jammed": [(sound, sound + level * jammer) for level in np.logspace(-1, 0.5, 4)],
        "busy files (simulated)": [(each["truth"], each["measured"]) for each in busy],
        "crowded file (simulated)": [(crowded["echoes"][None], crowded["measured"][None])],
        "short chirps, bursts added": [(short["truth"], short["measured"])],
        "clean, no flaw": _clean([sound, *(y[0] for y in cases.quiet_frames(folder).values())]),
        "clean, saturated": _clean([np.load(files / "saturated_start.npy")]),
        "clean, changing": _clean(_ti(files, "awr2243_frames")),
        "clean, walking": _clean([np.load(files / "walker.npy")]),
        "clean, clipped": _clean([flawed["clipped echoes"]]),
        "clean, bent or padded": _clean([flawed["a bend"], flawed["ends in six zeros"]]),
        "clean, with a break": _clean(
            [
                *flawed["a jump"][:, 0],
                *(np.load(files / f"{n}.npy") for n in ("flyback", "ifx_startup")),
            ]
        ),
    }


def second_radar(folder):
    """Real interference. The truth is a separate recording, so it has noise of its own.

    Returns it, the recording, and which chirps are hit and clean (model-labelled, by thresholds).
    """
    path = folder / "RealRadarData.mat"
    truth, y = (fmcwlab.load(path, variable=v, axis=0).samples for v in ("GroundTruth", "Rawdata"))
    worst = np.abs(y - truth).max(axis=1)
    return truth, y, np.flatnonzero(worst > 150), np.flatnonzero(worst < 90)


def held_aside(folder):
    """A radar's frames, and a jamming of the sonar, that played no part in the design."""
    frames = _ti(folder / "recordings", "awr1642_blocks")
    jam = [
        simulated.bursts(np.random.default_rng(k), frames[0].shape, 2, (-10, 30), (10, 40))
        for k in range(4)
    ]
    sound, jammer = sonar.recordings(folder, speed=1.19, skip=5.1)
    return {
        "AWR1642, simulated bursts": [
            (y, y + y.std() * i) for y, i in zip(frames, jam, strict=True)
        ],
        "sonar, jammed anew": [
            (sound, sound + level * jammer) for level in np.logspace(-1, 0.5, 4)
        ],
        "clean, AWR1642": _clean(frames),
    }

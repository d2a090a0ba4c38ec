"""Print the median and the worst score of each repair, on every family of scenes and recordings.

Name sections as arguments to run only those. With --defaults, the rivals are left out.
Under each row are the default's counts of sweeps: see scoreboard/scoring.py. A clean sweep counts
as changed from -30 dB on. Last is the choice of `fmcwlab.clean`, and the frames in which its median
is over 3 dB below that of the other function (up to 60 dB).
"""

import os
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from fmcwlab import sinr

from scoreboard import measured, scoring, simulated, sonar

DATA = Path(os.environ["FMCWLAB_DATA"]) if os.environ.get("FMCWLAB_DATA") else None
METHODS = ("no repair", *scoring.DEFAULTS) if "--defaults" in sys.argv else scoring.METHODS
PUBLISHED = () if "--defaults" in sys.argv else ("sparkle",)  # for the README's table
DEVELOPED_ON, HELD_ASIDE = range(20), range(3000, 3020)


def table(families, most):
    print(f"  {'':26}{'sweeps':>6}", *(f"{method:>15}" for method in METHODS))
    for name, frames in families.items():
        parts = {method: [scoring.score(method, [f], most) for f in frames] for method in METHODS}
        scores = {method: scoring.joined(each) for method, each in parts.items()}
        cells = [f"{np.median(s.after):6.1f} /{s.after.min():6.1f}" for s in scores.values()]
        print(
            f"  {name:26}{scores['mitigate'].after.size:6}",
            *(f"{c:>15}" for c in cells),
            flush=True,
        )
        for method in scoring.DEFAULTS:
            each = scores[method]
            facts = {"HARMED": each.harmed("break" in name), "LEFT IN": each.left_in()}
            facts |= {"warned": each.warned, "changed": (each.before == 300) & (each.after < 30)}
            if said := [f"{fact} {mask.sum()}" for fact, mask in facts.items() if mask.any()]:
                print(f"      {method}: {', '.join(said)}")
        choices = [scoring.chosen(y) for _, y in frames]
        medians = {m: [min(np.median(s.after), 60) for s in parts[m]] for m in scoring.DEFAULTS}
        losses = np.max([*medians.values()], axis=0) - [
            medians[m][k] for k, m in enumerate(choices)
        ]
        print(
            f"      clean: the frame in {choices.count('mitigate_frame')} of {len(frames)};",
            f"over 3 dB behind in {np.sum(losses > 3)}, by at most {losses.max():.1f} dB",
        )


def draw(family, seeds):
    return [family(np.random.default_rng(seed)) for seed in seeds]


def scenes(seeds=DEVELOPED_ON):
    """Simulated families. SINR in dB, median / worst; 300 is no change at all."""
    table({name: draw(family, seeds) for name, family in simulated.FAMILIES.items()}, most=2)
    for name in "busy", "busy, real":
        errors = [
            10
            * np.log10(
                np.mean(np.abs(scoring.repair("mitigate_frame", y, range(len(y)))[0] - x) ** 2)
            )
            for x, y in draw(simulated.FAMILIES[name], seeds)
        ]
        print(f"  {name}, whole frames: error power {np.median(errors):.1f} / {max(errors):.1f} dB")


def hand(frames):
    print("  The sonar's moving echo, with the interferer at -20, -10, 0 and +10 dB")
    for method in (*METHODS, *PUBLISHED):
        cleaned = [(x, scoring.repair(method, y, range(len(y)))[0]) for x, y in frames]
        print(
            f"  {method:26}", *(f"{sinr(*map(sonar.moving_echo, pair)):6.1f}" for pair in cleaned)
        )


def recordings():
    """Outside recordings."""
    table(frames := measured.recordings(DATA), most=24)
    hand(frames["sonar, jammed"])


def second_radar():
    truth, y, hit, clean = measured.second_radar(DATA)
    mark = np.median(scoring.sinr_by_row(truth[clean], y[clean]))
    print(f"  A second radar's {hit.size} hit chirps. Its clean ones score {mark:.1f} dB.")
    for method in (*METHODS, *PUBLISHED):
        scores = scoring.sinr_by_row(truth[hit], scoring.repair(method, y, hit)[0])
        print(f"  {method:26}{np.median(scores):6.1f} /{scores.min():6.1f}")


def aside():
    """Seeds and recordings that played no part in the design."""
    scenes(HELD_ASIDE)
    if DATA:
        table(frames := measured.held_aside(DATA), most=24)
        hand(frames["sonar, jammed anew"])
        second_radar()


if __name__ == "__main__":
    named = [each for each in sys.argv[1:] if not each.startswith("-")]
    for section in scenes, recordings, aside:
        if section is recordings and not DATA:
            print("Skipped recordings: FMCWLAB_DATA is not set.")
        elif section.__name__ in named or not named:
            print(f"{section.__name__}: {section.__doc__}", flush=True)
            section()

"""Compare this tree with a commit, case by case, on sweeps and frames that are drawn at random.

The scoreboard has only named families, and misses a loss that falls between them. Here the length,
the targets, the noise, real or complex, and the kind, level and share of the bursts are all drawn.
Sweeps go to `mitigate` and frames to `mitigate_frame`. The score is the SINR of `.cleaned` against
the recording without its interference, up to 60 dB.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tempfile
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import fmcwlab

from scoreboard import drawn

ROOT = Path(__file__).resolve().parents[2]
LAST_RELEASE = max(path.name for path in (ROOT / "tests/released").glob("*.*.*-*")).split("-")[1]
MATTERS, CEILING, SHOWN = 3, 60, 8


def scores(seeds, frame):
    """Score the package that this process has imported."""
    repair = fmcwlab.mitigate_frame if frame else fmcwlab.mitigate
    for seed in seeds:
        _, truth, y = drawn.case(seed, frame)
        with warnings.catch_warnings(action="ignore", category=fmcwlab.MitigationWarning):
            yield min(fmcwlab.sinr(truth, repair(y).cleaned), CEILING)


def scores_of(tree):
    """Run this script again with the package in `tree`, and return its scores."""
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, __file__, *sys.argv[1:], "--score"]
    answer = json.loads(subprocess.check_output(command, env=environment))
    assert Path(answer["package"]).is_relative_to(tree), "another copy of the package was imported"
    return answer


def report(name, seeds, theirs, ours):
    gains = np.subtract(ours, theirs)
    print(
        f"{len(seeds)} {name}: median {np.median(theirs):.1f} dB there and {np.median(ours):.1f}",
        f"here; mean gain {gains.mean():+.2f} dB; over {MATTERS} dB better in",
        f"{np.sum(gains > MATTERS)}, and worse in {np.sum(gains < -MATTERS)}",
    )
    for k in np.argsort(gains)[: min(SHOWN, np.sum(gains < -MATTERS))]:
        facts = drawn.case(seeds[k], name == "frames")[0]
        text = ", ".join(f"{key} {value}" for key, value in facts.items())
        print(f"  {theirs[k]:5.1f} became {ours[k]:5.1f}: {text}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=LAST_RELEASE, help="default: %(default)s")
    parser.add_argument("--sweeps", type=int, default=600)
    parser.add_argument("--frames", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--score", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    counts = {"sweeps": args.sweeps, "frames": args.frames}
    seeds = {name: range(args.seed, args.seed + count) for name, count in counts.items() if count}
    if args.score:
        answer = {name: list(scores(each, name == "frames")) for name, each in seeds.items()}
        print(json.dumps(answer | {"package": fmcwlab.__file__}))
        return
    command = ["git", "archive", "--format=zip", args.commit, "fmcwlab"]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"Cannot read the commit {args.commit}. Name one that this clone holds.")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        theirs, ours = pool.map(scores_of, [Path(folder).resolve(), ROOT])
    print(f"This tree against {args.commit}")
    for name, each in seeds.items():
        report(name, each, theirs[name], ours[name])


if __name__ == "__main__":
    main()

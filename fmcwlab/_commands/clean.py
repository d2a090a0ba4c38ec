"""Remove interference from a file of beat signals, and write the result to another."""

import argparse
import shutil
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._clean import clean, method_names
from ..io import Capture, _load, _save, load, save
from ..io._reading import needing_memory, shape_text
from ..io._slips import non_samples
from ..methods import MitigationWarning, Result
from ._reading import READING, as_flags

FIGURES = (".png", ".pdf", ".svg")
IN_PARTS = "Close other programs, or read a part at a time with chirps="


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="any file that fmcwlab.load reads")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=".npy, .mat or .csv (default: IN-cleaned.npy, in the current folder)",
    )
    parser.add_argument(
        "--method",
        choices=method_names(),
        help="frame uses slow time too, and the others treat each sweep alone. The default is "
        "to choose between frame and auto from the data",
    )
    parser.add_argument(
        "--write",
        choices=["cleaned", "signal"],
        default="cleaned",
        help="cleaned (the default) is the input minus the interference; signal also has the "
        "noise taken out, and with it any target below the noise",
    )
    parser.add_argument("--figure", type=Path, help="save a before-and-after .png, .pdf or .svg")
    parser.add_argument("--force", action="store_true", help="replace OUT and FIGURE if they exist")
    group = parser.add_argument_group("reading IN (an error names the option that it needs)")
    for name, (text, parse, example) in READING.items():
        flag, choices = f"--{name.replace('_', '-')}", _load.CHOICES.get(name)
        if choices == (True, False):
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            text += example and f" (e.g. {example})"
            group.add_argument(flag, type=parse, choices=choices, help=text)


def run(args: argparse.Namespace) -> int:
    source = args.input.expanduser()
    output = (args.output or Path(f"{source.stem}-cleaned.npy")).expanduser()
    picture = args.figure and args.figure.expanduser()
    _save.check_format(output)
    if picture and picture.suffix.lower() not in FIGURES:
        raise ValueError(f"The name of the figure must end in one of {', '.join(FIGURES)}.")
    for target in filter(None, (output, picture)):
        if target.exists() and source.exists() and target.samefile(source):
            raise ValueError(f"{target} is the input, which is never replaced; choose a new name.")
        if target.is_file() and not args.force:
            raise FileExistsError(f"{target} exists. Choose another name, or pass --force.")
        _save.check_target(target, args.force)
    try:
        capture = read(source, {name: getattr(args, name) for name in READING})
    except ValueError as error:
        raise ValueError(as_flags(str(error))) from None
    _save.check_format(output, capture.samples.size)
    if shutil.disk_usage(output.parent).free < capture.samples.nbytes:  # before the work is done
        raise OSError(_save.NO_ROOM.format(output))
    print(f"{source}: {as_flags(repr(replace(capture, warnings=())))}\n", flush=True)
    _warn(*capture.warnings)

    with needing_memory(f"Cannot clean {source}", as_flags(IN_PARTS)):
        result = quietly_clean(capture, args.method)
        print(f"{as_flags(summary(result))}\n")
        samples = getattr(result, args.write)
    save(output, samples, sample_rate=capture.sample_rate, overwrite=args.force)
    print(f"Wrote the {args.write} samples to {output}.")
    if samples.ndim > 1:
        print(f"They are {shape_text(samples.shape)}: the last two axes are chirps and fast time.")
    if capture.sample_rate and output.suffix.lower() == ".npy":
        print("A .npy file has no place for the sample rate; .mat and .csv keep it.")
    _warn(result.warning)
    if picture:
        from .. import plots  # Matplotlib is slow to load

        with _save.writing(picture, args.force) as stream:
            figure = plots.before_after(result.measured, result.cleaned, capture.sample_rate)
            figure.savefig(stream, format=picture.suffix.lower()[1:])
        print(f"Wrote the figure to {picture}.")
    return 0


def _warn(*doubts: str | None) -> None:
    for doubt in filter(None, doubts):
        print(f"Warning: {as_flags(doubt)}", file=sys.stderr, flush=True)


# The steps below are shared with the notebook's workbench.


def read(path: Path, options: dict[str, Any]) -> Capture:
    """Load a file, leaving it to the caller to show `Capture.warnings`.

    It refuses numbers that are not samples, which a method would take for interference.
    """
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        capture = load(path, **options)
    non_samples.refuse(capture.warnings, path.name)
    return capture


def quietly_clean(capture: Capture, method: str | None) -> Result:
    """Call `fmcwlab.clean`, leaving it to the caller to show `Result.warning`."""
    with (
        warnings.catch_warnings(action="ignore", category=MitigationWarning),
        needing_memory("Cannot clean this recording", IN_PARTS),
    ):
        return clean(capture, method)


def summary(result: Result) -> str:
    changed = result.interference != 0
    sweeps = changed.any(axis=-1)
    if not changed.any():
        return f"{result!r}\n\nFound no interference."
    before, after = (np.sum(np.abs(part) ** 2) for part in (result.measured, result.cleaned))
    return (
        f"{result!r}\n\nTook interference out of {changed.mean():.1%} of the samples, in "
        f"{sweeps.sum()} of {sweeps.size} sweep(s). {after / before:.1%} of the energy is left."
    )

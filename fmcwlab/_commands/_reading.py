"""The options of `load` as they are typed, on the command line or in the notebook's workbench."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NamedTuple


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def columns(text: str) -> list[int | str]:
    return list(map(channel, names(text)))


def channel(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def skip(text: str) -> tuple[int, ...]:
    return tuple(map(int, names(text)))


def chirps(text: str) -> slice:
    if not re.fullmatch(r"-?\d*(: *-?\d*){1,2}", text):
        raise argparse.ArgumentTypeError(f"write chirps as FIRST:END, such as 0:128, not {text!r}")
    return slice(*(int(end) if end else None for end in text.split(":")))


class Option(NamedTuple):
    help: str
    parse: Callable[[str], Any] = str
    example: str = ""
    """For an option that is typed in. The others are picked from `io._load.CHOICES`."""


READING = {
    "variable": Option("which array or field, or two for I and Q", names, "adc  or  I,Q"),
    "columns": Option("one, or two for I and Q, by name or from 0", columns, "0,1  or  volts"),
    "axis": Option("the axis of fast time", int, "0: sweeps are columns"),
    "chirp_axis": Option("the axis of the chirps, among three or more", int, "1"),
    "samples": Option("the samples in one sweep; cuts longer rows", int, "256"),
    "sync": Option("the channel whose rising edges start the sweeps", channel, "1  or  trigger"),
    "skip": Option("leave out each row's FIRST[,LAST] values", skip, "4  or  0,1"),
    "trim": Option("leave out each sweep's FIRST[,LAST] samples", skip, "1  or  0,90"),
    "chirps": Option("keep only the sweeps FIRST:END", chirps, "0:128"),
    "config": Option("TI: the radar's .cfg file", str, "profile.cfg"),
    "receivers": Option("TI: the receivers switched on", int, "4"),
    "block": Option("TI: the chirps that a receiver holds in turn", int, "8"),
    "format": Option("needed only for bare binary data"),
    "interleaved": Option("whether each row runs I, Q, I, Q"),
    "real": Option("TI: whether the samples are real"),
    "order": Option("TI: which is stored first (default: iq)"),
    "bits": Option("the width of the words", int),
    "integers": Option("how to decode 16-bit values"),
    "decimal": Option("the decimal mark, . or ,"),
    "header": Option("whether a line names the columns"),
}


def as_flags(message: str) -> str:
    """Respell the options in a message from `load` or `clean` for the command line."""
    message = re.sub(r" For an array, pass np\.moveaxis\(.*?\)\.", "", message)
    message = re.sub(r"chirps=slice\((\d+), (\d+)\)", r"chirps=\1:\2", message)
    message = re.sub(r"(columns|skip|trim)=\((\d+), (\d+)\)", r"\1=\2,\3", message)
    message = re.sub(r"\b(header|real)=True", r"--\1", message)
    message = re.sub(r"\b(header|real)=False", r"--no-\1", message)
    options = "|".join(READING)
    message = re.sub(rf"\b({options})=(?:'([^']*)'|(?=[\w-]))", r"--\1 \2", message)
    message = re.sub(rf"\b({options})=", r"--\1", message)
    return message.replace("--chirp_axis", "--chirp-axis")

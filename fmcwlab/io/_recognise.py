"""Tell a file's format, and name the kinds of file that are not read."""

import re
from pathlib import Path

from ._ti.layout import BOARDS

SIGNATURES = {
    "npy": (b"\x93NUMPY",),
    "npz": (b"PK\x03\x04", b"PK\x05\x06"),
    "mat": (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"MATLAB 7.0 MAT"),
    "wav": (b"RIFF", b"RIFX", b"RF64"),
    "hdf5": (b"\x89HDF\r\n\x1a\n",),
}
SUFFIXES = {
    **{f".{name}": name for name in SIGNATURES},
    ".h5": "hdf5",
    **dict.fromkeys((".cfile", ".cf32", ".fc32", ".c64"), "complex64"),
    **dict.fromkeys((".sigmf", ".sigmf-meta", ".sigmf-data"), "sigmf"),
}
SOUND = re.compile(  # the openings of MPEG-4, MP3, FLAC, Ogg, CAF, AIFF, AMR, WebM and WMA files
    rb"\0\0..ftyp|ID3[\2-\4]\0|fLaC[\0\x80]|OggS\0|caff\0|FORM....AIF|#!AMR|\x1aE\xdf\xa3|0&\xb2u",
    re.DOTALL,
)
BARE_SOUND = (".mp3", ".aac")  # these may open with two bytes that a sample could hold too
UNREAD = {  # a pattern in a file's first bytes, and what it shows
    rb"\A# Created by Octave": "It is in Octave's own text format. Save it again with save -v7.",
    rb"\A(\x1f\x8b\x08|\xd0\xcf\x11\xe0)": (
        "It is gzipped or a spreadsheet. Unpack it, or export the sheet as CSV."
    ),
    rb"\A((\xd4\xc3|\x4d\x3c)\xb2\xa1|\xa1\xb2(\xc3\xd4|\x3c\x4d)|\n\r\r\n)": (
        "It is a network packet capture (pcap), with headers among the samples. Extract the "
        "packets' payloads, in order, with the tool that recorded it, and load those."
    ),
    # A recording of the next two may start anywhere.
    rb"\x02\x01\x04\x03\x06\x05\x08\x07": (
        "It is the processed output of TI's demo (detections and profiles), and holds no ADC "
        "samples. Record raw samples with a DCA1000."
    ),
    rb"(\xdc\x0a){2}(\xda\x0c){2}|(\xdc\x0a\xda\x0c){2}"
    rb"|(\xc9\x0c){2}(\xcc\x09){2}|(\xc9\x0c\xcc\x09){2}": (
        "It has TI's HSI header before each chirp, and that layout is not read. Record with "
        "headers off in lvdsStreamCfg, or strip them and load the rest."
    ),
}


def format_of(path: Path, given: str | None) -> str | None:
    """Trust a file's first bytes over its name. Return None for bare binary data."""
    with path.open("rb") as file:
        start = file.read(2**16)
    if not start:
        raise ValueError("It is empty.")
    found = next((name for name, marks in SIGNATURES.items() if start.startswith(marks)), None)
    named = SUFFIXES.get(path.suffix.lower())
    if found == "hdf5" and (given or named) == "mat":  # as Octave writes it
        return "mat"
    if found and given not in (None, found):
        raise ValueError(f"It is a .{found} file, so leave out format={given!r}.")
    if found:
        return found
    if SOUND.match(start) or (path.suffix.lower() in BARE_SOUND and not given):
        raise ValueError(
            "It is sound or video, but not a WAV file. Convert it with the free program FFmpeg: "
            f'ffmpeg -i "{path.name}" converted.wav'
        )
    for pattern, refusal in UNREAD.items():
        if re.search(pattern, start):
            raise ValueError(refusal)
    return given or named or (None if path.suffix.lower() == ".bin" else "csv")


def unknown(path: Path) -> str:
    """Say what little is known of a binary file in no format that is recognised."""
    text = "It is binary, and in no format that is recognised, so find out what wrote it."
    way_out = "with its maker's software, and save the samples as .npy or .mat."
    with path.open("rb") as file:
        if opening := re.match(rb"\s*([ -~]{8,60})[\s -~]{16}", file.read(256)):
            return f"{text} It opens with the text {opening[1].decode()!r}. Read it {way_out}"
    return (
        f"{text} For bare pairs of 32-bit floats, as from GNU Radio, the format is complex64. "
        f"Only if it is from a TI board, name its .cfg file with config=, or give format= "
        f"({BOARDS}) with samples= and receivers=. Read anything else {way_out}"
    )

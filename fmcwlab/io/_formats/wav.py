"""WAV files, as sound cards and software radios record them."""

import io
import warnings
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from .._arrays import Channel, Columns, orient
from .._reading import MOST_SAMPLES, Draft, check_limit, decoding
from .._slips.i_and_q import dead_channel
from .._sweeps import sync_channel

MOST_BYTES = 4 * MOST_SAMPLES
UNFINISHED = 2**31 - 2**16  # a recorder that cannot go back writes a size near 2 or 4 GiB, or 0


def read(path: Path, columns: Columns, axis: int | None, sync: Channel) -> Draft:
    """Return the samples with full scale at 1, whatever their width in the file."""
    check_limit(path.stat().st_size, MOST_BYTES, "bytes")
    content = bytearray(path.read_bytes())
    doubt = _finish_header(content)
    with decoding("a WAV file"), io.BytesIO(content) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)  # chunks of metadata
        warnings.filterwarnings("error", "Reached EOF prematurely")
        rate, data = wavfile.read(file)
    if data.dtype.kind == "u":  # 8-bit WAV is offset binary
        data = (data.astype(np.float32) - 128) / 128
    elif data.dtype.kind == "i":  # SciPy puts 24 bits at the top of 32
        data = data / -float(np.iinfo(data.dtype).min)

    draft = Draft(data, float(rate) or None, warnings=[doubt])
    if data.shape[1:] == (2,) and columns is None and axis is None and sync is None:
        if np.array_equal(data[:, 0], data[:, 1]):
            columns = 0
            draft.notes.append("Its two channels are the same, so one was read, as real.")
        elif sync_channel(data.T) is None:
            columns = dead_channel(dict(enumerate(data.T)), draft.warnings)
            if columns is None:
                columns = (0, 1)
                draft.notes.append("Took left for I and right for Q; columns= overrides this.")
    return orient(draft, columns, axis, sync)


def _finish_header(content: bytearray) -> str | None:
    """Fill in the sizes that a recorder left open. A file that was cut short is left as it is."""
    place, frame = 12, 0
    while content.startswith(b"RIFF") and place + 8 < len(content):
        name, start = content[place : place + 4], place + 8
        size = int.from_bytes(content[place + 4 : start], "little")
        if name == b"fmt ":
            frame = int.from_bytes(content[start + 12 : start + 14], "little")
        elif name == b"data":
            total = int.from_bytes(content[4:8], "little")
            if not frame or not (size >= UNFINISHED or (size == 0 and total != len(content) - 8)):
                break
            del content[len(content) - (len(content) - start) % frame :]
            content[4:8] = (len(content) - 8).to_bytes(4, "little")
            content[place + 4 : start] = (len(content) - start).to_bytes(4, "little")
            return (
                "Its recorder never wrote the length into the header, so it was read to its end. "
                "Check that the recording is whole."
            )
        place = start + size + size % 2
    return None

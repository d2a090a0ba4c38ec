"""Carry files between the reader's disk and Python.

They go in pieces, since a Jupyter server drops a message of over 10 MB without a word.
"""

import errno
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ._parts import Message, describe, plain

PIECE = 2**21  # bytes
MOST_BYTES = 2**30

Fields = dict[str, Any]


class _Transfer(anywidget.AnyWidget):
    """Answer each of the page's messages, and show in `place` why a transfer failed."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    _instead = ""  # what to do if there is no room for the copy

    def __init__(self, place: Message) -> None:
        super().__init__()
        self._place = place
        self._scratch = tempfile.TemporaryDirectory(prefix="fmcwlab-", ignore_cleanup_errors=True)
        self.on_msg(self._answer)

    def _answer(self, _: Any, message: Fields, buffers: Sequence[bytes]) -> None:
        try:
            if message["step"] == "failed":  # in the browser
                raise ValueError(message["cause"])
            answer, pieces = self._step(message, buffers)
        except (Exception, KeyboardInterrupt) as error:
            text, cause = describe(error), error.__cause__ or error
            if isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT):
                text = f"The disk has no room for a temporary copy of the file. {self._instead}"
            self._place.value = plain(text, problem=True)
            answer, pieces = {"error": text}, []
        self.send({"id": message.get("id"), "piece": PIECE} | answer, pieces)

    def _step(self, message: Fields, buffers: Sequence[bytes]) -> tuple[Fields, list[bytes]]:
        raise NotImplementedError


class Upload(_Transfer):
    """A button that copies files into a temporary folder, which goes when the kernel does.

    It calls `started` with their names as soon as they are chosen, and `finished` with their paths.
    """

    way = traitlets.Unicode("upload").tag(sync=True)
    _instead = "Free some disk space, or type the file's path into File."

    def __init__(
        self,
        started: Callable[[list[str]], None],
        finished: Callable[[list[Path]], None],
        place: Message,
    ) -> None:
        super().__init__(place)
        self._started, self._finished = started, finished
        self._expected: dict[Path, int] = {}

    def _step(self, message: Fields, buffers: Sequence[bytes]) -> tuple[Fields, list[bytes]]:
        if message["step"] == "begin":
            sizes = {Path(name).name: size for name, size in message["files"]}
            self._expected = {}
            self._started(list(sizes))
            if sum(sizes.values()) > MOST_BYTES:
                raise ValueError(
                    f"That is over {MOST_BYTES // 2**30} GiB, so nothing was opened. Put the file "
                    "beside this notebook, or type its path, and read a part of it."
                )
            folder = Path(tempfile.mkdtemp(dir=self._scratch.name))
            self._expected = {folder / name: size for name, size in sizes.items()}
            for path in self._expected:
                path.touch()
        elif message["step"] == "piece":
            with list(self._expected)[message["index"]].open("ab") as file:
                file.write(buffers[0])
        elif all(path.stat().st_size == size for path, size in self._expected.items()):
            self._finished(list(self._expected))
        else:
            raise ValueError("The file did not arrive whole. Choose it again.")
        return {}, []


class Download(_Transfer):
    """A button that hands the reader the file which `write` makes in the folder it is given."""

    way = traitlets.Unicode("download").tag(sync=True)
    _instead = "Free some disk space, or press Save."

    def __init__(self, write: Callable[[Path], Path], place: Message) -> None:
        super().__init__(place)
        self._write = write
        self._content = b""

    def _step(self, message: Fields, buffers: Sequence[bytes]) -> tuple[Fields, list[bytes]]:
        if message["step"] == "piece":
            return {}, [self._content[message["start"] : message["start"] + PIECE]]
        self._content = b""
        path = self._write(Path(self._scratch.name))
        self._content = path.read_bytes()
        path.unlink()
        return {"name": path.name, "size": len(self._content)}, []

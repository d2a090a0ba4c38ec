"""Draw figures in advance for the built site, where there is no kernel.

While the site is built, FMCWLAB_FRAMES names a folder. Each figure gets a folder in there, with
its states in small files that `book/_static/figures.js` loads when they are wanted. While the PDF
is built, FMCWLAB_FRAMES is set but empty.
"""

import base64
import copy
import functools
import gzip
import hashlib
import itertools
import json
import os
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from . import phone
from .layers import Layers

_FILE_SIZE = 30_000  # bytes, compressed: what one move of a slider may wait for


def building() -> bool:
    return bool(os.environ.get("FMCWLAB_FRAMES"))


def figure(fig: Figure, alt: str) -> str:
    """The HTML of a still figure."""
    fig = copy.deepcopy(fig)
    fig.draw_without_rendering()
    return explorer(fig, {"controls": [], "alt": alt}, lambda state: None, dict, dpi=220)


def explorer(
    fig: Figure,
    description: dict[str, Any],
    draw: Callable[[Sequence[int]], None],
    locate: Callable[[], dict[str, Any]],
    dpi: int = 130,
) -> str:
    """The HTML of a figure with controls, after `draw` has been called for every state."""
    controls = description["controls"]
    layers = Layers(fig, dpi)
    name = _name(description, layers.draw())
    folder = Path(os.environ["FMCWLAB_FRAMES"]) / name
    index = folder / "layouts.json"

    def draw_narrow(state: Sequence[int]) -> None:
        draw(state)
        phone.fit_titles(fig)
        phone.bring_labels_in(fig)

    if not index.exists():
        folder.mkdir(parents=True, exist_ok=True)
        layouts = {"wide": locate() | _store(folder / "wide", layers, controls, draw)}
        if phone.can_narrow(fig) or controls and fig.axes[0].get_subplotspec():
            draw([control["start"] for control in controls])  # its titles settle the layout
            phone.narrow(fig)
            layers = Layers(fig, dpi)
            layouts["narrow"] = locate() | _store(folder / "narrow", layers, controls, draw_narrow)
        index.write_text(json.dumps(layouts))
    data = json.dumps({**description, "name": name, "layouts": json.loads(index.read_text())})
    kind = "fmcwlab-explorer" if controls else "fmcwlab-figure"
    return f'<div class="{kind}" data-figure="{escape(data)}">{escape(description["alt"])}</div>'


def _store(
    stem: Path, layers: Layers, controls: list[Any], draw: Callable[[Sequence[int]], None]
) -> dict[str, Any]:
    """Write every state at one width. The first control varies fastest, so it shares files."""
    pictures = {}
    for backwards in itertools.product(*(range(len(each["texts"])) for each in controls[::-1])):
        draw(backwards[::-1])
        pictures[backwards[::-1]] = layers.draw()
    _write(f"{stem}-start.js", [pictures[tuple(each["start"] for each in controls)]])
    in_order = list(pictures.values())
    firsts = _firsts(in_order) if controls else []
    for number, (first, end) in enumerate(itertools.pairwise([*firsts, len(in_order)])):
        _write(f"{stem}-{number}.js", in_order[first:end])
    return {"size": layers.size, "firsts": firsts}


def _firsts(pictures: list[list[str]]) -> list[int]:
    """The numbers of the pictures that open a file. Those that follow pay only for new pieces."""
    firsts, seen, size = [0], set(pictures[0]), 0
    for number, pieces in enumerate(pictures):
        size += len(gzip.compress("".join(each for each in pieces if each not in seen).encode(), 1))
        if size > _FILE_SIZE:
            firsts.append(number)
            seen, size = set(), 0
        seen.update(pieces)
    return firsts


def _write(path: str, pictures: list[list[str]]) -> None:
    """The file is a script, because a page opened from a disk may load nothing else."""
    numbers: dict[str, int] = {}
    states = [[numbers.setdefault(piece, len(numbers)) for piece in each] for each in pictures]
    packed = gzip.compress(json.dumps([list(numbers), states]).encode(), 6, mtime=0)
    Path(path).write_text(f'document.currentScript.packed="{base64.b64encode(packed).decode()}"')


def _name(*content: object) -> str:
    """A name that changes with the figure, the cells run so far and the package."""
    from IPython import get_ipython

    cells = shell.user_ns["In"] if (shell := get_ipython()) else None
    return hashlib.sha256(repr((content, cells, _package())).encode()).hexdigest()[:16]


@functools.cache
def _package() -> str:
    files = sorted(Path(__file__).parents[1].rglob("*"))
    kept = (file.read_bytes() for file in files if file.suffix in (".py", ".csv"))
    return hashlib.sha256(b"".join(kept)).hexdigest()

"""Layout and messages that both widgets use."""

from html import escape
from pathlib import Path

import anywidget
import ipywidgets as widgets
import traitlets

from .. import plots

_HERE = Path(__file__).parent
_SCRIPTS = _HERE.parent / "_viewer" / "keys.js", _HERE / "_message.js"


class Message(anywidget.AnyWidget):
    """A place for what `plain` returns. With `reveal`, a new value is scrolled into sight.

    It also brings `keys.js` to the page, for the controls around it.
    """

    _esm = "".join(script.read_text("utf-8") for script in _SCRIPTS)
    value = traitlets.Unicode().tag(sync=True)
    reveal = traitlets.Bool().tag(sync=True)


def flow(*children: widgets.Widget) -> widgets.HBox:
    """Put controls in a row that wraps."""
    return widgets.HBox(children, layout={"flex_flow": "row wrap"})


def plain(text: str, *, problem: bool = False, style: str = "") -> str:
    """Return HTML that shows `text` as text. A pre element also keeps MathJax from reading it."""
    base = "white-space:pre-wrap;word-break:normal;overflow-wrap:anywhere;line-height:1.4"
    edge = f"border-left:4px solid {plots.INTERFERENCE};" if problem else ""
    role = "alert" if problem else "status"
    return f'<pre role="{role}" style="{base};padding:0 8px;{edge}{style}">{escape(text)}</pre>'


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError) and not str(error).startswith("Cannot"):  # not yet worded
        return "There is not enough memory. Close other notebooks, or take fewer samples."
    return "Interrupted." if isinstance(error, KeyboardInterrupt) else str(error) or repr(error)

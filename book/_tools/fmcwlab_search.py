"""Write the text that `search.js` searches, section by section.

Sphinx's own index knows only whether a page holds a word. So it cannot tell the chapter that
teaches a term from one that mentions it, nor lead to the place.
"""

import json
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

_MATHS = "\ufffc"  # stands in the text for each formula, which the page typesets
_PLACES = nodes.section, addnodes.desc


def _drop_answers(node):
    """Take out the solutions, hints and outputs that are folded, so that no search gives them away.

    A fold written as <details> is no node of its own: it runs from one piece of HTML to another.
    """
    kept, depth = [], 0
    for child in node.children:
        if isinstance(child, nodes.raw):
            depth += child.astext().count("<details") - child.astext().count("</details")
        elif not depth and not _has_folded_output(child):
            kept.append(child)
            if isinstance(child, nodes.Element):
                _drop_answers(child)
    node.children = kept


def _has_folded_output(node):
    return isinstance(node, nodes.container) and node.get("hide_mode") not in (None, "input")


def _text(node, formulas):
    """The prose in `node`, without that of the places inside it."""
    if isinstance(node, nodes.Text):
        return node.astext()
    if isinstance(node, nodes.math):
        formulas.append(node.astext())
        return _MATHS
    if isinstance(node, nodes.math_block):
        return "… "
    if isinstance(node, nodes.FixedTextElement | nodes.title | addnodes.desc_signature):
        return ""
    parts = (_text(child, formulas) for child in node.children if not isinstance(child, _PLACES))
    return "".join(parts) + ("" if isinstance(node, nodes.Inline) else " ")


def _own(place, kind):
    """The text of each node of this kind, without those of the places inside."""
    for node in place.findall(kind):
        holder = node.parent
        while not isinstance(holder, _PLACES):
            holder = holder.parent
        if holder is place:
            yield node.astext()


def _describe(place):
    if isinstance(place, nodes.section):
        anchor, heading = place["ids"][0], place[0].astext()
    else:
        anchor = heading = next(iter(place[0]["ids"]), "")
    formulas = []
    text = " ".join(_text(place, formulas).split())
    # Where the book defines a term, it is in italics, or is an abbreviation in brackets.
    defines = " ".join([*_own(place, nodes.emphasis), *re.findall(r"\(([A-Z][A-Z-]+)\)", text)])
    return {
        "anchor": anchor,
        "heading": heading,
        "defines": defines,
        "text": text,
        "code": " ".join(_own(place, nodes.literal)),
        "formulas": formulas,
    }


def _collect(app, doctree):
    _drop_answers(shown := doctree.deepcopy())
    places = shown.findall(lambda node: isinstance(node, _PLACES))
    app.env.metadata[app.env.docname]["searched"] = [_describe(place) for place in places]


def _write(app, error):
    if error or app.builder.format != "html":
        return
    pages = [
        {
            "address": app.builder.get_target_uri(name),
            "sections": app.env.metadata[name]["searched"],
        }
        for name in app.env.collect_relations()  # in reading order
    ]
    script = f"const searchedPages = {json.dumps(pages)};"  # a page on a disk can fetch no JSON
    (Path(app.outdir) / "_static" / "sections.js").write_text(script, "utf-8")


def setup(app):
    app.connect("doctree-read", _collect, priority=700)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

import math
import re

import pytest

from fmcwlab import datasets

from chapters import (
    CHAPTERS,
    DEEPER,
    NOTEBOOKS,
    cells_of,
    code_blocks,
    picture,
    prose_of,
    running,
    solutions,
)


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def prose(path):
    return prose_of(cells_of(path))


def moving_shows(explorer, widget, start, end):
    widget.index = start
    before = picture(explorer)
    widget.index = end
    return picture(explorer) != before


WITH_DEEPER = [path for path in NOTEBOOKS if re.search(f"^{DEEPER}", prose(path), re.M)]


@each(NOTEBOOKS)
def test_solutions_run_and_explorers_reach_both_ends(path):
    with running(path) as explorers:
        assert len(explorers) >= 2 or path not in CHAPTERS
        for explorer, first in explorers:
            sizes = {name: len(widget.options) for name, widget in explorer.widgets.items()}
            assert math.prod(sizes.values()) <= 1000, "too many states for the site"
            for name, widget in explorer.widgets.items():
                last = len(widget.options) - 1
                assert moving_shows(explorer, widget, 0, last), f"{name} changes nothing"
                if explorer._drag and name in explorer._drag._names:
                    for end, beside in (0, 1), (last, last - 1):
                        moved = moving_shows(explorer, widget, end, beside)
                        assert moved, f"the ring of {name} goes on where the figure has stopped"
                explorer.reset()
            same = picture(explorer) == first
            assert same, (
                "Reset gives a new picture: has a later cell rebound a name that draw uses?"
            )


@each(WITH_DEEPER)
def test_deeper_sections_are_whole_cells_after_the_exercises(path):
    headings = re.findall(r"^## .*", prose(path), re.M)
    first = next(k for k, heading in enumerate(headings) if heading.startswith(DEEPER))
    assert headings[first - 1] == "## Exercises"
    first_lines = {cell.source.partition("\n")[0] for cell in cells_of(path)}
    for heading in headings[first:]:
        assert heading.startswith((DEEPER, "## Further reading"))
        assert heading in first_lines, "this heading must start a cell"


@each(CHAPTERS)
def test_chapter_has_worked_exercises(path):
    text = prose(path)
    exercises = re.findall(r"^\*\*Exercise \d+\.\d+", text, re.M)
    assert len(exercises) == len(solutions(text)) >= 4
    assert any(code_blocks(solution) for solution in solutions(text))


@each(CHAPTERS)
def test_chapter_leads_on_to_a_lab_and_to_other_books(path):
    assert "](../notebooks/labs/" in prose(path) and "## Further reading" in prose(path)


@each(NOTEBOOKS)
def test_notebook_reads_in_plain_jupyterlab(path):
    text = prose(path)
    assert not re.search(r"```\{|^:::|\{[a-z:]+\}`|^\([\w-]+\)=", text, re.M), "MyST-only markup"
    for target in re.findall(r"\]\((?!http)([^)#\s]+\.(?:ipynb|md))", text):
        assert (path.parent / target).exists(), target


@each(NOTEBOOKS)
def test_stored_notebook_is_run_and_lean(path):
    raw = path.read_text("utf-8")
    assert len(raw) < 1_000_000
    assert "vnd.jupyter.widget" not in raw and "data-figure" not in raw
    code = [cell for cell in cells_of(path) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert len(output.data["text/plain"]) > 40, "a figure lacks alt text"


@each([path for path in CHAPTERS if path.name[:2] in ("15", "17")])
def test_chapters_on_measured_data_run_without_it_and_say_so(path, monkeypatch):
    monkeypatch.setattr(datasets, "find", lambda name: None)
    with running(path) as explorers:
        assert any("SIMULATED" in first for _, first in explorers)

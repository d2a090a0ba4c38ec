"""Labels stay inside a figure that is laid out again for a phone."""

import re

import numpy as np
import pytest

from fmcwlab import plots
from fmcwlab._viewer import phone
from fmcwlab._viewer.layers import Layers


def is_inside(label):
    """Judged by the SVG that a reader gets."""
    picture = "".join(Layers(label.figure).draw())
    size = np.array(re.search(r'viewBox="0 0 (\S+) (\S+)"', picture).groups(), float)
    text = r'translate\((\S+) (\S+)\)rotate\((\S+)\)" font-size="(\S+)"[^>]*Length="(\d+)"[^>]*>'
    found = re.search(text + re.escape(label.get_text()), picture)
    x, y, angle, height, length = map(float, found.groups())
    corners = x + 1j * y + np.array([0, length - 0.7j * height]) * np.exp(1j * np.radians(angle))
    return all(0 <= each.real <= size[0] and 0 <= each.imag <= size[1] for each in corners)


@pytest.mark.parametrize(
    ("at", "offset"), [((0.95, 0.5), (4, 4)), ((0, 0.5), (-20, 0)), ((0.5, 1), (0, 4))]
)
def test_a_label_that_overhangs_moves_in_and_no_other_moves(at, offset):
    fig, ax = plots.figure()
    plots.label(ax, "a rather long name for a curve", at, offset=offset)
    plots.label(ax, "well inside", (0.3, 0.3))
    phone.narrow(fig)
    moved, kept = ax.texts
    assert is_inside(moved) and moved.xy == at
    assert kept.get_position() == (4, 4)


@pytest.mark.parametrize("brought_in", [False, True])
def test_a_label_that_is_drawn_later_can_be_brought_in(brought_in):
    fig, ax = plots.figure()
    phone.narrow(fig)
    label = ax.text(0.95, 0.5, "a rather long name for a curve")
    if brought_in:
        phone.bring_labels_in(fig)
    assert is_inside(label) == brought_in


def test_an_axis_label_that_is_longer_than_its_panel_stays_inside():
    fig, (first, _) = plots.figure(1, 2)
    first.set_ylabel("the time for one early iteration (ms)")
    phone.narrow(fig)
    assert is_inside(first.yaxis.label)

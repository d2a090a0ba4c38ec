"""Labels stay inside a figure that is laid out again for a phone."""

import numpy as np
import pytest
from matplotlib.text import Text

from fmcwlab import plots
from fmcwlab._viewer import phone


def words_of(label):
    label.figure.draw_without_rendering()
    return Text.get_window_extent(label)


def is_inside(label):
    return all(label.figure.bbox.contains(*corner) for corner in words_of(label).corners())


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


def test_a_label_that_is_drawn_later_moves_in_once():
    fig, ax = plots.figure()
    phone.narrow(fig)
    label = ax.text(0.95, 0.5, "a rather long name for a curve")
    assert not is_inside(label)
    phone.bring_labels_in(fig)
    place = label.get_position()
    phone.bring_labels_in(fig)
    assert is_inside(label) and np.allclose(label.get_position(), place)


def test_an_axis_label_that_is_longer_than_its_panel_stays_inside():
    fig, (first, _) = plots.figure(1, 2)
    first.set_ylabel("the time for one early iteration (ms)")
    phone.narrow(fig)
    assert is_inside(first.yaxis.label)

"""Lay a figure out again for a narrow screen, so that its lettering keeps its size."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from . import svg

WIDTH = 4.4  # inches
_MARGIN = 2  # points between a label and the edge
_RULER = svg.Renderer(0, 0, 1)  # it only measures
_TITLE_LETTERS = 50  # that fit across a panel, at 10 points


def can_narrow(fig: Figure) -> bool:
    """Whether the figure is a plain grid of panels. A wide diagram's words would collide."""
    panels = _panels(fig)
    widths = [ax.get_position().width * fig.get_figwidth() for ax in panels if not ax.axison]
    grids = {ax.get_gridspec() for ax in panels}
    return len(grids) == 1 and fig.get_figwidth() > WIDTH and max(widths, default=0) < 1.1 * WIDTH


def narrow(fig: Figure) -> None:
    """Stack the panels, in reading order. This changes the figure for good."""
    panels: list[Any] = _panels(fig)
    places = sorted({ax.get_subplotspec() for ax in panels}, key=lambda place: place.num1)
    rows, columns = places[0].get_gridspec().get_geometry()
    height = fig.get_figheight()
    if columns > 1:
        across = 2 if columns > 3 or len(places) > 5 else 1
        down = math.ceil(len(places) / across)
        heights = [min(height / rows, 2.4 if down < 3 else 1.8)] * down
        for ax in panels:  # a square panel or a drawing needs height, to make use of the width
            if across == 1 and (ax.get_aspect() != "auto" or not ax.axison):
                heights[places.index(ax.get_subplotspec())] = 2.9 if down < 4 else 2.5
        height = sum(heights)
        grid = fig.add_gridspec(down, across, height_ratios=heights)
        for ax in panels:
            number = places.index(ax.get_subplotspec())
            ax.set_subplotspec(grid[number])
            for bar in ax._colorbars:  # where it stood, the layout would count it as an overhang
                bar.set_position(ax.get_position().expanded(0.1, 0.1))
            if across != columns and number % across == 0:
                _label_fully(ax)
    for legend in [*fig.legends, *filter(None, (ax.get_legend() for ax in panels))]:
        height += 0.2 * _fold(legend, fig)
    fig.set_size_inches(WIDTH, height)
    fit_titles(fig)
    fig.set_layout_engine("constrained")
    for _ in range(3):  # panels of a fixed shape take a few passes to settle
        fig.draw_without_rendering()
    fig.set_layout_engine("none")
    bring_labels_in(fig, only_new=False)


def bring_labels_in(fig: Figure, *, only_new: bool = True) -> None:
    """A label keeps its size while its panel shrinks, so it can overhang the picture's edge."""
    usual, fig.dpi = fig.dpi, 72  # measure the words as they will be drawn
    low, high = fig.bbox.padded(-_MARGIN).get_points()
    for ax in _panels(fig):
        for label in *ax.texts, ax.xaxis.label, ax.yaxis.label:
            if only_new and not label.stale:
                continue
            if label.get_window_extent(_RULER).width <= 1:  # it is not drawn
                continue
            box = Text.get_window_extent(label, _RULER)  # without a line that leads to the words
            shift = np.maximum(low - box.min, 0) + np.minimum(high - box.max, 0)
            if shift.any():
                to_points = label.get_transform()
                place = to_points.transform(label.get_position()) + shift
                label.set_position(tuple(to_points.inverted().transform(place)))
    fig.dpi = usual


def fit_titles(fig: Figure) -> None:
    """Shrink or wrap long titles, and lift those that share their line with a legend."""
    for ax in _panels(fig):
        title, legend = ax.get_title("left"), ax.get_legend()
        if not title:
            continue
        room = _TITLE_LETTERS // ax.get_gridspec().ncols  # type: ignore[union-attr]
        if len(title) > 1.3 * room and "$" not in title:
            title = textwrap.fill(title, round(1.2 * room))
        longest = max(len(line) - 3 * line.count("$") for line in title.splitlines())
        above = legend and legend.get_bbox_to_anchor().y1 > ax.bbox.y0 + 0.9 * ax.bbox.height
        above = above and legend.get_window_extent().y1 > ax.bbox.y1 + 5  # type: ignore[union-attr]
        size = 10 * min(1, room / max(longest, 1))
        weight = ax._left_title.get_weight()  # type: ignore[attr-defined]
        ax.set_title(title, loc="left", size=max(size, 7.5), weight=weight, pad=20 if above else 6)


def _panels(fig: Figure) -> list[Axes]:
    return [ax for ax in fig.axes if ax.get_label() != "<colorbar>" and ax.get_subplotspec()]


def _label_fully(ax: Axes) -> None:
    """A panel that leaned on its neighbour's axis now stands alone."""
    for axis, shared in (ax.xaxis, ax.get_shared_x_axes()), (ax.yaxis, ax.get_shared_y_axes()):
        others = [getattr(each, f"{axis.axis_name}axis") for each in shared.get_siblings(ax)]
        twinned = any(
            each.axes is not ax and each.axes.bbox.bounds == ax.bbox.bounds for each in others
        )
        if len(others) > 1 and not twinned:
            axis.set_tick_params(label1On=True)
            labels = [each.get_label_text() for each in (axis, *others)]
            axis.set_label_text(next(filter(None, labels), ""))


def _fold(legend: Any, fig: Figure) -> int:
    """Give a legend fewer columns until it fits, and say how many it lost."""
    before, title = legend._ncols, legend.get_title().get_text()
    while legend._ncols > 1 and legend.get_window_extent().width > 0.85 * WIDTH * fig.dpi:
        legend._ncols -= 1  # Matplotlib has no public way to lay a legend out again
        legend._init_legend_box(legend.legend_handles, [text.get_text() for text in legend.texts])
        legend.set_title(title)
        legend._set_loc(legend._loc)
    return before - legend._ncols

"""Plots drawn by matplotlib, which needs no screen."""

import io
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from saddlepath.export.tables import texts
from saddlepath.figures.extent import Extent, Span, extent_of
from saddlepath.figures.markers import DASHES, RUN_COLOURS, marker
from saddlepath.figures.shapes import FAINT, Axis, Plot, Series, Table, power_of_ten

_STYLE: Any = {
    "text.parse_math": False,  # a user's text stays text, and the window's typesetting has mathtext to itself
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "svg.hashsalt": "saddlepath",
}
_INCHES, _DOTS_PER_INCH = (6.0, 3.6), 300
_MARKS_ON_CURVE = 6
_SIZES = {"points": 2.0, "marks": 7.0, "joined": 5.5, "curve": 5.0, "cells": 3.0, "line": 0.0}
_INK = "#222222"
_CALLOUT_BOX = {"boxstyle": "round", "facecolor": "#fdf3dc", "edgecolor": "#999999", "linewidth": 0.5}
_HEAT = LinearSegmentedColormap.from_list("", [RUN_COLOURS[0], "white", RUN_COLOURS[1]])

_style_lock = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """matplotlib's settings are global, so one thread draws at a time."""
    with _style_lock, mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield


def _colour(number: int | None) -> str:
    return _INK if number is None else RUN_COLOURS[number % len(RUN_COLOURS)]


def _shown(values: Any, axis: Axis) -> Any:
    values = np.asarray(values, dtype=float)
    return np.where((np.abs(values) < 1e100) & ((values > 0) | (not axis.log)), values, np.nan)


def line_of(plot: Plot, series: Series) -> Line2D:
    corners, every = marker(series.colour or 0), max(len(series.x) // _MARKS_ON_CURVE, 1)
    dashes: Any = (0, DASHES[series.dash % len(DASHES)]) if series.colour is None else "-"
    marked = series.style != "line" and not (series.colour is None and series.style == "curve")
    return Line2D(
        _shown(series.x, plot.x),
        _shown(series.y, plot.y),
        color=_colour(series.colour),
        alpha=FAINT if series.faint else 1,
        linewidth=1.0 if series.colour is None or series.faint else 1.4,
        linestyle="none" if series.style in ("points", "marks", "cells") else dashes,
        marker="s" if series.style == "cells" else Path([*corners, corners[0]], closed=True) if marked else "",
        markersize=_SIZES[series.style],
        markeredgewidth=0,
        markevery=((series.colour or 0) * every // 5 % every, every) if series.style == "curve" else None,
    )


def _set_axis(axes: Axes, which: str, axis: Axis, span: Span | None) -> None:
    drawn_axis = getattr(axes, f"{which}axis")
    drawn_axis.set_label_text(axis.label)
    if span is None:
        return
    if axis.log:
        getattr(axes, f"set_{which}scale")("log")
        narrow = span[1] - span[0] < 1  # it may then hold no power of ten
        drawn_axis.set_major_formatter(lambda value, _: f"{value:.3g}" if narrow else power_of_ten(np.log10(value)))
        drawn_axis.set_minor_formatter(lambda value, _: f"{value:.3g}" if narrow else "")
        span = 10 ** span[0], 10 ** span[1]
    elif axis.names:
        drawn_axis.set_ticks(range(1, len(axis.names) + 1), axis.names)
    elif axis.whole:
        drawn_axis.set_major_locator(MaxNLocator(integer=True))
    getattr(axes, f"set_{which}lim")(span[::-1] if axis.reversed else span)


def set_axes(axes: Axes, plot: Plot, extent: Extent | None) -> None:
    if extent and plot.square:
        # The narrower range grows, so that the plot keeps its shape.
        shape = _INCHES[0] / _INCHES[1]
        (left, right), (low, high) = extent
        half = max((right - left) / shape, high - low) / 2
        x, y = (left + right) / 2, (low + high) / 2
        extent = (x - shape * half, x + shape * half), (y - half, y + half)
        axes.set_aspect("equal")
    _set_axis(axes, "x", plot.x, extent[0] if extent else None)
    _set_axis(axes, "y", plot.y, extent[1] if extent else None)


def add_heat(axes: Axes, plot: Plot) -> Any:
    if plot.heat is None or not plot.heat.size:
        return None
    rows, columns = plot.heat.shape
    reach = float(np.abs(np.nan_to_num(plot.heat)).max()) or 1.0
    edges = np.arange(columns + 1) + 0.5, np.arange(rows + 1) + 0.5
    return axes.pcolormesh(*edges, plot.heat, cmap=_HEAT, vmin=-reach, vmax=reach)


def _add_callouts(axes: Axes, plot: Plot) -> list[Artist]:
    """Each stands on the side of its point that faces the middle of the plot."""
    added: list[Artist] = []
    style: dict[str, Any] = {"bbox": _CALLOUT_BOX, "fontsize": 8, "in_layout": False}
    if loose := [each.text for each in plot.callouts if each.x is None or each.y is None]:
        added.append(axes.text(0.98, 0.96, "\n".join(loose), transform=axes.transAxes, ha="right", va="top", **style))
    for callout in plot.callouts:
        if callout.x is None or callout.y is None:
            continue
        point = callout.x, callout.y
        right, high = (axes.transScale + axes.transLimits).transform(point) > 0.5
        style |= {"ha": "right" if right else "left", "va": "top" if high else "bottom"}
        offset = -16 if right else 16, -16 if high else 16
        arrow = {"arrowstyle": "->", "color": _INK}
        added.append(axes.annotate(callout.text, point, offset, textcoords="offset points", arrowprops=arrow, **style))
    return added


def add_marks(axes: Axes, plot: Plot) -> list[Artist]:
    """Everything that is drawn on the axes, but for a heat map."""
    added: list[Artist] = []
    for band in plot.bands:
        spans, full_height = [(x - 0.5, 1) for x in band.x], axes.get_xaxis_transform()
        added.append(axes.broken_barh(spans, (0, 1), transform=full_height, fc=_colour(band.colour), alpha=0.12))
    added += [axes.add_line(line_of(plot, series)) for series in plot.series]
    return added + _add_callouts(axes, plot)


def legend_entries(plot: Plot) -> dict[str, Line2D]:
    named: dict[str, Line2D] = {}
    for series in plot.series:
        if series.label and series.in_legend and not series.faint and series.label not in named:
            named[series.label] = line = line_of(plot, series)
            line.set_markersize(max(line.get_markersize(), _SIZES["curve"]))
    return named


def _legend_columns(named: dict[str, Line2D], inches: float) -> int:
    return max(1, min(6, int(14 * inches) // (max(map(len, named), default=0) + 6)))


def _legend_height(named: dict[str, Line2D], inches: float) -> float:
    return 0.18 * -(-len(named) // _legend_columns(named, inches))


def _place_legend(figure: Figure | SubFigure, named: dict[str, Line2D], inches: float) -> None:
    """Below the axes, where it hides no data."""
    if not named:
        return
    columns = _legend_columns(named, inches)
    legend = figure.legend(
        list(named.values()), [" "] * len(named), loc="outside lower center", ncols=columns, frameon=False
    )
    for text, name in zip(legend.get_texts(), named, strict=True):
        text.set_text(name)  # given to `legend`, a name that begins with an underscore would be dropped


def add_legend(figure: Figure, named: dict[str, Line2D]) -> None:
    """The figure grows to hold it."""
    figure.set_figheight(figure.get_figheight() + _legend_height(named, figure.get_figwidth()))
    _place_legend(figure, named, figure.get_figwidth())


def _draw(figure: Figure | SubFigure, plot: Plot) -> Axes:
    axes = figure.add_subplot()
    set_axes(axes, plot, extent_of(plot))
    if heat := add_heat(axes, plot):
        figure.colorbar(heat)
    add_marks(axes, plot)
    axes.set_title(plot.note, loc="right", fontsize=8)
    return axes


def drawn(plot: Plot, kind: type[Figure] = Figure) -> Figure:
    figure = kind(_INCHES, layout="constrained")
    _draw(figure, plot)
    add_legend(figure, legend_entries(plot))
    return figure


def drawn_table(table: Table, title: str, kind: type[Figure] = Figure) -> Figure:
    headings, *rows = texts(table)
    letters = sum(max(map(len, column)) + 3 for column in zip(headings, *rows, strict=True))
    figure = kind((max(letters, len(title)) / 13, 0.24 * (len(rows) + 2.5)))
    axes = figure.add_axes((0, 0, 1, 1 - 1.5 / (len(rows) + 2.5)))
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()
    cells = axes.table([headings, *rows], bbox=Bbox.unit(), edges="open")
    cells.auto_set_font_size(False)
    cells.auto_set_column_width(range(len(headings)))
    for (row, column), cell in cells.get_celld().items():
        side = "right" if table.columns[column].format else "left"
        cell.set_text_props(horizontalalignment=side, fontweight="normal" if row else "bold")
        cell.visible_edges = "" if row else "B"
    return figure


def picture(plot: Plot, format: str) -> bytes:
    content = io.BytesIO()
    with styled():
        drawn(plot).savefig(content, format=format, dpi=_DOTS_PER_INCH)
    return content.getvalue()


def sheet(
    title: str,
    plots: Mapping[str, Plot],
    format: str,
    dots_per_inch: int = _DOTS_PER_INCH // 2,
    inches: tuple[float, float] = _INCHES,
) -> bytes:
    """The plots, two abreast, each under its title and over its legend."""
    columns = min(len(plots), 2)
    rows, (width, height) = -(-len(plots) // columns), inches
    content = io.BytesIO()
    with styled():
        legends = [legend_entries(plot) for plot in plots.values()]
        height += max(_legend_height(named, width) for named in legends)
        figure = Figure((width * columns, height * rows + (0.3 if title else 0)), layout="constrained")
        if title:
            figure.suptitle(title, fontweight="bold", fontsize=10, wrap=True)
        panels = figure.subfigures(rows, columns, squeeze=False).flat
        for panel, (heading, plot), named in zip(panels, plots.items(), legends, strict=False):
            panel.suptitle(heading, fontsize=10)
            _draw(panel, plot)
            _place_legend(panel, named, width)
        figure.savefig(content, format=format, dpi=dots_per_inch)
    return content.getvalue()

"""Plots and formulas drawn by matplotlib, which needs no screen."""

import io
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from saddlepath.figures.markers import RUN_COLOURS, marker
from saddlepath.figures.shapes import FAINT, Axis, Plot, Series, power_of_ten

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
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


def _colour(number: int | None) -> str:
    return "#222222" if number is None else RUN_COLOURS[number % len(RUN_COLOURS)]


def _shown(values: Any, axis: Axis) -> Any:
    values = np.asarray(values, dtype=float)
    return np.where((np.abs(values) < 1e150) & ((values > 0) | (not axis.log)), values, np.nan)


def _draw(axes: Axes, plot: Plot, series: Series) -> Any:
    corners, every = marker(series.colour or 0), max(len(series.x) // _MARKS_ON_CURVE, 1)
    dashes = "--" if series.colour is None else "-"
    marked = series.style != "line" and not (series.colour is None and series.style == "curve")
    return axes.plot(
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
    )[0]


def _label(axes: Axes, which: str, axis: Axis) -> None:
    own = getattr(axes, f"{which}axis")
    own.set_label_text(axis.label)
    if axis.log and np.isfinite(own.get_data_interval()).all():
        getattr(axes, f"set_{which}scale")("log")
        own.set_major_formatter(lambda value, _: power_of_ten(np.log10(value)))
        own.set_minor_formatter(
            lambda value, _: f"{value:.3g}" if np.ptp(np.log10(own.get_view_interval())) < 1 else ""
        )
    elif axis.names:
        own.set_ticks(range(1, len(axis.names) + 1), axis.names)
    elif axis.whole:
        own.set_major_locator(MaxNLocator(integer=True))
    own.set_inverted(axis.reversed)


def drawn(plot: Plot) -> Figure:
    """With its legend below the axes, where it hides no data."""
    figure = Figure(_INCHES, layout="constrained")
    axes, named = figure.add_subplot(), dict[str, Any]()
    if plot.heat is not None and plot.heat.size:
        rows, columns = plot.heat.shape
        reach = float(np.abs(np.nan_to_num(plot.heat)).max()) or 1.0
        colours = LinearSegmentedColormap.from_list("", [RUN_COLOURS[0], "white", RUN_COLOURS[1]])
        edges = np.arange(columns + 1) + 0.5, np.arange(rows + 1) + 0.5
        figure.colorbar(axes.pcolormesh(*edges, plot.heat, cmap=colours, vmin=-reach, vmax=reach))
    for band in plot.bands:
        spans = [(x - 0.5, 1) for x in band.x]
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), fc=_colour(band.colour), alpha=0.12)
    for series in plot.series:
        line = _draw(axes, plot, series)
        if series.label and not series.faint:
            named.setdefault(series.label, line)
    if plot.bands and plot.series:
        axes.set_xlim(min(each.x[0] for each in plot.series) - 0.5, max(each.x[-1] for each in plot.series) + 0.5)
    _label(axes, "x", plot.x)
    _label(axes, "y", plot.y)
    axes.set_title(plot.note, loc="right", fontsize=8)
    if plot.square:
        axes.set_aspect("equal", "datalim")
    if named:
        columns = max(1, min(4, 85 // (max(map(len, named)) + 6)))
        figure.set_figheight(_INCHES[1] + 0.18 * -(-len(named) // columns))
        legend = figure.legend(
            list(named.values()), [" "] * len(named), loc="outside lower center", ncols=columns, frameon=False
        )
        for text, name in zip(legend.get_texts(), named, strict=True):
            text.set_text(name)  # given to `legend`, a name that begins with an underscore would be dropped
    return figure


def picture(plot: Plot, format: str) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        drawn(plot).savefig(content, format=format, dpi=_DOTS_PER_INCH)
    return content.getvalue()


def formula(latex: str, points: float, dots_per_inch: float, colour: str) -> bytes:
    """A transparent PNG. Raises ValueError if the formula cannot be read."""
    font, content = FontProperties(size=points, math_fontfamily="dejavusans"), io.BytesIO()
    width, height, depth, *_ = MathTextParser("path").parse(f"${latex}$", dpi=72, prop=font)
    figure = Figure(((width + 1) / 72, (height + 1) / 72))
    figure.text(0, depth / (height + 1), f"${latex}$", fontproperties=font, color=colour, parse_math=True)
    figure.savefig(content, format="png", dpi=dots_per_inch, transparent=True)
    return content.getvalue()

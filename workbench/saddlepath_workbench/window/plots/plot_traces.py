"""A plot's series, drawn in pixels and in one pass.

pyqtgraph's own items cost a call from Qt into Python each, and its scatter item styles every point. With faint earlier
iterates a plot has fifty series, which that would slow to a few frames a second.
"""

import functools
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from saddlepath.base.arrays import Floats
from saddlepath.figures.extent import Points
from saddlepath.figures.markers import DASHES
from saddlepath.figures.shapes import Series
from saddlepath_workbench.window.plots.plot_axes import Placement
from saddlepath_workbench.window.widgets.parts import marker_outline
from saddlepath_workbench.window.widgets.theme import Theme, theme

_MARKERS_ON_CURVE = 5
_MOST_LINE_POINTS = 400
_UNLIT = 0.5  # the strength of the other runs, while some are selected
_FARTHEST = 1e6  # pixels
# Three hairlines side by side look like a line of two pixels, and take Qt half as long.
_HAIRLINES = QPointF(-0.45, -0.3), QPointF(0.9, 0), QPointF(-0.45, 0.8)
_LINE_STYLES = ("line", "curve", "joined")
_BREAK = np.array([np.nan])
_GOLDEN_SHARE = 0.382  # staggers the markers of any number of runs


@functools.lru_cache(maxsize=256)
def _stamp(shape: int, rgba: int, pixels: float) -> QPixmap:
    side = int(1.4 * pixels) + 2
    stamp = QPixmap(side, side)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(pixels, pixels)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor.fromRgba(rgba))
        painter.drawPolygon(marker_outline(shape))
    return stamp


@functools.lru_cache(maxsize=512)
def _pen(colours: Theme, colour: int | None, strength: float, width: float, dash: int) -> QPen:
    """Opaque, since Qt draws translucent lines several times more slowly. A reference's is dashed."""
    pen = QPen(colours.washed(colours.run_colour(colour), strength), width)
    if colour is None:
        pen.setDashPattern(DASHES[dash % len(DASHES)])
    return pen


def _thinned(x: Floats, y: Floats) -> Points:
    """Fewer points with the same outline: the lowest and the highest of each stretch."""
    stretch = 2 * len(x) // _MOST_LINE_POINTS
    if stretch < 3:
        return x, y
    whole = len(x) // stretch * stretch
    blocks, starts = y[:whole].reshape(-1, stretch), np.arange(0, whole, stretch)
    extremes = [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
    breaks = np.flatnonzero(np.diff(np.isfinite(y)))  # where a piece of the line ends or begins
    kept = np.unique(np.concatenate([[0, len(x) - 1], *extremes, breaks, breaks + 1, np.arange(whole, len(x))]))
    return x[kept], y[kept]


def _joined(lines: Sequence[Points]) -> Points:
    """Several lines as one, with a break after each."""
    x, y = (np.concatenate([part for line in lines for part in (line[side], _BREAK)]) for side in (0, 1))
    return x, y


def _marked(series: Series, x: Floats, y: Floats) -> Points:
    """A curve carries a few markers. One that grows with the iterations carries one, at its head."""
    drawable = np.isfinite(x + y).nonzero()[0]
    if series.style == "curve" and series.iterations is not None:
        drawable = drawable[-1:]
    elif series.style == "curve" and len(drawable) > _MARKERS_ON_CURVE:
        offset = (0.1 + (series.colour or 0) * _GOLDEN_SHARE) % 1
        drawable = drawable[((np.arange(_MARKERS_ON_CURVE) + offset) / _MARKERS_ON_CURVE * len(drawable)).astype(int)]
    return x[drawable], y[drawable]


def _marker_size(series: Series, runs_above: int) -> float:
    """Joined points often coincide, so those drawn first are larger and show round the rest."""
    if series.style in ("joined", "marks"):
        return 8 + 2.5 * min(runs_above, 3)
    return 5 if series.style == "points" else 9


class Traces:
    """`weight` thickens everything, for a projector."""

    def __init__(self, weight: float) -> None:
        self._weight = weight
        self._segments = PrimitiveArray(QLineF, 4)
        self._fragments = PrimitiveArray(QPainter.PixmapFragment, 10)

    def paint(
        self, painter: QPainter, place: Placement, drawn: Sequence[tuple[Series, Points]], lit: Collection[int]
    ) -> None:
        """The faint lines go underneath, each run's as one, and the runs that are `lit` on top."""
        self._place, self._lit = place, lit if any(series.colour in lit for series, _ in drawn) else ()
        faint, rest = defaultdict[int, list[Points]](list), []
        for series, points in drawn:
            if series.faint and series.style in _LINE_STYLES and series.colour is not None:
                faint[series.colour].append(_thinned(*points))
            elif len(series.x):
                rest.append((series, points))
        for colour, lines in faint.items():
            self._line(painter, _joined(lines), self._pen(colour, faint=True, width=self._weight))
        rest.sort(key=lambda pair: pair[0].colour in self._lit)
        colours = [series.colour for series, _ in rest]
        for at, (series, points) in enumerate(rest):
            if series.colour is None:
                path = pg.arrayToQPath(*self._pixels(points), connect="finite")
                painter.strokePath(path, self._pen(None, series.faint, width=1, dash=series.dash))
                continue
            width = (2.8 if series.colour in self._lit else 2) * self._weight
            by_hairlines = width == 2 and painter.device().devicePixelRatioF() == 1
            pen = self._pen(series.colour, series.faint, 1 if by_hairlines else width)
            if series.style in _LINE_STYLES:
                self._line(painter, _thinned(*points), pen, _HAIRLINES if by_hairlines else ())
            if series.style != "line":
                size = _marker_size(series, runs_above=len(set(colours[at:]) - {None}) - 1)
                self._markers(painter, series, _marked(series, *points), pen.color(), size * self._weight)

    def _pen(self, colour: int | None, faint: bool, width: float, dash: int = 0) -> QPen:
        unlit = self._lit and colour is not None and colour not in self._lit
        return _pen(theme(), colour, (theme().faint if faint else 1) * (_UNLIT if unlit else 1), width, dash)

    def _pixels(self, points: Points) -> Points:
        x, y = self._place.x(points[0]), self._place.y(points[1])
        return np.maximum(np.minimum(x, _FARTHEST), -_FARTHEST), np.maximum(np.minimum(y, _FARTHEST), -_FARTHEST)

    def _line(self, painter: QPainter, points: Points, pen: QPen, passes: Sequence[QPointF] = ()) -> None:
        """As separate segments: Qt takes far longer to outline one wide path. Each of `passes` repeats it, shifted."""
        x, y = self._pixels(points)
        drawable = np.isfinite(x + y)
        starts = (drawable[:-1] & drawable[1:]).nonzero()[0]
        if not len(starts):
            return
        self._segments.resize(len(starts))
        columns, ends = self._segments.ndarray().T, starts + 1
        columns[0], columns[1], columns[2], columns[3] = x[starts], y[starts], x[ends], y[ends]
        segments = self._segments.drawargs()
        painter.setPen(pen)
        for shift in passes or [QPointF()]:
            painter.translate(shift)
            painter.drawLines(*segments)
        painter.resetTransform()

    def _markers(self, painter: QPainter, series: Series, points: Points, ink: QColor, size: float) -> None:
        if not len(points[0]):
            return
        ratio = painter.device().devicePixelRatioF()
        if series.style == "cells":
            stamp = QPixmap(1, 1)
            stamp.fill(ink)
            scales = [max(0.9 * abs(pixels), 1.0) for pixels in self._place.scale]
        else:
            stamp, scales = _stamp(series.colour, ink.rgba(), size * ratio), [1 / ratio] * 2
        self._fragments.resize(len(points[0]))
        fragments = self._fragments.ndarray()
        fragments[:, 0], fragments[:, 1] = self._pixels(points)
        fragments[:, 2:] = 0, 0, stamp.width(), stamp.height(), *scales, 0, 1
        painter.drawPixmapFragments(*self._fragments.drawargs(), stamp)  # type: ignore[call-arg]

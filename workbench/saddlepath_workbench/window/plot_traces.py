"""All of a plot's series as one graphics item.

pyqtgraph's own items cost a call from Qt into Python each, and its scatter item styles every point. With faint earlier
iterates a plot has fifty series, so these are drawn in pixels, in one pass.
"""

import functools
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from saddlepath.base.arrays import Floats
from saddlepath.figures.extent import Points
from saddlepath.figures.shapes import FAINT, Series
from saddlepath_workbench.window.parts import marker_outline
from saddlepath_workbench.window.theme import theme

_MARKERS_ON_CURVE = 5
_MOST_LINE_POINTS = 600
_UNLIT = 0.4  # the strength of the other runs, while some are selected
_FARTHEST_PIXEL = 1e6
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


def _thinned(x: Floats, y: Floats) -> Points:
    """Fewer points with the same outline: the lowest and the highest of each stretch."""
    stretch = 2 * len(x) // _MOST_LINE_POINTS
    if stretch < 3:
        return x, y
    whole = len(x) // stretch * stretch
    blocks, starts = y[:whole].reshape(-1, stretch), np.arange(0, whole, stretch)
    extremes = [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
    kept = np.unique(np.concatenate([[0, len(x) - 1], *extremes, np.arange(whole, len(x))]))
    return x[kept], y[kept]


def _joined(lines: Sequence[Points]) -> Points:
    """Several lines as one, with a break after each."""
    x, y = (np.concatenate([part for line in lines for part in (line[side], [np.nan])]) for side in (0, 1))
    return x, y


def _marked(series: Series, x: Floats, y: Floats) -> Points:
    """A curve carries a few markers. One that grows with the iterations carries one, at its head."""
    drawable = np.flatnonzero(np.isfinite(x + y))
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


class Traces(pg.GraphicsObject):
    """`weight` thickens everything, for a projector."""

    def __init__(self, weight: float) -> None:
        super().__init__()
        self._weight = weight
        self._drawn: list[tuple[Series, Points]] = []
        self._lit: Collection[int] = ()
        self._segments = PrimitiveArray(QLineF, 4)
        self._fragments = PrimitiveArray(QPainter.PixmapFragment, 10)

    def present(self, series: Sequence[Series], points: Sequence[Points], lit: Collection[int]) -> None:
        self._lit = lit if any(each.colour in lit for each in series) else ()
        self._drawn = sorted(zip(series, points, strict=True), key=lambda pair: pair[0].colour in self._lit)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        self._to_pixels = painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        faint = defaultdict[int | None, list[Points]](list)
        for series, points in self._drawn:
            if series.faint and series.style in ("line", "curve", "joined") and series.colour is not None:
                faint[series.colour].append(_thinned(*points))
        for colour, lines in faint.items():
            self._line(painter, _joined(lines), self._ink(colour, faint=True), 1)
        colours = [series.colour for series, _ in self._drawn]
        for at, (series, points) in enumerate(self._drawn):
            is_line = series.style in ("line", "curve", "joined")
            if not len(series.x) or (series.faint and is_line and series.colour is not None):
                continue
            ink = self._ink(series.colour, series.faint)
            if series.colour is None:
                self._dashed(painter, points, ink)
                continue
            if is_line:
                self._line(painter, _thinned(*points), ink, (2.8 if series.colour in self._lit else 2) * self._weight)
            if series.style != "line":
                size = _marker_size(series, runs_above=len(set(colours[at:]) - {None}) - 1)
                self._markers(painter, series, _marked(series, *points), ink, size * self._weight)

    def _ink(self, colour: int | None, faint: bool) -> QColor:
        """Opaque, since Qt draws translucent lines several times more slowly."""
        unlit = self._lit and colour is not None and colour not in self._lit
        return theme().washed(theme().run_colour(colour), (FAINT if faint else 1) * (_UNLIT if unlit else 1))

    def _pixels(self, points: Points) -> Points:
        to = self._to_pixels
        x, y = points[0] * to.m11() + to.dx(), points[1] * to.m22() + to.dy()
        return x.clip(-_FARTHEST_PIXEL, _FARTHEST_PIXEL), y.clip(-_FARTHEST_PIXEL, _FARTHEST_PIXEL)

    def _line(self, painter: QPainter, points: Points, ink: QColor, width: float) -> None:
        """As separate segments: Qt takes far longer to outline one wide path."""
        x, y = self._pixels(points)
        segments = np.column_stack([x[:-1], y[:-1], x[1:], y[1:]])
        segments = segments[np.isfinite(segments).all(axis=1)]
        if len(segments):
            self._segments.resize(len(segments))
            self._segments.ndarray()[:] = segments
            painter.setPen(QPen(ink, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.SquareCap))
            painter.drawLines(*self._segments.drawargs())

    def _dashed(self, painter: QPainter, points: Points, ink: QColor) -> None:
        pen = QPen(ink, 1)
        pen.setDashPattern([5, 3])
        painter.strokePath(pg.arrayToQPath(*self._pixels(points), connect="finite"), pen)

    def _markers(self, painter: QPainter, series: Series, points: Points, ink: QColor, size: float) -> None:
        ratio = painter.device().devicePixelRatioF()
        if series.style == "cells":
            stamp = QPixmap(1, 1)
            stamp.fill(ink)
            scales = [max(0.9 * abs(pixels), 1.0) for pixels in (self._to_pixels.m11(), self._to_pixels.m22())]
        else:
            stamp, scales = _stamp(series.colour, ink.rgba(), size * ratio), [1 / ratio] * 2
        if len(points[0]):
            self._fragments.resize(len(points[0]))
            fragments = self._fragments.ndarray()
            fragments[:, 0], fragments[:, 1] = self._pixels(points)
            fragments[:, 2:] = 0, 0, stamp.width(), stamp.height(), *scales, 0, 1
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.drawPixmapFragments(*self._fragments.drawargs(), stamp)  # type: ignore[call-arg]
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)

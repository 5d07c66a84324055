"""Draws a plot, live."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip

from saddlepath.base.arrays import Floats
from saddlepath.figures.shapes import FAINT, Axis, Plot, Series
from saddlepath_workbench.window.parts import tip
from saddlepath_workbench.window.plot_axes import PlotAxis, placed
from saddlepath_workbench.window.plot_backdrop import Backdrop
from saddlepath_workbench.window.plot_markers import Markers
from saddlepath_workbench.window.theme import theme

_MARKERS_ON_CURVE = 5
_MOST_LINE_POINTS = 1200
_HOVER_PIXELS = 24


@dataclass
class _Trace:
    line: pg.PlotCurveItem
    dots: Markers
    shown: tuple[Series, float, bool, Axis, Axis] | None = None


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Fewer points with the same outline: the lowest and the highest of each stretch."""
    stretch = 2 * len(x) // _MOST_LINE_POINTS
    if stretch < 3:
        return x, y
    whole = len(x) // stretch * stretch
    blocks, starts = y[:whole].reshape(-1, stretch), np.arange(0, whole, stretch)
    extremes = [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
    kept = np.unique(np.concatenate([[0, len(x) - 1], *extremes, np.arange(whole, len(x))]))
    return x[kept], y[kept]


def _marker_size(series: Series, above: int) -> float:
    """Joined points often coincide, so those drawn first are larger and show round the rest."""
    if series.style in ("joined", "marks"):
        return 8 + 2.5 * min(above, 3)
    return 5 if series.style == "points" else 9


def _steadied(wanted: tuple[float, float], current: list[float]) -> tuple[float, float]:
    """Keeps the current range while it nearly fits, so that axes do not tremble during a run."""
    (low, high), span = wanted, wanted[1] - wanted[0]
    if current[0] <= low + span / 30 and high - span / 30 <= current[1] and current[1] - current[0] < 1.5 * span:
        return current[0], current[1]
    return low, high + (span / 5 if current[0] <= low + span / 30 and high > current[1] else 0)


class PlotView(pg.PlotWidget):
    """Drag to pan and scroll to zoom; a double click fits the view again."""

    def __init__(self) -> None:
        self._axes = PlotAxis("bottom"), PlotAxis("left")
        super().__init__(axisItems={"bottom": self._axes[0], "left": self._axes[1]}, enableMenu=False)
        self.content = Plot(Axis(""), Axis(""), [])
        self._traces: list[_Trace] = []
        self._positions: list[tuple[Floats, Floats]] = []
        self._fitted = True
        self._live = False
        self._backdrop = Backdrop()
        self.getViewBox().addItem(self._backdrop, ignoreBounds=True)
        self.hideButtons()
        self.showGrid(x=True, y=True)
        self.getViewBox().disableAutoRange()
        self.getViewBox().sigRangeChangedManually.connect(self._leave_range_alone)
        self.getPlotItem().layout.setContentsMargins(2, 6, 14, 3)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.restyle()

    def restyle(self) -> None:
        self.setBackground(theme().surface)
        for axis in self._axes:
            axis.restyle()
        for trace in self._traces:
            trace.shown = None
        self.present(self.content, self._live)

    def drop(self, colours: Collection[int], fade: bool) -> None:
        """Takes runs off the plot at once or, so that it does not flicker while a slider moves, only fades them."""
        old = self.content
        if fade:
            faded = [replace(series, faint=True) if series.colour in colours else series for series in old.series]
            self.present(replace(old, series=faded), live=True)
            return
        kept = [series for series in old.series if series.colour not in colours]
        bands = [band for band in old.bands if band.colour not in colours]
        alone = all(series.colour is None for series in kept)
        self.present(replace(old, series=[] if alone else kept, bands=bands, heat=None), live=True)

    def present(self, plot: Plot, live: bool = False) -> None:
        """While `live`, lines are not antialiased, which is many times faster."""
        self._fitted |= (plot.x, plot.y) != (self.content.x, self.content.y)
        if (plot.square, plot.y.reversed) != (self.content.square, self.content.y.reversed):
            self.getViewBox().setAspectLocked(plot.square)
            self.getViewBox().invertY(plot.y.reversed)
        self.content, self._live = plot, live
        self._positions = [(placed(series.x, plot.x), placed(series.y, plot.y)) for series in plot.series]
        self._backdrop.present(plot)
        while len(self._traces) < len(plot.series):
            self._traces.append(_Trace(pg.PlotCurveItem(), Markers()))
            for item in (self._traces[-1].line, self._traces[-1].dots):
                self.getViewBox().addItem(item, ignoreBounds=True)
        while len(self._traces) > len(plot.series):
            spare = self._traces.pop()
            for item in (spare.line, spare.dots):
                self.getViewBox().removeItem(item)
        for at, (trace, series) in enumerate(zip(self._traces, plot.series, strict=True)):
            size = _marker_size(series, above=len({later.colour for later in plot.series[at:]} - {None}) - 1)
            if trace.shown != (series, size, live, plot.x, plot.y):
                trace.shown = (series, size, live, plot.x, plot.y)
                self._draw(trace, series, size, *self._positions[at])
        drawn = self._extent() is not None
        for item, axis in zip(self._axes, (plot.x, plot.y), strict=True):
            item.present(axis)
            if drawn != item.isVisible():
                item.show() if drawn else item.hide()  # unlike setVisible, these make room for the axis
        self._fit()
        # Whatever is left to move during the paint asks for another one.
        self.getPlotItem().layout.activate()
        self.scene().prepareForPaint()
        self.scene().update()

    def _draw(self, trace: _Trace, series: Series, size: float, x: Floats, y: Floats) -> None:
        colour = theme().run_colour(series.colour)
        colour.setAlphaF(FAINT if series.faint else 1.0)
        trace.line.setVisible(series.style not in ("points", "marks", "cells"))
        if trace.line.isVisible():
            dashed = Qt.PenStyle.DashLine if series.colour is None else Qt.PenStyle.SolidLine
            width = 1 if series.faint else 1.2 if series.colour is None else 2
            pen = pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=dashed)
            trace.line.setData(
                *((x, y) if series.colour is None else _thinned(x, y)),
                pen=pen,
                connect="finite",
                antialias=not self._live,
            )
        if series.style == "line" or series.colour is None:
            trace.dots.clear()
            return
        marked = np.flatnonzero(np.isfinite(x + y))
        if series.style == "curve" and len(marked) > _MARKERS_ON_CURVE:
            offset = (0.1 + series.colour * 0.382) % 1
            marked = marked[((np.arange(_MARKERS_ON_CURVE) + offset) / _MARKERS_ON_CURVE * len(marked)).astype(int)]
        trace.dots.present(x[marked], y[marked], None if series.style == "cells" else series.colour, colour, size)

    def _extent(self) -> list[tuple[float, float]] | None:
        if self.content.heat is not None:
            return [(0.5, size + 0.5) for size in self.content.heat.shape[::-1]]
        if not self._positions:
            return None
        x, y = (np.concatenate(parts) for parts in zip(*self._positions, strict=True))
        drawable = np.isfinite(x + y)
        return [(values[drawable].min(), values[drawable].max()) for values in (x, y)] if drawable.any() else None

    def _fit(self) -> None:
        if not (self._fitted and (extent := self._extent())):
            return
        ranges = []
        for (low, high), axis in zip(extent, (self.content.x, self.content.y), strict=True):
            flat = high - low <= 1e-13 * abs(high)
            margin = (1.0 if axis.log or axis.whole else abs(high) / 20 or 1.0) if flat else (high - low) / 20
            margin = max(margin, 0.6) if any(series.style == "cells" for series in self.content.series) else margin
            margin *= self.content.heat is None
            ranges.append((low - margin, high + margin))
        if self._live and not self.content.square:
            ranges = [_steadied(new, old) for new, old in zip(ranges, self.getViewBox().viewRange(), strict=True)]
        self.getViewBox().setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def _leave_range_alone(self) -> None:
        self._fitted = False

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event and self.content.square:
            self._fit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._fitted = True
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._axes[0].isVisible():
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, self.content.empty)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            place = self.getViewBox().mapSceneToView(self.mapToScene(event.pos()))
            QToolTip.showText(event.globalPos(), tip(self.nearest(place)), self)
            return True
        return super().viewportEvent(event)

    def nearest(self, place: QPointF) -> str:
        """The run and the values at the point closest to `place`, if one is close."""
        heat, row, column = self.content.heat, round(place.y()), round(place.x())
        if heat is not None and 1 <= row <= len(heat) and 1 <= column <= heat.shape[1]:
            return f"Row {row}, column {column}: {heat[row - 1, column - 1]:.6g}"
        across, up = self.getViewBox().viewPixelSize()
        best, text = float(_HOVER_PIXELS), ""
        for series, (x, y) in zip(self.content.series, self._positions, strict=True):
            distances = np.nan_to_num(np.hypot((x - place.x()) / across, (y - place.y()) / up), nan=np.inf)
            if len(distances) and distances.min() < best:
                at = int(distances.argmin())
                best, text = distances[at], f"{series.label}: {series.y[at]:.6g} at {series.x[at]:.6g}"
        return text

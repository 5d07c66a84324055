"""Draws a plot, live, and lets the pointer read it and act on it."""

from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEasingCurve, QEvent, QPointF, QRectF, Qt, QVariantAnimation, Signal
from PySide6.QtGui import QColor, QHideEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QGraphicsView

from saddlepath.figures.extent import Extent, Points, extent_of, placed, points_of
from saddlepath.figures.shapes import Axis, Handle, Plot
from saddlepath_workbench.session.steady_axes import Motion, SteadyAxes
from saddlepath_workbench.window import plot_overlay as overlay
from saddlepath_workbench.window.plot_axes import PlotAxis
from saddlepath_workbench.window.plot_backdrop import Backdrop
from saddlepath_workbench.window.plot_readout import Reading, ReadoutBox, read, readout
from saddlepath_workbench.window.plot_traces import Traces
from saddlepath_workbench.window.theme import theme

_CLICK_PIXELS = 10
_ZOOM_MILLISECONDS = 450
_CURSORS = {"x": Qt.CursorShape.SizeHorCursor, "y": Qt.CursorShape.SizeVerCursor, "both": Qt.CursorShape.SizeAllCursor}


class PlotView(pg.PlotWidget):
    """Drag to pan and scroll to zoom; a double click fits the view again."""

    run_clicked = Signal(int)  # its colour
    iterate_clicked = Signal(int)
    handle_dragged = Signal(object)  # the settings that it asks for
    handle_released = Signal()

    def __init__(self, weight: float = 1.0) -> None:
        self._axes = PlotAxis("bottom"), PlotAxis("left")
        self._pointer: QPointF | None = None
        self._box: ReadoutBox | None = None
        self.content = Plot(Axis(""), Axis(""), [])
        super().__init__(axisItems={"bottom": self._axes[0], "left": self._axes[1]}, enableMenu=False)
        self._points: list[Points] = []
        self._extent: Extent | None = None
        self._steady, self._fitted = SteadyAxes(), True
        self._motion: Motion = "rest"
        self._range: Extent | None = None
        self._pressed_at: QPointF | None = None
        self._held: Handle | None = None
        self._backdrop, self._traces = Backdrop(), Traces(weight)
        self._zoom = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_ZOOM_MILLISECONDS)
        self._zoom.setEasingCurve(QEasingCurve.Type.InOutCubic)
        self._zoom.valueChanged.connect(self._zoomed)
        box = self.getViewBox()
        for item in (self._backdrop, self._traces):
            box.addItem(item, ignoreBounds=True)
        self.hideButtons()
        self.showGrid(x=True, y=True)
        for axis in self._axes:
            axis.setZValue(-1000)  # the grid goes under the data
        box.disableAutoRange()
        box.sigRangeChangedManually.connect(self._leave_range_alone)
        self.getPlotItem().layout.setContentsMargins(2, 6, 14, 3)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # Left to itself the scene would ask for a second paint of whatever moved during the first.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.restyle()

    def restyle(self) -> None:
        self.setBackground(theme().surface)
        for axis in self._axes:
            axis.restyle()
        self._backdrop.present(self.content)
        self._redraw()

    def light(self, lit: Collection[int]) -> None:
        self._traces.present(self.content.series, self._points, lit)
        self._redraw()

    def present(
        self, plot: Plot, motion: Motion = "rest", ends: Sequence[Extent] = (), lit: Collection[int] = ()
    ) -> None:
        old = self.content
        if (plot.x, plot.y) != (old.x, old.y):
            self._fitted, self._range = True, None
            self._steady.forget()
        if (plot.square, plot.y.reversed) != (old.square, old.y.reversed):
            self.getViewBox().setAspectLocked(plot.square)
            self.getViewBox().invertY(plot.y.reversed)
        self.content, self._points = plot, [points_of(series, plot) for series in plot.series]
        self._extent = extent_of(plot, self._points)
        self._backdrop.present(plot)
        self._traces.present(plot.series, self._points, lit)
        framed = self._extent or next(iter(ends), None)
        for item, axis in zip(self._axes, (plot.x, plot.y), strict=True):
            item.present(axis)
            if (framed is not None) != item.isVisible():
                item.show() if framed else item.hide()  # unlike setVisible, these make room for the axis
        if framed and self._fitted and not self._held:
            self._move_to(self._steady.follow(framed, motion, ends), gently=motion == "rest" != self._motion)
        self._motion = motion
        self._redraw()
        self._read_out()

    def _redraw(self) -> None:
        self.getPlotItem().layout.activate()
        self.viewport().update()

    # The range

    def _move_to(self, target: Extent, gently: bool = False) -> None:
        if target == self._range:
            return
        self._zoom.stop()
        start, self._range = self._range, target
        if gently and start:
            self._zoom_from = np.array(start)
            self._zoom.start()
        else:
            self.getViewBox().setRange(xRange=target[0], yRange=target[1], padding=0)

    def _zoomed(self, share: float) -> None:
        """Widths change by a steady factor, since the end may be a million times narrower than the start."""
        if self._range is None:
            return
        start, end = self._zoom_from, np.array(self._range)
        ratios = np.diff(end) / np.diff(start)
        with np.errstate(all="ignore"):
            shares = np.where(np.isclose(ratios, 1), share, (1 - ratios**share) / (1 - ratios))
        across, up = start + shares * (end - start) if share < 1 else end
        self.getViewBox().setRange(xRange=across, yRange=up, padding=0)
        self._redraw()

    @property
    def zooming(self) -> bool:
        return self._zoom.state() == QVariantAnimation.State.Running

    def _leave_range_alone(self) -> None:
        self._zoom.stop()
        self._fitted = False
        self._redraw()

    def _fit(self) -> None:
        self._fitted, self._range = True, None
        self._steady.forget()
        if self._extent:
            self._move_to(self._steady.follow(self._extent, self._motion))
        self._redraw()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event and self.content.square and self._fitted:
            self._fit()

    # Between values and pixels

    def _area(self) -> QRectF:
        return self.getViewBox().sceneBoundingRect()

    def pixel(self, x: float, y: float) -> QPointF:
        plot = self.content
        across, up = float(placed(np.array(x), plot.x)), float(placed(np.array(y), plot.y))
        return self.getViewBox().mapViewToScene(QPointF(across, up))

    def _values(self, pixel: QPointF) -> tuple[float, float]:
        place, plot = self.getViewBox().mapSceneToView(pixel), self.content
        x, y = (10 ** min(at, 100) if axis.log else at for at, axis in ((place.x(), plot.x), (place.y(), plot.y)))
        return x, y

    def readings(self, pixel: QPointF, faint: bool = False) -> list[Reading]:
        """One for each run and named reference, from its series that is nearest."""
        self.getViewBox().updateMatrix()
        to = self.getViewBox().childGroup.sceneTransform()
        nearest: dict[str, Reading] = {}
        for series, (x, y) in zip(self.content.series, self._points, strict=True):
            if not series.label or (series.faint and not (faint and series.iterations is not None)):
                continue
            found = read(series, (x * to.m11() + to.dx(), y * to.m22() + to.dy()), pixel.x(), pixel.y())
            if found and found.distance < getattr(nearest.get(series.label), "distance", np.inf):
                nearest[series.label] = found
        return list(nearest.values())

    def _handle_at(self, pixel: QPointF) -> Handle | None:
        near = 2 * overlay.HANDLE_PIXELS
        return next((h for h in self.content.handles if (self.pixel(h.x, h.y) - pixel).manhattanLength() < near), None)

    # The pointer

    def _read_out(self) -> None:
        pointer, heat, text = self._pointer, self.content.heat, ""
        if pointer is not None and heat is not None:
            column, row = map(round, self._values(pointer))
            if 1 <= row <= len(heat) and 1 <= column <= heat.shape[1]:
                text = f"Row {row}, column {column}: <b>{heat[row - 1, column - 1]:.6g}</b>"
        elif pointer is not None and (readings := self.readings(pointer)):
            text = readout(self.content, readings)
        if text and pointer is not None:
            if self._box is None:
                self._box = ReadoutBox(self.window())
                self.destroyed.connect(self._box.deleteLater)
            self._box.present(text, self.viewport().mapTo(self.window(), pointer.toPoint()))
        elif self._box:
            self._box.hide()

    def _point_at(self, pointer: QPointF | None) -> None:
        if pointer != self._pointer:
            self._pointer = pointer
            self._read_out()
            self.viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        self._pressed_at = event.position() if left else None
        self._held = self._handle_at(event.position()) if left else None
        self._point_at(None)
        if self._held is None:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = event.position()
        if held := self._held:
            x, y = self._values(place)
            self.handle_dragged.emit(
                held.settings(held.x if held.moves == "y" else x, held.y if held.moves == "x" else y)
            )
            return
        handle = self._handle_at(place)
        self.viewport().setCursor(_CURSORS[handle.moves] if handle else Qt.CursorShape.ArrowCursor)
        reads = self._extent and not (handle or event.buttons()) and self._area().contains(place)
        self._point_at(place if reads else None)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at, held, self._pressed_at, self._held = self._pressed_at, self._held, None, None
        if held:
            self.handle_released.emit()
            return
        super().mouseReleaseEvent(event)
        if pressed_at and (event.position() - pressed_at).manhattanLength() < QApplication.startDragDistance():
            self._click(event.position())

    def _click(self, pixel: QPointF) -> None:
        runs = [each for each in self.readings(pixel, faint=True) if each.series.colour is not None]
        nearest = min(runs, key=lambda each: each.distance, default=None)
        if nearest is None or not self._area().contains(pixel):
            return
        if nearest.series.iterations is not None:
            # Away from every curve, it goes to the iterate under the pointer.
            aimed = nearest if nearest.distance < _CLICK_PIXELS else min(runs, key=lambda r: abs(r.x - pixel.x()))
            if aimed.series.iterations is not None:
                self.iterate_clicked.emit(int(aimed.series.iterations[aimed.at]))
        if nearest.distance < _CLICK_PIXELS:
            self.run_clicked.emit(nearest.series.colour)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._fit()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)
        super().leaveEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._point_at(None)
        super().hideEvent(event)

    # Painting

    def _off_scale(self) -> list[tuple[int, bool]]:
        """The runs that had no say in the axes and have no point within them, and whether each is above."""
        (left, right), (low, high) = self.getViewBox().viewRange()
        outside = {}
        for series, (x, y) in zip(self.content.series, self._points, strict=True):
            if series.colour is not None and not (series.sets_axes or series.faint) and np.isfinite(y).any():
                inside = (left <= x) & (x <= right) & (low <= y) & (y <= high)
                if not inside.any():
                    outside[series.colour] = bool(np.nanmax(y) >= low)
        return list(outside.items())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            if self._extent is None:
                painter.setPen(QColor(theme().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                room = self._area().toRect() if self._axes[0].isVisible() else self.viewport().rect()
                painter.drawText(room.adjusted(12, 0, -12, 0), flags, self.content.empty)
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            area, corner = self._area(), 0.0
            overlay.draw_off_scale(painter, area, self._off_scale())
            for handle in self.content.handles:
                if area.adjusted(-2, -2, 2, 2).contains(point := self.pixel(handle.x, handle.y)):
                    overlay.draw_handle(painter, area, handle.label, point, active=self._held is not None)
            for callout in self.content.callouts:
                target = None if callout.x is None or callout.y is None else self.pixel(callout.x, callout.y)
                if target is None or area.contains(target):
                    corner = overlay.draw_callout(painter, area, callout.text, target, corner)
            if self._pointer is not None:
                overlay.draw_crosshair(painter, area, self._pointer, self.readings(self._pointer))

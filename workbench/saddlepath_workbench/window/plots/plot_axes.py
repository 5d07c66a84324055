"""What lies behind a plot's curves: its axes and grid, shaded periods and a heat map."""

import functools
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPixmap

from saddlepath.base.arrays import AnyArray
from saddlepath.figures.extent import Extent
from saddlepath.figures.shapes import Axis, Plot
from saddlepath_workbench.session.ticks import ticks
from saddlepath_workbench.window.widgets.theme import theme

_SHADE = 0.16
_GAP, _TOP, _RIGHT = 4, 7, 14  # pixels
_TICK_LINES = 4.4, 1.9  # the room for a tick across and up, in heights of a line
_SMALLEST_LABEL = 0.8  # of the usual type


@dataclass(frozen=True)
class Placement:
    """Where a range of values lies on the screen: pixel = value × scale + shift."""

    area: QRectF
    extent: Extent
    downwards: bool

    @functools.cached_property
    def scale(self) -> tuple[float, float]:
        (left, right), (low, high) = self.extent
        return self.area.width() / (right - left), (1 if self.downwards else -1) * self.area.height() / (high - low)

    @functools.cached_property
    def shift(self) -> tuple[float, float]:
        (left, _), (low, _) = self.extent
        start = self.area.top() if self.downwards else self.area.bottom()
        return self.area.left() - left * self.scale[0], start - low * self.scale[1]

    def x(self, value: AnyArray | float) -> AnyArray:
        return np.multiply(value, self.scale[0]) + self.shift[0]

    def y(self, value: AnyArray | float) -> AnyArray:
        return np.multiply(value, self.scale[1]) + self.shift[1]

    def values(self, pixel: QPointF) -> tuple[float, float]:
        return (pixel.x() - self.shift[0]) / self.scale[0], (pixel.y() - self.shift[1]) / self.scale[1]


class Axes:
    """pyqtgraph's axes take a millisecond each whenever their range moves, which a page of twelve plots cannot pay.

    These are drawn into a picture, which serves for as long as the range holds still.
    """

    def __init__(self, font: QFont) -> None:
        self._font, self._metrics = font, QFontMetricsF(font)
        self._line = self._metrics.height()
        self._tick_width = 0.0
        self._picture, self._pictured = QPixmap(), object()

    def _ticks(self, axis: Axis, extent: Extent, side: int, pixels: float) -> list[tuple[float, str]]:
        return ticks(axis, *extent[side], round(pixels / (_TICK_LINES[side] * self._line), 1))

    def area(self, size: QSize, plot: Plot, extent: Extent, may_widen: bool) -> QRectF:
        """What the labels leave for the data. While things move it only ever shrinks, so as not to tremble."""
        height = size.height() - _TOP - 2 * self._line - _GAP
        texts = [text for _, text in self._ticks(plot.y, extent, 1, height)]
        needed = max(map(self._metrics.horizontalAdvance, texts), default=0)
        self._tick_width = needed if may_widen else max(needed, self._tick_width)
        lines = len(self._fitted(plot.y.label, size.height(), may_wrap=True)[1])
        left = round(lines * self._line + self._tick_width + 3 * _GAP)
        return QRectF(left, _TOP, max(size.width() - left - _RIGHT, 1), max(round(height), 1))

    def _fitted(self, label: str, room: float, may_wrap: bool) -> tuple[float, list[str]]:
        """A label that is longer than its axis is set smaller, or else in two lines. Gives its size and its lines."""
        share = room / (self._metrics.horizontalAdvance(label) + 2 * _GAP)
        words = label.split()
        if share >= _SMALLEST_LABEL or not may_wrap or len(words) < 2:
            return min(max(share, _SMALLEST_LABEL), 1.0), [label]
        halves = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
        lines = min(halves, key=lambda pair: max(map(len, pair)))
        return min(self._fitted(line, room, may_wrap=False)[0] for line in lines), lines

    def paint(self, painter: QPainter, size: QSize, plot: Plot, place: Placement) -> None:
        ratio = painter.device().devicePixelRatioF()
        if (subject := (size, ratio, plot.x, plot.y, place, theme())) != self._pictured:
            self._pictured = subject
            if self._picture.size() != size * ratio:
                self._picture = QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(theme().surface)
            with QPainter(self._picture) as own:
                own.setFont(self._font)
                self._draw_ticks(own, size, plot, place)
                self._draw_labels(own, size, plot, place.area)
        painter.drawPixmap(0, 0, self._picture)

    def _draw_ticks(self, painter: QPainter, size: QSize, plot: Plot, place: Placement) -> None:
        area = place.area
        left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
        (x_scale, y_scale), (x_shift, y_shift) = place.scale, place.shift
        measure, ascent, grid = self._metrics.horizontalAdvance, self._metrics.ascent(), []
        painter.setPen(QColor(theme().muted))
        written_to = 0.0
        for value, text in self._ticks(plot.x, place.extent, 0, right - left):
            x, width = round(value * x_scale + x_shift), measure(text)
            grid.append(QLineF(x, top, x, bottom))
            if (start := min(x - width / 2, size.width() - width)) >= written_to:
                painter.drawText(QPointF(start, bottom + 2 + ascent), text)
                written_to = start + width + _GAP
        for value, text in self._ticks(plot.y, place.extent, 1, bottom - top):
            y = round(value * y_scale + y_shift)
            grid.append(QLineF(left, y, right, y))
            painter.drawText(QPointF(left - _GAP - measure(text), max(y - self._line / 2, 0) + ascent), text)
        painter.setPen(theme().washed(QColor(theme().border), 0.45))
        painter.drawLines(grid)
        painter.setPen(QColor(theme().border))
        painter.drawLines([QLineF(left, top, left, bottom), QLineF(left, bottom, right, bottom)])

    def _draw_labels(self, painter: QPainter, size: QSize, plot: Plot, area: QRectF) -> None:
        painter.setPen(QColor(theme().muted))
        self._draw_label(painter, plot.x.label, size.width(), area.center().x(), size.height() - self._line - 1, False)
        painter.translate(0, size.height())
        painter.rotate(-90)
        self._draw_label(painter, plot.y.label, size.height(), size.height() - area.center().y(), _GAP / 2, True)

    def _draw_label(self, painter: QPainter, label: str, room: int, middle: float, top: float, may_wrap: bool) -> None:
        share, lines = self._fitted(label, room, may_wrap)
        font = QFont(self._font)
        font.setPointSizeF(share * font.pointSizeF())
        painter.setFont(font)
        metrics = QFontMetricsF(font)
        for at, line in enumerate(lines):
            text = metrics.elidedText(line, Qt.TextElideMode.ElideRight, room)
            width = metrics.horizontalAdvance(text)
            start = max(min(middle - width / 2, room - width), 0)
            painter.drawText(QPointF(start, top + at * self._line + self._metrics.ascent()), text)


def heat_picture(heat: AnyArray) -> QImage:
    """Positive entries in one colour and negative ones in another. The square root keeps small ones visible."""
    strength = np.sqrt(np.abs(heat) / (np.abs(heat).max(initial=0) or 1))
    inks = np.array([QColor(theme().runs[at]).getRgb() for at in (0, 1)], dtype=np.uint8)
    pixels = inks[(heat > 0).astype(int)]
    pixels[..., 3] = 255 * np.nan_to_num(strength)
    return QImage(pixels.tobytes(), heat.shape[1], len(heat), QImage.Format.Format_RGBA8888).copy()


def draw_backdrop(painter: QPainter, plot: Plot, place: Placement, heat: QImage | None) -> None:
    if heat is not None:
        painter.save()
        painter.translate(*place.shift)
        painter.scale(*place.scale)
        painter.drawImage(QRectF(0.5, 0.5, heat.width(), heat.height()), heat)
        painter.restore()
    bands = [band for band in plot.bands if len(band.x)]
    for band in bands:
        colour = theme().run_colour(band.colour)
        colour.setAlphaF(_SHADE / len(bands) ** 0.7)
        for spell in np.split(band.x, np.flatnonzero(np.diff(band.x) > 1) + 1):
            start, width = float(place.x(spell[0] - 0.5)), len(spell) * place.scale[0]
            painter.fillRect(QRectF(start, place.area.top(), width, place.area.height()), colour)

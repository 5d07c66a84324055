"""Markers of one shape and colour. pyqtgraph's scatter item styles each point, at ten times the cost."""

import functools

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from saddlepath.base.arrays import Floats
from saddlepath_workbench.window.parts import marker_outline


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


class Markers(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self._fragments = PrimitiveArray(QPainter.PixmapFragment, 10)
        self.clear()

    def clear(self) -> None:
        self.present(np.empty(0), np.empty(0), 0, QColor(), 0)

    def present(self, x: Floats, y: Floats, shape: int | None, colour: QColor, size: float) -> None:
        """Without a `shape`, each point fills a square of one unit."""
        self._x, self._y, self._shape, self._colour, self._size = x, y, shape, colour, size
        self.setVisible(len(x) > 0)
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        ratio, to_screen = painter.device().devicePixelRatioF(), painter.transform()
        if self._shape is None:
            stamp = QPixmap(1, 1)
            stamp.fill(self._colour)
            scales = [max(0.9 * abs(pixels), 1.0) for pixels in (to_screen.m11(), to_screen.m22())]
        else:
            stamp, scales = _stamp(self._shape, self._colour.rgba(), self._size * ratio), [1 / ratio] * 2
        self._fragments.resize(len(self._x))
        fragments = self._fragments.ndarray()
        fragments[:, 0] = np.clip(self._x * to_screen.m11() + to_screen.dx(), -1e5, 1e5)
        fragments[:, 1] = np.clip(self._y * to_screen.m22() + to_screen.dy(), -1e5, 1e5)
        fragments[:, 2:] = 0, 0, stamp.width(), stamp.height(), *scales, 0, 1
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawPixmapFragments(*self._fragments.drawargs(), stamp)  # type: ignore[call-arg]

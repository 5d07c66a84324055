"""What lies behind a plot's curves: shaded periods and a heat map."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from saddlepath.base.arrays import AnyArray
from saddlepath.figures.shapes import Axis, Plot
from saddlepath_workbench.window.theme import theme

_SHADE = 0.16


def _picture(heat: AnyArray) -> QImage:
    """Positive entries in one colour and negative ones in another. The square root keeps small ones visible."""
    strength = np.sqrt(np.abs(heat) / (np.abs(heat).max(initial=0) or 1))
    inks = np.array([QColor(theme().runs[at]).getRgb() for at in (0, 1)], dtype=np.uint8)
    pixels = inks[(heat > 0).astype(int)]
    pixels[..., 3] = 255 * np.nan_to_num(strength)
    return QImage(pixels.tobytes(), heat.shape[1], len(heat), QImage.Format.Format_RGBA8888).copy()


class Backdrop(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self.present(Plot(Axis(""), Axis(""), []))

    def present(self, plot: Plot) -> None:
        self._bands = [band for band in plot.bands if len(band.x)]
        self._picture = None if plot.heat is None else _picture(plot.heat)
        self.setVisible(bool(self._bands) or self._picture is not None)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.boundingRect()
        if self._picture is not None:
            painter.drawImage(QRectF(0.5, 0.5, self._picture.width(), self._picture.height()), self._picture)
        for band in self._bands:
            colour = theme().run_colour(band.colour)
            colour.setAlphaF(_SHADE / len(self._bands) ** 0.7)
            for spell in np.split(band.x, np.flatnonzero(np.diff(band.x) > 1) + 1):
                painter.fillRect(QRectF(spell[0] - 0.5, view.top(), len(spell), view.height()), colour)

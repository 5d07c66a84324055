"""What is drawn over a plot's curves, in pixels: handles, callouts, the crosshair, and runs that are off the scale."""

import functools
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPixmap, QPolygonF

from saddlepath_workbench.window.plots.plot_readout import Reading
from saddlepath_workbench.window.widgets.theme import Theme, theme

HANDLE_PIXELS = 8.0
_GAP = 6.0
_LEADER = 26.0
_WRAPPED = Qt.TextFlag.TextWordWrap


def _text_box(painter: QPainter, text: str, area: QRectF) -> QRectF:
    room = QRectF(0, 0, max(0.55 * area.width(), 120), area.height())
    size = painter.boundingRect(room, _WRAPPED, text).size()
    return QRectF(0, 0, size.width() + 2 * _GAP, size.height() + _GAP)


def _keep_inside(box: QRectF, area: QRectF) -> None:
    box.moveLeft(max(min(box.left(), area.right() - box.width() - 1), area.left() + 1))
    box.moveTop(max(min(box.top(), area.bottom() - box.height() - 1), area.top() + 1))


def draw_callout(painter: QPainter, area: QRectF, text: str, point: QPointF | None, corner: float) -> float:
    """The words stand towards the middle of the plot from their point, or else `corner` pixels below its top right.

    Returns where the next one without a point may stand.
    """
    box = _text_box(painter, text, area)
    if point is None:
        box.moveTopRight(area.topRight() + QPointF(-_GAP, corner + _GAP))
        corner += box.height() + _GAP
    else:
        across = 1 if point.x() < area.center().x() else -1
        down = 1 if point.y() < area.center().y() else -1
        box.moveCenter(point + QPointF(across * (_LEADER + box.width() / 2), down * (_LEADER + box.height() / 2)))
    _keep_inside(box, area)
    painter.setPen(QPen(QColor(theme().text), 1.2))
    if point is not None:
        nearest = QPointF(min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom()))
        leader = QLineF(nearest, point)
        leader.setLength(max(leader.length() - _GAP, 0))
        painter.drawLine(leader)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(point, _GAP, _GAP)
    painter.setPen(QColor(theme().border))
    painter.setBrush(QColor(theme().notice))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(theme().text))
    painter.drawText(box.adjusted(_GAP, _GAP / 2, -_GAP + 1, 0), _WRAPPED, text)
    return corner


@functools.lru_cache(maxsize=32)
def _handle(text: str, font: str, colours: Theme, active: bool, ratio: float, leftwards: bool) -> QPixmap:
    """A ring with its name beside it, drawn once."""
    (face := QFont()).fromString(font)
    metrics, ring = QFontMetricsF(face), 2 * HANDLE_PIXELS + 2
    whole = QRectF(0, 0, ring + metrics.horizontalAdvance(text) + _GAP, max(ring, metrics.height()))
    picture = QPixmap((whole.size() * ratio).toSize())
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    words = whole.adjusted(0, 0, -ring, 0) if leftwards else whole.adjusted(ring, 0, 0, 0)
    backing = QColor(colours.surface)
    backing.setAlpha(200)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(face)
        painter.fillRect(words, backing)
        painter.setPen(QPen(QColor(colours.accent), 2.5))
        painter.setBrush(QColor(colours.selection if active else colours.surface))
        centre = QPointF(whole.width() - ring / 2 if leftwards else ring / 2, whole.center().y())
        painter.drawEllipse(centre, HANDLE_PIXELS - 1, HANDLE_PIXELS - 1)
        painter.drawText(words, Qt.AlignmentFlag.AlignCenter, text)
    return picture


def draw_handle(painter: QPainter, area: QRectF, text: str, point: QPointF, active: bool) -> None:
    leftwards = point.x() > area.center().x()
    picture = _handle(text, painter.font().toString(), theme(), active, painter.device().devicePixelRatioF(), leftwards)
    size, reach = picture.deviceIndependentSize(), HANDLE_PIXELS + 1
    painter.drawPixmap(point - QPointF(size.width() - reach if leftwards else reach, size.height() / 2), picture)


def draw_off_scale(painter: QPainter, area: QRectF, runs: Sequence[tuple[int, bool]]) -> None:
    """An arrow in the colour of each run that lies wholly outside, and whether that is above."""
    for above in (True, False):
        colours = [colour for colour, side in runs if side == above]
        y, tip = (area.top() + 9, -5) if above else (area.bottom() - 9, 5)
        x = area.left() + 10
        for colour in colours:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme().run_colour(colour))
            painter.drawPolygon(QPolygonF([QPointF(x - 5, y - tip), QPointF(x + 5, y - tip), QPointF(x, y + tip)]))
            x += 13
        if colours:
            painter.setPen(QColor(theme().muted))
            painter.drawText(QRectF(x - 3, y - 12, 200, 24), Qt.AlignmentFlag.AlignVCenter, "off the scale")


def draw_crosshair(painter: QPainter, area: QRectF, pointer: QPointF, readings: Sequence[Reading]) -> None:
    painter.setPen(QPen(theme().washed(QColor(theme().muted), 0.7), 1))
    painter.drawLine(QLineF(pointer.x() + 0.5, area.top(), pointer.x() + 0.5, area.bottom()))
    painter.drawLine(QLineF(area.left(), pointer.y() + 0.5, area.right(), pointer.y() + 0.5))
    for each in readings:
        if area.contains(point := QPointF(each.x, each.y)):
            painter.setPen(QPen(QColor(theme().surface), 1.5))
            painter.setBrush(theme().run_colour(each.series.colour))
            painter.drawEllipse(point, 5, 5)

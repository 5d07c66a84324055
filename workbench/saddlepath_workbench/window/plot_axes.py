"""Axes for live plots. A log axis is a linear axis of exponents, which every kind of item can share."""

import math
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QApplication

from saddlepath.figures.shapes import Axis, power_of_ten
from saddlepath_workbench.session.scales import round_spacing
from saddlepath_workbench.window.theme import theme

_OVERHANG = 4


class PlotAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        self.axis, self._label_share = Axis(""), 1.0
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickAlpha=110)

    def present(self, axis: Axis) -> None:
        if axis != self.axis:
            self.axis = axis
            self.restyle()

    def restyle(self) -> None:
        self.setPen(theme().border)
        self.setTickPen(theme().border)
        self.setTextPen(theme().muted)
        self._label_share = self._fitting_share()
        size = f"{self._label_share * QApplication.font().pointSizeF():.1f}pt"
        self.setLabel(escape(self.axis.label), **{"color": theme().muted, "font-size": size})

    def _fitting_share(self) -> float:
        """A label that is longer than its axis is set smaller."""
        room = self.size().height() + _OVERHANG if self.orientation == "left" else self.size().width()
        needed = QFontMetricsF(QApplication.font()).horizontalAdvance(self.axis.label) + 1
        return min(max(math.floor(10 * room / needed) / 10, 0.6), 1.0)

    def resizeEvent(self, ev: object = None) -> None:
        super().resizeEvent(ev)
        if self.axis.label and self._fitting_share() != self._label_share:
            self.restyle()

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        span = high - low
        if not (span > 0 and pixels > 0):
            return []
        least = span / max(pixels / (26 if self.orientation == "left" else 62), 2.5)
        spacing = round_spacing(least)
        if self.axis.log and least < 0.35 and span > 0.7:
            decades = range(math.floor(low), math.ceil(high))
            ticks = [decade + math.log10(digit) for decade in decades for digit in (1, 2, 5)]
            return [(spacing, [tick for tick in ticks if low <= tick <= high])]
        if self.axis.log and span <= 0.7 and abs(high) < 300:
            gap = round_spacing((10**high - 10**low) * least / span * 1.3)
            multiples = range(math.ceil(10**low / gap), math.floor(10**high / gap) + 1)
            return [(spacing, [math.log10(gap * multiple) for multiple in multiples])]
        if self.axis.log:
            spacing = math.ceil(least)
        elif self.axis.whole:
            spacing = max(spacing, 1)
        return [(spacing, [spacing * at for at in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)])]

    def tickStrings(self, values: list[float], scale: Any, spacing: float) -> list[str]:
        if names := self.axis.names:
            return [names[round(value) - 1] if 1 <= round(value) <= len(names) else "" for value in values]
        if not self.axis.log:
            largest = max(map(abs, values), default=0.0)
            digits = max(1, math.floor(math.log10(max(largest, spacing))) - math.floor(math.log10(spacing)) + 1)
            plain = spacing >= 1e-4 and largest < 1e7
            decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
            texts = [f"{value:.{decimals}f}" if plain else f"{value:.{digits}g}" for value in values]
            return [text.replace("e-0", "e-").replace("-", "−") for text in texts]
        if spacing >= 1:
            return list(map(power_of_ten, values))
        return [f"{10 ** min(value, 300):.6g}".replace("e-0", "e-").replace("-", "−") for value in values]

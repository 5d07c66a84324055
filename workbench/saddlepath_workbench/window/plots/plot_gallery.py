"""Plots that belong to no list of runs, and so carry their own titles and legends."""

from collections.abc import Mapping
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout, QWidget

from saddlepath.figures.markers import DASH_GLYPHS, MARKER_GLYPHS
from saddlepath.figures.shapes import Plot, Series
from saddlepath_workbench.window.dialogs.exporting import offer_export
from saddlepath_workbench.window.plots.plot_view import PlotView
from saddlepath_workbench.window.widgets.parts import label, scrolling
from saddlepath_workbench.window.widgets.theme import theme

_LEAST_HEIGHT = 250


def _entry(series: Series) -> str:
    if series.colour is None:
        glyph = DASH_GLYPHS[series.dash % len(DASH_GLYPHS)]
    else:
        glyph = "━" if series.style == "line" else MARKER_GLYPHS[series.colour % len(MARKER_GLYPHS)]
    name = escape(series.label).replace(" ", "&nbsp;")
    return f'<span style="color: {theme().run_colour(series.colour).name()}">{glyph}</span>&nbsp;{name}'


class _Card(QFrame):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setMinimumHeight(_LEAST_HEIGHT)
        self.plot, self.legend = PlotView(), label(role="key", wrap=True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)  # for its colours; the names are escaped
        self.plot.setAccessibleName(title)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        offer_export(self, title, lambda: self.plot.content)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 6, 6)
        column.setSpacing(2)
        column.addWidget(label(title, "heading", wrap=True))
        column.addWidget(self.plot, 1)
        column.addWidget(self.legend)

    def present(self, plot: Plot) -> None:
        self.plot.present(plot)
        named = {series.label: series for series in plot.series if series.label and not series.faint}
        entries = [*map(_entry, named.values()), *([f"({escape(plot.note)})"] if plot.note else [])]
        self.legend.setText(" &nbsp; ".join(entries))

    def hasHeightForWidth(self) -> bool:
        return False  # or the legend's few lines would be taken for the card's whole height


class PlotGallery(QWidget):
    """One above another, scrolling if there are many."""

    def __init__(self) -> None:
        super().__init__()
        self.cards: dict[str, _Card] = {}
        content, outer = QWidget(), QVBoxLayout(self)
        self._column = QVBoxLayout(content)
        for layout in (outer, self._column):
            layout.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(scrolling(content))

    def present(self, plots: Mapping[str, Plot]) -> None:
        for title in self.cards.keys() - plots.keys():
            self.cards.pop(title).deleteLater()
        for place, (title, plot) in enumerate(plots.items()):
            if title not in self.cards:
                self.cards[title] = _Card(title)
                self._column.insertWidget(place, self.cards[title], 1)
            self.cards[title].present(plot)

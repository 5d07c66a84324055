"""A tab's figures in a grid, or one of them maximised."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from saddlepath.base.fields import Value
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Callout, Table
from saddlepath_workbench.session.painter import FailedDrawing, Painting
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.pick_row import PickRow

if TYPE_CHECKING:
    from saddlepath_workbench.window.pages.figure_card import FigureCard, Frame

_COLUMNS = (1, 1, 2, 2, 2, 3, 3, 4, 4, 3)  # by the number of figures; more get four
_MOST_WITH_ALL_PICKS = 4  # on a page with more cards, they are too narrow for the choices that they share


class FigurePage(QWidget):
    """Its cards are made when it is first shown. `weight` thickens their lines."""

    def __init__(
        self, figures: Sequence[Figure], session: Session, pick: Callable[[str, Value], None], weight: float
    ) -> None:
        super().__init__()
        self.figures = figures
        self.cards: dict[Figure, FigureCard] = {}
        self.shown: Sequence[Figure] = ()
        self._focus: Sequence[Figure] = figures
        self._tables: set[Figure] = set()
        self._session, self._pick, self._weight = session, pick, weight
        self.common = PickRow(pick, captioned=True)
        self._grid = QGridLayout()
        top = QHBoxLayout()
        top.addWidget(self.common)
        top.addStretch()
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(0, 6, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addLayout(self._grid, 1)
        self._grid.setSpacing(6)
        self.common.setContentsMargins(0, 0, 0, 5)

    def head_with(self, widget: QWidget) -> None:
        self._column.insertWidget(0, widget)
        self._column.insertSpacing(1, 3)

    def fill(self) -> None:
        if self.cards:
            return
        # pyqtgraph takes as long to import as the rest of the window takes to appear.
        from saddlepath_workbench.window.pages.figure_card import FigureCard

        for figure in self.figures:
            self.cards[figure] = card = FigureCard(figure, self._session, self._pick, self._weight)
            card.setParent(self)
            card.zoom_asked.connect(partial(self.toggle_zoom, figure))
        self._arrange(self._focus)

    def focus_on(self, titles: Collection[str]) -> None:
        """Shows only the figures of these titles, if it has any."""
        self._focus = [figure for figure in self.figures if figure.title in titles] or self.figures
        if self.cards:
            self._arrange(self._focus)

    @property
    def zoomed(self) -> bool:
        return len(self.shown) == 1 < len(self.figures)

    def toggle_zoom(self, figure: Figure) -> None:
        self.restore() if self.zoomed else self._arrange([figure])

    def zoom_to_next(self) -> None:
        """From the keyboard: each figure in turn, and then all of them. In a lesson, only those of the step."""
        focus = self._focus
        at = focus.index(self.shown[0]) + 1 if self.zoomed and self.shown[0] in focus else 0
        self._arrange(focus[at : at + 1] or focus)

    def restore(self) -> None:
        self._arrange(self._focus if len(self._focus) > 1 else self.figures)

    def _arrange(self, shown: Sequence[Figure]) -> None:
        self.shown, grid = shown, self._grid
        columns = _COLUMNS[len(shown)] if len(shown) < len(_COLUMNS) else 4
        # Panels of one kind are named by their variables. A table needs the whole width.
        panels = len(shown) > _MOST_WITH_ALL_PICKS and len({figure.title for figure in shown}) == 1
        if len(shown) == 2 and (self._tables & set(shown) or self.width() < 1.6 * self.height()):
            columns = 1
        for figure, card in self.cards.items():
            grid.removeWidget(card)
            card.setVisible(figure in shown)
            card.show_zoomed(self.zoomed)
            card.show_title(not panels)
        for row in range(max(grid.rowCount(), len(shown))):
            grid.setRowStretch(row, int(row * columns < len(shown)))
        for column in range(max(grid.columnCount(), columns)):
            grid.setColumnStretch(column, int(column < columns))
        for at, figure in enumerate(shown):
            row, column = divmod(at, columns)
            fills_row = figure is shown[-1] and not panels
            grid.addWidget(self.cards[figure], row, column, 1, columns - column if fills_row else 1)

    def present(self, painting: Painting, frame: "Frame", callouts: Mapping[str, Sequence[Callout]]) -> None:
        drawings = {figure: drawing for figure, drawing in painting.drawings.items() if figure in self.shown}
        if not drawings:
            return
        tables = {figure for figure, drawing in drawings.items() if isinstance(drawing.content, Table)}
        if tables - self._tables:
            self._tables |= tables
            self._arrange(self.shown)
        asked = [field for drawing in drawings.values() for field in drawing.controls]
        counts = Counter((field.name, field.default) for field in asked)
        crowded = len(drawings) > _MOST_WITH_ALL_PICKS
        least = 2 if crowded else max(len(drawings), 3)
        common = {field.name: field for field in asked if counts[field.name, field.default] >= least}
        self.common.present(list(common.values()))
        for figure, drawing in drawings.items():
            particular = [field for field in drawing.controls if field.name not in common]
            ends, notes = painting.ends.get(figure, ()), callouts.get(figure.title, ())
            self.cards[figure].offer_details(drawing.trace if isinstance(drawing, FailedDrawing) else "")
            self.cards[figure].present(drawing.content, particular, frame, ends, notes)

"""A sortable view of a table, whose rows may unfold."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QAbstractItemView, QTableView

from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath_workbench.window.widgets.parts import LEFT, RIGHT, swatch, tip
from saddlepath_workbench.window.widgets.theme import theme

_WIDEST_COLUMN, _NARROWEST_NAMES, _LONGEST_HEADING = 60, 20, 13
_ROWS_MEASURED, _MOST_WRAPPED = 200, 12
_ROOM_FOR_ARROW = "\N{NO-BREAK SPACE}" * 3
_ARROWS = {"folded": "▸ ", "unfolded": "▾ ", "none": "\N{EN SPACE} "}
_MOST_ROWS = 5000  # as many as a model can have variables; sorting and export reach the rest


def _heading_lines(column: Column) -> list[str]:
    """A long heading would push narrow columns of figures out of sight."""
    gap = ", " if ", " in column.heading else " vs "
    broken = ",\n" if gap == ", " else " vs\n"
    return column.heading.replace(gap, broken, int(len(column.heading) > _LONGEST_HEADING)).split("\n")


def _sorting_key(cell: Cell) -> tuple[float, str]:
    """Published figures are text."""
    with suppress(ValueError):
        return float(cell or 0), ""
    return math.inf, str(cell)


def _ordered(table: Table, heading: str, descending: bool) -> list[Row]:
    """Blank cells sort last in either direction."""
    at = next((at for at, column in enumerate(table.columns) if column.heading == heading), None)
    if at is None:
        return list(table.rows)
    filled = [row for row in table.rows if row.cells[at] not in (None, "")]
    filled.sort(key=lambda row: _sorting_key(row.cells[at]), reverse=descending)
    return filled + [row for row in table.rows if row.cells[at] in (None, "")]


def _heading(column: Column, sorted_by: bool) -> QStandardItem:
    room = _ROOM_FOR_ARROW if sorted_by and column.format else ""
    item = QStandardItem("\n".join(line + room for line in _heading_lines(column)))
    item.setTextAlignment(RIGHT if column.format else LEFT)
    item.setToolTip(tip(column.help))
    return item


def _item(column: Column, cell: Cell, colour: int | None) -> QStandardItem:
    item = QStandardItem(column.text(cell))
    if column.format:
        item.setTextAlignment(RIGHT)
    elif cell:
        item.setToolTip(tip(str(cell)))
    if column.heading == "Status":
        item.setForeground(theme().status_colour(str(cell)))
    if colour is not None:
        item.setIcon(swatch(colour))
    return item


class TableView(QTableView):
    """`rows` are in the order shown. Qt holds the cells: asking Python for each would keep the GIL from the runs."""

    run_clicked = Signal(int)  # its colour

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._table, self._order = Table((), ()), ("", False)
        self._unfolded: set[int | None] = set()
        self._lit: Collection[int] = ()
        self._texts: list[tuple[object, ...]] = []
        self._cells = QStandardItemModel(self)
        self.setModel(self._cells)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setSortIndicatorShown(True)
        header.setSectionsClickable(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.clicked.connect(self._clicked)

    @property
    def content(self) -> Table:
        return Table(self._table.columns, tuple(self.rows))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange) and self.rows:
            self._texts = []
            self._fill()

    def present(self, table: Table) -> None:
        if table == self._table:
            return
        if table.columns != self._table.columns:
            self._texts = []
            self._head(table.columns)
        self._table = table
        self._fill()

    def _head(self, columns: Sequence[Column]) -> None:
        self._cells.setColumnCount(len(columns))
        for at, column in enumerate(columns):
            self._cells.setHorizontalHeaderItem(at, _heading(column, column.heading == self._order[0]))

    def _sort(self, at: int, order: Qt.SortOrder) -> None:
        columns = self._table.columns
        self._order = columns[at].heading if 0 <= at < len(columns) else "", order == Qt.SortOrder.DescendingOrder
        self._head(columns)
        self._fill()

    def light(self, lit: Collection[int]) -> None:
        """Selects the rows of these runs."""
        self._lit = lit
        if not any(row.colour is not None for row in self.rows):
            return
        chosen = QItemSelection()
        for number, row in enumerate(self.rows[:_MOST_ROWS]):
            if row.colour in lit:
                chosen.select(self._cells.index(number, 0), self._cells.index(number, self._cells.columnCount() - 1))
        self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def unfold(self, colour: int | None, unfolded: bool) -> None:
        self._unfolded = self._unfolded | {colour} if unfolded else self._unfolded - {colour}
        self._fill()

    def _clicked(self, index: QModelIndex) -> None:
        row = self.rows[index.row()]
        if row.parts and index.column() == 0:
            self.unfold(row.colour, row.colour not in self._unfolded)
        if row.colour is not None:
            self.run_clicked.emit(row.colour)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, opens = self.currentIndex(), event.key() == Qt.Key.Key_Right
        row = self.rows[index.row()] if index.isValid() else Row(())
        if row.parts and (opens or event.key() == Qt.Key.Key_Left) and opens != (row.colour in self._unfolded):
            self.unfold(row.colour, opens)
            return
        super().keyPressEvent(event)
        if (
            self.currentIndex().row() != index.row()
            and (colour := self.rows[self.currentIndex().row()].colour) is not None
        ):
            self.run_clicked.emit(colour)

    def _listed(self) -> list[tuple[Row, bool]]:
        """Each row in sight, and whether it is a part of the one above."""
        listed = []
        for row in _ordered(self._table, *self._order):
            listed.append((row, False))
            listed += [(part, True) for part in row.parts if row.colour in self._unfolded]
        return listed

    def _first_cell(self, row: Row, is_part: bool, unfoldable: bool) -> Cell:
        if is_part:
            return ""
        state = "none" if not row.parts else "unfolded" if row.colour in self._unfolded else "folded"
        return f"{_ARROWS[state]}{row.cells[0]}" if unfoldable else row.cells[0]

    def _fill(self) -> None:
        listed, columns = self._listed(), self._table.columns
        unfoldable = any(row.parts for row in self._table.rows)
        shown, self._texts, self.rows = self._texts, [], [row for row, _ in listed]
        self._cells.setRowCount(min(len(listed), _MOST_ROWS))
        for number, (row, is_part) in enumerate(listed[:_MOST_ROWS]):
            cells = self._first_cell(row, is_part, unfoldable), *row.cells[1:]
            colour = None if is_part else row.colour
            self._texts.append((*cells, colour))
            old = shown[number] if number < len(shown) and shown[number][-1] == colour else None
            for at, (column, cell) in enumerate(zip(columns, cells, strict=True)):
                if old is None or old[at] != cell:
                    self._cells.setItem(number, at, _item(column, cell, None if at else colour))
        self._fit(self._table)
        self.light(self._lit)

    def _fit(self, table: Table) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        measure = self.fontMetrics().horizontalAdvance
        last_is_prose = bool(table.columns) and not table.columns[-1].format
        self.horizontalHeader().setStretchLastSection(last_is_prose)
        widths = []
        for at, column in enumerate(table.columns):
            texts = {column.text(row.cells[at]) for row in table.rows[:_ROWS_MEASURED]}
            width = max(
                max(map(measure, _heading_lines(column))) + 22,
                max(map(measure, texts), default=0) + (52 if at == 0 else 16),
            )
            widths.append(min(width, measure("n" * _WIDEST_COLUMN)))
        # Long names give way, so that the figures beside them stay in sight; but not runs', which may differ anywhere.
        excess = sum(widths[: len(widths) - last_is_prose]) - self.viewport().width()
        if widths and excess > 0 and all(row.colour is None for row in table.rows[:1]):
            widths[0] = max(widths[0] - excess, min(widths[0], measure("n" * _NARROWEST_NAMES)))
        for at, width in enumerate(widths[: len(widths) - last_is_prose]):
            self.setColumnWidth(at, width)
        # A short table of sentences wraps them. A run's note need not: it stands whole under the plots.
        is_short = len(table.rows) <= _MOST_WRAPPED
        self.setWordWrap(last_is_prose and is_short and all(row.colour is None for row in table.rows))
        if self.wordWrap():
            self.resizeRowsToContents()

    def height_for(self, rows: int) -> int:
        bar = self.horizontalScrollBar()
        around = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth() + bar.isVisible() * bar.height()
        return around + rows * self.verticalHeader().defaultSectionSize() + 2

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit(self._table)

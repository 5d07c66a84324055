"""A sortable view of a table."""

import math
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QAbstractItemView, QTableView

from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath_workbench.window.parts import LEFT, RIGHT, swatch, tip
from saddlepath_workbench.window.theme import theme

_WIDEST_COLUMN, _NARROWEST_NAMES, _LONGEST_HEADING = 42, 20, 13
_ROWS_MEASURED = 200
_ROOM_FOR_ARROW = "\N{NO-BREAK SPACE}" * 3
_MOST_ROWS = 5000  # as many as a model can have variables; sorting and export reach the rest


def _heading_lines(column: Column) -> list[str]:
    """A long heading would push narrow columns of figures out of sight."""
    return column.heading.replace(", ", ",\n", int(len(column.heading) > _LONGEST_HEADING)).split("\n")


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

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._table, self._order = Table((), ()), ("", False)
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

    @property
    def content(self) -> Table:
        return Table(self._table.columns, tuple(self.rows))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange) and self.rows:
            self.rows = []
            self._fill()

    def present(self, table: Table) -> None:
        if table == self._table:
            return
        if table.columns != self._table.columns:
            self.rows = []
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

    def _fill(self) -> None:
        shown, self.rows = self.rows, _ordered(self._table, *self._order)
        self._cells.setRowCount(min(len(self.rows), _MOST_ROWS))
        for number, row in enumerate(self.rows[:_MOST_ROWS]):
            old = shown[number] if number < len(shown) and shown[number].colour == row.colour else None
            for at, (column, cell) in enumerate(zip(self._table.columns, row.cells, strict=True)):
                if old is None or old.cells[at] != cell:
                    self._cells.setItem(number, at, _item(column, cell, None if at else row.colour))
        self._fit(self._table)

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
                max(map(measure, texts), default=0) + (36 if at == 0 else 16),
            )
            widths.append(min(width, measure("n" * _WIDEST_COLUMN)))
        # Long names give way, so that the figures beside them stay in sight.
        excess = sum(widths[: len(widths) - last_is_prose]) - self.viewport().width()
        if widths and excess > 0:
            widths[0] = max(widths[0] - excess, min(widths[0], measure("n" * _NARROWEST_NAMES)))
        for at, width in enumerate(widths[: len(widths) - last_is_prose]):
            self.setColumnWidth(at, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit(self._table)

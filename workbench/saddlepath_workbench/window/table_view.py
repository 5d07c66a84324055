"""A sortable view of a table."""

import math
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath_workbench.window.parts import swatch, tip
from saddlepath_workbench.window.theme import theme

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_DISPLAY, _DECORATION, _TOOLTIP, _ALIGNMENT, _FOREGROUND = (
    Qt.ItemDataRole.DisplayRole.value,
    Qt.ItemDataRole.DecorationRole.value,
    Qt.ItemDataRole.ToolTipRole.value,
    Qt.ItemDataRole.TextAlignmentRole.value,
    Qt.ItemDataRole.ForegroundRole.value,
)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_WIDEST_COLUMN, _LONGEST_HEADING = 42, 13
_ROWS_MEASURED = 200


def _heading_lines(column: Column) -> list[str]:
    """A long heading would push narrow columns of figures out of sight."""
    return column.heading.replace(", ", ",\n", int(len(column.heading) > _LONGEST_HEADING)).split("\n")


def _sorting_key(cell: Cell) -> tuple[float, str]:
    """Published figures are text."""
    with suppress(ValueError):
        return float(cell or 0), ""
    return math.inf, str(cell)


class _Rows(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table = Table((), ())
        self.rows: list[Row] = []
        self._order: tuple[str, bool] | None = None

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        alignment = _RIGHT if column.format else _LEFT
        return {_DISPLAY: "\n".join(_heading_lines(column)), _TOOLTIP: column.help or None, _ALIGNMENT: alignment}.get(
            role
        )

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        row, at = self.rows[index.row()], index.column()
        column = self.table.columns[at]
        if role == _DISPLAY:
            return column.text(row.cells[at])
        if role == _ALIGNMENT:
            return _RIGHT if column.format else _LEFT
        if role == _DECORATION and at == 0 and row.colour is not None:
            return swatch(row.colour)
        if role == _FOREGROUND and column.heading == "Status":
            return theme().status_colour(str(row.cells[at]))
        return tip(str(row.cells[at])) if role == _TOOLTIP and not column.format and row.cells[at] else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        known = 0 <= column < len(self.table.columns)
        self._order = (self.table.columns[column].heading, order == Qt.SortOrder.DescendingOrder) if known else None
        self.present(self.table)

    def present(self, table: Table) -> None:
        """Blank cells sort last in either direction."""
        rows = list(table.rows)
        headings = [column.heading for column in table.columns]
        if self._order and self._order[0] in headings:
            at = headings.index(self._order[0])
            filled = [row for row in rows if row.cells[at] not in (None, "")]
            filled.sort(key=lambda row: _sorting_key(row.cells[at]), reverse=self._order[1])
            rows = filled + [row for row in rows if row.cells[at] in (None, "")]
        if (len(rows), table.columns) != (len(self.rows), self.table.columns):
            self.beginResetModel()
            self.table, self.rows = table, rows
            self.endResetModel()
            return
        changed = [at for at, (new, old) in enumerate(zip(rows, self.rows, strict=True)) if new != old]
        self.table, self.rows = table, rows
        if changed:
            self.dataChanged.emit(self.index(changed[0], 0), self.index(changed[-1], len(headings) - 1))


class TableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._rows = _Rows()
        self.setModel(self._rows)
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
        self.setSortingEnabled(True)

    @property
    def rows(self) -> list[Row]:
        """In the order shown."""
        return self._rows.rows

    @property
    def content(self) -> Table:
        return Table(self._rows.table.columns, tuple(self.rows))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit(self._rows.table)

    def present(self, table: Table) -> None:
        if table == self._rows.table:
            return
        scrolled = self.verticalScrollBar().value()
        self._rows.present(table)
        self.verticalScrollBar().setValue(scrolled)
        self._fit(table)

    def _fit(self, table: Table) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        measure = self.fontMetrics().horizontalAdvance
        last_is_prose = bool(table.columns) and not table.columns[-1].format
        self.horizontalHeader().setStretchLastSection(last_is_prose)
        for at, column in enumerate(table.columns):
            texts = {column.text(row.cells[at]) for row in table.rows[:_ROWS_MEASURED]}
            width = max(
                max(map(measure, _heading_lines(column))) + 22,
                max(map(measure, texts), default=0) + (36 if at == 0 else 16),
            )
            if not (last_is_prose and column is table.columns[-1]):
                self.setColumnWidth(at, min(width, measure("n" * _WIDEST_COLUMN)))

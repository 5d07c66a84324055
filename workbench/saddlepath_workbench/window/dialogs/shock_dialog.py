"""Shocks in a table, typed, pasted or read from a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field, show
from saddlepath.base.files import read_text
from saddlepath.base.limits import MAX_PERIODS
from saddlepath.language.shock_table import read_shocks, write_shocks
from saddlepath_workbench.window.widgets.parts import RIGHT, TOP, Index, Role, label, tip

_FIRST_ROWS = 40


class _Cells(QAbstractTableModel):
    def __init__(self, names: Sequence[str], message: QLabel) -> None:
        super().__init__()
        self.names, self._message = names, message
        self.values: Floats = np.zeros((_FIRST_ROWS, len(names)))

    def present(self, values: Floats) -> None:
        self.beginResetModel()
        self.values = values
        self.endResetModel()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.values)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return self.names[section] if orientation == Qt.Orientation.Horizontal else section + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return RIGHT
        shown = role in (Role.DisplayRole, Role.EditRole)
        return show(float(self.values[index.row(), index.column()])) if shown else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        name = self.names[index.column()]
        try:
            self.values[index.row(), index.column()] = Field(name, "real", 0.0, name).read(value.strip() or 0)
        except InputError as error:
            self._message.setText(f"Period {index.row() + 1}: {error}")
            return False
        self._message.clear()
        self.dataChanged.emit(index, index)
        return True


class ShockDialog(QDialog):
    """`current` is the name and text of the shocks that the run has now."""

    def __init__(self, parent: QWidget, names: Sequence[str], current: tuple[str, str] | None, folder: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Shocks")
        self.resize(max(460, min(120 * len(names), 900)), 460)
        self._folder = folder
        self._loaded: tuple[str, str, Floats] | None = None
        self._cleared = False
        self.message = label(role="error", wrap=True)
        self.cells = _Cells(names, self.message)
        self.table = QTableView()
        self.table.setModel(self.cells)
        self.table.setAccessibleName("Shocks by period")
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.periods = QSpinBox(minimum=1, maximum=MAX_PERIODS, value=_FIRST_ROWS)
        self.periods.setKeyboardTracking(False)
        self.periods.setAccessibleName("Periods")
        self.periods.valueChanged.connect(self._resize)
        top = QHBoxLayout()
        top.addWidget(label("Periods"))
        top.addWidget(self.periods)
        top.addStretch()
        for text, act, help in (
            ("Read a file…", self._choose_file, "A header of shock names, then a row for each period"),
            ("Paste", self._paste, "Cells copied from a spreadsheet, with their header"),
            ("Use none", self._clear, "Leave the shocks to the model file"),
        ):
            top.addWidget(button := QPushButton(text))
            button.setAutoDefault(False)
            button.setToolTip(tip(help))
            button.clicked.connect(act)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        for widget in (self.table, self.message, buttons):
            layout.addWidget(widget)
        self.table.setFocus()
        if current:
            self._load(*current)

    def chosen(self) -> tuple[str | None, str] | None:
        """The text, with the name of its file unless it was edited here; None for no shocks."""
        if self._cleared:
            return None
        if self._loaded and np.array_equal(self._loaded[2], self.cells.values):
            return self._loaded[:2]
        return None, write_shocks(self.cells.values, self.cells.names)

    def _load(self, name: str, text: str) -> bool:
        try:
            values = read_shocks(name, text, self.cells.names)
        except InputError as error:
            self.message.setText(str(error))
            return False
        self.message.clear()
        self._loaded = name, text, values.copy()
        self.cells.present(values)
        self.periods.setValue(len(values))
        return True

    def _resize(self, rows: int) -> None:
        kept = self.cells.values[:rows]
        self.cells.present(np.vstack([kept, np.zeros((rows - len(kept), kept.shape[1]))]))

    def _choose_file(self) -> None:
        kinds = "Tables (*.csv *.txt *.tsv *.xlsx *.xls *.ods);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self, "Read shocks", self._folder, kinds)
        try:
            if name:
                self._load(name, read_text(Path(name)))
        except InputError as error:
            self.message.setText(str(error))

    def _paste(self) -> None:
        if self._load("The clipboard", QGuiApplication.clipboard().text().replace("\r", "")):
            self._loaded = None

    def _clear(self) -> None:
        self._cleared = True
        self.accept()

"""The list of runs, which is also the legend of every plot."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from saddlepath_workbench.session.document import Entry
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.parts import RIGHT, TOP, Index, Role, action_button, label, swatch, tip
from saddlepath_workbench.window.theme import theme

_NAME, _STATE = 0, 1


class _Runs(QAbstractTableModel):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.entries: list[Entry] = []
        self.states: list[str] = []

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = TOP) -> int:
        return 2

    def flags(self, index: Index) -> Qt.ItemFlag:
        own = Qt.ItemFlag.ItemIsUserCheckable | Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | own if index.column() == _NAME else super().flags(index)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        entry, state = self.entries[index.row()], self.states[index.row()]
        if self._session.document.entry(entry.id) is None:
            return None
        if role == Role.ToolTipRole:
            record = self._session.run(entry).record
            return tip(f"{self._session.name(entry)}: {record.message if record else state}")
        if index.column() == _STATE:
            if role == Role.TextAlignmentRole:
                return RIGHT
            return {Role.DisplayRole: state, Role.ForegroundRole: theme().status_colour(state)}.get(Role(role))
        if role in (Role.DisplayRole, Role.EditRole):
            return self._session.name(entry)
        if role == Role.CheckStateRole:
            return Qt.CheckState.Checked if entry.shown else Qt.CheckState.Unchecked
        return swatch(entry.colour) if role == Role.DecorationRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        session, entry = self._session, self.entries[index.row()]
        if role == Role.CheckStateRole:
            session.edit("Hide run" if entry.shown else "Show run", session.document.showing(entry.id, not entry.shown))
        elif value != session.name(entry):
            session.edit("Rename run", session.document.changing({entry.id: replace(entry.spec, label=value.strip())}))
        return True

    def refresh(self) -> None:
        entries = self._session.document.in_view
        states = [self._session.run(entry).state for entry in entries]
        if len(entries) != len(self.entries):
            self.beginResetModel()
            self.entries, self.states = entries, states
            self.endResetModel()
        else:
            self.entries, self.states = entries, states
            self.dataChanged.emit(self.index(0, 0), self.index(len(entries) - 1, _STATE))


class RunList(QWidget):
    def __init__(self, session: Session, actions: list[QAction]) -> None:
        super().__init__()
        self._session = session
        self._runs = _Runs(session)
        self.view = view = QTableView()
        view.setAccessibleName("Runs")
        view.setModel(self._runs)
        view.setShowGrid(False)
        view.setWordWrap(False)
        view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        view.setTabKeyNavigation(False)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        view.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        view.horizontalHeader().hide()
        view.horizontalHeader().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        view.verticalHeader().hide()
        view.selectionModel().currentRowChanged.connect(self._chosen)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        view.addActions(actions)

        header = QHBoxLayout()
        header.setSpacing(3)
        header.addWidget(label("Runs", "heading"), 1)
        for action in actions:
            button = action_button(action)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            if action.menu():
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            header.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addWidget(view)

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid() and self._runs.entries[index.row()] != self._session.selected:
            self._session.select(self._runs.entries[index.row()].id)

    def rename_selected(self) -> None:
        self.view.edit(self.view.currentIndex().siblingAtColumn(_NAME))

    def refresh(self) -> None:
        self._runs.refresh()
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        widths = map(self.fontMetrics().horizontalAdvance, self._runs.states)
        self.view.setColumnWidth(_STATE, max(widths, default=0) + 14)
        if selected := self._session.selected:
            index = self._runs.index(self._runs.entries.index(selected), _NAME)
            flags = QItemSelectionModel.SelectionFlag
            self.view.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)

    def refresh_states(self) -> None:
        if [run.state for run in self._session.runs] != self._runs.states:
            self.refresh()

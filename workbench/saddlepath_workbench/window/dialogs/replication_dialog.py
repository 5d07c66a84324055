"""A published table beside ours, filling in as its runs finish."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QDialog, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from saddlepath.replications import Replicating, Replication, Scope
from saddlepath_workbench.session.sweeping import Sweeping
from saddlepath_workbench.window.dialogs.exporting import fill_menu, offer_export
from saddlepath_workbench.window.widgets.parts import label
from saddlepath_workbench.window.widgets.table_view import TableView

_TICK_MILLISECONDS = 300


class ReplicationDialog(QDialog):
    def __init__(self, parent: QWidget, replication: Replication) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(replication.title)
        self.resize(1100, 600)
        self._replication = replication
        self.sweeping: Sweeping | None = None
        self.table, self._progress = TableView(), label(role="muted")
        self.slow = QCheckBox("Include the &very slow runs")
        self.slow.toggled.connect(self._begin)
        export, close, self._exports = QPushButton("&Export"), QPushButton("Close"), QMenu(self)
        export.setMenu(self._exports)
        self._exports.aboutToShow.connect(self._list_exports)
        close.clicked.connect(self.reject)
        offer_export(self.table, replication.name, lambda: self.table.content)

        column, foot = QVBoxLayout(self), QHBoxLayout()
        column.addWidget(label(replication.title, "heading"))
        column.addWidget(label(replication.explanation, wrap=True))
        column.addWidget(self.table, 1)
        column.addLayout(foot)
        for widget in (self._progress, self.slow, export, close):
            foot.addWidget(widget, widget is self._progress)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MILLISECONDS)
        self._begin()

    def _begin(self) -> None:
        self._end()
        self._replicating = Replicating(self._replication, Scope(self.slow.isChecked()))
        self.sweeping, self._shown = Sweeping(self._replicating.sweep), -1
        self._tick()

    def _tick(self) -> None:
        assert self.sweeping
        self.sweeping.poll()
        sweep = self.sweeping.sweep
        if self._shown != (done := sweep.done):
            self._shown = done
            self.table.present(self._replicating.report().table(brief=True))
        progress = f"{done:,} of {len(sweep.specs):,} runs done" if sweep.specs else ""
        self._progress.setText(self.sweeping.error or progress)

    def _list_exports(self) -> None:
        self._exports.clear()
        fill_menu(self._exports, self, self._replication.name, self.table.content)

    def _end(self) -> None:
        if self.sweeping:
            self.sweeping.close()
        self.sweeping = None

    def done(self, result: int) -> None:
        self._timer.stop()
        self._end()
        super().done(result)

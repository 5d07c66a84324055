"""A published table or figure beside ours, filling in as its runs finish."""

import os
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from saddlepath.replications import Replication, Scope
from saddlepath.replications.replication import Line
from saddlepath.study.study_file import Study
from saddlepath_workbench.session import manual
from saddlepath_workbench.session.replicator import Progress, Replicator
from saddlepath_workbench.window.dialogs.exporting import fill_menu, offer_export
from saddlepath_workbench.window.dialogs.manual_dialog import show_manual
from saddlepath_workbench.window.plots.plot_gallery import PlotGallery
from saddlepath_workbench.window.widgets.parts import ElidedLabel, Picker, Splitter, label, tip
from saddlepath_workbench.window.widgets.table_view import TableView

_TICK_MILLISECONDS = 200
_MOST_DRAWS, _MOST_JOBS = 200, 1024


def _count_box(name: str, value: int, most: int, help: str) -> QSpinBox:
    box = QSpinBox(minimum=1, maximum=most, value=value, prefix=f"{name}: ")
    box.setKeyboardTracking(False)
    box.setAccessibleName(name)
    box.setToolTip(tip(help))
    return box


def _reader() -> QPlainTextEdit:
    return QPlainTextEdit(readOnly=True, tabChangesFocus=True)


class ReplicationDialog(QDialog):
    """`open_study` shows a row's runs in the main window, and says whether it did."""

    def __init__(self, parent: QWidget, replication: Replication, open_study: Callable[[Study], bool]) -> None:
        super().__init__(parent, Qt.WindowType.Window)  # not a dialog's kind, which would stay over the comparison
        self._main = parent
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(replication.title)
        self.resize(parent.size() * 0.96)
        self._replication, self._open_study, self._lines = replication, open_study, replication.lines()
        self._shown: Progress | None = None
        self.summary, self._notice = label(wrap=True), ElidedLabel("muted")
        self.notes, self.warnings, self._texts = _reader(), _reader(), QTabWidget()
        self._make_table()
        self._make_controls()
        self._lay_out()
        QShortcut(QKeySequence("F1"), self, self._explain)
        self.replicator = Replicator(replication, self._scope, self.jobs.value())
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MILLISECONDS)
        self._tick()

    def _make_table(self) -> None:
        self.table, self.column = TableView(), Picker(14)
        self.table.setAccessibleName("Published and recomputed values")
        self.table.activated.connect(self._open_row)
        self.table.selectionModel().selectionChanged.connect(self._enable_opening)
        offer_export(self.table, self._replication.name, lambda: self.table.content)
        self.column.setAccessibleName("Column of the paper")
        self.column.addItems([quantity.heading for quantity in self._replication.quantities] + ["All columns"])
        self.column.setVisible(len(self._replication.quantities) > 1)
        self.column.activated.connect(self._fill_table)
        self.open_row = QPushButton("&Open row as a comparison", autoDefault=False)
        self.open_row.setEnabled(False)
        self.open_row.setToolTip(tip("Show this row's runs in the main window, with our improved ones beside them."))
        self.open_row.clicked.connect(self._open_row)

    def _make_controls(self) -> None:
        lines = self._lines
        self.slow, self.improved = QCheckBox("&Very slow runs"), QCheckBox("With our &improvements")
        self.improved.setToolTip(tip(self._replication.improvements))
        self.draws = _count_box("Draws", self._replication.draws, _MOST_DRAWS, "Of random numbers, for the spread.")
        self.jobs = _count_box("Processes", os.cpu_count() or 1, _MOST_JOBS, "How many runs are solved at once.")
        self.stop = QPushButton("&Stop", autoDefault=False)
        self.stop.clicked.connect(self._stop_or_resume)
        self.slow.setVisible(any(line.slow for line in lines))
        self.improved.setVisible(any(line.improved for line in lines))
        self.draws.setVisible(any(line.redrawn for line in lines))
        self.jobs.setVisible(any(line.specs for line in lines))
        for signal in (self.slow.toggled, self.improved.toggled, self.draws.valueChanged):
            signal.connect(self._begin_again)
        self.jobs.valueChanged.connect(self._use_processes)

    def _lay_out(self) -> None:
        self.gallery = PlotGallery()
        export, close, self._exports = QPushButton("&Export"), QPushButton("Close"), QMenu(self)
        export.setAutoDefault(False)
        export.setMenu(self._exports)
        self._exports.aboutToShow.connect(self._list_exports)
        close.setAutoDefault(False)
        close.clicked.connect(self.reject)
        self._texts.addTab(self.notes, "Notes")
        self._texts.addTab(self.warnings, "Warnings")

        cells, above = QWidget(), QHBoxLayout()
        left = QVBoxLayout(cells)
        left.setContentsMargins(0, 0, 0, 0)
        left.addLayout(above)
        left.addWidget(self.table, 1)
        above.addWidget(self.column)
        above.addStretch()
        above.addWidget(self.open_row)
        share = 45 if self._replication.draw else 62  # of the width, in hundredths
        words = Splitter(Qt.Orientation.Vertical, (cells, 400, 3), (self._texts, 150, 1))
        whole = Splitter(Qt.Orientation.Horizontal, (words, 12 * share, share), (self.gallery, 12 * (100 - share), 50))

        column, foot = QVBoxLayout(self), QHBoxLayout()
        column.addWidget(label(self._replication.title, "heading"))
        column.addWidget(self.summary)
        column.addWidget(whole, 1)
        column.addLayout(foot)
        for widget in (self._notice, self.slow, self.improved, self.draws, self.jobs, self.stop, export, close):
            foot.addWidget(widget, widget is self._notice)
        self.table.setFocus()

    @property
    def _scope(self) -> Scope:
        return Scope(self.slow.isChecked(), self.improved.isChecked(), self.draws.value())

    def _begin_again(self) -> None:
        self.replicator = Replicator(self._replication, self._scope, self.jobs.value(), self.replicator)
        self._tick()

    def _use_processes(self, jobs: int) -> None:
        sweeping = self.replicator.sweeping
        sweeping.jobs = jobs
        if sweeping.busy:
            sweeping.halt()
            sweeping.resume()

    def _stop_or_resume(self) -> None:
        sweeping = self.replicator.sweeping
        sweeping.halt() if sweeping.busy else sweeping.resume()
        self._tick()

    def _tick(self) -> None:
        replicator = self.replicator
        replicator.poll()
        self._notice.present(replicator.notice)
        self.stop.setText("&Stop" if replicator.sweeping.busy else "Re&sume")
        self.stop.setVisible(not replicator.sweeping.sweep.complete)
        if replicator.progress and replicator.progress is not self._shown:
            self._shown = replicator.progress
            self._present(self._shown)

    def _present(self, progress: Progress) -> None:
        report, warnings = progress.report, progress.report.warnings()
        self.summary.setText(" ".join(report.summary()))
        self._fill_table()
        self.gallery.present(progress.plots)
        self._texts.setTabText(1, f"Warnings ({len(warnings)})" if warnings else "Warnings")
        for reader, paragraphs in ((self.notes, report.notes()), (self.warnings, warnings or ["No run has warned."])):
            if reader.toPlainText() != (text := "\n\n".join(paragraphs)):
                place = reader.verticalScrollBar().value()
                reader.setPlainText(text)
                reader.verticalScrollBar().setValue(place)

    def _fill_table(self) -> None:
        if self._shown:
            quantity = [*self._replication.quantities, None][self.column.currentIndex()]
            self.table.present(self._shown.report.table(brief=True, only=quantity))

    def _current_line(self) -> Line | None:
        """By its names, since the reader may have sorted the table."""
        index = self.table.currentIndex()
        if not index.isValid():
            return None
        names = self.table.rows[index.row()].cells[: len(self._replication.headings)]
        return next((line for line in self._lines if line.names == names and line.specs), None)

    def _enable_opening(self) -> None:
        self.open_row.setEnabled(self._current_line() is not None)

    def _open_row(self) -> None:
        if line := self._current_line():
            title = f"{self._replication.title}: {', '.join(filter(None, line.names))}"
            if self._open_study(Study(title, (*line.specs, *line.improved))):
                self._main.raise_()
                self._main.activateWindow()

    def _explain(self) -> None:
        show_manual(self._main, manual.REPLICATIONS)

    def _list_exports(self) -> None:
        self._exports.clear()
        name = self._replication.name
        if self._shown:
            fill_menu(self._exports.addMenu("The &table"), self, name, self._shown.report.table(brief=True))
            for title, plot in self._shown.plots.items():
                fill_menu(self._exports.addMenu(title.replace("&", "&&")), self, f"{name} {title}", plot)

    def done(self, result: int) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.replicator.close()
        super().done(result)

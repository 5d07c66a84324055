"""The window: it lays out the panels, and polls the session on a timer."""

import time
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QPaintEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHBoxLayout,
    QMainWindow,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from saddlepath.base.runtime import COMPILING
from saddlepath.figures.error_table import error_table, note
from saddlepath.figures.view import RunView
from saddlepath.study.driver import Run
from saddlepath_workbench.session.pace import Pace
from saddlepath_workbench.session.preferences import read_preferences, remember
from saddlepath_workbench.session.recovery import Recovery
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.exporting import offer_export
from saddlepath_workbench.window.figure_tabs import FigureTabs
from saddlepath_workbench.window.file_commands import FileCommands
from saddlepath_workbench.window.lesson_panel import LessonPanel
from saddlepath_workbench.window.menus import Menus
from saddlepath_workbench.window.model_panel import ModelPanel
from saddlepath_workbench.window.parts import action_button, label
from saddlepath_workbench.window.replay_bar import ReplayBar
from saddlepath_workbench.window.run_commands import RunCommands
from saddlepath_workbench.window.run_list import RunList
from saddlepath_workbench.window.settings_panel import SettingsPanel
from saddlepath_workbench.window.table_view import TableView
from saddlepath_workbench.window.theme import THEME_CHOICES, apply_theme

_FIRST_SIZE = QSize(1280, 720)
_PRESENTATION_SCALE = 1.4
_TICK_MILLISECONDS, _BUSY_TICK_MILLISECONDS = 25, 80  # every tick keeps the GIL from the runs
_LONGEST_NOTICE = 600
_LONGEST_WAIT_SECONDS = 1.0
_LONGEST_SLIDE_SECONDS = 1.0


def _splitter(orientation: Qt.Orientation, *panes: tuple[QWidget, int, int]) -> QSplitter:
    """Each pane comes with its first size and its share of any more room."""
    splitter = QSplitter(orientation)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(8)
    for at, (widget, _, stretch) in enumerate(panes):
        splitter.addWidget(widget)
        splitter.setStretchFactor(at, stretch)
    splitter.setSizes([size for _, size, _ in panes])
    return splitter


def _is_working(run: Run) -> bool:
    """A run that has only just begun may end at once, and should be seen to."""
    return not run.record and (bool(run.history.steps) or run.state == COMPILING)


class MainWindow(QMainWindow):
    def __init__(self, session: Session) -> None:
        super().__init__()
        stored = read_preferences().get("theme")
        self.theme_choice = stored if stored in list(THEME_CHOICES) else "system"
        apply_theme(self.theme_choice)
        self.session = session
        self.tabs = FigureTabs(session)
        self.lesson = LessonPanel(session, self.tabs.show_tab)
        self.files = FileCommands(self, session, self.lesson.begin)
        self._recovery = Recovery(session)
        self._presenting, self._usual_font, self._large_font = False, QApplication.font(), QApplication.font()
        self._large_font.setPointSizeF(self._usual_font.pointSizeF() * _PRESENTATION_SCALE)
        self.commands = commands = RunCommands(self, session, self.tabs.show_tab)
        self.model_panel = ModelPanel(session)
        self.run_list = RunList(session, [commands.methods.menuAction(), commands.copy, commands.vary, commands.remove])
        self.settings_panel = SettingsPanel(session)
        self.replay = ReplayBar()
        self.notice = label(role="notice", wrap=True)
        self.notice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.table = TableView()
        self.table.setAccessibleName("Error table")
        self._pace, self._slid_at = Pace(), 0.0
        self._progress: object = None
        self._opened_at, self._painted = time.monotonic(), False
        self._runs = session.runs
        self._lay_out()
        self.menus = Menus(self)
        offer_export(self.table, "Error table", lambda: self.table.content)
        self.setAcceptDrops(True)
        self.resize(_FIRST_SIZE)
        self._restore_layout(read_preferences().get("layout"))

        commands.restyle()
        session.listeners.append(self._refresh)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        self._refresh()
        self.run_list.view.setFocus()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.tick)
        self._timer.start(_TICK_MILLISECONDS)

    def _lay_out(self) -> None:
        corner = QWidget()
        buttons = QHBoxLayout(corner)
        buttons.setContentsMargins(0, 0, 0, 2)
        buttons.setSpacing(3)
        driving = self.commands.run_all, self.commands.pause, self.commands.step, self.commands.stop
        self._buttons = [action_button(action) for action in driving]
        for button in self._buttons:
            buttons.addWidget(button)
        self.tabs.setCornerWidget(corner)

        below = QWidget()
        column = QVBoxLayout(below)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for widget in (self.replay, self.notice, self.table):
            column.addWidget(widget, widget is self.table)
        down = Qt.Orientation.Vertical
        side = _splitter(down, (self.model_panel, 195, 1), (self.run_list, 170, 2), (self.settings_panel, 300, 4))
        main = _splitter(down, (self.tabs, 470, 5), (below, 205, 2))
        whole = _splitter(Qt.Orientation.Horizontal, (side, 300, 0), (main, 950, 1), (self.lesson, 330, 0))
        self._splitters = whole, side, main
        whole.setContentsMargins(10, 4, 10, 8)
        self.setCentralWidget(whole)

    def _restore_layout(self, stored: Any) -> None:
        with suppress(TypeError, LookupError, ValueError, OverflowError):
            self.resize(QSize(*stored["size"]).boundedTo(self.screen().availableSize().expandedTo(_FIRST_SIZE)))
            for splitter, sizes in zip(self._splitters, stored["panes"], strict=True):
                splitter.setSizes([max(int(size), 0) or own for size, own in zip(sizes, splitter.sizes(), strict=True)])

    def toggle_presentation(self) -> None:
        """Large type, and only the runs beside the plots."""
        self._presenting = not self._presenting
        QApplication.setFont(self._large_font if self._presenting else self._usual_font)
        for panel in (self.model_panel, self.settings_panel):
            panel.setVisible(not self._presenting)
        self._restyle()
        self.tabs.rebuild()

    def set_theme(self, choice: str) -> None:
        self.theme_choice = choice
        remember("theme", choice)
        self._restyle()

    def _restyle(self) -> None:
        apply_theme(self.theme_choice)
        for part in (self.commands, self.replay, self.tabs, self.lesson):
            part.restyle()
        self._refresh()

    @property
    def settled(self) -> bool:
        """Whether every run has ended and the window shows its end."""
        self.session.stopwatch.wanted = self.tabs.shows_cost
        ended = not (self.session.busy or self.session.stopwatch.pending(self._runs))
        self.tick()
        return ended and self._painted and self.tabs.settled

    def _refresh(self) -> None:
        if self._runs != self.session.runs:
            self._runs = self.session.runs
            self.replay.follow()
        for panel in (self.model_panel, self.run_list, self.settings_panel, self.tabs):
            panel.refresh()
        self._report(due=True)

    def tick(self) -> None:
        # Plots and runs begin with slow imports, so they wait until the window is on screen.
        if not self._painted and time.monotonic() < self._opened_at + _LONGEST_WAIT_SECONDS:
            return
        under_way = any(map(_is_working, self._runs)) and not self.session.sliding
        due = self._pace.due(self.tabs.painting_seconds)
        catching_up = due or not under_way or self.session.running.paused
        if catching_up:
            histories = [steps for run in self._runs if (steps := run.history.steps)]
            first = min((steps[0].iteration for steps in histories), default=1)
            self.replay.span(first, max((steps[-1].iteration for steps in histories), default=0))
        self.replay.tick()
        self.tabs.iteration = self.replay.iteration
        self.tabs.tick(due)
        drawn = self.tabs.settled and all(run.history.steps or run.record for run in self._runs)
        if (drawn or time.monotonic() > self._slid_at + _LONGEST_SLIDE_SECONDS) and self.session.follow_slider():
            self._slid_at = time.monotonic()
        self.session.stopwatch.wanted = self.tabs.shows_cost
        self.session.poll()
        self._recovery.poll()
        if (interval := _BUSY_TICK_MILLISECONDS if under_way else _TICK_MILLISECONDS) != self._timer.interval():
            self._timer.setInterval(interval)
        if catching_up or self._progress != self._states():
            self._report(due and self.session.busy)

    def _states(self) -> object:
        return [(run.state, run.retimed) for run in self._runs]

    def _report(self, due: bool) -> None:
        session = self.session
        self.run_list.refresh_states()
        self.commands.refresh()
        self._fit_buttons()
        title = session.path.name if session.path else session.document.title
        self.setWindowTitle(f"{title.replace('[*]', '[*][*]')}[*] – Saddlepath")
        self.setWindowModified(session.modified)
        notice = self._notice()[:_LONGEST_NOTICE]
        self.notice.setText(notice)
        if not session.sliding:  # the plots would jump
            self.notice.setVisible(bool(notice))
        progress = self._states()
        if due or progress != self._progress:
            self._progress = progress
            views = [
                RunView(session.run(entry), session.name(entry), entry.colour) for entry in session.document.in_view
            ]
            self.table.present(error_table(views))

    def _fit_buttons(self) -> None:
        """Their words give way to the tabs."""
        spare = self.tabs.width() - self.tabs.tabBar().sizeHint().width()
        worded = spare > self.fontMetrics().horizontalAdvance("Run all Resume Step Stop") + 135
        style = Qt.ToolButtonStyle.ToolButtonTextBesideIcon if worded else Qt.ToolButtonStyle.ToolButtonIconOnly
        for button in self._buttons:
            if button.toolButtonStyle() != style:
                button.setToolButtonStyle(style)

    def _notice(self) -> str:
        """The selected run's failure or warning, or else the first run's that has one."""
        session = self.session
        if any(run.state == COMPILING for run in self._runs):
            return "Compiling numerical kernels. This takes a few seconds on first use, and is kept for next time."
        if session.sweeping and session.sweeping.notice:
            return session.sweeping.notice
        if session.selected is None:
            return "There are no runs on this model. Choose Add to make one."
        for entry in (session.selected, *session.document.in_view):
            run = session.run(entry)
            if run.state != "cancelled" and (text := note(run)):
                return f"{session.name(entry)}: {text}"
        return ""

    def paintEvent(self, event: QPaintEvent) -> None:
        self._painted = True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        name = next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())
        QTimer.singleShot(0, self, lambda: self.files.open(name))  # a dialog now would block the file manager

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._timer.isActive() and not self.files.may_discard():
            event.ignore()
            return
        if self._timer.isActive() and not self._presenting:
            remember("layout", {"size": self.size().toTuple(), "panes": [each.sizes() for each in self._splitters]})
        self.shut_down()

    def shut_down(self, keep_unsaved: bool = False) -> None:
        """The window goes first: a thread that is compiling cannot be hurried."""
        if self._timer.isActive():
            self._recovery.close(keep_unsaved and self.session.modified)
        self._timer.stop()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.hide()
        QGuiApplication.sync()
        self.session.close()
        self.tabs.shut_down()

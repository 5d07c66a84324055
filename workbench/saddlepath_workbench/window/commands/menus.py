"""The menu bar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from saddlepath.export import export_comparison
from saddlepath.study.lessons import Lesson, read_lesson
from saddlepath_resources import lesson_paths
from saddlepath_workbench.session.preferences import recent_files
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.commands.file_commands import FileCommands
from saddlepath_workbench.window.commands.help_menu import HelpMenu
from saddlepath_workbench.window.commands.run_commands import RunCommands
from saddlepath_workbench.window.commands.tabs_menu import TabsMenu
from saddlepath_workbench.window.dialogs.exporting import export_replay, fill_menu, save_as
from saddlepath_workbench.window.pages.figure_tabs import FigureTabs
from saddlepath_workbench.window.widgets.actions import command
from saddlepath_workbench.window.widgets.table_view import TableView
from saddlepath_workbench.window.widgets.theme import THEME_CHOICES

Keys = QKeySequence.StandardKey
_COMPARISONS = {".html": "&Report, as HTML…", ".toml": "&Study file…", ".py": "&Python script…"}


def _literal(text: str) -> str:
    return text.replace("&", "&&")


@dataclass(frozen=True, kw_only=True)
class ViewCommands:
    """What the menus can ask of the window and its panels. `theme` is the choice at the start."""

    theme: str
    set_theme: Callable[[str], None]
    toggle_presentation: Callable[[], None]
    escape: Callable[[], None]
    rename_run: Callable[[], None]
    begin_lesson: Callable[[Lesson], None]
    show_side: QAction
    replay: Sequence[QAction]


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        *,
        files: FileCommands,
        runs: RunCommands,
        view: ViewCommands,
        figures: FigureTabs,
        table: TableView,
    ) -> None:
        self._window, self._session = window, session
        self._files, self._runs, self._view = files, runs, view
        self._figures, self._table = figures, table
        self.recent, self.exports = QMenu("Open &recent", window), QMenu("&Export", window)
        self.lessons, self.replications = QMenu("&Lessons", window), QMenu("Re&plications", window)
        self.tabs = TabsMenu(window, figures)
        self.recent.aboutToShow.connect(self._list_recent)
        self.exports.aboutToShow.connect(self._list_exports)
        self.lessons.aboutToShow.connect(self._list_lessons)
        self.replications.aboutToShow.connect(self._list_replications)
        self.presentation = command(window, "&Presentation", view.toggle_presentation, "F11")
        self.presentation.setCheckable(True)
        self.maximise = command(window, "&Maximise the next figure", self._maximise_next, "Ctrl+M")
        self._add_file()
        self._add_edit_and_run()
        self._add_view()
        bar = window.menuBar()
        bar.addMenu(self.lessons)
        bar.addMenu(self.replications)
        self.help = HelpMenu(window, session, figures)
        bar.addMenu(self.help)

    def _add_file(self) -> None:
        window, files = self._window, self._files
        menu = window.menuBar().addMenu("&File")
        menu.addAction(command(window, "&New", files.new, Keys.New))
        menu.addAction(command(window, "&Open…", files.choose_and_open, Keys.Open))
        menu.addMenu(self.recent)
        menu.addAction(command(window, "&Save", files.save, Keys.Save))
        menu.addAction(command(window, "Save &as…", files.save_as, "Ctrl+Shift+S"))
        menu.addMenu(self.exports)
        menu.addSeparator()
        menu.addAction(command(window, "&Quit", window.close, "Ctrl+Q"))

    def _add_edit_and_run(self) -> None:
        window, commands = self._window, self._runs
        menu = window.menuBar().addMenu("&Edit")
        menu.addActions([commands.undo, commands.redo])
        menu.addSeparator()
        menu.addActions([commands.methods.menuAction(), commands.copy, commands.pin, commands.vary, commands.remove])
        menu.addAction(command(window, "Re&name", self._view.rename_run, "F2"))
        menu.addAction(command(window, "Select a&ll runs", self._view.escape, "Esc"))
        menu = window.menuBar().addMenu("&Run")
        menu.addActions([commands.run_all, commands.pause, commands.step, commands.stop])
        menu.addSeparator()
        menu.addActions([commands.compare, commands.sweep])
        menu.addSeparator()
        menu.addActions(self._view.replay)

    def _add_view(self) -> None:
        window = self._window
        menu, themes = window.menuBar().addMenu("&View"), QActionGroup(window)
        for choice, text in THEME_CHOICES.items():
            action = themes.addAction(command(window, text, partial(self._view.set_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == self._view.theme)
            menu.addAction(action)
        menu.addSeparator()
        menu.addActions([self.tabs.menuAction(), self.tabs.close_current])
        menu.addSeparator()
        menu.addActions([self.maximise, self._view.show_side, self.presentation])

    def _maximise_next(self) -> None:
        if page := self._figures.page:
            page.zoom_to_next()

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            self.recent.addAction(_literal(name), partial(self._files.open, name))
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _list_exports(self) -> None:
        window = self._window
        for inner in self.exports.findChildren(QMenu):
            inner.deleteLater()
        self.exports.clear()
        title = self._session.title
        self._views = [view.at(None) for view in self._figures.views()]
        for suffix, text in _COMPARISONS.items():
            self.exports.addAction(text, partial(save_as, window, title, suffix, self._export_comparison))
        if page := self._figures.page:
            replay = partial(export_replay, window, title, list(page.shown), self._views, dict(self._figures.picks))
            self.exports.addAction("Replay of this tab, as a &GIF…", replay)
        self.exports.addSeparator()
        for name, content in [*self._figures.on_show(), ("Error table", self._table.content)]:
            fill_menu(self.exports.addMenu(_literal(name)), window, name, content)

    def _export_comparison(self, path: Path) -> None:
        export_comparison(self._session.title, self._views, path)

    def _list_lessons(self) -> None:
        if self.lessons.isEmpty():
            for lesson in map(read_lesson, lesson_paths()):
                self.lessons.addAction(_literal(lesson.title), partial(self._view.begin_lesson, lesson))
            self.lessons.addSeparator()
            self.lessons.addAction("From a &file…", self._files.choose_and_open)

    def _list_replications(self) -> None:
        """A menu for each paper. Their modules import every family, so they wait until now."""
        from saddlepath.replications import REPLICATIONS

        if not self.replications.isEmpty():
            return
        papers: dict[str, QMenu] = {}
        for replication in REPLICATIONS.values():
            paper, subject = replication.paper_and_subject
            if paper not in papers:
                papers[paper] = self.replications.addMenu(paper)
            papers[paper].addAction(_literal(subject), partial(self._replicate, replication.name))

    def _replicate(self, name: str) -> None:
        from saddlepath.replications import find_replication
        from saddlepath_workbench.window.dialogs.replication_dialog import ReplicationDialog

        replication = find_replication(name)
        shown = [each for each in self._window.findChildren(ReplicationDialog) if each.isVisible()]
        dialog = next((each for each in shown if each.windowTitle() == replication.title), None)
        dialog = dialog or ReplicationDialog(self._window, replication, self._files.open_study)
        dialog.show()
        dialog.raise_()
        dialog.activateWindow()

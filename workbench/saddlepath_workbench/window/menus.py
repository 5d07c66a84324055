"""The menu bar."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from saddlepath import __version__
from saddlepath.export import export_comparison
from saddlepath.replications import REPLICATIONS, Replication
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths
from saddlepath_workbench.session.preferences import recent_files
from saddlepath_workbench.window.exporting import export_replay, fill_menu, save_as
from saddlepath_workbench.window.replication_dialog import ReplicationDialog
from saddlepath_workbench.window.run_commands import command
from saddlepath_workbench.window.tabs_menu import TabsMenu
from saddlepath_workbench.window.theme import THEME_CHOICES

if TYPE_CHECKING:
    from saddlepath_workbench.window.main_window import MainWindow

Keys = QKeySequence.StandardKey
_COMPARISONS = {".html": "&Report, as HTML…", ".toml": "&Study file…", ".py": "&Python script…"}


def _literal(text: str) -> str:
    return text.replace("&", "&&")


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.recent, self.exports = QMenu("Open &recent", window), QMenu("&Export", window)
        self.lessons, self.replications = QMenu("&Lessons", window), QMenu("Re&plications", window)
        self.tabs = TabsMenu(window, window.tabs)
        self.recent.aboutToShow.connect(self._list_recent)
        self.exports.aboutToShow.connect(self._list_exports)
        self.lessons.aboutToShow.connect(self._list_lessons)
        self.presentation = command(window, "&Presentation", window.toggle_presentation, "F11")
        self.presentation.setCheckable(True)
        self.maximise = command(window, "&Maximise the next figure", self._maximise_next, "Ctrl+M")
        for replication in REPLICATIONS.values():
            self.replications.addAction(replication.title, partial(self._replicate, replication))
        self._file()
        self._edit_and_run()
        self._view()
        bar = window.menuBar()
        bar.addMenu(self.lessons)
        bar.addMenu(self.replications)
        menu = bar.addMenu("&Help")
        menu.addAction(command(window, "This &model", partial(window.tabs.show_tab, "Model"), "Shift+F1"))
        menu.addAction(command(window, "This me&thod", partial(window.tabs.show_tab, "Method"), "F1"))
        menu.addAction(command(window, "&About Saddlepath", self._about))

    def _file(self) -> None:
        window, files = self._window, self._window.files
        menu = window.menuBar().addMenu("&File")
        menu.addAction(command(window, "&New", files.new, Keys.New))
        menu.addAction(command(window, "&Open…", files.choose_and_open, Keys.Open))
        menu.addMenu(self.recent)
        menu.addAction(command(window, "&Save", files.save, Keys.Save))
        menu.addAction(command(window, "Save &as…", files.save_as, "Ctrl+Shift+S"))
        menu.addMenu(self.exports)
        menu.addSeparator()
        menu.addAction(command(window, "&Quit", window.close, "Ctrl+Q"))

    def _edit_and_run(self) -> None:
        window, commands = self._window, self._window.commands
        menu = window.menuBar().addMenu("&Edit")
        menu.addActions([commands.undo, commands.redo])
        menu.addSeparator()
        menu.addActions([commands.methods.menuAction(), commands.copy, commands.pin, commands.vary, commands.remove])
        menu.addAction(command(window, "Re&name", window.side.run_list.rename_selected, "F2"))
        menu.addAction(command(window, "Select a&ll runs", window.escape, "Esc"))
        menu = window.menuBar().addMenu("&Run")
        menu.addActions([commands.run_all, commands.pause, commands.step, commands.stop])
        menu.addSeparator()
        menu.addActions([commands.compare, commands.sweep])
        menu.addSeparator()
        menu.addActions(list(window.replay.commands.values()))

    def _view(self) -> None:
        window = self._window
        menu, themes = window.menuBar().addMenu("&View"), QActionGroup(window)
        for choice, text in THEME_CHOICES.items():
            action = themes.addAction(command(window, text, partial(window.set_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == window.theme_choice)
            menu.addAction(action)
        menu.addSeparator()
        menu.addActions([self.tabs.menuAction(), self.tabs.close_current])
        menu.addSeparator()
        menu.addActions([self.maximise, window.show_side, self.presentation])

    def _maximise_next(self) -> None:
        if page := self._window.tabs.page:
            page.zoom_to_next()

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            self.recent.addAction(_literal(name), partial(self._window.files.open, name))
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _list_exports(self) -> None:
        window = self._window
        for inner in self.exports.findChildren(QMenu):
            inner.deleteLater()
        self.exports.clear()
        title = window.session.title
        self._views = [view.at(None) for view in window.tabs.views()]
        for suffix, text in _COMPARISONS.items():
            self.exports.addAction(text, partial(save_as, window, title, suffix, self._export_comparison))
        if page := window.tabs.page:
            replay = partial(export_replay, window, title, list(page.shown), self._views, dict(window.tabs.picks))
            self.exports.addAction("Replay of this tab, as a &GIF…", replay)
        self.exports.addSeparator()
        for name, content in [*window.tabs.on_show(), ("Error table", window.table.content)]:
            fill_menu(self.exports.addMenu(_literal(name)), window, name, content)

    def _export_comparison(self, path: Path) -> None:
        export_comparison(self._window.session.title, self._views, path)

    def _list_lessons(self) -> None:
        if self.lessons.isEmpty():
            for lesson in map(read_lesson, lesson_paths()):
                self.lessons.addAction(_literal(lesson.title), partial(self._window.lesson.begin, lesson))
            self.lessons.addSeparator()
            self.lessons.addAction("From a &file…", self._window.files.choose_and_open)

    def _replicate(self, replication: Replication) -> None:
        ReplicationDialog(self._window, replication).show()

    def _about(self) -> None:
        text = f"Saddlepath {__version__}\nCompare the methods that solve dynamic economic models."
        QMessageBox.about(self._window, "About Saddlepath", text)

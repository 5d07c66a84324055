import gc

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath.study.workspace import SavedRun, Workspace
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window import file_commands
from saddlepath_workbench.window.main_window import MainWindow

PATIENCE = 180_000  # milliseconds; a first run may have to compile


class User:
    """Works the window as a person does."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = None
        self.asked = []
        self.answer = QMessageBox.StandardButton.Discard

    def open(self, workspace):
        self.window = MainWindow(Session(workspace))
        self.window.show()
        self.window.activateWindow()
        return self.window

    def start(self, *settings, model="growth", method="simulation", parameters=None):
        specs = [RunSpec(model, method, parameters or {}, each) for each in settings]
        return self.open(Workspace("Test", [SavedRun(Run(spec), at) for at, spec in enumerate(specs)]))

    def wait(self, condition=None):
        self.qtbot.waitUntil(lambda: bool(condition() if condition else self.window.settled), timeout=PATIENCE)

    def type(self, form, name, text):
        editor = form.editors[name]
        editor.selectAll()
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)

    def choose(self, picker, value):
        assert picker.findData(value) >= 0
        picker.setCurrentIndex(picker.findData(value))
        picker.activated.emit(picker.currentIndex())

    def select_run(self, row):
        view = self.window.run_list.view
        place = view.visualRect(view.model().index(row, 0)).center()
        self.qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def card(self, title):
        for tab, page in self.window.tabs.pages.items():
            for figure in page.figures:
                if figure.title == title:
                    self.window.tabs.show_tab(tab)
                    self.wait()
                    return page.cards[figure]
        raise LookupError(title)

    def series(self, title):
        return {series.label: series for series in self.card(title).plot.content.series}

    @property
    def listed(self):
        """Each run's name and state, as the list shows them."""
        model = self.window.run_list.view.model()
        return {model.index(row, 0).data(): model.index(row, 1).data() for row in range(model.rowCount())}


@pytest.fixture
def user(qtbot, monkeypatch):
    person = User(qtbot)

    def ask(_, text, buttons=None):
        person.asked.append(text)
        return person.answer

    monkeypatch.setattr(file_commands, "ask", ask)
    gc.disable()  # as the application does: no worker thread may collect a widget
    yield person
    if person.window:
        person.window.shut_down()
        person.window.deleteLater()
        qtbot.wait(1)
    gc.enable()
    gc.collect()

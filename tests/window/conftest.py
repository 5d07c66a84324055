import gc

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMessageBox

from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath.study.workspace import SavedRun, Workspace
from saddlepath_workbench.session.playhead import FULL_SPEED
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.session.stopwatch import Stopwatch
from saddlepath_workbench.window import main_window
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.main_window import MainWindow

PATIENCE = 180_000  # milliseconds; a first run may have to compile


class User:
    """Works the window as a person does."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = None
        self.asked = []
        self.retiming = False  # whether finished runs are timed again, which changes their records at any moment
        self.answer = QMessageBox.StandardButton.Discard

    def open(self, workspace, speed=FULL_SPEED):
        self.window = MainWindow(Session(workspace))
        self.window.session.playhead.set_speed(speed, live=True)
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
        view = self.window.side.run_list.view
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
        """Each run's own, without what is faint behind it."""
        return {series.label: series for series in self.card(title).plot.content.series if not series.faint}

    def pick(self, title, name, value):
        """A choice beside a figure, or above its page."""
        controls = self.card(title).controls | self.window.tabs.page.common.pickers
        self.choose(controls[name], value)

    def slide(self, slider, *shares, release=True):
        """Presses the slider at the first of these shares of its length, and moves through the rest."""
        places = [QPoint(round(7 + share * (slider.width() - 14)), slider.height() // 2) for share in shares]
        if not slider.isSliderDown():
            self.qtbot.mousePress(slider, Qt.MouseButton.LeftButton, pos=places[0])
        for place in places:
            self.qtbot.mouseMove(slider, place)
            self.window.tick()
        if release:
            self.qtbot.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=places[-1])

    def click(self, widget, place):
        self.qtbot.mouseClick(widget.viewport(), Qt.MouseButton.LeftButton, pos=place)

    @property
    def listed(self):
        """Each run's name and state, as the list shows them."""
        self.window.tick()
        model = self.window.side.run_list.view.model()
        return {model.index(row, 0).data(): model.index(row, 1).data() for row in range(model.rowCount())}


@pytest.fixture
def user(qtbot, monkeypatch, request):
    person = User(qtbot)
    person.retiming = "soak" in request.path.name
    poll, untimed = Stopwatch.poll, main_window.untimed
    monkeypatch.setattr(Stopwatch, "poll", lambda watch, runs, quiet: poll(watch, runs, quiet and person.retiming))
    monkeypatch.setattr(main_window, "untimed", lambda run: person.retiming and untimed(run))

    def ask(_, text, buttons=None):
        person.asked.append(text)
        return person.answer

    monkeypatch.setattr(prompts, "ask", ask)
    gc.disable()  # as the application does: no worker thread may collect a widget
    yield person
    if person.window:
        person.window.shut_down()
        person.window.deleteLater()
        qtbot.wait(1)
    gc.enable()
    gc.collect()

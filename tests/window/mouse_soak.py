"""Opens the real window, and works it with the real pointer: drags, clicks and the wheel, at random.

test_mouse_soak.py runs this on a virtual screen. It prints what it did and the memory that it held, as JSON.
"""

import gc
import json
import logging
import random
import subprocess
import sys
from collections import Counter

import psutil
from PySide6.QtCore import QEventLoop, QPoint, QTimer
from PySide6.QtWidgets import QApplication

from saddlepath import solve
from saddlepath.study.driver import Run
from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.session.playhead import FULL_SPEED
from saddlepath_workbench.window.application import open_window

MODELS = ("rbc", "nk-zlb", "olg")
ROUNDS, GESTURES = 6, 40
# A drag of these could ask for a problem so large that its memory would hide a leak.
SIZES = ("periods", "horizon", "draws", "uncertainty")

chance, faults, done = random.Random(int(sys.argv[1])), [], Counter()


class Faults(logging.Handler):
    def emit(self, record):
        if record.exc_info:
            faults.append(self.format(record))


def wait_until(condition):
    loop, timer = QEventLoop(), QTimer()
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start(15)
    loop.exec()
    timer.stop()


def xdotool(*words):
    process = subprocess.Popen(["xdotool", *map(str, words), "sleep", "0.03"])
    wait_until(lambda: process.poll() is not None)
    QApplication.sync()  # on a busy computer the gesture's last events may still be on their way


def somewhere_in(widget):
    area = widget.visibleRegion().boundingRect()
    point = widget.mapToGlobal(
        QPoint(chance.randint(area.left(), area.right()), chance.randint(area.top(), area.bottom()))
    )
    return point.x(), point.y()


def one_in_sight(widgets):
    return chance.choice(
        [widget for widget in widgets if not widget.visibleRegion().isEmpty()] or [window.tabs.tabBar()]
    )


def drag(widget, start=None):
    moves = [word for _ in range(4) for word in ("mousemove", *somewhere_in(widget), "sleep", 0.02)]
    xdotool("mousemove", *(start or somewhere_in(widget)), "mousedown", 1, *moves, "mouseup", 1)


def click(widget, button=1, times=1):
    xdotool("mousemove", *somewhere_in(widget), "click", "--repeat", times, "--delay", 20, button)


def a_slider():
    forms = window.side.parameters, window.side.settings, window.side.experiment
    return one_in_sight(number.slider for form in forms for name, number in form.numbers.items() if name not in SIZES)


def cards():
    return [window.tabs.page.cards[figure] for figure in window.tabs.page.cards] if window.tabs.page else []


def a_plot():
    return one_in_sight(card.plot.viewport() for card in cards())


def drag_a_number():
    before = session.document
    drag(a_slider())
    if session.document != before:
        done["edits by dragging"] += 1
        window.commands.undo.trigger()
        assert session.document == before, "a drag is one step of undo"
        window.commands.redo.trigger()


def turn_the_wheel():
    before = session.document
    click(a_slider(), chance.choice([4, 5]), times=2)
    session.release()
    done["edits by the wheel"] += session.document != before


def drag_a_handle():
    for plot in [card.plot for card in cards() if card.plot.isVisible() and card.plot.content.handles][:1]:
        before, handle = session.document, plot.content.handles[0]
        start = plot.viewport().mapToGlobal(plot.pixel(handle.x, handle.y).toPoint())
        if plot.viewport().rect().contains(plot.viewport().mapFromGlobal(start)):
            drag(plot.viewport(), (start.x(), start.y()))
            done["edits by a handle"] += session.document != before


def select_a_run():
    click(one_in_sight([window.side.run_list.view.viewport(), window.table.viewport(), window.side.scope.all]))
    done["selections"] += bool(session.lit)


def choose_a_tab():
    bar = window.tabs.tabBar()
    at = chance.choice([0, chance.choice([at for at in range(bar.count()) if bar.isTabVisible(at)])])
    centre = bar.mapToGlobal(bar.tabRect(at).center())
    xdotool("mousemove", centre.x(), centre.y(), "click", 1)


def maximise():
    click(one_in_sight(button for card in cards() for button in card.zoom.associatedObjects()))


ACTIONS = [
    *(drag_a_number, drag_a_number, turn_the_wheel, drag_a_handle, select_a_run, choose_a_tab, maximise),
    lambda: drag(window.replay.slider) if window.replay.isVisible() else None,
    lambda: drag(a_plot()) if window.tabs.page else None,
    lambda: click(a_plot(), chance.choice([1, 4, 5]), chance.choice([1, 2])) if window.tabs.page else None,
]

logging.getLogger("saddlepath").addHandler(Faults())
logging.getLogger("saddlepath").setLevel(logging.DEBUG)
sys.excepthook = lambda *error: faults.append(logging.Formatter().formatException(error))
window = open_window(open_workspace(MODELS[0]), None)
session, megabytes = window.session, []
try:
    # Libraries and fonts that load on first use would otherwise look like a leak, whenever chance first reached them.
    session.playhead.set_speed(FULL_SPEED, live=True)
    for model in MODELS:
        session.load(open_workspace(model))
        for at in reversed(range(window.tabs.count())):
            window.tabs.setCurrentIndex(at)
            wait_until(lambda: window.settled)
    solve("nk-zlb", "bounds", settings={"size": -4, "periods": 5, "solver": "milp"})
    for model in (MODELS * ROUNDS)[:ROUNDS]:
        session.load(open_workspace(model))
        wait_until(lambda: window.tabs.on_show() or not window.tabs.page)
        for _ in range(GESTURES):
            chance.choice(ACTIONS)()
            assert not session.hand.dragging and QApplication.activePopupWidget() is None
        session.stop()
        gc.collect()
        megabytes.append(psutil.Process().memory_info().rss / 2**20)
    session.run_all()
    wait_until(lambda: window.settled)
    for run in session.runs:
        fresh = Run(run.spec).execute()
        assert (run.record.status, run.record.metrics) == (fresh.status, fresh.metrics)
finally:
    sys.excepthook = sys.__excepthook__
    window.shut_down()
print(json.dumps({"faults": faults, "done": done, "megabytes": megabytes}))

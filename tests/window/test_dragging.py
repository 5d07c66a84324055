import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from saddlepath.families.growth.methods.simulation.method import Simulation
from saddlepath_workbench.window.widgets.number_editor import NumberEditor

QUICK = {"degree": 2, "periods": 400}
LEFT = Qt.MouseButton.LeftButton
ONLY = "Stochastic simulation"


def values(window, name, section="settings"):
    return [getattr(run.job, section)[name] for run in window.session.runs]


def test_plots_follow_a_held_slider_and_the_drag_is_one_undo(user):
    window = user.start(QUICK, parameters={"delta": 1})
    user.wait()
    before, number, seen = window.session.runs, window.side.parameters.numbers["alpha"], []
    for share in (0.15, 0.5, 0.6):
        user.slide(number.slider, share, release=False)
        k = user.series("Ergodic set")[ONLY].x
        seen.append(alpha := float(number.text.text()))
        assert number.slider.isSliderDown()
        assert k.mean() == pytest.approx((alpha * 0.99) ** (1 / (1 - alpha)), rel=0.05)
    user.slide(number.slider, 0.6)
    assert seen[0] < seen[1] < seen[2] == values(window, "alpha", "parameters")[0]
    window.commands.undo.trigger()
    assert (window.session.runs, window.session.history.undoable) == (before, "")


def test_the_last_finished_curve_stays_faint_while_a_run_is_solved_again(user, monkeypatch):
    window, release, steps = user.start(QUICK), threading.Event(), Simulation.steps
    finished, plot = user.series("Policy function")[ONLY].y, user.card("Policy function").plot

    def held_up(method, problem):
        rest = steps(method, problem)
        yield next(rest)
        release.wait()
        return (yield from rest)

    def ghosts():
        return [series for series in plot.content.series if series.faint and np.array_equal(series.y, finished)]

    monkeypatch.setattr(Simulation, "steps", held_up)
    try:
        user.slide(window.side.parameters.numbers["alpha"].slider, 0.6, release=False)
        user.wait(lambda: ghosts() and any(not each.faint and each.colour == 0 for each in plot.content.series))
        assert "before the edit" in plot.content.note
    finally:
        release.set()
    user.slide(window.side.parameters.numbers["alpha"].slider, 0.6)
    user.wait()
    assert not ghosts() and "before the edit" not in plot.content.note


def test_the_wheel_and_the_arrows_step_a_number(user, monkeypatch):
    window = user.start(QUICK)
    user.wait()
    number = window.side.settings.numbers["degree"]
    monkeypatch.setattr(NumberEditor, "scrolled_at", -np.inf)
    for _ in range(4):  # half a notch each, as from a touchpad
        still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(number, QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, 60), *still))
    user.wait(lambda: not window.session.hand.dragging)
    assert values(window, "degree") == [4]
    for key in (Qt.Key.Key_Up, *[Qt.Key.Key_Down] * 6):
        user.qtbot.keyClick(number.text, key)
    user.wait(lambda: not window.session.hand.dragging)
    assert (values(window, "degree"), number.text.text()) == ([1], "1")
    window.commands.undo.trigger()
    assert (values(window, "degree"), number.text.text()) == ([4], "4")


def test_ctrl_z_in_a_field_undoes_its_typing_and_then_the_edit(user):
    window = user.start(QUICK)
    editor = window.side.settings.editors["degree"]
    editor.setFocus()
    user.wait(editor.hasFocus)
    user.type(window.side.settings, "degree", "1")
    user.wait()
    user.qtbot.keyClicks(editor, "7")
    for expected in (1, 2):
        user.qtbot.keyClick(editor, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert (values(window, "degree"), editor.text()) == ([expected], str(expected))


def test_the_first_guess_is_dragged_in_every_run(user):
    window = user.start(QUICK | {"start_capital": 0.6}, QUICK | {"start_capital": 0.6, "regression": "qr"})
    user.select_run(1)
    plot = user.card("Ergodic set").plot
    (handle,) = plot.content.handles
    start, end = (plot.pixel(handle.x * guess / 0.6, handle.y).toPoint() for guess in (0.6, 0.8))
    user.qtbot.mousePress(plot.viewport(), LEFT, pos=start)
    for place in ((start + end) / 2, end):
        user.qtbot.mouseMove(plot.viewport(), place)
        user.wait()
    assert values(window, "start_capital") == pytest.approx([0.8, 0.8], abs=0.005)
    user.qtbot.mouseRelease(plot.viewport(), LEFT, pos=end)
    window.commands.undo.trigger()
    assert (values(window, "start_capital"), window.session.history.undoable) == ([0.6, 0.6], "")


def test_copy_then_edit_keeps_the_original(user):
    window = user.start(QUICK)
    (original,) = window.session.runs
    window.commands.copy.trigger()
    user.type(window.side.parameters, "gamma", "2")
    assert window.session.runs[0] is original and values(window, "gamma", "parameters") == [1, 2]


def test_the_experiment_changes_in_all_runs_whatever_is_selected(user):
    window = user.start({"order": 1}, {"order": 2}, model="rbc", method="perturbation")
    window.commands.pin.trigger()
    user.select_run(2)
    user.type(window.side.experiment, "size", "3")
    window.session.add_run("stacked")
    assert values(window, "size") == [3] * 4 and "size" not in window.side.settings.editors


def test_a_pinned_run_is_frozen_and_still_is_when_reopened(user, tmp_path):
    window = user.start(QUICK)
    window.commands.pin.trigger()
    user.type(window.side.parameters, "gamma", "2")
    user.wait()
    assert list(user.listed) == ["gamma = 2", "Pinned: gamma = 1"]
    window.session.save(tmp_path / "pinned.saddle")
    window.files.open("rbc")
    window.files.open(str(tmp_path / "pinned.saddle"))
    user.type(window.side.parameters, "gamma", "3")
    assert list(user.listed) == ["gamma = 3", "Pinned: gamma = 1"]
    user.select_run(1)
    assert not window.side.parameters.editors["gamma"].isEnabled()


def test_a_notes_button_takes_its_advice_in_that_run_alone(user):
    window = user.start(QUICK, QUICK | {"max_iterations": 2})
    user.wait()
    user.wait(lambda: window.notice.buttons)
    sound, limited = window.session.runs
    label = window.side.settings.editors["max_iterations"].accessibleName()
    (button,) = [each for each in window.notice.buttons if each.text().startswith(label)]
    advised = int(button.text().split()[-1])
    button.click()
    user.wait()
    assert window.session.runs[0] is sound and values(window, "max_iterations")[1] == advised
    assert window.session.runs[1].record.iterations > limited.record.iterations


def test_a_studys_title_stays_with_its_model(user):
    window = user.start(QUICK)
    window.side.picker.choose("rbc")
    assert window.windowTitle().startswith(window.session.model.description.title)
    window.side.picker.choose("growth")
    assert window.windowTitle().startswith("Test")


def test_a_drag_that_ends_within_one_frame_can_be_undone_at_once(user):
    window = user.start({"degree": 1, "periods": 100})
    before, number = window.session.document, window.side.parameters.numbers["alpha"]
    number.moved.emit(0.3)
    number.released.emit()
    assert window.session.document != before
    window.commands.undo.trigger()
    assert window.session.document == before

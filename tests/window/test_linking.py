import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from saddlepath_workbench.window.plots.plot_readout import ReadoutBox

SLOW = {"degree": 1, "periods": 400, "acceleration": "none", "start_capital": 0.6, "tolerance": 1e-5}


@pytest.fixture
def window(user):
    window = user.start(SLOW | {"damping": 0.1}, SLOW | {"damping": 0.3}, parameters={"delta": 1})
    user.wait()
    return window


def point(user, run, at):
    plot = user.card("Convergence").plot
    series = next(each for each in plot.content.series if each.colour == run and not each.faint)
    return plot, plot.pixel(series.x[at], series.y[at]).toPoint(), series.x[at]


@pytest.mark.parametrize("place", ["list", "table", "curve"])
def test_a_run_selected_anywhere_is_lit_everywhere(user, window, place):
    views = window.side.run_list.view, window.table
    if place == "list":
        user.select_run(1)
    elif place == "table":
        user.click(window.table, window.table.visualRect(window.table.model().index(1, 2)).center())
    else:
        user.click(*point(user, 1, 20)[:2])
        window.replay.commands["last"].trigger()
    plot = user.card("Euler errors").plot
    assert [[index.row() for index in view.selectionModel().selectedRows()] for view in views] == [[1], [1]]
    lit = plot.grab().toImage()
    window.side.scope.all.click()
    user.wait()
    assert not window.session.lit and not window.table.selectionModel().selectedRows()
    assert plot.grab().toImage() != lit


def test_a_click_on_the_convergence_plot_goes_to_that_iterate(user, window):
    for at in (10, 30):  # the second lies ahead of the playhead, where the curve is faint
        plot, pixel, iteration = point(user, 0, 10)
        whole = max((each for each in plot.content.series if each.colour == 0), key=lambda each: each.x[-1])
        iteration += at - 10
        pixel = plot.pixel(iteration, whole.y[whole.x == iteration].item()).toPoint()
        user.click(plot, pixel)
        assert user.series("Convergence")["damping 0.1"].x[-1] == window.replay.slider.value() == iteration


def test_a_click_on_the_replay_track_goes_there(user, window):
    slider = window.replay.slider
    user.slide(slider, 0.25)
    reached = user.series("Convergence")["damping 0.1"].x[-1]
    assert reached == slider.value() == pytest.approx(slider.maximum() / 4, abs=2)
    user.wait(lambda: user.listed["damping 0.1"] == f"iteration {reached}")


def test_a_plot_maximises_and_comes_back(user, window):
    card, cards = user.card("Ergodic set"), list(window.tabs.page.cards.values())
    width = card.width()
    card.zoom.trigger()
    user.wait(lambda: card.width() > 1.8 * width)
    assert [each for each in cards if each.isVisible()] == [card]
    window.escape()
    user.wait(lambda: card.width() == width)
    assert all(each.isVisible() for each in cards)


def test_the_crosshair_reads_out_every_run_by_name(user, window):
    plot, pixel, iteration = point(user, 1, 10)
    none = Qt.MouseButton.NoButton
    places = QPointF(pixel), QPointF(plot.viewport().mapToGlobal(pixel))
    move = QMouseEvent(QEvent.Type.MouseMove, *places, none, none, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(plot.viewport(), move)
    (box,) = [each for each in window.findChildren(ReadoutBox) if each.isVisible()]
    for name, run in zip(user.listed, window.session.runs, strict=True):
        step = next(step for step in run.history.steps if step.iteration == iteration)
        (line,) = [line for line in box.text().split("<tr>") if name in line]
        assert f"<b>{step.criterion:.3g}</b>" in line
    QApplication.sendEvent(plot, QEvent(QEvent.Type.Leave))
    assert not box.isVisible()


def test_a_row_unfolds_into_its_stages(user):
    table = user.start({"degree": 3, "periods": 400}).table
    user.wait()
    for levels in ([3, 1, 2, 3], [3]):
        user.click(table, table.visualRect(table.model().index(0, 0)).center())
        assert [row.cells[1] for row in table.rows] == levels


def test_presentation_gives_the_screen_to_the_plots(user, window):
    area = window.tabs.width() * window.tabs.height()
    window.menus.presentation.trigger()
    try:
        user.wait(lambda: window.tabs.width() * window.tabs.height() > 1.3 * area)
        assert [part.isVisible() for part in (window.side, window.table, window.legend)] == [False, False, True]
        assert list(user.series("Ergodic set")) == ["damping 0.1", "damping 0.3"]
    finally:
        window.menus.presentation.trigger()
    assert [part.isVisible() for part in (window.side, window.table, window.legend)] == [True, True, False]

import os
import subprocess
import sys
import threading

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from saddlepath.base.runtime import off_clock
from saddlepath.families.growth.methods.simulation.method import Simulation
from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.window.widgets.theme import theme

QUICK = {"degree": 2, "periods": 400}
ENDLESS = {"acceleration": "none", "damping": 1e-5, "max_iterations": 10**6, "periods": 300}


def test_the_opening_comparison_runs_by_itself_and_says_why_ols_fails(user):
    window = user.open(open_workspace("growth"))
    user.wait()
    states = user.listed
    assert states.pop("OLS") in ("iteration-limit", "diverged")
    assert states == {"LS-SVD": "solved", "Tikhonov": "solved", "LAD": "solved"}
    assert window.notice.isVisible() and "X′X is ill-conditioned" in window.notice.text()
    (lad,) = [row for row in window.table.rows if row.cells[0] == "LAD"]
    window.table.unfold(lad.colour, True)
    assert [row.cells[1] for row in window.table.rows if row.cells[0] == "LAD"] == [5, 1, 2, 3, 4, 5]
    assert window.tabs.pages
    for page in window.tabs.pages.values():
        for figure in page.figures:
            card = user.card(figure.title)
            if card.table:
                names = {cell for row in card.table.rows for cell in row.cells}
                names |= {column.heading for column in card.table.content.columns}
            else:
                names = set(user.series(figure.title))
            assert len({"OLS", "LS-SVD", "Tikhonov", "LAD"} & names) >= (2 if card.table else 4), figure.title

    assert user.card("Policy function").plot.content.y.log
    user.pick("Policy function", "policy", "level")
    exact = user.series("Policy function")["closed form"]
    np.testing.assert_allclose(exact.y, 0.36 * 0.99 * exact.x**0.36)
    level = user.series("Policy function")["Tikhonov"].y
    user.pick("Policy function", "policy", "less closed form")
    gaps = {name: series.y for name, series in user.series("Policy function").items()}
    np.testing.assert_allclose(gaps["Tikhonov"], np.abs(level / exact.y - 1), atol=1e-14)
    assert np.nanmax(gaps["LS-SVD"]) < np.nanmax(gaps["Tikhonov"]) / 10


def test_the_table_sorts_by_number(user):
    window = user.start(QUICK | {"degree": 3}, QUICK | {"integration": "monte-carlo"}, {"degree": 0})
    user.wait()
    header = window.table.horizontalHeader()
    place = header.rect().center()
    place.setX(header.sectionViewportPosition(3) + 20)
    for descending in (False, True):
        user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)
        *errors, refused = [row.cells[3] for row in window.table.rows]
        assert errors == sorted(errors, reverse=descending) and refused is None


def test_pause_step_resume_and_stop(user):
    window = user.start(ENDLESS, ENDLESS | {"regression": "qr"})
    window.commands.pause.trigger()
    for count in (1, 2):
        window.commands.step.trigger()
        user.wait(lambda: set(user.listed.values()) == {"paused"} and window.replay.slider.maximum() == count)  # noqa: B023
        assert [len(run.history.steps) for run in window.session.runs] == [count, count]
    window.commands.pause.trigger()
    user.wait(lambda: all(len(run.history.steps) > 10 for run in window.session.runs))
    window.commands.stop.trigger()
    window.tick()
    assert set(user.listed.values()) == {"cancelled"}
    assert len(user.series("Convergence")["LS-QR"].x) == window.session.runs[1].record.iterations


def test_the_slider_replays_an_earlier_iteration(user):
    window = user.start(QUICK)
    final = user.series("Euler errors")["Stochastic simulation"].y
    window.replay.slider.setValue(3)
    assert list(user.series("Convergence")["Stochastic simulation"].x) == [1, 2, 3]
    assert user.series("Euler errors")["Stochastic simulation"].y.mean() > 5 * final.mean()
    assert len(user.series("Singular values")["Stochastic simulation"].y) == 2
    window.replay.commands["last"].trigger()
    assert (user.series("Euler errors")["Stochastic simulation"].y == final).all()


def test_closing_during_a_run_ends_its_threads(user):
    window = user.start(*[ENDLESS | {"seed": seed} for seed in range(2, 8)])
    user.wait(lambda: window.session.runs[0].history.steps)
    assert window.close()
    assert {run.state for run in window.session.runs} == {"cancelled"}


def ticks(menu):
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions()}


def test_a_tab_closed_mid_run_stays_closed_and_comes_back_up_to_date(user):
    window = user.start(ENDLESS)
    tabs, menu, (run,) = window.tabs, window.menus.tabs, window.session.runs
    user.wait(tabs.on_show)
    first, second, *_ = titles = list(tabs.pages)
    menu.close_current.trigger()
    assert (list(tabs.pages), tabs.tabText(tabs.currentIndex())) == (titles[1:], second)
    reached = run.history.steps[-1].iteration
    user.wait(lambda: run.history.steps[-1].iteration > reached + 10)
    window.commands.stop.trigger()
    window.toggle_presentation()
    window.toggle_presentation()
    assert [title for title, action in ticks(menu).items() if not action.isChecked()] == [first]
    ticks(menu)[first].trigger()
    assert [tabs.tabText(at) for at in range(len(titles))] == titles and tabs.currentIndex() == 0
    assert user.series("Convergence")["Stochastic simulation"].x[-1] == run.record.iterations


def test_closing_every_tab_leaves_the_descriptions_until_the_model_changes(user):
    window = user.start(QUICK)
    tabs, close = window.tabs, window.menus.tabs.close_current
    user.wait()
    for _ in list(tabs.pages):
        close.trigger()
    assert (tabs.pages, tabs.tabText(tabs.currentIndex()), close.isEnabled()) == ({}, "Model", False)
    window.session.choose_model("rbc")
    user.wait()
    assert list(tabs.pages) == list(tabs.offered) and tabs.on_show() and close.isEnabled()


def test_compiling_is_shown_while_the_window_goes_on(user, monkeypatch):
    release, steps = threading.Event(), Simulation.steps

    def slow_start(method, problem):
        with off_clock("compiling"):
            release.wait(60)
        return (yield from steps(method, problem))

    monkeypatch.setattr(Simulation, "steps", slow_start)
    window = user.start(QUICK)
    user.wait(lambda: "compiling" in user.listed.values())
    assert "Compiling" in window.notice.text()
    release.set()
    user.wait()
    assert not window.notice.isVisible()


def test_hovering_names_the_nearest_point(user):
    user.start(QUICK)
    plot = user.card("Ergodic set").plot
    series = user.series("Ergodic set")["Stochastic simulation"]
    (reading,) = plot.readings(plot.pixel(series.x[5], series.y[5]))
    assert (reading.series, reading.at) == (series, 5)


def test_the_dark_theme_reaches_the_plots(user):
    window = user.start(QUICK)
    plot = user.card("Ergodic set").plot
    window.set_theme("dark")
    picture = plot.grab().toImage()
    assert picture.pixelColor(2, 2).name() == theme().surface != "#ffffff"
    colours = {picture.pixelColor(x, y).name() for x in range(picture.width()) for y in range(picture.height())}
    assert theme().runs[0] in colours


def test_screenshot_needs_no_display(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "saddlepath_workbench", "open", "growth-countries", "--screenshot", "w.png"]
    subprocess.run(command, env=environment, cwd=tmp_path, check=True, timeout=300)
    assert QImage(str(tmp_path / "w.png")).width() >= 1280

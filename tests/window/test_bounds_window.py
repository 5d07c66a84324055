import numpy as np
import pytest

from saddlepath_workbench.session.opening import open_workspace


def start(user, model, *settings):
    return user.start(*settings, model=model, method="bounds")


def shaded(user):
    return [band.x.tolist() for band in user.card("Path").plot.content.bands]


def test_the_slider_redraws_while_it_is_held_and_is_one_undo(user):
    window = start(user, "nk-zlb", {"size": -4}, {"size": -4, "solver": "lemke"})
    assert shaded(user) == [[1, 2, 3, 4, 5]] * 2
    slider = window.side.experiment.numbers["size"].slider
    before = slider.value()
    slider.setSliderDown(True)
    for position, periods in ((200, 7), (450, 0)):  # sizes of -6 and -1
        slider.setValue(position)
        user.wait(lambda: shaded(user) == [list(range(1, periods + 1))] * 2)  # noqa: B023
    slider.setSliderDown(False)
    assert window.side.experiment.editors["size"].text() == "-1"
    window.commands.undo.trigger()
    assert (shaded(user), slider.value(), window.session.history.undoable) == ([[1, 2, 3, 4, 5]] * 2, before, "")


def test_guess_and_verify_steps_through_its_guesses(user):
    window = start(user, "nk-inertial", {"size": 5, "solver": "guess-verify"})
    user.wait()
    assert "earlier guess" in window.notice.text()
    seen = []
    for guess in (1, 2, 3):
        window.replay.slider.setValue(guess)
        seen += shaded(user)
    assert seen == [[], [9, 10], []]
    assert user.card("Guesses").plot.content.series[-1].x.tolist() == [9, 10]


def test_equilibria_m_and_its_diagnosis(user):
    start(user, "nk-growth-rule", {"horizon": 16})
    plot = user.card("Equilibria").plot.content
    assert (plot.note[:7], [series.faint for series in plot.series]) == ("2 found", [True, False])
    assert user.card("Effect of news").plot.content.heat[0, 0] == pytest.approx(-0.01527, abs=1e-5)
    assert user.card("Existence and uniqueness").table.rows[0].cells[:2] == ("P-matrix", "no")


def test_errors_against_the_closed_form(user):
    window = user.open(open_workspace("bounded-growth"))
    errors = user.series("Error against uncertainty")
    assert np.log10(errors["Monomial rule"].y) == pytest.approx([-3.34563], abs=1e-4)
    names = [row.cells[0] for row in window.table.rows]
    assert list(user.series("Distance from the yardstick")) == [*names, "yardstick"] and len(names) == 4


def test_a_long_milp_shows_progress_and_stops(user):
    settings = {"solver": "milp", "selection": "full", "omega": 0.001, "horizon": 120, "random": False, "size": -9}
    window = start(user, "borrowing-limit", settings | {"time_limit": 1e6})
    user.wait(lambda: "MILP" in next(iter(user.listed.values())))
    window.commands.stop.trigger()
    user.wait()
    assert list(user.listed.values()) == ["cancelled"]

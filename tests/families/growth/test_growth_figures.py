"""The opening comparisons of the built-in economies: they travel, tell their runs apart, and can be dragged."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from saddlepath.base.fields import fields_of
from saddlepath.contracts.registry import METHODS, MODELS
from saddlepath.figures import figures_for
from saddlepath.figures.extent import extent_of
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath.study.study_file import read_study
from saddlepath_resources import opening_study

ECONOMIES = ("growth", "growth-countries", "growth-markov", "olg")
THEIR_METHODS = "simulation endogenous-grid value-iteration policy-iteration evolutionary gauss-seidel gsqn anderson"
STEADY = 0.3564 ** (1 / 0.64)


def watched(*specs):
    runs = [Run(spec) for spec in specs]
    for run in runs:
        run.execute()
    return views_of(runs)


@functools.cache
def opening(model):
    return watched(*read_study(opening_study(model)).runs)


def offered(views):
    return {figure.title: figure for figures in figures_for(views).values() for figure in figures}


def drawn(views, title, iteration=None, **picks):
    return offered(views)[title].draw([view.at(iteration) for view in views], picks).content


def curves(plot):
    return {each.label: each for each in plot.series if not each.faint}


def test_the_cloud_travels_and_the_four_regressions_end_apart():
    views = opening("growth")
    assert [view.state == "solved" for view in views] == [False, True, True, True]
    centres = [curves(drawn(views, "Ergodic set", at))["LAD"].x.mean() / STEADY for at in (1, 10, None)]
    assert centres[0] < 0.5 < centres[1] < 0.95 < centres[2] < 1.05
    first, last = (curves(drawn(views, "Policy function", at)) for at in (1, None))
    assert min(each.y.min() for each in first.values()) > 0.1
    gaps = {name: np.nanmedian(each.y) for name, each in last.items()}
    assert max(gaps["LAD"], gaps["LS-SVD"]) < 1e-8 < 1e-7 < min(gaps["OLS"], gaps["Tikhonov"])
    assert np.nanmax(np.abs(np.log10(last["LAD"].y / last["LS-SVD"].y))) > 1


def test_without_a_closed_form_the_rules_are_measured_from_the_first_run():
    views = opening("growth-countries")
    plot = drawn(views, "Policy function")
    gaps = [np.nanmedian(curves(plot)[view.label].y) for view in views[1:]]
    assert gaps[0] < gaps[1] / 100 and gaps[1] < gaps[2] / 10
    assert views[0].label in plot.note
    assert curves(drawn(views, "Policy function", 1))[views[0].label].y.min() > 0.01


def test_conditioning_is_by_degree_and_shows_what_each_regression_faces():
    plot = drawn(opening("growth"), "Condition number")
    ols, svd = curves(plot)["OLS"], curves(plot)["LS-SVD"]
    assert (plot.x.label, svd.x.tolist()) == ("Degree", [1, 2, 3, 4, 5])
    assert ols.y[:2] == pytest.approx(svd.y[:2] ** 2, rel=0.01)
    (failure,) = plot.callouts
    assert svd.y.max() < failure.y == ols.y[-1] < 10 ** extent_of(plot)[1][1]
    assert not drawn(opening("growth"), "Condition number", 10).callouts


def test_the_bellman_methods_start_far_off_and_their_names_say_how_they_differ():
    views = opening("growth-markov")
    assert [view.label[-14:] for view in views[1:3]] == ["Howard steps 0", "oward steps 10"]
    for series in drawn(views, "Distance from the optimum").series:
        assert series.y[0] > 4 and series.y[-1] < 0.01
    assert "Time against grid size" not in offered(views)
    sizes = watched(*(RunSpec("growth-markov", "policy-iteration", {}, {"points": points}) for points in (40, 80)))
    assert [each.x.tolist() for each in drawn(sizes, "Time against grid size").series] == [[40, 80], [40], [80]]


def test_a_diverged_path_sets_no_axis_and_has_no_steady_state():
    views = opening("olg")
    low, high = extent_of(drawn(views, "Transition", 6))[1]
    assert 2.8 < low < high < 3
    assert "1 failed run" in drawn(views, "Transition").note
    rows = drawn(views, "Steady state").rows
    assert [row.cells[1] for row in rows] == ["solved"] * 6 + ["diverged"]
    assert rows[0].cells[3] == pytest.approx(views[0].record.results["initial_steady_state"][0], abs=1e-3)
    assert set(rows[-1].cells[2:]) == {None}
    assert {row.cells[3] for row in drawn(views, "Steady state", 2).rows} == {None}


RULE = RunSpec("growth", "simulation", {}, {"degree": 1, "periods": 500, "start_capital": 0.8})
WEB = RunSpec("olg", "gsqn", {"m": 1}, {"target": "steady-state"})


@pytest.mark.parametrize(
    ("spec", "title", "picks"),
    [
        (RULE, "Ergodic set", {}),
        (RULE, "Policy function", {"policy": "level"}),
        (RULE, "Policy function", {"policy": "change"}),
        (replace(RULE, parameters={"delta": 1}), "Policy function", {"policy": "less closed form"}),
        (RunSpec("growth-countries", "simulation", {}, {"degree": 1}), "Ergodic set", {}),
        (RunSpec("growth-markov", "policy-iteration"), "Policy", {}),
        (RunSpec("olg", "anderson"), "Transition", {}),
        (RunSpec("olg", "anderson"), "Transition", {"aggregate": "l2"}),
        (WEB, "Cobweb", {}),
        (replace(WEB, settings={**WEB.settings, "start": "5"}), "Cobweb", {}),
    ],
)
def test_a_first_guess_stays_where_it_is_dropped(spec, title, picks):
    (handle,) = drawn(watched(spec), title, **picks).handles
    to = {"x": handle.x, "y": handle.y}
    to[handle.moves] *= 1.1 if picks.get("policy") != "level" else 1.005
    moved = watched(replace(spec, settings={**spec.settings, **handle.settings(*to.values())}))
    (after,) = drawn(moved, title, **picks).handles
    distance = to[handle.moves] - getattr(handle, handle.moves)
    assert getattr(after, handle.moves) == pytest.approx(to[handle.moves], abs=0.03 * abs(distance))
    assert moved[0].state == "solved"


@pytest.mark.parametrize("model", ECONOMIES)
def test_every_figure_draws_before_the_runs_begin_and_on_their_way(model):
    waiting = views_of([Run(view.run.spec) for view in opening(model)])
    for title in offered(waiting):
        content = drawn(waiting, title)
        assert not any(len(each.x) for each in getattr(content, "series", ()) if not each.faint), title
    for figure in figures_for(opening(model))["Overview"]:
        plot = drawn(opening(model), figure.title, 5)
        assert extent_of(plot)
        assert plot.note or figure.title == "Convergence" or not any(each.faint for each in plot.series)


def test_every_field_can_be_dragged_and_every_choice_is_explained():
    fields = [field for name in ECONOMIES for field in MODELS[name].fields]
    fields += [field for name in THEIR_METHODS.split() for field in fields_of(METHODS[name])]
    for field in fields:
        assert set(field.explanations) == set(field.choices), field.name
        assert len(field.label) <= 22, field.label
        if field.kind in ("real", "integer") and not field.decades:
            low, high = field.slider or (field.at_least, field.at_most)
            assert field.read(low) < field.read(high) <= 1000, field.name
        assert not (field.advanced and field.name in ("regression", "basis", "penalty"))

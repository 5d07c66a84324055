"""What the figures of model files draw, and what they say of it."""

import numpy as np
import pytest

from saddlepath.families.equations.figures import FIGURES
from saddlepath.figures import figures_for
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec

LINEAR = """
var x (long_name='output gap') s; varexo u (long_name='demand shock');
model; x = 2*s; s = 0.5*s(-1) + u; end;
shocks; var u; stderr 0.1; end;
stoch_simul(order=1, irf=5);
"""


def solved(*specs):
    runs = [Run(spec) for spec in specs]
    for run in runs:
        run.execute()
    return views_of(runs)


def own(text, **settings):
    return RunSpec("own.mod", "perturbation", settings=settings, files={"own.mod": text})


def drawn(views, title, tab="Overview", **picks):
    return next(each for each in figures_for(views)[tab] if each.title == title).draw(views, picks).content


def test_the_overview_of_a_file_against_its_closed_form():
    views = solved(own(LINEAR, size=-2))
    assert [each.title for each in figures_for(views)["Overview"]] == [
        "Response",
        "Ergodic set",
        "Policy",
        "Eigenvalues",
    ]
    response = drawn(views, "Response")
    assert response.x.label == "Period, after demand shock of -0.2"
    assert response.y.label == "Change in output gap"
    assert response.series[0].y == pytest.approx(-0.4 * 0.5 ** np.arange(5))
    (policy,), (visited,) = drawn(views, "Policy").series, drawn(views, "Ergodic set").series
    assert policy.y == pytest.approx(policy.x)
    assert visited.y == pytest.approx(2 * visited.x)
    assert visited.x.std() == pytest.approx(0.1 / np.sqrt(0.75), rel=0.1)


@pytest.mark.parametrize(("asked", "panels", "note"), [(2, 4, ""), (10, 10, ""), (14, 12, "12 of 14 variables shown")])
def test_there_is_a_panel_for_each_variable_asked_for(asked, panels, note):
    names = [f"x{at}" for at in range(14)]
    equations = " ".join(f"{name} = 0.5*{name}(-1) + u;" for name in names)
    views = solved(
        own(f"var {' '.join(names)}; varexo u; model; {equations} end; stoch_simul(order=1) {' '.join(names[:asked])};")
    )
    plots = [figure.draw(views, {}).content for figure in figures_for(views)["Responses"]]
    assert [plot.y.label for plot in plots] == [f"Change in {name}" for name in names[:panels]]
    assert plots[-1].note == note
    assert "Judge" not in figures_for(views)  # no shock has a variance


def test_methods_open_on_differences_and_economies_on_levels():
    methods = solved(*(RunSpec("rbc", "perturbation", settings={"order": order}) for order in (1, 2)))
    for views in (methods, [view.at(1) for view in methods]):
        assert [drawn(views, title).y.label for title in ("Response", "Policy")] == ["Difference in output"] * 2
    levels, gaps = drawn(methods, "Policy", less="").series, drawn(methods, "Policy").series
    assert gaps[1].y == pytest.approx(levels[1].y - levels[0].y)
    economies = solved(*(RunSpec("rbc", "perturbation", {"gamma": gamma}) for gamma in (1, 2)))
    assert drawn(economies, "Response").y.label == "Change in output"
    assert "beyond 2" in drawn(economies, "Eigenvalues").note


def test_a_global_rule_leaves_its_earlier_iterates_behind_on_a_steady_grid():
    (view,) = solved(RunSpec("rbc", "collocation", settings={"degree": 2}))
    first, last = drawn([view.at(1)], "Policy"), drawn([view], "Policy")
    assert (last.series[0].faint, last.series[-1].faint, "earlier" in last.note) == (True, False, True)
    assert last.series[0].y == pytest.approx(first.series[-1].y)
    assert last.series[-1].x == pytest.approx(first.series[-1].x)


@pytest.mark.parametrize(
    ("model", "method", "title", "guess"),
    [
        ("balanced-growth", "steady-state", "Search", "K = 2, A = 1.5, Y = 0.8"),
        ("balanced-growth", "steady-state", "By iteration", "K = 2, A = 0.8"),
        ("rbc", "stacked", "Path", "k = 12, y = 0.8"),
    ],
)
def test_a_dragged_handle_stays_where_it_was_put(model, method, title, guess):
    views = solved(RunSpec(model, method, settings={"guess": guess.split(",")[0]}))
    settings = drawn(views, title).handles[0].settings(1.5, 0.8)
    assert settings == {"guess": guess}
    assert drawn(solved(RunSpec(model, method, settings=settings)), title).handles[0].y == pytest.approx(0.8)


def test_an_unfinished_search_claims_no_result():
    (view,) = solved(RunSpec("nk-zlb", "bounds", settings={"size": -4}))
    assert drawn([view.at(1)], "Equilibria").empty == "Searching for equilibria…"
    assert drawn([view], "Equilibria").note.startswith("1 found")


def test_a_table_marks_the_columns_that_are_no_solution():
    views = solved(
        *(RunSpec("balanced-growth", "steady-state", settings={"solver": each}) for each in ("newton", "qnsd"))
    )
    table = drawn([*views, views[1].at(2)], "Steady state")
    assert [column.heading for column in table.columns[1:]] == ["Plain Newton (failed)", "QNSD", "QNSD (iteration 2)"]


def test_the_judge_has_something_to_show_of_rules_for_capital():
    views = solved(*(RunSpec("growth", "simulation", settings={"degree": degree}) for degree in (1, 2)))
    errors, moments, distances = (figure.draw(views, {}).content for figure in figures_for(views)["Judge"])
    assert [each.y[-1] for each in errors.series] == pytest.approx([view.metrics["euler_max"] for view in views])
    assert moments.rows[0].cells[1] == pytest.approx(np.std(views[0].record.results["policy"]["k"]))
    assert (distances.rows[0].cells[1] > 0, distances.rows[1].cells[-1]) == (True, "the reference")


def test_a_refused_run_has_no_figures_of_a_file():
    (view,) = solved(own(LINEAR, order=7))
    assert view.run.job is None
    assert not any(each.shows(view) for each in FIGURES)

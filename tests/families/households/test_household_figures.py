"""The households' figures, and the claims that their lessons make."""

import functools

import numpy as np
import pytest

from saddlepath.figures import figures_for
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath.study.spec import RunSpec
from saddlepath_resources import lesson_paths


@functools.cache
def lesson(word):
    """The finished runs of each step."""
    steps = read_lesson(next(path for path in lesson_paths() if word in path.name)).steps
    runs = {spec.key: Run(spec) for step in steps for spec in step.runs}
    assert all(run.execute().status == "solved" for run in runs.values())
    for step in steps:
        on_tab = figures_for(views_of([runs[spec.key] for spec in step.runs]))[step.tab]
        assert set(step.figures) <= {figure.title for figure in on_tab}
    return [[runs[spec.key] for spec in step.runs] for step in steps]


def drawn(runs, title, **picks):
    views = views_of(runs)
    figure = next(figure for tab in figures_for(views).values() for figure in tab if figure.title == title)
    return figure.draw(views, picks).content


def at_rest(name, runs):
    return [run.record.results["steady_state"][name] for run in runs]


def solution(run):
    return run.job.solution(run.history.steps[-1])


def test_the_lesson_on_precaution():
    first, risks, credit = lesson("precautionary")
    assert at_rest("r", first + risks) == pytest.approx([0.021, 0.036, 0.021, 0.004], abs=5e-4)
    assert at_rest("K", risks)[2] > 1.5 * at_rest("K", risks)[0]
    assert at_rest("gini", credit) == pytest.approx([0.48, 0.59], abs=5e-3)
    assert at_rest("r", credit)[1] > at_rest("r", credit)[0]


def test_the_resting_figures_agree_with_the_record():
    runs = lesson("precautionary")[0]
    (r,), (capital,), (gini,), (mpc,) = (at_rest(name, runs) for name in ("r", "K", "gini", "mpc"))
    supply, demand, guesses = drawn(runs, "Asset market").series
    assert (guesses.x[-1], guesses.y[-1]) == pytest.approx((capital, r), rel=1e-6)
    for curve in (supply, demand):
        assert np.interp(r, curve.y, curve.x) == pytest.approx(capital, rel=0.03)
    density = drawn(runs, "Wealth distribution").series[-1]
    assert density.y.sum() * np.diff(density.x)[0] == pytest.approx(0.99, abs=2e-3)
    assert 1 - 2 * drawn(runs, "Lorenz curve").series[-1].y.mean() == pytest.approx(gini, abs=0.01)
    assert drawn(runs, "Propensity to consume").series[-1].y.mean() == pytest.approx(mpc, abs=0.01)


def test_the_lesson_on_r_squared():
    plain, spoilt = map(solution, lesson("r-squared")[1])
    ahead, alone = (np.abs(forecast / plain.simulated - 1).max() for forecast in (plain.one_step, plain.perceived))
    assert alone > 10 * ahead and ahead < 1.25e-4
    assert (plain.r_squared, spoilt.r_squared) == pytest.approx((0.999998, 0.99997), abs=5e-6)
    assert np.abs(spoilt.perceived / spoilt.simulated - 1).max() == pytest.approx(5 * alone, rel=0.1)
    assert spoilt.simulated.std() / spoilt.perceived.std() == pytest.approx(1.08, abs=0.01)
    assert len(drawn(lesson("r-squared")[1], "Laws of motion").rows) == 8  # two states of two runs and two sources


def test_the_lesson_on_monetary_policy():
    first, debts, _ = lesson("monetary")
    direct, indirect, total = (each.y for each in drawn(first, "Direct and indirect effects").series)
    assert direct + indirect == pytest.approx(total, abs=1e-4)
    assert 0 < direct[0] / total[0] < 1 / 3 and direct[4] > 0
    assert at_rest("mpc", debts) == pytest.approx([0.23, 0.06], abs=5e-3)
    assert not any(run.record.warnings for run in first + debts)
    few, many = (each.y[0] for each in drawn(debts, "Response", aggregate="C").series)
    assert 1.1 < few / many < 1.2


def test_a_linear_response_is_drawn_at_the_size_of_the_path_beside_it():
    small = {"points": 30, "periods": 60, "test_periods": 10}
    specs = ("sequence-space", small), ("transition", small | {"shock": -1e-3})
    runs = [Run(RunSpec("krusell-smith", method, {}, settings)) for method, settings in specs]
    assert all(run.execute().status == "solved" for run in runs)
    linear, path = drawn(runs, "Response", aggregate="Y").series[-2:]
    assert linear.y[0] == pytest.approx(-0.1)  # output falls with productivity, since capital is given
    assert path.y == pytest.approx(linear.y, abs=2e-4)

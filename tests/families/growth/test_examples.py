"""Examples 1 to 3 of Judd, Maliar and Maliar (2009), and the claims of their lesson."""

import functools

import numpy as np
import pytest

from saddlepath.families.growth.figures.examples import regressors
from saddlepath.figures import figures_for
from saddlepath.figures.view import views_of
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath.study.spec import RunSpec
from saddlepath_resources import lesson_paths

(STEPS,) = (read_lesson(path).steps for path in lesson_paths() if path.stem.endswith("two-regressors"))
CONDITION, ERROR = STEPS[0].figures


def solved(spec):
    run = Run(spec)
    assert run.execute().status == "solved"
    return run


def offered(views):
    return {figure.title: figure for figure in figures_for(views)["Conditioning"]}


@functools.cache
def lesson_views():
    return views_of([solved(spec) for spec in STEPS[0].runs])


def drawn(step, title, phi):
    """The value of each run, OLS, the SVD and then Tikhonov, at the nearest φ that is drawn."""
    views = lesson_views()
    plot = offered(views)[title].draw(views, dict(step.show)).content
    return [series.y[np.abs(np.log(series.x / phi)).argmin()] for series in plot.series]


def answer(step):
    return step.prediction.options[step.prediction.answer]


def test_the_condition_numbers_are_those_of_the_lesson():
    (x1, _), (x2, _) = regressors("1", 1.0)
    phi = 1e-6
    ill_scaled = ((x1**2 + x2**2) / (x2 * phi)) ** 2
    for step, of_normal_equations in zip(STEPS, (4 * ill_scaled, ill_scaled, 1 / phi**2), strict=True):
        ols, svd, _ = drawn(step, CONDITION, phi)
        assert (ols, svd) == pytest.approx((of_normal_equations, of_normal_equations**0.5), rel=1e-4)


def test_collinearity_costs_ols_all_its_digits_and_the_svd_half():
    ols, svd, _ = drawn(STEPS[0], ERROR, 1e-8)
    assert ols > 1e-2 and svd < 1e-7
    assert answer(STEPS[0]) == "Next to none"


def test_scale_alone_costs_no_digits():
    assert max(drawn(STEPS[1], ERROR, 1e-8)[:2]) < 1e-14
    assert answer(STEPS[1]) == "Nearly all"


def test_ols_overflows_first():
    assert max(drawn(STEPS[2], ERROR, 1e-152)[:2]) < 1e-14
    ols, svd, _ = drawn(STEPS[2], ERROR, 1e-156)
    assert ols == 1 and svd < 1e-14
    assert answer(STEPS[2]) == "OLS"


def test_tikhonov_is_biased_where_ols_is_accurate():
    ols, _, tikhonov = drawn(STEPS[0], ERROR, 1e-3)
    assert tikhonov > 0.9 and ols < 1e-8


def test_an_ordinary_run_is_not_offered_the_examples():
    assert ERROR not in offered(views_of([solved(RunSpec("growth", "simulation", {}, {"periods": 300}))]))

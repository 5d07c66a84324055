"""The choices of Judd, Maliar and Maliar (2009) that are not the defaults."""

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.base.fields import fields_of
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, prepare

CLOSED = {"delta": 1}


def growth(parameters=None, **settings):
    return solve("growth", "simulation", parameters, {"periods": 400, "test_periods": 200, "degree": 2} | settings)


@pytest.mark.parametrize("rule", ["consumption", "log-consumption", "exp-consumption"])
def test_a_rule_for_consumption_finds_the_closed_form(rule):
    assert growth(CLOSED, rule=rule, degree=4).metrics["policy_max"] < 1e-5


@pytest.mark.parametrize("rule", ["consumption", "log-consumption", "exp-consumption"])
def test_plain_damping_moves_a_rule_for_consumption_the_right_way(rule):
    record = growth({"delta": 0.1, "gamma": 2}, rule=rule, acceleration="none", start_capital=1.02, tolerance=1e-7)
    assert record.status == "solved" and record.metrics["euler_mean"] < 1e-5


def test_the_product_update_of_log_capital_turns_round_where_capital_is_below_one():
    settings = {"rule": "log-capital", "degree": 1, "acceleration": "none"}
    assert growth(CLOSED, **settings).metrics["policy_max"] < 1e-8
    product = growth(CLOSED, update="product", **settings)
    assert product.status == "diverged" and "update = directed" in product.message


def test_the_product_update_of_log_capital_needs_low_risk_aversion():
    settings = {"rule": "log-capital", "update": "product", "acceleration": "none", "tolerance": 1e-6}
    assert growth({"gamma": 0.1}, **settings).metrics["euler_mean"] < 1e-5
    assert growth({"gamma": 10}, **settings).status == "diverged"


def test_the_simulation_begins_at_the_initial_condition():
    """Hermite's basis is centred on the first path, which under the closed form is known to first order."""
    record = growth(CLOSED | {"sigma": 1e-6}, initial_capital=0.98, initial_productivity=1.01, periods=20, degree=1)
    k, z = [0.98 * (0.36 * 0.99) ** (1 / 0.64)], 1.01 ** (0.95 ** np.arange(20))
    for productivity in z[:-1]:
        k.append(0.36 * 0.99 * productivity * k[-1] ** 0.36)
    assert record.results["centre"] == pytest.approx([np.mean(k), z.mean()], rel=5e-5)


def test_a_rule_fitted_from_far_below_is_accurate_there():
    def error_at_low_capital(**settings):
        job = prepare(RunSpec("growth", "simulation", CLOSED, {"periods": 400, "degree": 3} | settings))
        *_, last = job.method.steps(job.problem)
        k = 0.6 * job.problem.steady_capital
        return abs(job.solution(last).next_capital(np.array([[k]]), np.ones((1, 1))).item() / (0.3564 * k**0.36) - 1)

    assert error_at_low_capital(initial_capital=0.6) < error_at_low_capital() / 10


def test_a_step_penalty_changes_the_way_and_not_the_answer():
    adaptive, fixed, heavy = (growth(regression="levenberg-marquardt", step_penalty=eta) for eta in (None, 1e-3, 1e20))
    assert fixed.metrics == pytest.approx(adaptive.metrics, rel=1e-3) and not fixed.warnings
    assert heavy.metrics["euler_mean"] > 10 * adaptive.metrics["euler_mean"]
    assert "step penalty outweighs the data" in heavy.warnings[0]


@pytest.mark.parametrize(
    ("name", "value", "idle", "active"),
    [
        ("penalty", 10.0, {"regression": "levenberg-marquardt"}, {"regression": "tikhonov"}),
        ("step_penalty", 1e20, {"regression": "gauss-newton"}, {"regression": "levenberg-marquardt"}),
        ("precondition", False, {"regression": "svd"}, {"regression": "lad"}),
        ("update", "product", {"rule": "marginal-utility"}, {"rule": "log-capital"}),
        ("nodes", 1, {"integration": "monomial"}, {"integration": "gauss-hermite"}),
        ("condition_limit", 1.5, {"principal_components": False}, {"principal_components": True}),
    ],
)
def test_a_setting_is_declared_idle_just_where_it_changes_nothing(name, value, idle, active):
    method = prepare(RunSpec("growth", "simulation")).method
    (field,) = (each for each in fields_of(method) if each.name == name)
    for settings, applies in ((idle, False), (active, True)):
        without, given = growth(degree=1, **settings), growth(degree=1, **settings, **{name: value})
        assert field.applies(without.settings) == applies
        assert (given.results.get("coefficients") != without.results["coefficients"]) == applies


@pytest.mark.parametrize(
    ("model", "parameters", "settings", "words"),
    [
        ("growth-countries", {}, {"rule": "consumption"}, "use rule = capital"),
        ("growth", {}, {"rule": "log-consumption", "specification": "exponentiated"}, "ln c can be negative"),
        ("growth", {"alpha": 0.8}, {"rule": "exp-consumption"}, "too large to compute with"),
    ],
)
def test_a_rule_that_cannot_work_says_why(model, parameters, settings, words):
    spec = RunSpec(model, "simulation", parameters, settings)
    record = Run(spec).execute()
    assert record.status in ("invalid", "failed") and words in record.message

"""A first guess changes the way to the answer and not the answer, and advice on a setting helps."""

import re

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec

CLOSED = {"delta": 1}
QUICK = {"periods": 1000, "degree": 2}


@pytest.mark.parametrize("start", [0.3, 2])
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("simulation", QUICK),
        ("simulation", QUICK | {"rule": "log-capital"}),
        ("simulation", QUICK | {"rule": "marginal-utility", "regression": "gauss-newton", "damping": 0.1}),
        ("endogenous-grid", {"points": 40}),
    ],
)
def test_a_far_start_reaches_the_closed_form(method, settings, start):
    record = (run := Run(RunSpec("growth", method, CLOSED, settings | {"start_capital": start}))).execute()
    assert record.metrics["policy_max"] < 1e-4
    steady = np.array([[0.3564 ** (1 / 0.64)]])
    first = run.job.solution(run.history.steps[0]).next_capital(steady, np.ones((1, 1))) / steady
    assert np.sign(start - 1) * (first.item() - 1) > 0.05


@pytest.mark.parametrize("start", [0.01, 0.5, 10])
@pytest.mark.parametrize("method", ["value-iteration", "policy-iteration", "evolutionary"])
@pytest.mark.parametrize("parameters", [CLOSED, {"irreversible": True, "log_shock": 0.3}, {"labour": True}])
def test_any_start_on_a_grid_reaches_its_optimum(parameters, method, start):
    record = solve("growth-markov", method, parameters, {"points": 60, "start_capital": start})
    assert record.status == "solved"
    assert record.metrics["steps_from_optimum"] <= 2 * (method == "evolutionary")


def test_the_first_policy_on_a_grid_rests_at_its_guess():
    (run := Run(RunSpec("growth-markov", "policy-iteration", CLOSED, {"start_capital": 0.5}))).execute()
    chosen = np.array(run.record.results["capital"])[run.history.steps[0].arrays["policy"]]
    assert chosen == pytest.approx(0.5 * 0.3564 ** (1 / 0.64), rel=0.01)


@pytest.mark.parametrize("method", ["gauss-seidel", "gsqn", "anderson"])
def test_a_market_clears_from_a_scaled_start(method):
    settings = {"target": "steady-state", "start_capital": 1.5}
    (run := Run(RunSpec("olg", method, {"m": 1}, settings))).execute()
    assert run.history.steps[0].arrays["q"].item() == 4.5
    assert run.record.results["initial_steady_state"] == pytest.approx([3.90294], abs=2e-4)


RAW = {"regression": "ols", "basis": "ordinary", "normalise": False, "periods": 1000, "max_iterations": 60}


@pytest.mark.parametrize(
    ("model", "method", "settings", "advised"),
    [
        ("growth", "simulation", RAW, ["basis", "regression"]),
        ("growth", "simulation", QUICK | {"start_capital": 10}, ["start_capital"]),
        ("growth", "simulation", QUICK | {"max_iterations": 5}, ["max_iterations"]),
        ("growth", "simulation", QUICK | {"seed": 1}, ["seed"]),
        ("growth", "simulation", {"periods": 11}, ["periods"]),
        ("growth", "endogenous-grid", {"points": 20, "max_iterations": 4}, ["max_iterations"]),
        ("growth-markov", "value-iteration", {"howard": 0, "max_iterations": 300}, ["max_iterations", "howard"]),
        ("growth-markov", "policy-iteration", {"max_iterations": 1}, ["max_iterations"]),
        ("growth-markov", "policy-iteration", {"highest": 0.15}, ["highest"]),
        ("growth-markov", "evolutionary", {"population": 19, "points": 40}, ["population"]),
        ("olg", "gauss-seidel", {"damping": 0.3}, ["damping"]),
        ("olg", "gauss-seidel", {"damping": 0.02}, ["damping", "max_iterations"]),
    ],
)
def test_each_piece_of_advice_is_enough(model, method, settings, advised):
    parameters = {} if model == "olg" else CLOSED
    record = solve(model, method, parameters, settings)
    notes = " ".join([record.message, *record.warnings])
    advice = dict(re.findall(r"([a-z_]+) = ([\w.-]*\w)", notes))
    assert list(advice) == advised
    for name, value in advice.items():
        mended = solve(model, method, parameters, settings | {name: value})
        assert mended.status == "solved", (name, mended.message)
        assert f"{name} =" not in " ".join(mended.warnings)

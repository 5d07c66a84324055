"""A setting or parameter that has no effect draws a warning, and one that draws the warning has no effect."""

import pytest

from saddlepath import solve
from saddlepath.contracts.registry import MODELS
from saddlepath.study.driver import Run
from saddlepath_workbench.session.opening import comparison_for

SMALL = {"degree": 1, "periods": 300}
CASES = [
    ("growth", "simulation", SMALL | {"regression": "svd"}, {"penalty": 0.1}),
    ("growth", "simulation", SMALL | {"integration": "monte-carlo"}, {"nodes": 3}),
    ("growth-markov", "value-iteration", {"points": 30}, {"test_seed": 4}),
    ("growth-markov", "evolutionary", {"points": 30}, {"hours_noise": 0.2}),
    ("rbc", "perturbation", {"order": 1}, {"pruning": False}),
    ("rbc", "perturbation", {"order": 1, "random": False}, {"draws": 50}),
    ("growth", "steady-state", {}, {"solver": "homotopy"}),
    ("rbc", "stacked", {"periods": 20}, {"complementarity": False}),
    ("rbc", "stacked", {"periods": 20}, {"descent_weight": 1}),
    ("nk-zlb", "bounds", {"size": -4, "periods": 12, "solver": "lemke"}, {"omega": 3}),
    ("olg", "gsqn", {"target": "steady-state"}, {"known": "both"}),
    ("olg", "gsqn", {"known": "both"}, {"broyden": False}),
    ("aiyagari", "stationary", {"points": 40}, {"test_periods": 50}),
]


@pytest.mark.parametrize(("model", "method", "settings", "idle"), CASES)
def test_an_idle_setting_changes_nothing_but_the_warnings(model, method, settings, idle):
    plain, given = (solve(model, method, settings=each) for each in (settings, settings | idle))
    assert (given.status, given.iterations, given.results) == ("solved", plain.iterations, plain.results)
    (warning,) = set(given.warnings) - set(plain.warnings)
    assert warning.startswith(f"The setting {next(iter(idle))} (") and "has no effect here: " in warning


def test_the_warning_says_where_it_would_apply():
    (warning,) = solve("olg", "gsqn", {"m": 1, "phi": 0.5}).warnings
    assert warning == "The parameter phi (0.5) has no effect here: it applies only where m is 2, 3 or 4."
    assert solve("olg", "gsqn", {"m": 2, "phi": 0.5}, {"start": None}).warnings == []


def test_no_opening_study_gives_a_setting_in_vain():
    assert [
        (spec.model, run.unheeded)
        for name in MODELS
        for spec in comparison_for(name).runs
        if (run := Run(spec)).unheeded
    ] == []

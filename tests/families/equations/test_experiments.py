"""Methods that can be overlaid meet the same shocks, start where they are told, and give advice that helps."""

import re

import numpy as np
import pytest

from saddlepath import InputError, solve
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, prepare


def run(model, method, shock=None, **settings):
    files = {"path.csv": f"e_z\n{shock}\n"} if shock else {}
    found = Run(RunSpec(model, method, settings=settings | ({"shocks": "path.csv"} if shock else {}), files=files))
    found.execute()
    return found


@pytest.mark.parametrize("method", ["stacked", "period-by-period", "perturbation"])
def test_size_multiplies_the_given_shocks(method):
    doubled, given = (
        run("rbc", method, shock, size=size, periods=20).record for shock, size in ((-0.05, 2), (-0.1, 1))
    )
    assert doubled.results["paths"]["z"] == pytest.approx(-0.1 * 0.95 ** np.arange(20))
    assert doubled.results["paths"]["c"] == pytest.approx(given.results["paths"]["c"])


def test_perturbation_and_a_global_method_meet_the_same_random_shocks():
    shared = {"random": True, "seed": 3, "shock_scale": 0.5}
    local, whole = run("rbc", "perturbation", **shared), run("rbc", "collocation", degree=1, **shared)
    assert local.record.results["paths"]["z"] == pytest.approx(whole.record.results["paths"]["z"], abs=1e-10)
    assert "paths" not in run("bounded-growth", "perturbation", random=False).record.results


def test_the_volatility_factor_is_the_same_as_a_smaller_deviation():
    for model, method, sig, more in (
        ("bounded-growth", "bounds", 0.007, {}),
        ("capital-floor", "fine-grid", 0.01, {"points": 64, "state_points": 32}),
    ):
        scaled = solve(model, method, settings={"shock_scale": 0.5, "periods": 50, **more})
        smaller = solve(model, method, parameters={"sig": sig / 2}, settings={"periods": 50, **more})
        assert scaled.metrics["error_mean"] == pytest.approx(smaller.metrics["error_mean"], rel=1e-6)
        assert scaled.results["paths"][name := next(iter(smaller.results["paths"]))] == pytest.approx(
            smaller.results["paths"][name]
        )


def test_the_yardstick_has_no_distance_from_itself():
    record = solve("capital-floor", "fine-grid", settings={"periods": 50})
    assert (record.metrics["error_mean"], record.results["is_yardstick"]) == (None, True)


@pytest.mark.parametrize(
    ("method", "shock", "key", "stored"),
    [("steady-state", None, "steady_state", "values"), ("stacked", -0.1, "paths", "levels")],
)
def test_a_guess_moves_the_start_and_not_the_answer(method, shock, key, stored):
    usual, moved = run("rbc", method, shock), run("rbc", method, shock, guess="k = 14")
    start = moved.history.steps[0].arrays[stored]
    assert np.all((start[0, 4] if method == "steady-state" else start[4, 1:-1]) == 14)
    assert moved.record.results[key]["k"] == pytest.approx(usual.record.results[key]["k"])


@pytest.mark.parametrize(
    ("guess", "words"), [("Q = 1", "Q"), ("K", "no value for K"), ("K = -1", "above 0"), ("K = a", "not a number")]
)
def test_a_faulty_guess_is_refused(guess, words):
    with pytest.raises(InputError, match=words):
        prepare(RunSpec("balanced-growth", "steady-state", settings={"guess": guess}))


@pytest.mark.parametrize(
    ("model", "method", "settings"),
    [
        ("balanced-growth", "steady-state", {"solver": "newton"}),
        ("nk-inertial", "bounds", {"solver": "guess-verify", "size": 5, "horizon": 16, "equilibria": 1}),
        ("nk-growth-rule", "bounds", {"size": -2, "horizon": 16, "equilibria": 1}),
        ("nk-zlb", "bounds", {"cubature": "sobol", "points": 10, "uncertainty": 1}),
        ("nk-zlb", "bounds", {"cubature": "sparse", "degree": 2, "uncertainty": 1}),
        ("nk-zlb", "bounds", {"lookahead": 5}),
        ("rbc", "collocation", {"degree": 1, "max_iterations": 5}),
        ("rbc", "ergodic", {"degree": 2, "sample": 6}),
        ("rbc", "stacked", {"shock": -0.1, "periods": 12}),
    ],
)
def test_taking_the_advice_helps(model, method, settings):
    before = run(model, method, **settings).record
    said = " ".join(before.warnings) if before.status == "solved" else before.message
    advice = re.findall(r"\b(\w+) = (-?[\w-]+(?:\.\d+)?)", said)
    assert advice
    for name, value in advice:
        after = run(model, method, **settings | {name: value}).record
        assert (after.status, set(after.warnings) & set(before.warnings)) == ("solved", set())

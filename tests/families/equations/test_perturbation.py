import math

import numpy as np
import pytest

from saddlepath import solve

LINEAR = "var x; varexo e; model; x = {}; end; shocks; var e; stderr 2; end;"


def test_errors_on_the_closed_form_fall_with_the_order():
    stages = solve("growth", "perturbation", {"delta": 1}, {"order": 3}).stages
    errors = [stage["metrics"]["policy_max"] for stage in stages]
    assert 1e-3 < errors[0] < 2e-2
    assert errors[2] < errors[1] / 10 < errors[0] / 100


def test_risk_terms_against_a_closed_form(solve_text, tmp_path):
    """q = E exp(x') = exp(ρx + σ²/2), whose series in (x, σ) is known."""
    text = "var x q; varexo e; model; x = 0.8*x(-1) + e; q = exp(x(+1)); end; shocks; var e; stderr 0.3; end;"
    (shocks := tmp_path / "shocks.csv").write_text("e\n0.5\n0\n")
    mean, risk = np.array([0.4, 0.32]), 0.3**2 / 2
    terms = [1 + mean, mean**2 / 2 + risk, mean**3 / 6 + mean * risk]
    for order in (1, 2, 3):
        for pruning in (True, False):
            paths = solve_text(text, order=order, shocks=shocks, pruning=pruning).results["paths"]
            assert paths["q"] == pytest.approx(sum(terms[:order]), abs=1e-13)


def test_pruning_keeps_a_simulation_from_exploding(solve_text):
    text = LINEAR.format("0.9*x(-1) + 0.1*x(-1)^2 + e")
    assert None not in solve_text(text, order=2, draws=500).results["paths"]["x"]
    assert "explodes" in solve_text(text, order=2, draws=500, pruning=False).warnings[0]


def test_moments_match_a_long_simulation():
    results = solve("rbc", "perturbation", settings={"draws": 200_000}).results
    for statistic, tolerance in (("mean", 3e-3), ("std", 3e-2)):
        assert results["sample_moments"][statistic] == pytest.approx(
            results["moments"][statistic], rel=tolerance, abs=1e-3
        )
    assert sum(results["moments"]["variance_shares"]["y"].values()) == pytest.approx(1)


def test_an_autoregression(solve_text):
    results = solve_text(LINEAR.format("0.5*x(-1) + e"), periods=3).results
    assert results["irf"] == {"e": {"x": pytest.approx([2, 1, 0.5])}}
    assert results["first_order"] == {"x": pytest.approx({"x(-1)": 0.5, "e": 1})}
    assert results["moments"]["std"]["x"] == pytest.approx(2 / math.sqrt(0.75))


def test_a_random_walk_has_responses_and_no_moments(solve_text):
    results = solve_text(LINEAR.format("x(-1) + e"), order=3, impulse="unit", periods=3).results
    assert (results["irf"]["e"]["x"], results["moments"]["std"]["x"]) == (pytest.approx([1, 1, 1]), None)


@pytest.mark.parametrize("right", ["e", "0.5*x(+1) + e"])
def test_models_without_states(solve_text, right):
    assert solve_text(LINEAR.format(right), order=3, periods=2).results["irf"]["e"]["x"] == pytest.approx([2, 0])


@pytest.mark.parametrize(
    ("right", "status", "words"),
    [
        ("1.5*x(-1) + e", "no-solution", ["1 eigenvalue outside the unit circle for 0 forward-looking", "1.5"]),
        ("2*x(+1) + e", "failed", ["0 eigenvalues outside the unit circle for 1 forward", "indeterminacy", "0.5"]),
    ],
)
def test_blanchard_kahn_failures_are_explained(solve_text, right, status, words):
    record = solve_text(LINEAR.format(right))
    assert (record.status, record.results) == (status, {})
    assert all(word in record.message for word in ["Blanchard-Kahn", *words])


def test_a_redundant_equation_is_named(solve_text):
    record = solve_text("var x y z; varexo e; model; z = e; x + y = z(-1); 2*x + 2*y = 2*z(-1); end;")
    assert "equation 2 (line 1) and equation 3" in record.message


def test_units_do_not_matter(solve_text):
    text = "var a b; varexo e; model; a = 0.5*a(-1) + e; 1e-12*b = 0.5e-12*b(+1) + a; end;"
    assert solve_text(text, periods=1).results["irf"]["e"]["b"] == pytest.approx([1e12 / 0.75])


def test_ignoring_a_max_gives_a_warning(solve_text):
    assert "ignores the max" in solve_text(LINEAR.format("max(-1, 0.5*x(-1) + e)")).warnings[0]
    assert solve_text(LINEAR.format("max(1, 0.2)*0.5*x(-1) + e")).warnings == []

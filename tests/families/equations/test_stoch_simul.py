"""The options of stoch_simul against Dynare's numbers, which stoch_simul/make_answers.py stores."""

import json
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parent / "stoch_simul"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


def economy(commands):
    return f"@#define announced = {int('tax' in commands)}\n{(FOLDER / 'economy.mod').read_text()}{commands}\n"


def rows(by_name):
    return np.array([list(row.values()) if isinstance(row, dict) else row for row in by_name.values()], dtype=float)


def assert_moments(moments, answer, tolerance=1e-7):
    deviations = np.sqrt(np.diag(answer["covariance"]))
    assert rows(moments["mean"]) == pytest.approx(answer["mean"], abs=1e-8)
    assert rows(moments["std"]) == pytest.approx(deviations, rel=tolerance)
    correlation = answer["covariance"] / np.outer(deviations, deviations)
    assert rows(moments["correlation"]) == pytest.approx(correlation, abs=tolerance)
    assert rows(moments["autocorrelation"]) == pytest.approx(np.array(answer["autocorrelation"]), abs=tolerance)


@pytest.fixture
def results_of(solve_text):
    def solved(name):
        record = solve_text(economy(ANSWERS[name]["commands"]))
        assert (record.status, record.warnings) == ("solved", [])
        return record.results

    return solved


@pytest.mark.parametrize(
    ("name", "key"),
    [("plain", "irf"), ("logs", "log_irf"), ("relative", "relative_irf"), ("relative logs", "relative_irf")],
)
def test_responses(results_of, name, key):
    responses = results_of(name)[key]
    ours = {f"{variable}_{shock}": path for shock, paths in responses.items() for variable, path in paths.items()}
    assert ours.keys() == ANSWERS[name]["irf"].keys()
    for label, expected in ANSWERS[name]["irf"].items():
        assert ours[label] == pytest.approx(expected, rel=1e-7, abs=1e-9), label


@pytest.mark.parametrize("name", ["plain", "logs", "relative logs", "hp", "pruned 2"])
def test_theoretical_moments(results_of, name):
    moments, answer = results_of(name)["log_moments" if "logs" in name else "moments"], ANSWERS[name]
    assert_moments(moments, answer)
    if "pruned" not in name:
        assert rows(moments["variance_shares"]) == pytest.approx(np.array(answer["shares"]), abs=1e-7)


def test_pruned_moments_at_order_3(results_of):
    """Dynare's autocorrelations are off by up to 0.002 here. test_reporting.py has exact ones."""
    moments, answer = results_of("pruned 3")["moments"], ANSWERS["pruned 3"]
    assert_moments(moments, answer, tolerance=3e-3)
    deviations = rows(moments["std"])
    covariance = rows(moments["correlation"]) * np.outer(deviations, deviations)
    assert covariance == pytest.approx(np.array(answer["covariance"]), rel=1e-7)


def test_the_band_pass_filter_is_the_limit_of_finer_grids(solve_text):
    moments = solve_text(economy("stoch_simul(order=1, bandpass_filter=[4 16]);")).results["moments"]
    assert_moments(moments, ANSWERS["band"], tolerance=2e-3)
    assert rows(moments["variance_shares"]) == pytest.approx(np.array(ANSWERS["band"]["shares"]), abs=2e-3)


@pytest.mark.parametrize("name", ["plain", "logs", "hp"])
def test_conditional_variance_decomposition(results_of, name):
    ours = np.array([rows(shares) for shares in results_of(name)["conditional_variance_decomposition"].values()])
    assert ours.transpose(2, 0, 1).ravel() == pytest.approx(ANSWERS[name]["conditional"], abs=1e-8)


@pytest.mark.parametrize("name", [name for name in ANSWERS if name.startswith("sample")])
def test_simulations_on_the_same_draws(results_of, name, monkeypatch):
    answer = ANSWERS[name]
    monkeypatch.setattr(
        "saddlepath.families.equations.methods.perturbation.method.random_shocks", lambda *_: np.array(answer["shocks"])
    )
    results = results_of(name)
    assert_moments(results["log_sample_moments" if "logs" in name else "sample_moments"], answer, 1e-6)
    if "logs" not in name:
        assert rows(results["paths"]) == pytest.approx(np.array(answer["paths"]), abs=1e-8)


@pytest.mark.parametrize("name", ["forecast", "announced"])
def test_forecasts(results_of, name):
    results = results_of(name)
    assert results["paths"] == results["forecast"]
    assert rows(results["paths"]) == pytest.approx(rows(ANSWERS[name]["forecast"]), abs=1e-8)


def test_a_second_order_forecast_under_announcements_follows_the_exact_path(solve_text):
    """Without risk, that is the path under perfect foresight. Dynare 5.3 is no guide, since it strays from that."""
    commands = ANSWERS["announced"]["commands"]
    foresight = commands.split("stoch_simul")[0] + "perfect_foresight_setup(periods=200); perfect_foresight_solver;"
    exact = rows(solve_text(economy(foresight), "stacked").results["paths"])[:, :9]
    first, second = (
        np.abs(rows(solve_text(economy(commands), order=order, shock_scale=1e-6).results["paths"]) - exact).max()
        for order in (1, 2)
    )
    assert second < first / 8


def test_a_second_order_forecast_against_a_closed_form(solve_text):
    """q = E exp(x′ + d′) = exp(m + σ²/2), where m is the expected exponent."""
    text = """var x d q; varexo e; varexo_det tax;
    model; x = 0.5*x(-1) + e; d = tax; q = exp(x(+1) + d(+1)); end;
    histval; x(0) = 0.4; end; shocks; var e; stderr 0.2; var tax; periods 3; values 0.3; end;
    stoch_simul(order=2); forecast(periods=3);"""
    m = np.array([0.1, 0.35, 0.025])
    assert solve_text(text).results["paths"]["q"] == pytest.approx(1 + m + m**2 / 2 + 0.02, abs=1e-12)

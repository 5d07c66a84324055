"""The project's own model files against Dynare's numbers, which make_answers.py stores."""

import json
from pathlib import Path

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.language.shock_table import write_shocks

HERE = Path(__file__).parent
ANSWERS = {path.stem: json.loads(path.read_text()) for path in sorted(HERE.glob("answers/*.json"))}
STOCHASTIC = [name for name, answer in ANSWERS.items() if "order" in answer]
DETERMINISTIC = [name for name, answer in ANSWERS.items() if "paths" in answer]


def solved(name, method, **settings):
    path = HERE / "models" / f"{name}.mod"
    record = solve(path if path.exists() else name, method, settings=settings)
    assert record.status == "solved", record.message
    return record


def assert_agree(by_variable, answer, key, tolerance=1e-8):
    ours = np.array([by_variable[name] for name in answer["variables"]], dtype=float)
    np.testing.assert_allclose(ours, np.array(answer[key], dtype=float), rtol=tolerance, atol=tolerance)


def test_every_model_has_an_answer():
    assert {path.stem for path in HERE.glob("models/*.mod")} <= set(ANSWERS)


@pytest.mark.parametrize("name", STOCHASTIC)
def test_parameters_steady_state_and_responses(name):
    answer, record = ANSWERS[name], solved(name, "perturbation", order=1, periods=12)
    assert record.parameters == pytest.approx(answer["parameters"] or {})
    assert_agree(record.results["steady_state"], answer, "steady_state")
    ours = {f"{v}_{shock}": path for shock, paths in record.results["irf"].items() for v, path in paths.items()}
    assert answer["irf"]
    for key, expected in answer["irf"].items():
        assert ours[key] == pytest.approx(expected, abs=1e-9), key


@pytest.mark.parametrize(
    ("name", "order"), [(name, order + 1) for name in STOCHASTIC for order in range(ANSWERS[name]["order"])]
)
def test_pruned_paths(name, order, tmp_path):
    answer, shocks = ANSWERS[name], tmp_path / "shocks.csv"
    shocks.write_text(write_shocks(np.reshape(answer["draws"], (12, -1)), answer["shocks"]))
    assert_agree(solved(name, "perturbation", order=order, shocks=shocks).results["paths"], answer, f"order{order}")


@pytest.mark.parametrize("name", STOCHASTIC)
def test_moments(name):
    answer, moments = ANSWERS[name], solved(name, "perturbation").results["moments"]
    assert_agree(moments["mean"], answer, "mean")
    assert_agree(moments["std"], answer, "std", 1e-7)
    assert_agree({name: lags[0] for name, lags in moments["autocorrelation"].items()}, answer, "autocorrelation", 1e-6)


@pytest.mark.parametrize("name", DETERMINISTIC)
@pytest.mark.parametrize(
    "device", [{}, {"blocks": True}, {"jacobian": "numerical"}, {"sparsity": False}, {"invariant": False}], ids=str
)
def test_perfect_foresight(name, device):
    assert_agree(solved(name, "stacked", **device).results["paths"], ANSWERS[name], "paths", 1e-7)


@pytest.mark.parametrize(
    ("name", "solver"),
    [("two_regimes", "auto"), *(("irreversible", solver) for solver in ("auto", "milp", "lemke", "guess-verify"))],
)
def test_occbin(name, solver):
    results = solved(name, "bounds", solver=solver).results
    assert all(results["periods_at_bound"])
    assert_agree(results["paths"], ANSWERS[name], "piecewise")

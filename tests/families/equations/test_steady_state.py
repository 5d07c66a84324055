import numpy as np
import pytest

from families.equations.hard_systems import SYSTEMS, model_text
from saddlepath import solve
from saddlepath_resources import model_path

RATIOS = {"Y": 1.300513335268, "K": 2.448966649797, "C": 1.012399611762}


def is_balanced(record):
    levels, changes = record.results.get("steady_state"), record.results.get("change")
    return (
        record.status == "solved"
        and {name: levels[name] / levels["A"] for name in RATIOS} == pytest.approx(RATIOS, rel=1e-9)
        and levels["R"] == pytest.approx(1.0625)
        and changes == pytest.approx({"A": 1.02, "Y": 1.02, "K": 1.02, "C": 1.02, "R": 1})
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"solver": "qnsd"},
        {"solver": "qnsd", "jacobian": "numerical", "sparsity": False},
        {"solver": "homotopy"},
        {"blocks": True, "invariant": False},
        {"fix_change": "A = 1.02, R"},
    ],
    ids=str,
)
def test_balanced_growth(settings):
    record = solve("balanced-growth", "steady-state", settings=settings)
    assert is_balanced(record)
    assert record.metrics["residual"] < 1e-11


def test_qnsd_passes_the_singular_jacobian_that_stops_newton():
    for solver in ("newton", "step-control"):
        record = solve("balanced-growth", "steady-state", settings={"solver": solver})
        assert (record.status, "singular" in record.message) == ("failed", True)
    record = solve("balanced-growth", "steady-state", settings={"solver": "qnsd"})
    assert record.iterations <= 6
    assert record.results["steady_state"]["A"] == pytest.approx(0.74, abs=0.01)
    assert "other values of A, Y, K and C" in record.message


@pytest.mark.parametrize("solver", ["step-control", "qnsd"])
def test_a_fixed_level(solver):
    record = solve("balanced-growth", "steady-state", settings={"solver": solver, "fix_level": "A=2"})
    assert is_balanced(record)
    assert (record.results["steady_state"]["A"], "singular" in record.message) == (2, False)


def test_random_starts_succeed_or_warn(solve_text):
    text, chance, right = model_path("balanced-growth").read_text(), np.random.default_rng(0), 0
    for _ in range(40):
        guesses = " ".join(f"{name} = {np.exp(chance.normal(0, 0.5))};" for name in "AYKCR")
        record = solve_text(text.replace("A = 1; Y = 1; K = 1; C = 1; R = 1;", guesses), "steady-state", solver="qnsd")
        right += is_balanced(record)
        assert is_balanced(record) or record.status != "solved" or "collapsed" in record.warnings[0]
    assert right >= 38


def test_growth_by_addition(solve_text):
    record = solve_text(
        "var a b; model; a = a(-1) + 0.3; b = 2*a(+1); end;", "steady-state", growth=True, fix_level="a=1"
    )
    assert record.results["steady_state"] == pytest.approx({"a": 1, "b": 2.6})
    assert record.results["change"] == pytest.approx({"a": 0.3, "b": 0.6})


def test_a_model_that_grows_has_no_flat_steady_state():
    record = solve("balanced-growth", "perturbation")
    assert record.status == "failed"
    assert "equation 1" in record.message
    assert "growth = true" in record.message


def test_a_collapsed_level_is_flagged(solve_text):
    record = solve_text("var k; model; k^1.5 = -k(-1)^2; end; initval; k = 1; end;", "steady-state", solver="newton")
    assert (record.status, "k has collapsed" in record.warnings[0]) == ("solved", True)


def test_failure_names_the_worst_equation(solve_text):
    record = solve_text("var x y; model; x = 1; [name='impossible'] y^2 + x = 0; end;", "steady-state")
    assert (record.status, record.results) == ("failed", {})
    assert "Worst: equation 2 'impossible' (line 1)" in record.message


def test_wrong_formulas_are_only_a_guess(solve_text):
    record = solve_text("var x; model; x^3 = 8; end; steady_state_model; x = 3; end;", "steady-state")
    assert record.results["steady_state"]["x"] == pytest.approx(2)
    assert "steady_state_model miss equation 1" in record.warnings[0]


def test_solving_without_the_formulas_finds_them():
    found = solve("growth", "steady-state", settings={"formulas": False})
    assert found.iterations > 0
    assert found.results["steady_state"] == pytest.approx(solve("growth", "steady-state").results["steady_state"])


def test_large_levels_are_solved_to_rounding(solve_text):
    record = solve_text(
        "var y k; model; y = 3e5*k^0.3; k = 2.1*y; end; initval; y = 1e8; k = 1e8; end;", "steady-state"
    )
    assert record.results["steady_state"]["y"] == pytest.approx((3e5 * 2.1**0.3) ** (1 / 0.7), rel=1e-13)


def test_the_default_solver_on_the_more_garbow_hillstrom_systems(solve_text):
    records = [solve_text(model_text(name, factor), "steady-state") for name in SYSTEMS for factor in (1, 10, 100)]
    solved = [record for record in records if record.status == "solved"]
    assert (len(records), {record.status for record in records} <= {"solved", "failed"}) == (60, True)
    assert max(record.metrics["residual"] for record in solved) <= 1e-8
    assert len(solved) >= 55

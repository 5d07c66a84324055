"""Constraints that bind in the steady state, against closed forms and against stacked time."""

import numpy as np
import pytest

FILE = """
var x z v; varexo e; parameters zbar; zbar = {zbar};
model; z = 0.2*zbar + 0.8*z(-1) + e; {rule} v = x + 0.95*v(+1); end;
{block} steady; shocks; var e; periods 1; values {shock}; end; simul(periods=60, lmmcp);
"""
REGIMES = "[name='rule', relax='c'] x = z; [name='rule', bind='c'] x = 0;"
FLOORS = [
    ("x = max(0, z);", ""),
    ("[mcp='x>0'] x = z;", ""),
    (REGIMES, "occbin_constraints; name 'c'; bind z < 0; relax z >= 0; end;"),
    (REGIMES, "occbin_constraints; name 'c'; bind x < 0; relax z > 0; end;"),
    (REGIMES, "occbin_constraints; name 'c'; bind x <= 0; relax x > 0; end;"),
    (REGIMES, "occbin_constraints; name 'c'; bind exp(z) < 1; end;"),
]


def written(rule, block, sign=1, zbar=-0.5):
    if sign < 0:
        rule, block = (text.translate(str.maketrans("<>", "><")).replace("max", "min") for text in (rule, block))
    return FILE.format(rule=rule, block=block, zbar=sign * zbar, shock=sign)


@pytest.mark.parametrize("sign", [1, -1], ids=["floor", "ceiling"])
@pytest.mark.parametrize(("rule", "block"), FLOORS)
def test_every_method_rests_at_the_bound(solve_text, rule, block, sign):
    text = written(rule, block, sign)
    for method in ("steady-state", "perturbation", "bounds"):
        record = solve_text(text, method)
        assert record.results["steady_state"] == pytest.approx({"x": 0, "z": -0.5 * sign, "v": 0}), record.message
        assert ("steady state" in " ".join(record.warnings)) >= ("max" not in rule)
    assert solve_text(text, "perturbation", impulse="unit").results["irf"]["e"]["x"] == pytest.approx([0] * 40)
    x = sign * np.maximum(0, 0.8 ** np.arange(60) - 0.5)
    assert record.results["paths"]["x"] == pytest.approx(x, abs=1e-12)
    assert record.results["paths"]["v"][0] == pytest.approx(x @ 0.95 ** np.arange(60))
    assert record.results["periods_at_bound"] == [list(range(5, 61))]
    assert [record.metrics["residual"], record.metrics["bound_violation"]] == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(("rule", "block"), FLOORS)
def test_a_slack_constraint_leaves_the_steady_state_alone(solve_text, rule, block):
    record = solve_text(written(rule, block, zbar=0.5), "steady-state")
    assert (record.results["steady_state"], record.warnings) == (pytest.approx({"x": 0.5, "z": 0.5, "v": 10}), [])


def test_stacked_time_ends_where_its_own_equations_rest(solve_text):
    text = written(*FLOORS[1])
    assert solve_text(text, "stacked").results["paths"]["v"][0] == pytest.approx(0.9216385)
    assert solve_text(text, "stacked", terminal="first-order").results["paths"]["v"][0] == pytest.approx(0.9216385)
    assert solve_text(text, "stacked", complementarity=False).results["steady_state"]["x"] == pytest.approx(-0.5)


def test_formulas_that_break_a_bound_are_only_a_guess(solve_text):
    formulas = "steady_state_model; z = zbar; x = {}; v = 20*x; end;"
    for x, doubted in (("z", True), ("0", False)):
        record = solve_text(written(FLOORS[1][0], formulas.format(x)), "steady-state")
        assert record.results["steady_state"]["x"] == pytest.approx(0)
        assert ("only as a guess" in record.warnings[0]) == doubted


def test_an_impatient_borrower_has_a_steady_state_only_at_the_limit(solve_text):
    text = """var c b y; varexo e; model; c + b = y + 1.01*b(-1); [mcp='b > -1'] 1/c = 0.95*1.01/c(+1);
    y = 0.5 + 0.5*y(-1) + e; end; initval; c = 1; y = 1; end; steady;
    shocks; var e; periods 1; values 0.12; end; simul(periods=40, lmmcp);"""
    exact, approximate = solve_text(text, "stacked").results, solve_text(text, "bounds", order=3).results
    assert exact["steady_state"] == pytest.approx({"c": 0.99, "b": -1, "y": 1})
    assert min(exact["paths"]["b"][0], approximate["paths"]["b"][0]) > -0.995
    assert approximate["paths"]["c"] == pytest.approx(exact["paths"]["c"], abs=3e-3)


@pytest.mark.parametrize(
    ("rules", "block"),
    [
        ("[mcp='x>0'] x = z; [mcp='y<1'] y = 1.2 - x + z/4; [mcp='w>0'] w = 1.05 - y - x;", ""),
        (
            "[name='x', relax='a'] x = z; [name='x', bind='a'] x = 0; [name='y', relax='b'] y = 1.2 - x + z/4;"
            "[name='y', bind='b'] y = 1; [name='w', relax='c'] w = 1.05 - y - x; [name='w', bind='c'] w = 0;",
            "occbin_constraints; name 'a'; bind z < 0; name 'b'; bind y > 1; relax 1.2 - x + z/4 < 1;"
            "name 'c'; bind w < 0; relax 1.05 - y - x > 0; end;",
        ),
    ],
)
def test_several_constraints_on_different_sides(solve_text, rules, block):
    text = f"var x y w z; varexo e; model; z = -0.1 + 0.8*z(-1) + e; {rules} end; {block}"
    results = solve_text(text, "bounds", impulse="unit", periods=20).results
    z = 0.8 ** np.arange(20) - 0.5
    x = np.maximum(z, 0)
    y = np.minimum(1, 1.2 - x + z / 4)
    assert results["steady_state"] == pytest.approx({"x": 0, "y": 1, "w": 0.05, "z": -0.5})
    for name, path in {"x": x, "y": y, "w": np.maximum(0, 1.05 - y - x)}.items():
        assert results["paths"][name] == pytest.approx(path, abs=1e-12)

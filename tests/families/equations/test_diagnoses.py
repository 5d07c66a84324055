"""A failure names its cause, and taking its advice helps."""

import re

import pytest

from saddlepath_resources import model_path


def advice(text):
    return dict(re.findall(r"\b([a-z_]+) = ([\w.+-]*\w)", text))


@pytest.mark.parametrize(
    ("declared", "equations", "guesses", "words"),
    [
        ("var x w; varexo p;", "w = 2*p; x = 1/w;", "w = 1; x = 1;", ["divides by zero", "exogenous p is 0"]),
        (
            "var x w u; varexo p;",
            "u = p; w = 3*u; x = log(w);",
            "u = 1; w = 1; x = 1;",
            ["log of 0", "exogenous p is 0"],
        ),
        ("var k; varexo A;", "1 = 0.9*(0.3*A*k^(-0.7) + 0.9);", "k = 1;", ["exogenous A is 0"]),
        ("var x; parameters s; s = 0;", "x = 1/s;", "", ["divides by zero", "parameter s is 0"]),
        ("var x; parameters s; s = 0;", "s*x = 1;", "", ["parameter s is 0"]),
        ("var x;", "log(x) + x = 2;", "x = -1;", ["log of -1", "Give x a guess"]),
        ("var x w;", "w = -2; x = sqrt(w);", "", ["w is -2", "No guess"]),
        ("var x y;", "x + y = 1; 2*x + 2*y = 3;", "", ["equation 1 (line 1) and equation 2", "redundant"]),
        ("var x z;", "z = -1; [mcp='x>0'] z = x;", "", ["mcp", "Swap the two sides"]),
        ("var c b;", "c = 1 + b; [mcp='b>0'] 0.9 = c;", "", ["mcp", "Swap the two sides"]),
    ],
)
def test_why_there_is_no_steady_state(solve_text, declared, equations, guesses, words):
    record = solve_text(f"{declared} model; {equations} end; initval; {guesses} end;", "steady-state")
    assert record.status == "failed"
    assert [word for word in words if word not in record.message] == [], record.message
    assert advice(record.message) == {}


def test_an_innovation_is_not_blamed(solve_text):
    text = "var a x; varexo e; model; a = 0.9*a(-1) + 0.1*e; x = log(a); end; initval; a = 1; x = 1; end;"
    message = solve_text(text, "steady-state").message
    assert ("where a is 0" in message, "exogenous" in message) == (True, False)


def test_a_derivative_at_an_exogenous_zero(solve_text):
    assert "exogenous p is 0" in solve_text("var x w; varexo p; model; w = p; x = sqrt(w); end;").message


@pytest.mark.parametrize(
    ("equations", "logs"),
    [
        ("a = 0.01 + a(-1) + e; g = a - a(-1);", False),
        ("g = 0.005 + 0.5*g(-1) + e; a = a(-1) + g;", False),
        ("log(a) = log(a(-1)) + g; g = 0.01 + e;", True),
    ],
)
def test_a_unit_root_with_drift(solve_text, equations, logs):
    text = f"var a; var g; varexo e; model; {equations} end; initval; a = 1; end;"
    message = solve_text(text).message
    assert ("drift, so a cannot rest" in message, "Declare a with var(log)" in message) == (True, logs), message
    mended = solve_text(text.replace("var a", "var(log) a") if logs else text, "steady-state", **advice(message))
    assert mended.results["steady_state"]["g"] == pytest.approx(0.01)


@pytest.mark.parametrize("method", ["stacked", "bounds"])
def test_swapped_sides_of_a_tagged_equation(solve_text, method):
    text = """var y p i d; varexo e; model; y = y(+1) - (i - 0.01 - p(+1)) + d; p = 0.99*p(+1) + 0.05*y;
    [mcp='i>0'] {}; d = 0.8*d(-1) + e; end; steady; shocks; var e; periods 1; values -0.02; end;
    simul(periods=60, lmmcp);"""
    record = solve_text(text.format("0.01 + 1.5*p = i"), method, **{"max_iterations": 5} if method == "stacked" else {})
    message = " ".join([record.message, *record.warnings])
    assert ("Swap the two sides" in message, advice(message)) == (True, {})
    mended = solve_text(text.format("i = 0.01 + 1.5*p"), method)
    assert mended.results["paths"]["y"][0] == pytest.approx(-0.0727912, abs=1e-6)


def test_a_bound_that_binds_at_the_risky_steady_state(solve_text):
    text = """var r m g; varexo e; model; r = max(0, 0.005 - log(m)); m = exp(-10*g(+1)); g = 0.5*g(-1) + e; end;
    initval; m = 1; end; shocks; var e; stderr 0.02; end; stoch_simul(order=2, irf=10);"""
    message = solve_text(text, "bounds").message
    assert "risky steady state" in message
    assert "from 0.005 to -0.015" in message
    assert list(advice(message)) == ["shock_scale", "order"]
    for name, value in advice(message).items():
        assert solve_text(text, "bounds", **{name: value}).status == "solved"


def test_the_smaller_shock_that_bounds_advises_is_small_enough(solve_text):
    text = "var x z; varexo e; model; z = z(-1) + e; x = max(0, 0.01 + z); end;"
    message = solve_text(text, "bounds", size=-1, solver="guess-verify").message
    assert "does not fade" in message
    assert solve_text(text, "bounds", size=advice(message)["size"]).status == "solved"


@pytest.mark.parametrize("method", ["stacked", "period-by-period"])
def test_smaller_shocks_are_advised_only_if_they_help(solve_text, method):
    text = "var x; varexo e; model; exp(x) = 1 + e; end; shocks; var e; periods 2; values -6; end; simul(periods=3);"
    assert solve_text(text, method, **advice(solve_text(text, method).message)).status == "solved"
    text = "var k; model; log(k) = 0.5*log(k(-1)); end; endval; k = 1; end; simul(periods=3);"
    message = solve_text(text, method).message
    assert ("an initial value" in message, advice(message)) == (True, {})


GROWTH = """var c k; varexo a; model; 1/c = 0.98/c(+1)*(0.3*exp(a(+1))*k^(-0.7) + 0.95);
k = exp(a)*k(-1)^0.3 - c + 0.95*k(-1); end; initval; k = 8; c = 1.4; end; steady;
endval; a = 0.1; end; {} simul(periods=150);"""


def test_terminal_values_that_are_no_steady_state(solve_text):
    (warning,) = solve_text(GROWTH.format(""), "stacked").warnings
    intended = solve_text(GROWTH.format("steady;"), "stacked")
    mended = solve_text(GROWTH.format(""), "stacked", **advice(warning))
    assert ("not a steady state" in warning, intended.warnings, mended.warnings) == (True, [], [])
    assert mended.results["paths"]["k"] == pytest.approx(intended.results["paths"]["k"], rel=1e-4)


@pytest.mark.parametrize(("response", "fails"), [(0.8, True), (1.5, False)])
def test_foresight_checks_the_blanchard_kahn_conditions(solve_text, response, fails):
    text = model_path("nk-zlb").read_text()
    record = solve_text(text, "stacked", {"phipi": response})
    assert (record.status, "Blanchard-Kahn" in " ".join(record.warnings)) == ("solved", fails)


def test_swapped_sides_where_the_tagged_variable_is_not_in_its_equation(solve_text):
    text = """var c b; varexo e; model; c = 1 + b + e; [mcp='b>-0.1'] {}; end; steady;
    shocks; var e; periods 1; values 0.5; end; simul(periods=2, lmmcp);"""
    assert "wrong sign" in solve_text(text.format("1 = c"), "stacked", max_iterations=5).message
    assert solve_text(text.format("c = 1"), "stacked").results["paths"]["b"] == pytest.approx([-0.1, 0])


def test_a_solution_at_infinity_is_none_but_a_large_one_is(solve_text):
    text = "var c; model; 1/c = 0.9/c(+1) + {}; end; initval; c = 1; end;"
    assert "c grows without limit" in solve_text(text.format(0), "steady-state").message
    assert solve_text(text.format(1e-5), "steady-state").results["steady_state"]["c"] == pytest.approx(1e4, rel=1e-4)

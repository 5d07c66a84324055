"""The judge refuses an answer that breaks the equations or inequalities, whatever the method says of it."""

from dataclasses import replace

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.study.driver import Run
from saddlepath.study.judging import judge
from saddlepath.study.spec import RunSpec

FILE = """var x z v; varexo e; model; z = 0.1 + 0.5*z(-1) + 0.1*z(-2) + e; {} v = x + 0.5*v(+1); end; {} steady;
shocks; var e; periods 3; values -1; end; simul(periods=20, lmmcp);"""
TAGGED = FILE.format("[mcp='x>0'] x = z;", "")
SWITCHED = FILE.format(
    "[name='r', relax='c'] x = z; [name='r', bind='c'] x = 0;", "occbin_constraints; name 'c'; bind z < 0; end;"
)


@pytest.fixture
def fault_after():
    """The judge's fault once `change` has been made to the arrays of a run's last step."""

    def fault(text, method, change):
        run = Run(RunSpec("model.mod", method, files={"model.mod": text}))
        assert run.execute().status == "solved", run.record.message
        step = run.history.steps[-1]
        arrays = {name: array.copy() for name, array in step.arrays.items()}
        change(arrays)
        return judge(run.job.solution(replace(step, arrays=arrays)), run.job.standard).fault

    return fault


@pytest.mark.parametrize("method", ["stacked", "period-by-period", "bounds"])
@pytest.mark.parametrize(
    ("row", "shift", "words"), [(0, -0.01, "mcp tag of equation 2"), (1, -0.01, "equation 1"), (2, 0.01, "equation 3")]
)
def test_a_path_that_is_off_in_one_period(fault_after, method, row, shift, words):
    def change(arrays):
        arrays["levels"][row, 2 if method == "bounds" else 3] += shift

    fault = fault_after(TAGGED, method, change)
    assert (words in fault, "by 0.01 in period 3" in fault) == (True, True), fault


def test_a_path_in_the_wrong_regime(fault_after):
    def change(arrays):
        arrays["binding"][:] = False
        arrays["levels"] = arrays["unbounded"]

    assert "conditions of constraint 'c'" in fault_after(SWITCHED, "bounds", change)


@pytest.mark.parametrize("text", [TAGGED, SWITCHED])
def test_a_steady_state_past_its_bound(fault_after, text):
    def change(arrays):
        arrays["values"][0] = -0.25, -0.25, -0.5

    assert "they break" in fault_after(text.replace("z = 0.1", "z = -0.1"), "steady-state", change)


def test_growth_that_fits_only_the_dates_imposed(solve_text):
    text = "var a y; model; a = a(-1) + 0.1; y = a^2; end; initval; a = 1; y = 1; end;"
    record = solve_text(text, "steady-state", growth=True, fix_level="a")
    assert (record.status, "not balanced" in record.message) == ("failed", True)


def test_the_residual_of_bounds_is_the_error_of_its_expansion(solve_text):
    text = "var x y; varexo e; model; x = max(-1, 0.5*x(-1) + e); y = exp(x(+1)); end; initval; y = 1; end;"
    x = 0.2  # in period 2, after the impulse
    for order, expansion in enumerate(np.cumsum([1 + x, x**2 / 2, x**3 / 6]), 1):
        metrics = solve_text(text, "bounds", order=order, size=0.4).metrics
        assert [metrics["residual"], metrics["bound_violation"]] == pytest.approx([np.exp(x) - expansion, 0])


@pytest.mark.parametrize("term", ["x(+3)", "EXPECTATION(-1)(x(+1))", "x(-2) + e(-1) + e(+1)"])
def test_long_leads_lags_and_expectations_are_exact_in_a_linear_model(solve_text, term):
    text = f"var x y; varexo e; model; x = max(-0.1, 0.8*x(-1) + y(+1)/9 + e); y = {term}; end;"
    record = solve_text(f"{text} shocks; var e; stderr 0.2; end;", "bounds", random=True, periods=50)
    assert record.results["periods_at_bound"][0]
    assert record.metrics["residual"] < 1e-12


def test_a_run_with_a_yardstick_has_both_kinds_of_figures():
    metrics = solve("bounded-growth", "bounds", settings={"periods": 300}).metrics
    assert {"residual", "bound_violation", "error_mean"} <= set(metrics)


def test_a_random_path_starts_from_histval(solve_text):
    text = """var x; varexo e; model; [mcp='x<3'] x = 0.1 + 0.9*x(-1) + e; end; histval; x(0) = 5; end;
    shocks; var e; stderr 1e-9; end; stoch_simul(order=1, periods=3, hp_filter=1600);"""
    record = solve_text(text, "bounds")
    assert record.results["paths"]["x"] == pytest.approx([3, 2.8, 2.62])
    assert [("hp_filter" in warning, "histval" in warning) for warning in record.warnings] == [(True, False)]


def test_sample_moments_leave_out_what_the_file_drops(solve_text):
    text = """var x; varexo e; model; x = max(-1, 0.5*x(-1) + e); end; shocks; var e; stderr 1; end;
    stoch_simul(order=1, periods=40, drop=7);"""
    record = solve_text(text, "bounds")
    assert record.results["sample_moments"]["mean"]["x"] == pytest.approx(np.mean(record.results["paths"]["x"][7:]))
    assert record.warnings == []


def test_the_chi_square_tail_is_scipys():
    from scipy.stats import chi2

    from saddlepath.families.equations.judge.policy import chi_square_tail

    for degrees in (1, 2, 3, 8, 51, 400):
        for statistic in (0, 1e-9, 0.3 * degrees, degrees, 3 * degrees + 50, float("inf")):
            assert chi_square_tail(statistic, degrees) == pytest.approx(chi2.sf(statistic, degrees), rel=1e-10)

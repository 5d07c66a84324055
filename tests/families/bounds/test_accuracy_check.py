import numpy as np
import pytest
from scipy.stats import norm

from saddlepath import solve
from saddlepath.numerics.quadrature import even_rule

QUICK = {"equilibria": 1}
# x is bounded, and v and w are its expectations one and two periods ahead.
FORECASTS = """var z x v w; varexo e;
model; z = 0.5*z(-1) + e; x = max(-1, z); v = x(+1); w = x(+2); end;
shocks; var e; stderr 1; end;"""
OCCBIN = """var z x v; varexo e;
model; z = 0.5*z(-1) + e; v = x(+1);
[name='x', relax='floor'] x = z; [name='x', bind='floor'] x = -1; end;
occbin_constraints; name 'floor'; bind z < -1; relax z > -1; end;
shocks; var e; stderr 1; end;"""


def errors_of(record, number):
    (errors,) = (row for title, row in record.results["jin_judd"]["errors"].items() if f"equation {number}" in title)
    return np.array(errors)


def expected_floor(mean):
    """E max(-1, z) for a normal z of unit variance."""
    return -1 + (mean + 1) * norm.cdf(mean + 1) + norm.pdf(mean + 1)


@pytest.mark.parametrize(("text", "number"), [(FORECASTS, 3), (OCCBIN, 2)], ids=["max", "occbin"])
def test_the_check_finds_the_risk_of_the_bound_that_the_method_ignores(solve_text, text, number):
    record = solve_text(text, "bounds", size=-3, periods=6, **QUICK)
    z, v = (np.array(record.results["paths"][name]) for name in "zv")
    truth = expected_floor(z / 2)
    size = max(np.abs(v).mean(), np.abs(truth).mean())
    assert record.metrics["residual"] < 1e-12
    assert record.results["jin_judd"]["periods"] == [1, 2, 3, 4, 5, 6]
    assert errors_of(record, number) == pytest.approx(np.abs(v - truth) / size, abs=0.02)
    assert errors_of(record, number).max() > 0.3
    assert record.metrics["jin_judd_max"] >= errors_of(record, number).max()


def test_on_bounded_growth_it_equals_the_distance_from_the_closed_form():
    """The Euler equation's error is the interest rate's, to first order."""
    for cubature in ("none", "monomial"):
        risk = {"uncertainty": 1} if cubature != "none" else {}
        settings = {"cubature": cubature, "periods": 150, "checked_periods": 150, **risk, **QUICK}
        metrics = solve("bounded-growth", "bounds", settings=settings).metrics
        assert metrics["jin_judd_mean"] == pytest.approx(metrics["error_mean"], rel=0.08, abs=1e-4)


@pytest.mark.parametrize("cubature", ["none", "monomial"])
def test_next_periods_outcomes_are_those_of_whole_runs(tmp_path, cubature):
    def run(*shocks, checked):
        path = tmp_path / "shocks.csv"
        path.write_text("e\n" + "\n".join(map(str, shocks)))
        settings = {"shocks": path, "periods": 2, "cubature": cubature, "checked_periods": checked, **QUICK}
        return solve("nk-zlb", "bounds", settings=settings)

    record, (nodes, weights) = run(-0.015, 0, checked=1), even_rule(1, 21)
    inflation = weights @ [run(-0.015, 0.005 * node, checked=0).results["paths"]["pie"][1] for node in nodes[:, 0]]
    now = {name: path[0] for name, path in record.results["paths"].items()}
    terms = np.array([now["pie"], -0.99 * inflation, -0.1 * now["x"]])
    assert errors_of(record, 2) == pytest.approx([abs(terms.sum()) / np.abs(terms).max()])


def test_a_bound_that_no_shock_reaches_leaves_no_error():
    assert solve("nk-zlb", "bounds", settings={"shock_scale": 0.01, **QUICK}).metrics["jin_judd_max"] < 1e-10


def test_periods_after_which_a_shock_has_no_solution_are_counted_and_not_averaged():
    metrics = solve("nk-growth-rule", "bounds", settings={"horizon": 8, "periods": 4, **QUICK}).metrics
    assert (metrics["jin_judd_undefined"], metrics.get("jin_judd_mean")) == (1, None)


def test_the_check_can_be_skipped_and_changes_no_path():
    checked, skipped = (solve("nk-zlb", "bounds", settings={"size": -4, "checked_periods": n}) for n in (None, 0))
    assert checked.results["paths"] == skipped.results["paths"]
    assert "jin_judd_mean" in checked.metrics and "jin_judd_mean" not in skipped.metrics

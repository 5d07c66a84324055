import numpy as np
import pytest

from saddlepath import solve

RBC = """
var y c k z; parameters alpha beta delta sigma rho;
alpha = 0.33; beta = 0.99; delta = 0.025; sigma = 2; rho = 0.9;
model;
  y = exp(z)*k(-1)^alpha;
  1 = beta*(c/c(+1))^sigma*(alpha*y(+1)/k + 1 - delta);
  k = (1-delta)*k(-1) + y - c;
  z = rho*z(-1);
end;
initval; k = 28; c = 2; y = 3; end;
steady;
histval; k(0) = 0.5*k; z(0) = 0.1; end;
simul(periods=200);
"""


@pytest.mark.parametrize(
    ("periods", "terminal", "c1", "k20"),
    [
        (200, "given", 1.7601158623, 20.8756620069),
        (200, "first-order", 1.7601137707, 20.8757246077),
        (2000, "given", 1.7601137702, 20.8757246236),
    ],
)
@pytest.mark.parametrize("blocks", [False, True])
def test_known_paths(solve_text, periods, terminal, c1, k20, blocks):
    record = solve_text(RBC, "stacked", periods=periods, terminal=terminal, blocks=blocks)
    paths = record.results["paths"]
    assert (paths["c"][0], paths["k"][19], len(paths["k"])) == pytest.approx((c1, k20, periods), abs=2e-9)
    assert record.results["steady_state"]["k"] == pytest.approx(28.3484190610, abs=1e-9)
    assert blocks or record.iterations <= 4


@pytest.mark.parametrize(("terminal", "horizons"), [("given", (144, 218, 292)), ("first-order", (68, 120, 171))])
def test_the_shortest_horizon_for_each_accuracy(solve_text, terminal, horizons):
    def first_periods(**settings):
        paths = solve_text(RBC, "stacked", tolerance=1e-12, **settings).results["paths"]
        return np.array([paths[name][:20] for name in "yck"])

    truth = first_periods(periods=3000)
    for horizon, accuracy in zip(horizons, (1e-4, 1e-6, 1e-8), strict=True):
        errors = [np.abs(first_periods(periods=t, terminal=terminal) / truth - 1).max() for t in (horizon - 1, horizon)]
        assert errors[0] >= accuracy > errors[1]


@pytest.mark.parametrize("solver", ["newton", "step-control", "qnsd", "levenberg-marquardt", "homotopy"])
def test_every_solver_finds_the_same_path(solve_text, solver):
    assert solve_text(RBC, "stacked", solver=solver).results["paths"]["c"][0] == pytest.approx(1.7601158623, abs=1e-8)


def test_a_short_horizon_is_flagged(solve_text):
    assert "y and c have not settled" in solve_text(RBC, "stacked", periods=30).warnings[0]
    assert solve_text(RBC, "stacked", periods=30, terminal="first-order").warnings == []


def test_the_closed_form_growth_model(tmp_path):
    (shocks := tmp_path / "shocks.csv").write_text("e\n-0.5\n0\n0.2\n")
    paths = solve("growth", "stacked", {"delta": 1}, {"shocks": shocks, "terminal": "first-order"}).results["paths"]
    k, z = np.array(paths["k"]), np.array(paths["z"])
    assert k[1:100] == pytest.approx(0.36 * 0.99 * z[1:100] * k[:99] ** 0.36, rel=1e-9)
    assert np.log(z[:3]) == pytest.approx([-0.5, -0.475, 0.2 - 0.5 * 0.95**2])


FORWARD = "var x; varexo e; model; x = 0.5*x(+1) + e; end; shocks; var e; periods 3; values 1; end; simul(periods=5);"


def test_shocks_are_foreseen_only_when_stacked(solve_text):
    assert solve_text(FORWARD, "stacked").results["paths"]["x"] == pytest.approx([0.25, 0.5, 1, 0, 0])
    record = solve_text(FORWARD, "period-by-period")
    assert record.results["paths"]["x"] == pytest.approx([0, 0, 1, 0, 0])
    assert ("does not solve it" in record.warnings[0], record.metrics["residual"]) == (True, pytest.approx(0.5))


def test_period_by_period_solves_a_backward_model(solve_text):
    text = "var k; model; k = 0.9*k(-1) + 0.2*max(k(-1), 1)^0.3; end; initval; k = 0.5; end; simul(periods=300);"
    expected = [0.5]
    for _ in range(300):
        expected.append(0.9 * expected[-1] + 0.2 * max(expected[-1], 1) ** 0.3)
    for method in ("period-by-period", "stacked"):
        record = solve_text(text, method)
        assert (record.results["paths"]["k"], record.warnings) == (pytest.approx(expected[1:]), [])


def test_period_by_period_with_first_order_leads_is_close(solve_text):
    near = RBC.replace("0.5*k", "0.99*k").replace("z(0) = 0.1", "z(0) = 0.01")
    exact = solve_text(near, "stacked", terminal="first-order").results["paths"]["c"]
    assert solve_text(near, "period-by-period", terminal="first-order").results["paths"]["c"] == pytest.approx(
        exact, rel=1e-3
    )


def test_an_upper_bound_by_tag_equals_one_by_min(solve_text):
    text = "var x; varexo e; model; {} end; shocks; var e; periods 2; values 3; end; simul(periods=6, lmmcp);"
    for equation in ("[mcp='x<1'] x = 0.5*x(-1) + 0.2*x(+1) + e;", "x = min(1, 0.5*x(-1) + 0.2*x(+1) + e);"):
        path = solve_text(text.format(equation), "stacked").results["paths"]["x"]
        assert path[:2] == pytest.approx([0.2, 1])


def test_a_path_that_is_not_unique_is_flagged(solve_text):
    text = "var x y; varexo on; model; x = on; on*y = x; end;"
    text += "shocks; var on; periods 1:2; values 1; end; simul(periods=4);"
    assert "leave y free in some of periods 3 to 4" in " ".join(solve_text(text, "stacked").warnings)


def test_failure_names_the_equation_and_the_period(solve_text):
    text = "var x; varexo e; model; exp(x) = 1 + e; end; shocks; var e; periods 4; values -2; end; simul(periods=6);"
    for method in ("stacked", "period-by-period"):
        record = solve_text(text, method)
        assert (record.status, "equation 1 (line 1) in period 4" in record.message) == ("failed", True)

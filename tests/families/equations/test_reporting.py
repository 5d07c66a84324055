"""What a stochastic run reports where Dynare gives no answer, and what it says of the requests that it leaves out."""

import itertools

import numpy as np
import pytest

from saddlepath.families.equations.figures import dynamics, summaries
from saddlepath.families.equations.methods.perturbation import pruned_moments, solution
from saddlepath.figures.view import views_of
from saddlepath.numerics.filters import BandPass, HodrickPrescott, OneSidedHodrickPrescott
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec

AR = "var x; varexo e; model; x = 0.9*x(-1) + e; end; shocks; var e; stderr 0.1; end;\n"
SQUARE = "var x y; varexo e; model; x = 0.9*x(-1) + e; y = x^2; end; shocks; var e; stderr 0.1; end;\n"
# Brock and Mirman's economy, whose rule is linear in logs.
GROWTH = """var c k z; varexo e;
model; 1/c = 0.95*0.3*exp(z(+1))*k^(-0.7)/c(+1); c + k = exp(z)*k(-1)^0.3; z = 0.8*z(-1) + e; end;
steady_state_model; z = 0; k = 0.285^(1/0.7); c = k^0.3 - k; end;
shocks; var e; stderr 0.02; end;
"""
LOG_RESPONSE = 0.02 * np.array([1, 1.1, 0.97])


def warned(record, *words):
    return any(all(word in warning for word in words) for warning in record.warnings)


def drawn(figure, text, *settings, picks=None):
    runs = [Run(RunSpec("m.mod", "perturbation", settings=each, files={"m.mod": text})) for each in settings or [{}]]
    for run in runs:
        run.execute()
    return figure.draw(views_of(runs), picks or {}).content


@pytest.mark.parametrize("order", [1, 2, 3])
def test_logs_are_exact_at_every_order_where_the_rule_is_log_linear(solve_text, order):
    record = solve_text(f"{GROWTH}stoch_simul(order={order}, pruning, loglinear, irf=3);")
    variance = 0.02**2 * (1 + 0.24) / ((1 - 0.24) * (1 - 0.64) * (1 - 0.09))
    assert record.results["log_irf"]["e"]["k"] == pytest.approx(LOG_RESPONSE, abs=1e-12)
    assert record.results["log_moments"]["std"]["k"] == pytest.approx(variance**0.5, rel=1e-9)
    assert record.results["log_moments"]["mean"]["k"] == pytest.approx(np.log(0.285) / 0.7, abs=1e-12)
    assert record.results["log_irf"]["e"]["z"] == [None] * 3
    assert warned(record, "loglinear (line 5)", "positive steady state", "for z.")


def test_a_global_method_reports_as_the_file_asks(solve_text):
    text = f"{GROWTH}stoch_simul(order=1, loglinear, relative_irf, irf=3, periods=3000, hp_filter=1600);"
    ours, linear = solve_text(text, "collocation").results, solve_text(text).results
    assert ours["log_irf"]["e"]["k"] == pytest.approx(LOG_RESPONSE, rel=1e-3)
    assert ours["relative_irf"]["e"]["k"] == pytest.approx(LOG_RESPONSE * 100 / 0.02, rel=1e-3)
    assert ours["log_sample_moments"]["std"]["k"] == pytest.approx(linear["log_sample_moments"]["std"]["k"], rel=1e-3)
    assert ours["test_moments"]["std"]["z"] == pytest.approx(linear["moments"]["std"]["z"], rel=0.1)


def test_a_global_method_names_what_it_leaves_out(solve_text):
    text = f"{GROWTH}histval; k(0) = 0.1; end;\nstoch_simul(periods=200, conditional_variance_decomposition=4);"
    record = solve_text(text, "collocation")
    assert warned(record, "histval", "line 5")
    assert warned(record, "conditional_variance_decomposition", "line 6")
    assert solve_text(text).warnings == []


@pytest.mark.parametrize(("text", "impact"), [(SQUARE, 0.01), (AR, 100)])
def test_relative_responses_at_order_2_are_to_a_small_shock_unless_the_model_is_linear(solve_text, text, impact):
    assert solve_text(f"{text}stoch_simul(relative_irf);").results["relative_irf"]["e"]["x"][0] == pytest.approx(impact)


@pytest.mark.parametrize("cycle", [HodrickPrescott(1600), OneSidedHodrickPrescott(1600), BandPass(6, 32)], ids=str)
def test_a_filter_scales_a_wave_by_its_gain(cycle):
    frequency = 2 * np.pi / 12
    filtered = cycle.cycle(np.sin(frequency * np.arange(1200))[None])[0, 240:960]
    tolerance = 0.1 if isinstance(cycle, BandPass) else 1e-6  # twelve lags only approach the ideal filter
    assert 2 * np.mean(filtered**2) == pytest.approx(cycle.power(np.array(frequency)), rel=tolerance)


@pytest.mark.parametrize("option", ["hp_filter=1600", "one_sided_hp_filter=1600", "bandpass_filter"])
@pytest.mark.parametrize("order", [2, 3])
def test_filtered_pruned_moments(solve_text, option, order):
    """The square of a normal autoregression has the autocovariances of another one."""
    deviation = (2 * (0.01 / 0.19) ** 2 * (1 - 0.81**2)) ** 0.5
    twin = f"var y; varexo e; model; y = 0.81*y(-1) + e; end; shocks; var e; stderr {deviation}; end;"
    ours = solve_text(f"{SQUARE}stoch_simul(order={order}, pruning, {option});").results["moments"]
    expected = solve_text(f"{twin}stoch_simul(order=1, {option});").results["moments"]
    for statistic in ("std", "autocorrelation"):
        assert ours[statistic]["y"] == pytest.approx(expected[statistic]["y"], abs=2e-5)


def test_pruned_autocorrelations_at_order_3_against_quadrature(solve_text):
    """y is a cubic in the last three shocks, so four Gauss-Hermite nodes for each give its moments exactly."""
    text = """var x w y; varexo e;
    model; x = e + 0.5*e(-1); w = x + x^2 + e*e(-1); y = w(-1)*(1 + x) + x(-1)^3 - 0.4*w(-1)*(x(-1) + e); end;
    shocks; var e = 1; end; stoch_simul(order=3, pruning, ar=2);"""
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    chosen = np.array(list(itertools.product(range(4), repeat=5))).T
    e, weight = nodes[chosen], (weights / weights.sum())[chosen].prod(axis=0)
    x = e[1:] + 0.5 * e[:-1]
    w = x + x**2 + e[1:] * e[:-1]
    y = w[:-1] * (1 + x[1:]) + x[:-1] ** 3 - 0.4 * w[:-1] * (x[:-1] + e[2:])
    y -= (y @ weight)[:, None]
    covariances = (y * y[0]) @ weight
    moments = solve_text(text).results["moments"]
    assert moments["std"]["y"] == pytest.approx(covariances[0] ** 0.5, rel=1e-10)
    assert moments["autocorrelation"]["y"] == pytest.approx(covariances[1:] / covariances[0], abs=1e-10)


def test_pruned_moments_without_states_and_beside_a_unit_root(solve_text):
    shocks = "end; shocks; var e; stderr 2; end; stoch_simul(order=3, pruning);"
    cube = solve_text(f"var y; varexo e; model; y = e^3; {shocks}").results["moments"]
    walk = solve_text(f"var y w; varexo e; model; y = e^3; w = w(-1) + y + e; {shocks}").results["moments"]
    assert cube["std"] == pytest.approx({"y": 8 * 15**0.5})
    assert walk["std"] == {"y": pytest.approx(8 * 15**0.5), "w": None}


def test_pruned_moments_that_are_too_large_are_named(solve_text, monkeypatch):
    monkeypatch.setattr(pruned_moments, "_MOST_ENTRIES", 1)
    text = f"{SQUARE}stoch_simul(order=2, pruning);"
    assert warned(solve_text(text), "pruning (line 2)", "first order", "draws = 20000")
    advised = solve_text(text, draws=20_000)
    assert advised.warnings == []
    assert advised.results["sample_moments"]["std"]["y"] == pytest.approx(2**0.5 * 0.01 / 0.19, rel=0.1)


@pytest.mark.parametrize("option", ["periods=2000000", "irf=2000000", "ar=5000", "order=0", "bandpass_filter=[32 6]"])
@pytest.mark.parametrize("method", ["perturbation", "collocation"])
def test_a_size_past_its_limit_is_refused_by_name(solve_text, option, method):
    record = solve_text(f"{GROWTH}stoch_simul({option});", method)
    assert record.status == "invalid"
    assert option.split("=")[0] in record.message


def test_a_sample_that_is_too_short_says_so(solve_text):
    assert warned(solve_text(f"{AR}stoch_simul(periods=50);"), "drop", "leave out 25")
    record = solve_text(f"{AR}stoch_simul(periods=20, drop=0, bandpass_filter);")
    assert warned(record, "band-pass", "26 periods")
    assert record.results["sample_moments"]["std"]["x"] is None


def test_histval_moves_a_model_without_variances(solve_text):
    text = "var x; varexo e; model; x = 0.5*x(-1) + e; end; histval; x(0) = 8; end; stoch_simul(periods=3, drop=0);"
    assert solve_text(text).results["paths"]["x"] == pytest.approx([4, 2, 1])


def test_a_state_that_histval_leaves_at_zero_is_named(solve_text):
    assert warned(solve_text(f"{GROWTH}histval; z(0) = 0.1; end; stoch_simul(periods=200);"), "k(-1)", "starts at 0")


def test_gross_errors_are_named_and_the_advice_helps(solve_text):
    assert warned(solve_text(SQUARE, order=1), "far from satisfying equation 2", "order = 2")
    assert solve_text(SQUARE, order=2).warnings == []


def test_gross_errors_from_shocks_in_percent_ask_for_smaller_ones(solve_text):
    text = SQUARE.replace("x^2", "exp(x)").replace("stderr 0.1", "stderr 1")
    record = solve_text(text)
    assert warned(record, "far from satisfying", "shock_scale = 0.01")
    assert not warned(record, "order = 2")
    assert solve_text(text, shock_scale=0.01).warnings == []


def test_tables_say_how_their_moments_were_made():
    text = f"{GROWTH}stoch_simul(order=2, pruning, loglinear, hp_filter=1600, periods=300, drop=50, ar=2);"
    closed, sampled = drawn(summaries.moments, text), drawn(summaries.sample_moments, text)
    assert closed.columns[0].heading == "Variable (in logs; HP filter 1600; pruned at order 2)"
    assert closed.rows[1].cells[1] == pytest.approx(np.log(0.285) / 0.7)
    assert closed.columns[-1].heading == "At lag 2"
    assert "simulated, periods 51 to 300; pruned at order 2; in logs; HP filter 1600" in sampled.columns[0].heading
    mixed = drawn(summaries.moments, text, {}, {"hp_filter": 0})
    assert ["HP filter 1600)" in column.heading for column in mixed.columns] == [False, True, False]


def test_the_table_of_conditional_shares():
    text = """var x; varexo e u; model; x = e + u(-1); end; shocks; var e = 1; var u = 3; end;
    stoch_simul(conditional_variance_decomposition=[1 2]);"""
    table = drawn(summaries.conditional_shares, text)
    assert np.array([row.cells[1:] for row in table.rows]) == pytest.approx(np.array([[1, 1, 0], [2, 0.25, 0.75]]))


def test_plots_show_logs_where_there_are_any():
    text = f"{GROWTH}stoch_simul(order=1, loglinear, relative_irf, irf=3);"
    logs, levels = (drawn(dynamics.response, text, picks={"variable 0": name}) for name in "kz")
    assert (logs.y.label, logs.x.label) == ("Change in log k", "Period, after shock e of 100")
    assert logs.series[0].y == pytest.approx(LOG_RESPONSE * 100 / 0.02)
    assert (levels.y.label, levels.series[0].y[0]) == ("Change in z", pytest.approx(0.02))


def test_the_record_and_the_table_share_their_moments(monkeypatch):
    calls, moments = [], solution.moments
    monkeypatch.setattr(solution, "moments", lambda *arguments: calls.append(1) or moments(*arguments))
    assert drawn(summaries.moments, f"{AR}stoch_simul;").rows[0].cells[2] == pytest.approx(0.1 / 0.19**0.5)
    assert len(calls) == 1

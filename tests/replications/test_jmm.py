"""The replications of Judd, Maliar and Maliar (2009): a few rows of each table, and every figure."""

import functools
import itertools
import math
from dataclasses import replace
from decimal import ROUND_HALF_UP, Context

import numpy as np
import pytest
from numpy.polynomial.hermite_e import HermiteE

from saddlepath.families.growth.methods.simulation.iteration import Iteration
from saddlepath.replications import find_replication
from saddlepath.replications.replication import FAILED, Outcome
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import prepare


@functools.cache
def lines_of(name):
    return {line.names: line for line in find_replication(f"jmm-{name}").lines()}


def records_of(specs, **settings):
    return [Run(replace(spec, settings={**spec.settings, **settings})).execute() for spec in specs]


def outcomes_of(name):
    outcomes = []
    for line in lines_of(name).values():
        records = records_of(line.specs)
        outcomes.append(Outcome(line, line.computed(records), records))
    return outcomes


def plots_of(name):
    return list(find_replication(f"jmm-{name}").draw(outcomes_of(name)).values())


@pytest.mark.parametrize(("table", "rows", "failures"), [(2, 80, 8), (3, 80, 0), (4, 160, 28), (5, 80, 14)])
def test_every_row_runs_the_papers_own_algorithm(table, rows, failures):
    lines = lines_of(f"table-{table}").values()
    assert (len(lines), sum(line.published[0] == FAILED for line in lines)) == (rows, failures)
    for line in (each for each in lines if each.names[-1] == "3"):
        own, improved = (prepare(specs[0]).settings for specs in (line.specs, line.improved))
        assert (own["acceleration"], own["integration"], own["first_degree"]) == ("none", "monte-carlo", 1)
        assert own["damping"] == (0.5 if "marginal" in line.names[2] else 0.1)
        changed = {name for name in own if own[name] != improved[name]}
        assert changed == ({"acceleration", "precondition"} if "LAD" in line.names[0] else {"acceleration"})


def test_no_two_paths_share_a_seed():
    line = lines_of("table-2")["OLS", "hermite", "raw", "1"]
    specs = [*line.specs, *(line.redrawn(draw)[0] for draw in range(1, 10))]
    assert len({spec.settings[name] for spec in specs for name in ("seed", "test_seed")}) == 20


def test_a_row_holds_the_errors_and_the_time_of_its_own_degree():
    """The errors are those of an independent implementation, on the same shocks."""
    line = lines_of("table-2")["LS-SVD", "hermite", "normalised", "2"]
    (record,) = records_of(line.specs, degree=3)
    mean, largest, seconds = line.computed([record]).values
    assert (mean, largest) == pytest.approx((2.407e-6, 2.366e-5), rel=0.02)
    assert seconds == record.stages[1]["seconds"] < record.seconds


def test_the_plain_dual_program_fails_on_raw_powers_and_the_preconditioned_one_does_not():
    line = lines_of("table-2")["LAD-DP", "ordinary", "raw", "5"]
    shortened = {"periods": 300, "first_degree": 5, "max_iterations": 200}
    assert line.published[0] == FAILED and line.computed(records_of(line.specs, **shortened)).values[0] is None
    assert line.computed(records_of(line.improved, **shortened)).values[0] < 1e-6


def test_damping_fails_at_high_risk_aversion_and_acceleration_does_not():
    line = lines_of("table-4")["OLS", "hermite", "γ = 10, capital", "3"]
    assert line.published[0] == FAILED and line.computed(records_of(line.specs, degree=3)).values == [None] * 3
    assert line.computed(records_of(line.improved, degree=3)).values[0] < 2e-3


@pytest.mark.parametrize(("rule", "nudge", "stable"), [("capital", 1e-6, False), ("marginal-utility", 1e-3, True)])
def test_the_reasons_for_failing_at_degree_two(rule, nudge, stable):
    line = lines_of("table-4")["OLS", "hermite", f"γ = 10, {rule}", "2"]
    accelerated = prepare(replace(line.improved[0], settings={**line.improved[0].settings, "degree": 2}))
    *_, last = accelerated.method.steps(accelerated.problem)
    answer = accelerated.solution(last)
    coefficients = answer.coefficients.copy()
    coefficients[0] *= 1 + nudge
    damped = replace(accelerated.method, acceleration="none", tolerance=1e-12)
    iteration = Iteration(damped, accelerated.problem, accelerated.problem.productivity(damped.seed, damped.periods))
    steps = iteration.converge(iteration.simulate(replace(answer, coefficients=coefficients)))
    criteria = [step.criterion for step in itertools.islice(steps, 100)]
    assert (criteria[-1] < criteria[20]) == stable
    (reason,) = set(line.computed(records_of(line.specs, degree=2, max_iterations=40)).reasons.values())
    assert ("unstable" not in reason) == stable


def test_a_degree_without_a_first_guess_says_so():
    line = lines_of("table-4")["OLS", "hermite", "γ = 10, marginal-utility", "1"]
    (record,) = records_of(line.specs)
    found = line.computed([record])
    assert any("no feasible first guess" in warning for warning in record.warnings)
    assert found.values[0] is None and "first guess" in found.reasons["Mean error"]


def test_the_second_run_of_marginal_utility_is_used_only_if_the_first_ends_below_degree_three():
    def record(error, *degrees):
        metrics = {"euler_mean": error, "euler_max": error}
        stages = [{"level": degree, "status": "solved", "seconds": 1.0, "metrics": metrics} for degree in degrees]
        return Record("growth", "simulation", {}, {}, "diverged", "", stages=stages)

    line = lines_of("table-4")["OLS", "hermite", "γ = 10, marginal-utility", "4"]
    restarted = record(0.2, 3, 4)
    assert line.computed([record(0.1, 1, 2, 3, 4), restarted]).values[0] == 0.1
    assert line.computed([record(0.1, 1, 2, 3), restarted]).values[0] is None
    found = line.computed([record(0.1, 1), restarted])
    assert (found.values[0], found.note) == (0.2, "begun at degree 3")


def test_the_balls_share_is_equation_1_and_the_paper_rounds_twice():
    outcomes = outcomes_of("table-1")
    assert len(outcomes) == 13
    for outcome in outcomes:
        n = int(outcome.line.names[0])
        share = (math.pi / 2) ** (n // 2) / math.prod(range(n, 0, -2))
        assert outcome.found.values == pytest.approx([share, math.log10(share)], rel=1e-12, abs=0)
        if outcome.found.reasons:
            two_digits = Context(2, ROUND_HALF_UP).create_decimal(share)
            one_digit = Context(1, ROUND_HALF_UP).create_decimal(two_digits)
            assert float(one_digit) == float(outcome.line.published[0]) != float(f"{share:.0e}")


def test_figure_1_has_the_correlation_of_the_closed_form():
    """ln k′ = alpha ln k + ln z plus a constant, where ln z is an autoregression."""
    alpha, rho = 0.36, 0.95
    correlation = rho * math.sqrt((1 - alpha**2) / (1 - (alpha * rho) ** 2))
    ((cloud, _),) = (plot.series for plot in plots_of("figure-1"))
    assert np.corrcoef(np.log(cloud.x), np.log(cloud.y))[0, 1] == pytest.approx(correlation, abs=0.01)


def test_figure_2_has_the_published_points_near_its_curve():
    curve, points = plots_of("figure-2")[0].series
    np.testing.assert_allclose(curve.y[points.x - 1], points.y, rtol=0.25)


@pytest.mark.parametrize(("figure", "family"), [(3, np.polynomial.Polynomial), (4, HermiteE)])
def test_the_polynomials_are_numpys(figure, family):
    (plot,) = plots_of(f"figure-{figure}")
    for degree, series in zip(range(1, 6), plot.series, strict=True):
        np.testing.assert_allclose(series.y, family.basis(degree)(series.x), atol=1e-12)

"""The method of endogenous grid points, for one capital stock."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import integer, real
from saddlepath.base.limits import require_memory
from saddlepath.forms.euler import DecisionRule, EulerForm, TestPath
from saddlepath.forms.method import Method, Step, Steps
from saddlepath.forms.model import Description
from saddlepath.numerics.grids import coarse_to_fine, multilinear
from saddlepath.numerics.interpolation import between_rows, interpolate_rows
from saddlepath.numerics.quadrature import gauss_hermite

_KEPT_EVERY = 20
_NARROWEST, _WIDEST = 1e-3, 0.6


@dataclass(frozen=True, eq=False)
class TabulatedRule(DecisionRule):
    """`table` is k′, on an even grid of ln z by ln (k / steady state) that reaches `reach` each way."""

    form: EulerForm
    reach: Floats
    table: Floats

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        at = np.log(np.hstack([z, k / self.form.steady_capital])) / self.reach
        return multilinear(self.table.reshape(-1, 1), len(self.table), at)


@dataclass(frozen=True, kw_only=True)
class EndogenousGrid(TestPath, Method[EulerForm]):
    name = "endogenous-grid"
    form = EulerForm
    yields = TabulatedRule
    stage_name = "points"
    criterion_name = "Relative change in the rule"
    description = Description(
        "Endogenous grid",
        "Puts the grid on next period's capital, so that the Euler equation needs no root finding.",
        (
            "For each k′ and z on a grid, take the expected return to saving under the current rule.",
            "Invert marginal utility to get consumption, and add k′ to get the wealth at which that k′ is chosen.",
            "Interpolate k′ at the wealth of each point of the grid.",
            "Repeat until the rule stops changing: on a quarter of the points, then on half, then on all.",
        ),
        "Carroll (2006), Economics Letters 91(3).",
    )

    points: int = integer(100, "Points", "For capital, and as many for productivity.", at_least=3, at_most=5000)
    nodes: int = integer(5, "Nodes", "Gauss-Hermite nodes.", at_least=1, at_most=100, advanced=True)
    width: float = real(
        4.0,
        "Width",
        "The grid reaches this many standard deviations each way.",
        at_least=0.1,
        at_most=100,
        advanced=True,
    )
    tolerance: float = real(
        1e-10,
        "Tolerance",
        "On the largest relative change in k′.",
        at_least=1e-14,
        at_most=0.1,
        decades=(-12, -3),
        advanced=True,
    )
    max_iterations: int = integer(10_000, "Iteration limit", "For each grid.", at_least=1, at_most=10**6, advanced=True)

    def resolved(self, problem: EulerForm) -> Self:
        if problem.stocks > 1:
            raise InputError("The Euler equation can be inverted only with one capital stock. Use method simulation.")
        require_memory(80.0 * self.nodes * self.points**2, "This grid", "Use fewer points.", "points")
        return self

    def steps(self, problem: EulerForm) -> Steps:
        steady, rule, count = problem.steady_capital, problem.linearised_rule(), 0
        if not 1e-100 < steady < 1e100:
            raise InputError("Steady-state capital is too far from 1 to compute with: lower alpha.", "alpha")
        deviation = problem.shock_factor.item() / np.sqrt(1 - problem.rho**2)
        capital = np.std(rule.simulate(problem.productivity(0, 10_000)) / steady)
        reach = np.maximum(self.width * np.array([deviation, min(capital, _WIDEST)]), _NARROWEST)
        nodes, weights = gauss_hermite(1, self.nodes)
        for points in coarse_to_fine(self.points):
            log_z, log_k = np.outer(reach, np.linspace(-1, 1, points))
            k, z = steady * np.exp(log_k), np.exp(log_z)[:, None]
            log_ahead = (problem.rho * log_z + nodes * problem.shock_factor.item()).ravel()
            ahead = np.exp(log_ahead)[:, None]
            wealth, wealth_ahead = (
                (1 - problem.delta) * k + problem.technology * each * k**problem.alpha for each in (z, ahead)
            )
            returns = problem.beta * (
                1 - problem.delta + problem.alpha * problem.technology * ahead * k ** (problem.alpha - 1)
            )
            table = rule.next_capital(np.tile(k, points)[:, None], z.repeat(points, axis=0)).reshape(points, points)
            table = np.clip(table, 1e-3 * wealth, (1 - 1e-3 * problem.delta) * wealth)
            for own in range(1, self.max_iterations + 1):
                # Consumption's share of wealth is interpolated, since that stays positive beyond the grid.
                c = wealth_ahead * np.exp(between_rows(log_z, np.log(1 - table / wealth), log_ahead))
                marginal = weights @ (returns * (c / steady) ** -problem.gamma).reshape(len(weights), -1)
                chosen_at = steady * marginal.reshape(points, points) ** (-1 / problem.gamma) + k
                earlier, table = table, interpolate_rows(wealth, chosen_at, k)
                if not ((table > 0) & (table < wealth)).all():
                    raise Failure(
                        Status.DIVERGED, "Capital or consumption falls below zero. Try smaller shocks, or more points."
                    )
                change = float(np.abs(table / earlier - 1).max())
                settled, count = change <= self.tolerance, count + 1
                kept = settled or own % _KEPT_EVERY == 1 or own == self.max_iterations
                yield Step(count, change, points, settled, arrays={"reach": reach, "table": table} if kept else {})
                if settled:
                    break
            else:
                raise Failure(Status.ITERATION_LIMIT, f"k′ still changes by {change:.2g}. Allow more iterations.")
            rule = TabulatedRule(problem, reach, table)
        return f"Converged after {counted(count, 'iteration')} in all."

    def solution(self, problem: EulerForm, step: Step) -> TabulatedRule:
        return TabulatedRule(problem, step.arrays["reach"], step.arrays["table"])

"""The method of endogenous grid points (Carroll 2006), for one capital stock.

The problem is a rule k'(k, z) that satisfies u'(c) = W(k', z), where W = beta E[u'(c') R'] and R' is the gross return
on capital. Given k, that is a nonlinear equation in k'. Given k', it is a formula for c. Write m for wealth,
(1 − delta) k + A z k^alpha, so that m = c + k'.

1. Take a grid of k' and z, and a rule for next period.
2. Find next period's consumption c' at each quadrature node, and from it W(k', z).
3. Invert marginal utility, c = W^(−1/gamma). Then k' is chosen at the wealth m = c + k': the endogenous grid.
4. Interpolate k' from there to the wealth of each (k, z) on the fixed grid. That is this period's rule.
5. Repeat from step 2 until the rule stops changing.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import Values, integer
from saddlepath.base.limits import require_memory
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.fitting import change_field, limit_field, more_iterations, start_field, width_field
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.solutions import DecisionRule
from saddlepath.numerics.anderson import fixed_point
from saddlepath.numerics.grids import coarse_to_fine, multilinear
from saddlepath.numerics.interpolation import between_rows, interpolate_rows
from saddlepath.numerics.quadrature import gauss_hermite

_MEMORY = 8  # iterates, for Anderson acceleration
_NARROWEST = 1e-3  # reach of the grid in logs, so that it has a width even without shocks
_WIDEST = 0.6  # the largest relative deviation of capital that is believed of the linearised rule
_SIZING_PERIODS = 10_000  # of the simulation that measures that deviation
_MARGIN = 1e-3  # of wealth, by which the first rule is kept feasible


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
            "Start from the linearised rule, shifted to lead capital to $g$ times its steady state.",
            "For each $k'$ and $z$ on a grid, take the expected return to saving under the current rule.\n\n"
            r"$W(k', z) = \beta\,E\left[(c')^{-\gamma}\,(1 - \delta + \alpha z' (k')^{\alpha - 1})\right]$",
            "Invert marginal utility to get consumption, and add $k'$ to get the wealth at which that $k'$ is chosen."
            "\n\n"
            r"$m = W(k', z)^{-1/\gamma} + k'$",
            r"Interpolate $k'$ at the wealth $(1 - \delta) k + z k^\alpha$ of each point of the grid.",
            "Repeat from step 2, with Anderson acceleration: on a quarter of the points, then on half, then on all.",
        ),
        "Carroll (2006), Economics Letters 91(3).",
    )

    points: int = integer(
        100, "Grid points", "For capital, and as many for productivity.", at_least=3, at_most=5000, decades=(1, 3)
    )
    start_capital: float = start_field(
        1.0, "The first rule leads capital to this multiple of its steady state. 1 is the linearised rule."
    )
    nodes: int = integer(
        5, "Quadrature nodes", "Gauss-Hermite nodes.", at_least=1, at_most=100, advanced=True, slider=(1, 10)
    )
    width: float = width_field("The grid reaches this many standard deviations each way.")
    tolerance: float = change_field("On the largest relative change in k′.")
    max_iterations: int = limit_field(10_000, "For each grid.")

    @classmethod
    def contenders(cls, problem: EulerForm) -> Sequence[Values]:
        return [{}] if problem.stocks == 1 else []

    def resolved(self, problem: EulerForm) -> Self:
        if problem.stocks > 1:
            raise InputError("The Euler equation can be inverted only with one capital stock. Use method simulation.")
        problem.require_moderate_capital()
        require_memory(80.0 * self.nodes * self.points**2, "This grid", "Use fewer points.", "points")
        return self

    def _iterates(self, rule: DecisionRule, reach: Floats, points: int) -> Iterator[tuple[Floats, float]]:
        form, steady = rule.form, rule.form.steady_capital
        nodes, weights = gauss_hermite(1, self.nodes)
        log_z, log_k = np.outer(reach, np.linspace(-1, 1, points))
        k, z = steady * np.exp(log_k), np.exp(log_z)[:, None]
        # Next period's arrays have a row for each node and z, and a column for each k'.
        log_z_next = (form.rho * log_z + nodes * form.shock_factor.item()).ravel()
        z_next = np.exp(log_z_next)[:, None]
        wealth = (1 - form.delta) * k + form.technology * z * k**form.alpha
        wealth_next = (1 - form.delta) * k + form.technology * z_next * k**form.alpha
        returns = form.beta * (1 - form.delta + form.alpha * form.technology * z_next * k ** (form.alpha - 1))

        def step_back(table: Floats) -> tuple[Floats, float]:
            # Step 2. Consumption's share of wealth is interpolated, since that stays positive beyond the grid.
            c_next = wealth_next * np.exp(between_rows(log_z, np.log(1 - table / wealth), log_z_next))
            expected = weights @ (returns * (c_next / steady) ** -form.gamma).reshape(len(weights), -1)
            # Step 3. Consumption was divided by steady-state capital, lest its power overflow.
            c = steady * expected.reshape(points, points) ** (-1 / form.gamma)
            # Step 4.
            earlier = interpolate_rows(wealth, c + k, k)
            feasible = ((earlier > 0) & (earlier < wealth)).all()
            return earlier, float(np.abs(earlier / table - 1).max()) if feasible else np.inf

        start = rule.next_capital(np.tile(k, points)[:, None], z.repeat(points, axis=0)).reshape(points, points)
        start = np.clip(start, _MARGIN * wealth, (1 - _MARGIN * form.delta) * wealth)
        return fixed_point(step_back, start, k, _MEMORY)

    @property
    def _advice(self) -> str:
        if self.start_capital != 1:
            return "Start nearer to the steady state (start_capital = 1)."
        return "Try smaller shocks, or more points."

    def _reach(self, problem: EulerForm) -> Floats:
        """Of the grid, in ln z and ln k: `width` standard deviations under the linearised rule."""
        z_deviation = problem.shock_factor.item() / np.sqrt(1 - problem.rho**2)
        k = problem.linearised_rule().simulate(problem.productivity(0, _SIZING_PERIODS))
        k_deviation = min(np.std(k / problem.steady_capital), _WIDEST)
        return np.maximum(self.width * np.array([z_deviation, k_deviation]), _NARROWEST)

    def steps(self, problem: EulerForm) -> Steps:
        reach, count = self._reach(problem), 0
        rule = problem.linearised_rule(self.start_capital)
        for points in coarse_to_fine(self.points):
            for table, change in itertools.islice(self._iterates(rule, reach, points), self.max_iterations):
                if not np.isfinite(change):
                    raise Failure(Status.DIVERGED, f"Capital or consumption falls below zero. {self._advice}")
                settled, count = change <= self.tolerance, count + 1
                yield Step(count, change, points, settled, arrays={"reach": reach, "table": table})
                if settled:
                    break
            else:
                raise Failure(
                    Status.ITERATION_LIMIT, f"k′ still changes by {change:.2g}. {more_iterations(self.max_iterations)}"
                )
            rule = TabulatedRule(problem, reach, table)
        return f"Converged after {counted(count, 'iteration')} in all."

    def solution(self, problem: EulerForm, step: Step) -> TabulatedRule:
        return TabulatedRule(problem, step.arrays["reach"], step.arrays["table"])

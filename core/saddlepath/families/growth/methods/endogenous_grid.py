"""The method of endogenous grid points, for one capital stock."""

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

_MEMORY = 8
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
        form, (nodes, weights) = rule.form, gauss_hermite(1, self.nodes)
        steady, (log_z, log_k) = form.steady_capital, np.outer(reach, np.linspace(-1, 1, points))
        k, z = steady * np.exp(log_k), np.exp(log_z)[:, None]
        log_ahead = (form.rho * log_z + nodes * form.shock_factor.item()).ravel()
        ahead = np.exp(log_ahead)[:, None]
        wealth, wealth_ahead = ((1 - form.delta) * k + form.technology * each * k**form.alpha for each in (z, ahead))
        returns = form.beta * (1 - form.delta + form.alpha * form.technology * ahead * k ** (form.alpha - 1))

        def step_back(table: Floats) -> tuple[Floats, float]:
            # Consumption's share of wealth is interpolated, since that stays positive beyond the grid.
            c = wealth_ahead * np.exp(between_rows(log_z, np.log(1 - table / wealth), log_ahead))
            marginal = weights @ (returns * (c / steady) ** -form.gamma).reshape(len(weights), -1)
            chosen_at = steady * marginal.reshape(points, points) ** (-1 / form.gamma) + k
            earlier = interpolate_rows(wealth, chosen_at, k)
            feasible = ((earlier > 0) & (earlier < wealth)).all()
            return earlier, float(np.abs(earlier / table - 1).max()) if feasible else np.inf

        start = rule.next_capital(np.tile(k, points)[:, None], z.repeat(points, axis=0)).reshape(points, points)
        return fixed_point(step_back, np.clip(start, 1e-3 * wealth, (1 - 1e-3 * form.delta) * wealth), k, _MEMORY)

    @property
    def _advice(self) -> str:
        if self.start_capital != 1:
            return "Start nearer to the steady state (start_capital = 1)."
        return "Try smaller shocks, or more points."

    def steps(self, problem: EulerForm) -> Steps:
        rule, count = problem.linearised_rule(), 0
        deviation = problem.shock_factor.item() / np.sqrt(1 - problem.rho**2)
        capital = np.std(rule.simulate(problem.productivity(0, 10_000)) / problem.steady_capital)
        reach = np.maximum(self.width * np.array([deviation, min(capital, _WIDEST)]), _NARROWEST)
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

"""The global solution that judges other methods on a planner's problem, as a run of its own."""

import functools
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.fields import integer
from saddlepath.base.runtime import warn
from saddlepath.contracts.method import Method, Solution, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.form import EquationForm, Responses
from saddlepath.families.equations.methods.common.experiment import Experiment, cholesky, scale_field
from saddlepath.families.equations.planning import (
    STATE_POINTS,
    STOCK_POINTS,
    TOLERANCE,
    MarginalValues,
    PlannedFunctions,
    PlannedPaths,
    PlanningForm,
    iterate,
)
from saddlepath.families.fitting import change_field
from saddlepath.numerics.pointwise import follow


@dataclass(frozen=True, eq=False)
class GridPaths(PlannedPaths):
    """`shocks` are in standard deviations of the table's planner."""

    form: EquationForm
    table: MarginalValues
    shocks: Floats
    steady_state: Floats
    is_yardstick: bool

    def _simulate(self, shocks: Floats) -> Floats:
        planner, names = self.table.planner, self.form.equations.variables
        resting = self.form.by_variable(self.steady_state[:, None])

        def state_after(before: Floats, periods: slice) -> Floats:
            return planner.mean + planner.rho * (before - planner.mean) + planner.sig * shocks[periods]

        def stock_after(before: Floats, periods: slice) -> Floats:
            return self.table.decide(states[periods], before[:, 0])[planner.stock][:, None]

        states = follow(state_after, resting[planner.driver], len(shocks))[1:, 0]
        levels = self.table.decide(states, follow(stock_after, resting[planner.stock], len(shocks))[:-1, 0])
        paths = np.array([levels[name] for name in names])
        for name, grid in zip((planner.driver, planner.stock), self.table.grids(), strict=True):
            if not grid[0] - 1e-9 <= paths[names.index(name)].min() <= paths[names.index(name)].max() <= grid[-1]:
                warn(f"{name} leaves the grid, where the solution is only extrapolated. Make the shock smaller.")
        return paths

    def paths(self) -> Floats:
        return self._paths

    def first_periods(self, count: int) -> Floats:
        return self._simulate(self.shocks[:count])

    @functools.cached_property
    def _paths(self) -> Floats:
        return self._simulate(self.shocks)

    def functions(self) -> PlannedFunctions:
        return self._functions

    @functools.cached_property
    def _functions(self) -> PlannedFunctions:
        return self.table.functions()

    def results(self) -> dict[str, Any]:
        return super().results() | {"functions": self.functions()._asdict()}


class GridResponses(GridPaths, Responses):
    def responses(self) -> dict[str, Floats]:
        return {self.form.equations.shocks[0]: self.paths() - self._baseline}

    @functools.cached_property
    def _baseline(self) -> Floats:
        return self._simulate(0 * self.shocks)


@dataclass(frozen=True, kw_only=True)
class FineGrid(Experiment, Method[PlanningForm]):
    name = "fine-grid"
    on_test_path = False
    form = PlanningForm
    criterion_name = "Change in marginal value"
    description = Description(
        "Fine grid",
        "Solves a planner's problem globally. At its default grid it is the yardstick for the other methods.",
        (
            "Lay a uniform grid over the stock $k$, and over four standard deviations of the exogenous state $a$.",
            "Start from the marginal value of the stock, $V_k(a, k)$, in the model without its bounds.",
            "Take its expectation exactly, as that of a piecewise linear function of a normal variable."
            "\n\n"
            r"$W(a, k') = \beta\, \mathrm{E}[V_k(a', k') \mid a]$",
            "At each point, find the best $k'$ given $W$, bounds included, and the marginal value that follows.",
            "Repeat until $W$ stops changing, first on a coarser grid.",
            "Find the value function by integrating $W$ over the stock.",
        ),
        "After Holden (2016), appendices F and G.",
    )

    points: int = integer(STOCK_POINTS, "Stock points", "Of the grid.", at_least=16, at_most=8192, slider=(16, 2048))
    state_points: int = integer(STATE_POINTS, "State points", "Of the grid.", at_least=8, at_most=1024, slider=(8, 512))
    shock_scale: float = scale_field(advanced=True)
    tolerance: float = change_field("On the change in marginal value.", TOLERANCE)

    @property
    def yields(self) -> type[Solution]:
        return GridResponses if self.responding else GridPaths

    def resolved(self, problem: PlanningForm) -> Self:
        return self.with_experiment(problem.equations)

    def steps(self, problem: PlanningForm) -> Steps:
        iterates = iterate(problem.planner.scaled(self.shock_scale), (self.state_points, self.points), self.tolerance)
        for count, (table, change) in enumerate(iterates, 1):
            yield Step(count, change, arrays={"expected": table.expected})
        return f"Converged after {count} iterations."

    def solution(self, problem: PlanningForm, step: Step) -> Solution:
        form, setup = problem.equations, problem.equations.outline
        shocks = self.scenario(form, setup, self.shock_scale * cholesky(setup.covariance))
        table = MarginalValues(problem.planner.scaled(self.shock_scale), step.arrays["expected"])
        is_yardstick = (self.state_points, self.points) == (STATE_POINTS, STOCK_POINTS) and self.tolerance <= TOLERANCE
        return (GridResponses if self.responding else GridPaths)(
            form, table, shocks / self.shock_scale, setup.steady.values, is_yardstick
        )

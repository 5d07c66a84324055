"""Period-by-period simulation, in which every shock is a surprise (Beneš, IRIS Toolbox).

Problem. Given y(0), find y(1), …, y(T) in turn, each from f(yᵉ, y(t), y(t−1), u(t)) = 0. The leads yᵉ are the terminal
values, or the first-order solution's forecast from y(t). They are never revised, so the path is that of perfect
foresight only in a model that does not look forward.

Steps.
1. Set up the initial values, the leads and the shocks (`scenario`).
2. Solve period t as a stack of one period, by Newton's method from the last period's solution (`Stack.march`).
3. Take the result as y(t−1) of the next period, and go back to step 2.
"""

import math
from dataclasses import dataclass

import numpy as np

from saddlepath.base.errors import counted
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common import blockwise
from saddlepath.families.equations.methods.stacked import diagnosis
from saddlepath.families.equations.methods.stacked.simulation import CITATION, DeterministicSimulation
from saddlepath.families.equations.methods.stacked.stack import FALLBACKS, Stack
from saddlepath.numerics.roots.solvers import Solver, finish
from saddlepath.numerics.roots.system import Stall

_MOST_STEPS = 100  # that are shown and stored, each with a copy of the whole path


@dataclass(frozen=True, kw_only=True)
class PeriodByPeriod(DeterministicSimulation):
    name = "period-by-period"
    foresight = False
    description = Description(
        "Period by period",
        "Solves the nonlinear equations of one period after another, with every shock a surprise.",
        (
            "Take last period's values $y_{t-1}$ as known.",
            "Take the leads $y^e$ as given by the terminal values, or by the first-order solution from this period on.",
            "Solve this period's equations for $y_t$ by Newton's method.\n\n$f(y^e, y_t, y_{t-1}, u_t) = 0$",
            "Move on to the next period. Leads are never revised, so this is not perfect foresight.",
        ),
        CITATION,
    )

    def _attempt(self, stack: Stack, solver: Solver) -> None:
        finish(stack.march(solver, False))

    def steps(self, problem: EquationForm) -> Steps:
        system, setup, plan = self._prepare(problem)
        if len(system.jumps) and not plan.closure:
            warn(
                "The model looks forward, but its leads are held at their terminal values, so this path does not "
                "solve it. Use method stacked, or terminal = first-order."
            )
        stack = self._stack(problem, plan)
        stack.levels[:, 2:-1] = np.nan  # so that periods not yet solved are not drawn
        count, stride = 0, math.ceil(self.periods / _MOST_STEPS)
        solved_periods = stack.march(self.chosen_solver(FALLBACKS), bool(self.blocks))
        try:
            for period, (taken, last) in enumerate(solved_periods, 1):
                count += taken
                if period == self.periods or period % stride == 0:
                    yield blockwise.newton_step(count, last, self._arrays(plan, stack.levels))
        except Stall as stall:
            raise self._failure(problem, setup, plan, stack.window, stall) from None
        with off_clock("running checks"):
            if doubt := diagnosis.terminal_doubt(system, plan, setup, foresight=False):
                warn(doubt)
        return f"Solved {counted(self.periods, 'period')} in {counted(count, 'iteration')}."

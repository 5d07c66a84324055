"""Stacked-time and period-by-period simulation."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, counted, listing
from saddlepath.base.fields import FileText, Values, choice, flag
from saddlepath.base.limits import MAX_PERIODS, require_memory
from saddlepath.base.runtime import muted, off_clock, warn
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.deterministic import DeterministicPaths
from saddlepath.families.equations.form import EquationForm, RootFound, Structure
from saddlepath.families.equations.guesses import guessed_values
from saddlepath.families.equations.methods.common import blockwise
from saddlepath.families.equations.methods.common.experiment import FEWER_PERIODS
from saddlepath.families.equations.methods.common.settings import (
    SolverSettings,
    given_shocks,
    guess_field,
    periods_field,
    shocks_field,
    size_field,
    tolerance_field,
)
from saddlepath.families.equations.methods.common.sides import swapped_sides, without_constraints
from saddlepath.families.equations.methods.common.steady import set_up
from saddlepath.families.equations.methods.stacked import diagnosis
from saddlepath.families.equations.methods.stacked.residuals import residuals_of, with_sides_swapped
from saddlepath.families.equations.methods.stacked.scenario import Scenario, scenario
from saddlepath.families.equations.methods.stacked.stack import FALLBACKS, Stack, structure
from saddlepath.families.equations.traits import RootSearch
from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod, one_period
from saddlepath.language.requests import unmet
from saddlepath.language.setup import Point, Setup
from saddlepath.numerics.roots.solvers import SOLVERS, Solver, finish
from saddlepath.numerics.roots.system import Iterate, Stall

_MOST_DENSE_UNKNOWNS = 6000
_MOST_STEPS = 100
_TRIAL_ITERATIONS = 30
# The constraints among these have warnings of their own.
_HONOURED = ("mcp", "lmmcp", "occbin_constraints", "linear_approximation")
_IN_THE_FILES_SCENARIO = ("histval", "varexo_det")
_CITATION = "Beneš, Nonlinear Equations Solver, IRIS Toolbox for Macroeconomic Modeling."


@dataclass(frozen=True, eq=False)
class StackedPaths(DeterministicPaths, RootFound):
    form: EquationForm
    system: OnePeriod
    point: Point
    levels: Floats
    shocks: Floats
    steady_state: Floats | None
    in_blocks: bool
    periods_at_once: int
    leads: str
    linearised: bool
    complementarity: bool

    def paths(self) -> Floats:
        return self.levels[:, 1:-1]

    def structure(self) -> Structure:
        return structure(self.system, self.periods_at_once, self.in_blocks)


@dataclass(frozen=True, kw_only=True)
class _Deterministic(SolverSettings, Method[EquationForm]):
    form = EquationForm
    on_test_path = False
    yields = StackedPaths
    criterion_name = "Largest residual"

    terminal: str = choice(
        "given",
        "Terminal condition",
        "What leads beyond the last period are: the file's terminal values, or the first-order solution's forecast.",
        {"given": "Fixed end", "first-order": "First-order end"},
        explanations={
            "given": "After the last period the economy is at the file's terminal values, usually the steady state.",
            "first-order": "After the last period the first-order solution takes over, so a short horizon will do.",
        },
    )
    periods: int = periods_field("The horizon. By default the file's.")
    shocks: FileText | None = shocks_field("They replace the file's shocks and its initial and terminal values.")
    size: float = size_field()
    tolerance: float = tolerance_field(1e-10)
    complementarity: bool | None = flag(
        None, "Respect mcp tags", "On, unless the file's own command leaves lmmcp out.", advanced=True
    )
    linearised: bool | None = flag(
        None, "Linearise", "Solve the first-order approximation, as Dynare's linear_approximation does.", advanced=True
    )

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        return [{}] if problem.outline.deterministic else []

    def resolved(self, problem: EquationForm) -> Self:
        setup, given = problem.outline, given_shocks(self.shocks, problem)
        options = setup.options if setup.deterministic or not setup.command else {}
        last_shock = len(given) if given is not None else max((m.last for m in setup.transition.moves), default=0)
        own = int(options.get("periods") or setup.options.get("simul_periods") or 0)
        periods = self.periods or (
            own if own > 0 and given is None else max(own or diagnosis.USUAL_PERIODS, last_shock)
        )
        if periods > MAX_PERIODS:
            raise InputError(f"The file asks for {periods:,} periods, and the limit is {MAX_PERIODS:,}.", "periods")
        size = len(problem.equations.variables)
        require_memory(8 * periods * size * (40 + min(size, 200) / 2), "This simulation", FEWER_PERIODS, "periods")
        complementarity = not setup.deterministic or bool(options.get("lmmcp") or options.get("solve_algo") in (10, 11))
        return replace(
            self,
            periods=periods,
            blocks=bool(self.blocks),
            complementarity=complementarity if self.complementarity is None else self.complementarity,
            linearised=bool(options.get("linear_approximation")) if self.linearised is None else self.linearised,
        )

    def _equations(self, problem: EquationForm) -> Equations:
        """Without the constraints that this run ignores, so that its steady states are those of what it solves."""
        return without_constraints(problem.equations, tags=not self.complementarity)

    def _system(self, problem: EquationForm) -> OnePeriod:
        with off_clock():
            equations = self._equations(problem)
            residuals = equations.graph.remember(residuals_of, equations, bool(self.linearised))
            return one_period(equations, residuals, stochastic=False)

    def _scenario(self, problem: EquationForm, setup: Setup, size: float) -> Scenario:
        given = given_shocks(self.shocks, problem)
        return scenario(self._system(problem), setup, given, self.periods, self.terminal == "first-order", size)

    def _prepare(self, problem: EquationForm) -> tuple[OnePeriod, Setup, Scenario]:
        equations, setup = problem.equations, set_up(problem, self._equations(problem))
        ignored = [equation.title for equation in equations.dynamic if equation.bound and not self.complementarity]
        if ignored:
            warn(
                f"The mcp tags are ignored, in {listing(ignored)}, as in Dynare without lmmcp. To respect them, set "
                "complementarity = true."
            )
        if equations.constraints:
            line = f" ({setup.lines['occbin_constraints']})" if "occbin_constraints" in setup.lines else ""
            warn(f"The occbin constraint {listing(equations.constraints)}{line} is ignored. Method bounds respects it.")
        for warning in unmet(setup, _HONOURED if self.shocks else (*_HONOURED, *_IN_THE_FILES_SCENARIO)):
            warn(warning)
        return self._system(problem), setup, self._scenario(problem, setup, self.size)

    def _stack(self, problem: EquationForm, plan: Scenario) -> Stack:
        return Stack(self._system(problem), plan.levels, plan.shocks, plan.point, plan.closure, self.devices)

    @abstractmethod
    def _attempt(self, stack: Stack, solver: Solver) -> None:
        """Solves without showing its steps. Raises Stall."""

    def _failure(self, problem: EquationForm, setup: Setup, plan: Scenario, stack: Stack, stall: Stall) -> Failure:
        def solves(size: float, swapped: int | None) -> bool:
            with muted():
                other = self._scenario(problem, setup, size)
            changed = system if swapped is None else with_sides_swapped(system, swapped)
            trial = Stack(changed, other.levels, other.shocks, other.point, other.closure, self.devices)
            try:
                self._attempt(trial, Solver(FALLBACKS[:2], self.tolerance, _TRIAL_ITERATIONS))
            except Stall:
                return False
            return True

        system = self._system(problem)
        if self.solver != "auto":
            advice = swapped_sides(system.equations, plan.point) or "Try each solver in turn (solver = auto)."
        elif self.root_search.guess:
            advice = "Try a starting guess nearer the steady state."
        else:
            advice = diagnosis.cause_of_failure(system, plan, setup, stack, self.size, solves)
        return blockwise.failure(stack, stall, "No path was found.", advice)

    @staticmethod
    def _arrays(plan: Scenario, levels: Floats) -> dict[str, AnyArray]:
        arrays = {"levels": levels.copy(), "shocks": plan.shocks, "parameters": plan.point.parameters}
        return arrays | {"steady_state" if plan.resting else "terminal": plan.point.values}

    def solution(self, problem: EquationForm, step: Step) -> StackedPaths:
        arrays, steady = step.arrays, step.arrays.get("steady_state")
        point = Point(arrays["terminal"] if steady is None else steady, arrays["shocks"][:, -1], arrays["parameters"])
        at_once = self.periods if isinstance(self, Stacked) else 1
        leads = "path" if isinstance(self, Stacked) else "terminal" if self.terminal == "given" else "forecast"
        parts = self._system(problem), point, arrays["levels"], arrays["shocks"], steady, bool(self.blocks), at_once
        return StackedPaths(problem, *parts, leads, bool(self.linearised), bool(self.complementarity))


@dataclass(frozen=True, kw_only=True)
class Stacked(_Deterministic):
    name = "stacked"
    description = Description(
        "Stacked time",
        "Solves the nonlinear equations of all periods at once, with every shock foreseen.",
        (
            "Write the equations of periods 1 to $T$ as one system $F(Y) = 0$, from the given initial values $y_0$."
            "\n\n"
            r"$f(y_{t+1}, y_t, y_{t-1}, u_t) = 0, \quad t = 1, \ldots, T$",
            "Take $y_{T+1}$ as given, or from the first-order solution, which allows a much shorter horizon."
            "\n\n"
            r"$y_{T+1} = \bar y + G\,(y_T - \bar y)$",
            "From a guess at the whole path, take Newton's steps. Each period involves only its neighbours, so the "
            "cost of a step is proportional to $T$."
            "\n\n"
            r"$Y \leftarrow Y - J^{-1} F(Y)$",
            "If that fails, control the step, or raise the shocks gradually from zero.",
        ),
        _CITATION,
    )

    guess: str | None = guess_field("Levels at which variables stay in the first guess at the path.")

    @property
    def root_search(self) -> RootSearch:
        return super().root_search._replace(takes_guess=True, guess=self.guess)

    def resolved(self, problem: EquationForm) -> Self:
        settings = super().resolved(problem)
        guessed_values(self.guess, problem.equations)
        if not self.sparsity and (count := settings.periods * len(problem.equations.variables)) > _MOST_DENSE_UNKNOWNS:
            raise InputError(
                f"Without sparsity the Jacobian is a dense matrix in {count:,} unknowns, and the limit is "
                f"{_MOST_DENSE_UNKNOWNS:,}. Use fewer periods, or sparsity = true.",
                "sparsity",
            )
        return settings

    def _attempt(self, stack: Stack, solver: Solver) -> None:
        finish(blockwise.solve(stack, solver, False))

    def steps(self, problem: EquationForm) -> Steps:
        system, setup, plan = self._prepare(problem)
        stack = self._stack(problem, plan)
        solver, count, start = self.chosen_solver(FALLBACKS), 0, _first_guess(stack, plan)
        if guessed := guessed_values(self.guess, problem.equations):
            stack.levels[list(guessed), 1:-1] = np.array(list(guessed.values()))[:, None]
            start = stack.current()
        yield (last := blockwise.newton_step(0, start, self._arrays(plan, stack.levels)))
        try:
            for count, iterate in enumerate(blockwise.solve(stack, solver, bool(self.blocks)), 1):
                yield (last := blockwise.newton_step(count, iterate, self._arrays(plan, stack.levels)))
        except Stall as stall:
            raise self._failure(problem, setup, plan, stack, stall) from None
        if not np.array_equal(last.arrays["levels"], stack.levels):
            yield blockwise.newton_step(count, stack.current(), self._arrays(plan, stack.levels))
        if not set(solver.successful) <= {SOLVERS["newton"], SOLVERS["step-control"]}:
            diagnosis.warn_if_not_unique(system, stack)
        with off_clock("running checks"):
            diagnosis.warn_of_doubts(system, plan, setup, stack.levels)
        how = f" by {listing(solver.successful)}" if solver.successful else ""
        return f"Solved{how} in {counted(count, 'iteration')}." if count else "Solved."


def _first_guess(stack: Stack, plan: Scenario) -> Iterate:
    """The terminal values or, if it is at hand and better, the first-order path."""
    flat = stack.current()
    if plan.closure:
        for period in range(1, stack.levels.shape[1]):
            stack.levels[:, period] = plan.closure.after(stack.levels[:, period - 1])
        if (linear := stack.current()).norm < flat.norm:
            return linear
        stack.write(stack.whole, flat.x)
    return flat


@dataclass(frozen=True, kw_only=True)
class PeriodByPeriod(_Deterministic):
    name = "period-by-period"
    description = Description(
        "Period by period",
        "Solves the nonlinear equations of one period after another, with every shock a surprise.",
        (
            "Take last period's values $y_{t-1}$ as known.",
            "Take the leads $y^e$ as given by the terminal values, or by the first-order solution from this period on.",
            "Solve this period's equations for $y_t$ by Newton's method.\n\n$f(y^e, y_t, y_{t-1}, u_t) = 0$",
            "Move on to the next period. Leads are never revised, so this is not perfect foresight.",
        ),
        _CITATION,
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
        stack.levels[:, 2:-1] = np.nan
        count, stride = 0, -(-self.periods // _MOST_STEPS)
        try:
            for period, (taken, last) in enumerate(stack.march(self.chosen_solver(FALLBACKS), bool(self.blocks)), 1):
                count += taken
                if period == self.periods or period % stride == 0:
                    yield blockwise.newton_step(count, last, self._arrays(plan, stack.levels))
        except Stall as stall:
            raise self._failure(problem, setup, plan, stack.window, stall) from None
        with off_clock("running checks"):
            if doubt := diagnosis.terminal_doubt(system, plan, setup, foresight=False):
                warn(doubt)
        return f"Solved {counted(self.periods, 'period')} in {counted(count, 'iteration')}."

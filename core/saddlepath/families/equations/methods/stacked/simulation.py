"""What stacked time and period-by-period simulation share: their settings, their scenario and their solution."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, listing
from saddlepath.base.fields import FileText, Values, choice, flag
from saddlepath.base.limits import MAX_PERIODS, require_memory
from saddlepath.base.runtime import muted, off_clock, warn
from saddlepath.contracts.method import Method, Step
from saddlepath.families.equations.deterministic import DeterministicPaths
from saddlepath.families.equations.form import EquationForm, RootFound, Structure
from saddlepath.families.equations.methods.common import blockwise
from saddlepath.families.equations.methods.common.experiment import FEWER_PERIODS
from saddlepath.families.equations.methods.common.settings import (
    SolverSettings,
    given_shocks,
    idle_complementarity,
    periods_field,
    shocks_field,
    size_field,
    tolerance_field,
)
from saddlepath.families.equations.methods.common.sides import swapped_sides, without_constraints
from saddlepath.families.equations.methods.common.steady import set_up
from saddlepath.families.equations.methods.stacked import diagnosis
from saddlepath.families.equations.methods.stacked.news import stored_plans
from saddlepath.families.equations.methods.stacked.residuals import residuals_of, with_sides_swapped
from saddlepath.families.equations.methods.stacked.scenario import Scenario, scenario
from saddlepath.families.equations.methods.stacked.stack import FALLBACKS, Stack, structure
from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod, one_period
from saddlepath.language.requests import unmet
from saddlepath.language.setup import Point, Setup
from saddlepath.numerics.roots.solvers import Solver
from saddlepath.numerics.roots.system import Stall

_RETRY_ITERATIONS = 30  # for each of the easier problems that are tried to explain a failure
_COMPLEMENTARITY_ALGORITHMS = (10, 11)  # the values of Dynare's solve_algo that respect mcp tags
# The constraints among these have warnings of their own.
_HONOURED = ("mcp", "lmmcp", "occbin_constraints", "linear_approximation")
_IN_THE_FILES_SCENARIO = ("histval", "varexo_det")
_NEWS = ("learnt_in", "constant_simulation_length")
CITATION = "Beneš, Nonlinear Equations Solver, IRIS Toolbox for Macroeconomic Modeling."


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
    planned: Sequence[tuple[Floats, Floats, Floats]] = ()

    def plans(self) -> Sequence[DeterministicPaths]:
        return [
            replace(self, levels=levels, shocks=shocks, point=replace(self.point, values=end, shocks=shocks[:, -1]))
            for levels, shocks, end in self.planned
        ] or [self]

    def paths(self) -> Floats:
        return self.levels[:, 1:-1]

    def structure(self) -> Structure:
        return structure(self.system, self.periods_at_once, self.in_blocks)


@dataclass(frozen=True, kw_only=True)
class DeterministicSimulation(SolverSettings, Method[EquationForm]):
    form = EquationForm
    on_test_path = False
    yields = StackedPaths
    criterion_name = "Largest residual"
    foresight: ClassVar[bool]  # whether it solves all periods at once, so that the leads are the path itself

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

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        setup, idle = problem.outline, idle_complementarity(problem)
        if not (self.shocks or setup.provisional or setup.transition.moves or setup.surprises or setup.transition.news):
            idle["size"] = "there are no dated shocks to multiply"
        return idle

    def resolved(self, problem: EquationForm) -> Self:
        setup, given = problem.outline, given_shocks(self.shocks, problem)
        options = setup.options if setup.deterministic or not setup.command else {}
        last_shock = len(given) if given is not None else max((m.last for m in setup.transition.moves), default=0)
        in_file = int(options.get("periods") or setup.options.get("simul_periods") or 0)
        if self.periods:
            periods = self.periods
        elif in_file > 0 and given is None:
            periods = in_file
        else:
            periods = max(in_file or diagnosis.USUAL_PERIODS, last_shock)
        if periods > MAX_PERIODS:
            raise InputError(f"The file asks for {periods:,} periods, and the limit is {MAX_PERIODS:,}.", "periods")
        size = len(problem.equations.variables)
        require_memory(8 * periods * size * (40 + min(size, 200) / 2), "This simulation", FEWER_PERIODS, "periods")
        complementarity = not setup.deterministic or bool(
            options.get("lmmcp") or options.get("solve_algo") in _COMPLEMENTARITY_ALGORITHMS
        )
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
        scenario_has = (*_IN_THE_FILES_SCENARIO, *(_NEWS if self.foresight and setup.transition.news else ()))
        for warning in unmet(setup, _HONOURED if self.shocks else (*_HONOURED, *scenario_has)):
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
            easier = Stack(changed, other.levels, other.shocks, other.point, other.closure, self.devices)
            try:
                self._attempt(easier, Solver(FALLBACKS[:2], self.tolerance, _RETRY_ITERATIONS))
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
        unrevised = "terminal" if self.terminal == "given" else "forecast"
        return StackedPaths(
            form=problem,
            system=self._system(problem),
            point=point,
            levels=arrays["levels"],
            shocks=arrays["shocks"],
            steady_state=steady,
            in_blocks=bool(self.blocks),
            periods_at_once=self.periods if self.foresight else 1,
            leads="path" if self.foresight else unrevised,
            linearised=bool(self.linearised),
            complementarity=bool(self.complementarity),
            planned=stored_plans(arrays),
        )

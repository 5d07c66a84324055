"""What collocation, time iteration and the ergodic method share: the fixed-point iteration on a rule.

The problem is a rule y = g(s) for which E f(g(s'), g(s), s) = 0, where f are the model's equations, s its states and
s' follows from s, y and next period's shocks. The rule is approximated by g(s; b), with coefficients b.

1. Choose points s_i, and fit b to a first guess: by default the first-order perturbation.
2. At each point, solve E f(g(s'; b), y_i, s_i) = 0 for y_i, by quadrature and Newton's method.
3. Fit new coefficients to the y_i.
4. Repeat from step 2, with Anderson acceleration, until g stops changing at the points.
5. Go on to the next stage, with a higher degree or more points, from the rule just found.

Only the part of the model that someone foresees is iterated on, and variables can be taken in logs. A few points may
have no solution; the rule keeps its own value there.

The methods differ only in their `Design`, which is the points and the fit, and in the form of g.
"""

import functools
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import Values, choice, fields_of, flag, integer
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Method, Solution, Step, Steps
from saddlepath.contracts.registry import METHODS
from saddlepath.families.equations.expected import shock_advice, shock_nodes
from saddlepath.families.equations.form import EquationForm, Policy
from saddlepath.families.equations.methods.common.global_method import (
    NOTHING_FORESEEN,
    GlobalMethod,
    has_bounds,
    idle_nodes,
    random_shock_count,
    solved_by,
)
from saddlepath.families.equations.methods.galerkin.sample import path_length, perturbed_paths
from saddlepath.families.equations.methods.galerkin.units import chosen_units
from saddlepath.families.equations.methods.perturbation.method import Perturbation, stochastic_system
from saddlepath.families.equations.methods.perturbation.solution import Perturbed, stored_point
from saddlepath.families.equations.methods.projection.conditions import Conditions
from saddlepath.families.equations.methods.projection.linearisation import Linearisation
from saddlepath.families.equations.methods.projection.logs import Logs
from saddlepath.families.equations.methods.projection.policy import GlobalPaths, GlobalPolicy
from saddlepath.families.equations.methods.projection.states import Approximant, StateSpace, partition_of
from saddlepath.families.equations.reporting import file_reporting
from saddlepath.families.fitting import change_field
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.numerics.anderson import fixed_point
from saddlepath.numerics.quadrature import affordable_rule, node_count

_MEMORY = 12  # iterates, for Anderson acceleration
_EXPLODED = 1e3  # a change of this many times a variable's size
_PATIENCE, _PLAIN_PATIENCE = 100, 1000  # iterations without progress, with and without acceleration
_PROGRESS = 0.9  # a change counts as progress if it is below this share of the lowest
_MOST_ROOTLESS = 0.02  # of the points; the corners of a box are states that the economy never visits
_BY_VARIABLE = ("coefficients", "beyond")  # the arrays of a rule that have a column for each variable
_RACING_TOLERANCE = 1e-8  # well below these methods' own errors at their automatic sizes
_NEARLY = 1e-6  # a stall below this is put down to the tolerance, and not to the model
# Gauss-Hermite nodes for each of one, two and three shocks. Their number multiplies, and a kink needs more of them.
_SMOOTH_NODES, _KINKED_NODES = (5, 4, 3), (15, 7, 5)


class Design(NamedTuple):
    """Where one stage solves the equations, how it fits coefficients to the answers, and what places its rule."""

    points: Floats
    fit: Callable[[Floats], Floats]
    arrays: Mapping[str, Floats]


@dataclass(frozen=True, kw_only=True)
class Projection(GlobalMethod):
    criterion_name = "Relative change in the rule"
    most_states: ClassVar[int]  # with which it enters a comparison of all methods: it then takes a few seconds
    keeps_to_bounds: ClassVar[bool] = False  # with a kink, it solves each period's equations in place of using its rule

    start: str = choice(
        "perturbation",
        "Starting guess",
        "The method whose solution is the first guess. Its time is counted too.",
        {
            "perturbation": "From perturbation",
            "collocation": "From collocation",
            "ergodic": "From ergodic",
            "time-iteration": "From time iteration",
        },
        explanations={
            "perturbation": "Starts from the Taylor series round the steady state, at first of order 1.",
            "collocation": "Starts from a polynomial that solves the equations at Chebyshev nodes.",
            "ergodic": "Starts from a polynomial fitted on the states that the economy visits.",
            "time-iteration": "Starts from a piecewise linear rule, which already has any kink.",
        },
    )
    start_level: int | None = integer(
        None,
        "Detail of the guess",
        "The order, degree or points of the starting guess. Unless that is order 1, only the last stage is solved.",
        at_least=1,
        at_most=1000,
        slider=(1, 20),
        advanced=True,
    )
    nodes: int = integer(
        None,
        "Quadrature nodes",
        "Gauss-Hermite nodes for each of up to three shocks; more get a monomial rule. Automatic: more with a kink.",
        at_least=1,
        at_most=100,
        slider=(1, 20),
        advanced=True,
    )
    acceleration: str = choice(
        "anderson",
        "Acceleration",
        "Anderson combines recent iterates; the fixed point is the same.",
        {"none": "No acceleration", "anderson": "Anderson"},
        explanations={
            "none": "Takes each refitted rule as it is, which steps back in time by one period an iteration.",
            "anderson": "Extrapolates from the last few rules, and reaches the same answer in far fewer iterations.",
        },
        advanced=True,
    )
    logs: bool = flag(
        False,
        "Logs where they help",
        "Approximates a variable in logs if that makes it more nearly linear.",
        advanced=True,
    )
    tolerance: float = change_field("On the largest change in any variable, relative to its size.")
    max_iterations: int = integer(
        2000, "Iteration limit", "For each stage.", at_least=1, at_most=10**6, decades=(0, 5), advanced=True
    )

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        """In logs, unless it has a kink or races methods that work in levels. Many states make it too slow."""
        if not super().contenders(problem) or (cls.keeps_to_bounds and has_bounds(problem)):
            return []
        if not problem.twin and partition_of(stochastic_system(problem.equations)).dimension > cls.most_states:
            return []
        return [{} if problem.twin or has_bounds(problem) else {"logs": True, "tolerance": _RACING_TOLERANCE}]

    @property
    def yields(self) -> type[Solution]:
        return GlobalPolicy if self.responding else GlobalPaths

    @abstractmethod
    def sized(self, dimension: int, problem: EquationForm) -> tuple[Self, int]:
        """These settings with the automatic ones filled in, and the number of points. Raises InputError."""

    @abstractmethod
    def stages(self) -> list[int]: ...

    @abstractmethod
    def designer(self, linearisation: Linearisation) -> Callable[[int, Approximant], Design]:
        """What designs each stage, given the rule so far."""

    @abstractmethod
    def rule(self, stage: int, arrays: Mapping[str, AnyArray]) -> Approximant: ...

    @property
    def advice(self) -> str:
        return ""

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        return idle_nodes(problem)

    def resolved(self, problem: EquationForm) -> Self:
        self.require_fit(problem)
        system = stochastic_system(problem.equations)
        partition, shocks = partition_of(system), random_shock_count(problem)
        if not (partition.free and partition.dimension):
            raise InputError(NOTHING_FORESEEN)
        by_shocks = _KINKED_NODES if has_bounds(problem) else _SMOOTH_NODES
        nodes = self.nodes or by_shocks[min(max(shocks, 1), len(by_shocks)) - 1]
        settings, points = replace(self.with_experiment(problem), nodes=nodes).sized(partition.dimension, problem)
        spread = node_count(affordable_rule(shocks), shocks, nodes)
        size = 8.0 * points * (40 * spread * system.size + 3 * len(partition.free) ** 2)
        require_memory(size, f"Solving at {points:,} points", "Use fewer, or method perturbation.", self.stage_name)
        file_reporting(problem.outline, system, settings.impulse)  # refuses a senseless option before any work
        try:
            if self._started:
                self._starter().resolved(problem)
        except InputError as error:
            raise InputError(f"The start cannot work. {error}", "start_level") from None
        return settings

    @property
    def _started(self) -> bool:
        return (self.start, self.start_level or 1) != ("perturbation", 1)

    def _starter(self) -> Method[EquationForm]:
        method = METHODS[self.start]
        level = next(field for field in fields_of(method) if field.name == method.stage_name)
        settings: dict[str, Any] = {"shock_scale": self.shock_scale, level.name: level.read(self.start_level)}
        return method(**settings)

    def _curvature(self, problem: EquationForm) -> tuple[AnyArray, Floats]:
        """Which variables are better in logs, and the size of each one's second-order part."""
        second = solved_by(Perturbation(order=2, draws=0, shock_scale=self.shock_scale), problem, Perturbed)
        partition = partition_of(second.system)
        periods = path_length(second, partition.driven + partition.lagged)
        parts = perturbed_paths(second, periods, np.random.default_rng(0))
        return chosen_units(second.system, second.steady_state, *parts).logged, np.sqrt((parts[1] ** 2).mean(axis=0))

    def steps(self, problem: EquationForm) -> Steps:
        linear = self.perturbed(problem, order=1)
        with off_clock("loading"):
            partition_of(linear.system)
        logged = np.zeros(linear.system.size, dtype=bool)
        linearisation = Linearisation(linear, logged, np.zeros(linear.system.size))
        if self.logs or linearisation.degenerate:
            better_in_logs, curved = self._curvature(problem)
            logged = better_in_logs & self.logs
            linearisation = Linearisation(linear, logged, curved)
        rule = linearisation.rule_of(solved_by(self._starter(), problem, Policy) if self._started else linear)
        fixed = self.resting_arrays(linear) | {"scale": linearisation.space.scale, "logged": logged}
        design, count = self.designer(linearisation), 0
        for stage in self.stages()[-1 if self._started else 0 :]:
            rule, count = yield from self._converge(linearisation, design(stage, rule), stage, rule, count, fixed)
        return (
            f"Converged after {counted(count, 'iteration')} in all, on {counted(len(linearisation.centre), 'state')}."
        )

    def failure(self, linearisation: Linearisation, what: str) -> Failure:
        in_logs = "" if self.logs else "Logs may help (logs = true)."
        parts = what, shock_advice(linearisation.linear), self.advice, in_logs
        return Failure(Status.DIVERGED, " ".join(filter(None, parts)))

    def _converge(
        self,
        linearisation: Linearisation,
        design: Design,
        stage: int,
        guess: Approximant,
        count: int,
        fixed: Mapping[str, Floats],
    ) -> Generator[Step, None, tuple[Approximant, int]]:
        """One stage: stops its iterates once they settle, stall or run out."""
        best, reached = np.inf, 0
        patience = _PATIENCE if self.acceleration == "anderson" else _PLAIN_PATIENCE
        for turn, (coefficients, change, rootless) in enumerate(self._iterates(linearisation, design, stage, guess), 1):
            if change < _PROGRESS * best:
                best, reached = change, turn
            if turn > reached + patience:
                if best < _NEARLY:
                    message = (
                        f"The rule keeps changing by {best:.1g}. Loosen the tolerance (tolerance = {10 * best:.0e})."
                    )
                    raise Failure(Status.ITERATION_LIMIT, message)
                raise self.failure(
                    linearisation, "The rule does not settle: with shocks this large there may be no solution."
                )
            arrays, settled = {**design.arrays, "coefficients": coefficients}, change <= self.tolerance
            yield Step(count + turn, change, stage, settled, arrays={**fixed, **arrays})
            if settled and rootless and stage == self.stages()[-1]:
                warn(f"The equations have no solution at {rootless} of {len(design.points)} points. They are left out.")
            if settled or turn == self.max_iterations:
                break
        if not settled:
            raise Failure(
                Status.ITERATION_LIMIT,
                f"The rule still changes by {change:.2g} after {turn} iterations. Allow more "
                f"(max_iterations = {min(10 * turn, 10**6)}), or loosen the tolerance.",
            )
        return linearisation.logs.in_levels(self.rule(stage, arrays)), count + turn

    def _iterates(
        self, linearisation: Linearisation, design: Design, stage: int, guess: Approximant
    ) -> Iterator[tuple[Floats, float, int]]:
        """Steps 2 to 4: the coefficients, the largest relative change that they make, and the points without a root."""
        space, logs = linearisation.space, linearisation.logs
        points, foreseen = logs.coordinates.straight(design.points), space.partition.foreseen
        conditions = Conditions(space, points, shock_nodes(linearisation.factor, self.nodes))
        scale, solved, rootless = space.scale[space.partition.free], None, 0

        def rule(coefficients: Floats, columns: Sequence[int] | slice = slice(None)) -> Approximant:
            arrays = {**design.arrays, "coefficients": coefficients}
            chosen = {name: np.ascontiguousarray(arrays[name][:, columns]) for name in _BY_VARIABLE if name in arrays}
            return self.rule(stage, arrays | chosen)

        def refitted(current: Floats) -> tuple[Floats, float]:
            nonlocal solved, rootless
            values = rule(current)(design.points)
            next_period = logs.only(foreseen).in_levels(rule(current, foreseen))
            answers = conditions.solve(next_period, logs.values.straight(values) if solved is None else solved)
            answers = logs.values.bent(answers)
            missing = ~np.isfinite(answers).all(axis=1)
            rootless = int(missing.sum())
            if rootless > _MOST_ROOTLESS * len(points):
                return current, np.inf
            answers[missing] = values[missing]
            solved, fitted = logs.values.straight(answers), design.fit(answers)
            return fitted, float((np.abs(rule(fitted)(design.points) - values) / scale).max())

        memory = _MEMORY if self.acceleration == "anderson" else 0
        first = logs.values.bent(guess(points))
        # A guess in levels can cross zero, where it has no log.
        first = np.where(np.isfinite(first), first, guess(design.points)) if logs.values.logged.any() else first
        for fitted, change in fixed_point(refitted, design.fit(first), scale, memory):
            if not change < _EXPLODED:
                where = f"have no solution at {rootless} of {len(points)} points" if rootless else "explode"
                raise self.failure(linearisation, f"At {self.stage_name} {stage} the equations {where}.")
            yield fitted, change, rootless

    @functools.cached_property
    def _spaces(self) -> dict[tuple[object, ...], StateSpace]:
        return {}

    def _space(self, system: OnePeriod, point: Point, arrays: Mapping[str, AnyArray]) -> StateSpace:
        """All the iterates of a run share one, with what it has worked out."""
        levels, scale = arrays["levels"], arrays["scale"]
        pruned = "logged" in arrays  # a run that the first release saved has every state, in levels
        key = system, pruned, *(each.tobytes() for each in (point.parameters, point.shocks, levels, scale))
        if key not in self._spaces:
            self._spaces[key] = StateSpace(system, point, levels, scale, pruned)
        return self._spaces[key]

    def solution(self, problem: EquationForm, step: Step) -> Solution:
        arrays, system = step.arrays, stochastic_system(problem.equations)
        point = stored_point(problem, arrays)
        space, rule = self._space(system, point, arrays), self.rule(step.stage, arrays)
        if not arrays["centre"].shape == arrays["reach"].shape == (space.partition.dimension,):
            raise ValueError("the stored rule does not fit the model")
        fitted = Logs.of(space, arrays.get("logged", np.zeros(system.size))).in_levels(rule)
        kind, quadrature = GlobalPolicy if self.responding else GlobalPaths, shock_nodes(arrays["factor"], self.nodes)
        exact = "logged" in arrays and self.keeps_to_bounds and has_bounds(problem)
        return kind(**self.shown(problem, arrays), space=space, fitted=fitted, quadrature=quadrature, exact=exact)

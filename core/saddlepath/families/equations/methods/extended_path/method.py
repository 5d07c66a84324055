"""The extended path: a stochastic simulation that keeps the model nonlinear (Fair and Taylor 1983).

Problem. Simulate E f(y(t+1), y(t), y(t−1), u(t)) = 0 under shocks u that come as surprises. The method replaces the
expectation by the value of f when all later shocks are zero. It is thus exact in the curvature and the kinks of f,
and blind to risk.

Steps.
1. Find the steady state and, if there is one, the first-order solution, for guesses and the terminal condition.
2. In period t, given y(t−1) and u(t), solve for the perfect-foresight path y(t), …, y(t+H−1) (`plans`).
3. Keep y(t), and go back to step 2 with the next period's shocks.

Fair and Taylor solve step 2 by Gauss-Seidel sweeps. Here it is Newton's method on the stacked equations, as in
Adjemian and Juillard (2013).
"""

import copy
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, counted, listing
from saddlepath.base.fields import Values, choice, flag, integer
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import checkpoint, warn
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.expected import BOUNDS, expected
from saddlepath.families.equations.file_options import file_draws, file_size, has_variance, option_named
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common import blockwise
from saddlepath.families.equations.methods.common.experiment import (
    RESPONSE_PERIODS,
    Experiment,
    cholesky,
    impulse_field,
    scale_field,
)
from saddlepath.families.equations.methods.common.first_order import Expansion, Linearised
from saddlepath.families.equations.methods.common.omissions import warn_of_omissions
from saddlepath.families.equations.methods.common.settings import idle_complementarity, tolerance_field
from saddlepath.families.equations.methods.common.sides import without_constraints
from saddlepath.families.equations.methods.common.steady import set_up, settle
from saddlepath.families.equations.methods.extended_path.plans import Outlook, Planner
from saddlepath.families.equations.methods.extended_path.solution import Decisions, ExtendedPaths
from saddlepath.families.equations.methods.perturbation.forecast import history_states
from saddlepath.families.equations.methods.perturbation.method import stochastic_system
from saddlepath.families.equations.methods.perturbation.solution import point_arrays, stored_point
from saddlepath.families.equations.reporting import file_reporting
from saddlepath.language import keywords
from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod, path_lookup
from saddlepath.language.setup import Setup
from saddlepath.numerics.roots.system import Stall
from saddlepath.numerics.symbolic.graph import Node, topological_order
from saddlepath.numerics.symbolic.program import evaluate

_USUAL_HORIZON = 200  # Dynare's default for solver_periods
_SHORTEST_HORIZON, _LONGEST_HORIZON = 30, 10_000
_FADED, _UNFELT = 0.02, 1e-6  # what an automatic horizon leaves of a shock, and of the error in the terminal condition
_MOST_STEPS = 50  # a longer simulation is shown several periods at a time
_ROUNDING = 1e-8  # a bound that is nearer than this is on neither side
# In a comparison of all methods. The judge needs a plan for each test period and node, which takes seconds even for a
# small model. That is worth it only where the method has a point to make: at a kink, or beside the textbook's methods.
_MOST_RACED_VARIABLES, _MOST_RACED_SHOCKS, _MOST_RACED_PERIODS = 12, 2, 2000
_RACED = {"solver_periods": 30, "tolerance": 1e-8}  # these add less error than ignoring risk does
_HONOURED = ("mcp", "lmmcp", "occbin_constraints", "solver_periods", "ep_order", "drop", "pruning")


@dataclass(frozen=True, kw_only=True)
class ExtendedPath(Experiment, TestPath, Method[EquationForm]):
    name = "extended-path"
    form = EquationForm
    yields = ExtendedPaths
    criterion_name = "Largest residual"
    description = Description(
        "Extended path",
        "Meets each period's shocks by solving the nonlinear model as if no more would come.",
        (
            "In period $t$, take last period's values $y_{t-1}$ and the shocks $u_t$, which are a surprise.",
            "Set all later shocks to zero, and solve the equations of the next $H$ periods at once, kinks included. "
            "Newton's method starts from last period's plan."
            "\n\n"
            r"$f(y_{s+1}, y_s, y_{s-1}, u_s) = 0, \quad s = t, \ldots, t + H - 1$",
            "Keep only $y_t$, and move on. Since nobody expects a shock, there is no precaution: the error that "
            "remains is that of ignoring risk.",
        ),
        "Fair and Taylor (1983), Econometrica 51(4).",
    )

    solver_periods: int | None = integer(
        None,
        "Horizon",
        "How many periods each plan looks ahead. By default the file's, or enough for a shock to fade.",
        at_least=1,
        at_most=_LONGEST_HORIZON,
        slider=(1, 400),
    )
    terminal: str = choice(
        None,
        "Terminal condition",
        "What follows a plan's horizon. By default the first-order solution, unless the file gives solver_periods.",
        {"given": "Fixed end", "first-order": "First-order end"},
        explanations={
            "given": "After the horizon the economy is at its steady state, as in Dynare.",
            "first-order": "After the horizon the first-order solution takes over, so a short one will do.",
        },
        advanced=True,
    )
    impulse: str = impulse_field(advanced=True)  # it has responses beside any path
    shock_scale: float = scale_field()
    tolerance: float = tolerance_field(1e-10)
    complementarity: bool | None = flag(
        None, "Respect mcp tags", "On, unless the file's own extended_path command leaves lmmcp out.", advanced=True
    )

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        setup, equations = problem.outline, problem.equations
        if setup.command in keywords.EXTENDED:
            return [{}]
        shocks = int((np.diag(setup.covariance) > 0).sum())
        small = len(equations.variables) <= _MOST_RACED_VARIABLES and 0 < shocks <= _MOST_RACED_SHOCKS
        telling = problem.twin or equations.kinked or any(equation.bound for equation in equations.dynamic)
        quick = small and file_draws(setup) <= _MOST_RACED_PERIODS
        return [_RACED] if telling and quick and not equations.constraints else []

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        return idle_complementarity(problem)

    def resolved(self, problem: EquationForm) -> Self:
        setup = problem.outline
        commanded = setup.command in keywords.EXTENDED
        in_file = file_size(setup, "solver_periods", most=_LONGEST_HORIZON) if commanded else 0
        horizon, size = self.solver_periods or in_file or None, len(problem.equations.variables)
        memory = 8 * (horizon or _USUAL_HORIZON) * size * (40 + min(size, 200) / 2)
        require_memory(memory, "Each plan", "Shorten the horizon (solver_periods = 50).", "solver_periods")
        tags = not commanded or bool(setup.options.get("lmmcp"))
        return replace(
            self.with_experiment(problem),
            solver_periods=horizon,
            terminal=self.terminal or ("given" if in_file else "first-order"),
            complementarity=tags if self.complementarity is None else self.complementarity,
        )

    def _equations(self, problem: EquationForm) -> Equations:
        return without_constraints(problem.equations, tags=not self.complementarity)

    def steps(self, problem: EquationForm) -> Steps:
        equations = self._equations(problem)
        setup, system = set_up(problem, equations), stochastic_system(equations)
        from_history = setup.history_given and not (self.shocks or self.responding)
        self._warn_of_omissions(problem.equations, setup, from_history)
        file_reporting(setup, system, self.impulse)  # refuses a senseless option before any work

        fixed = self._at_rest(system, setup)  # step 1
        shocks = fixed["shocks"] = self.scenario(problem, setup, fixed["factor"])
        outlook = self._decisions(problem, fixed).outlook
        planner = Planner(outlook)
        states = history_states(system, setup, outlook.point) if from_history else outlook.steady[system.states]

        path = np.tile(outlook.steady[:, None], len(shocks))
        stride, worst, cut_short = math.ceil(len(shocks) / _MOST_STEPS), 0.0, False
        for period, surprise in enumerate(shocks, 1):
            try:
                plan = planner.plan(states, surprise)  # step 2
            except Stall as stall:
                raise self._failure(planner, stall, period) from None
            path[:, period - 1 : period - 1 + outlook.horizon] = plan[:, : len(shocks) - period + 1]
            states, worst = plan[system.states, 0], max(worst, planner.residual)  # step 3
            cut_short = cut_short or _ends_at_a_bound(outlook, planner)
            if period % stride == 0 or period == len(shocks):
                yield Step(period, worst, arrays=fixed | {"paths": path.copy()})
        if cut_short:
            longer = min(2 * outlook.horizon, _LONGEST_HORIZON)
            warn(
                f"A bound still binds at the end of some plan, {counted(outlook.horizon, 'period')} ahead, so the "
                f"horizon affects the path. Lengthen it (solver_periods = {longer})."
            )
        return (
            f"Simulated {counted(len(shocks), 'period')}, each looking {outlook.horizon} ahead, in "
            f"{counted(planner.iterations, 'Newton step')}."
        )

    def _warn_of_omissions(self, equations: Equations, setup: Setup, from_history: bool) -> None:
        if setup.command in keywords.EXTENDED and setup.options.get("ep_order"):
            line = f" ({setup.lines['ep_order']})" if "ep_order" in setup.lines else ""
            warn(
                f"The option order{line} asks for a stochastic extended path. This run is of order 0, in which nobody "
                "expects a shock. Method bounds and the global methods allow for risk."
            )
        if setup.command in keywords.EXTENDED and setup.transition.moves and self.random:
            warn(f"{option_named(setup, 'periods')} draws random shocks, so the file's dated shocks are not used.")
        if ignored := [each.title for each in equations.dynamic if each.bound and not self.complementarity]:
            warn(
                f"The mcp tags are ignored, in {listing(ignored)}, as in Dynare without lmmcp. To respect them, set "
                "complementarity = true."
            )
        if equations.constraints:
            warn(f"The occbin constraint {listing(equations.constraints)} is ignored. Method bounds respects it.")
        warn_of_omissions(equations, setup, [*_HONOURED, *["histval"] * from_history], self.impulse)

    def _at_rest(self, system: OnePeriod, setup: Setup) -> dict[str, AnyArray]:
        """Step 1, as arrays for every step. Without a first-order solution they have no `rule`."""
        if self.random or self.impulse == "deviation":
            setup.require("covariance")
        covariance = 0 * setup.covariance if "covariance" in setup.faults else setup.covariance
        point = settle(system.equations, setup.steady)
        expansion = Expansion(system, point)
        arrays = {"levels": expansion.levels, "factor": self.shock_scale * cholesky(covariance), **point_arrays(point)}
        horizon = _USUAL_HORIZON
        try:
            linearised = Linearised(expansion, setup)
            arrays["eigenvalues"] = np.array([linearised.eigenvalues.real, linearised.eigenvalues.imag])
            arrays["rule"] = linearised.solution().rule
        except Failure as failure:
            checkpoint()  # a run that was stopped fails in the same way
            warn(f"There is no first-order solution, so each plan ends at the steady state and may mislead. {failure}")
        else:
            if self.terminal == "first-order":
                horizon = _horizon(np.abs(linearised.eigenvalues), len(system.states))
        return arrays | {"horizon": np.array([self.solver_periods or horizon])}

    def _failure(self, planner: Planner, stall: Stall, period: int) -> Failure:
        planner.stack.first_period = period
        smaller = f"shock_scale = {self.shock_scale / 2:.2g}" if self.random else f"size = {self.size / 2:.2g}"
        advice = f"After shocks this large there may be none: try smaller ones ({smaller})."
        return blockwise.failure(planner.stack, stall, f"No path was found from period {period}.", advice)

    @functools.cached_property
    def _shared(self) -> dict[tuple[object, ...], Decisions]:
        return {}

    def _decisions(self, problem: EquationForm, arrays: Mapping[str, AnyArray]) -> Decisions:
        """All the steps of a run share them."""
        system, point, steady = (
            stochastic_system(self._equations(problem)),
            stored_point(problem, arrays),
            arrays["levels"],
        )
        key = system, *(each.tobytes() for each in (point.parameters, point.shocks, steady))
        if key not in self._shared:
            shape, horizon = (system.size, len(system.states) + len(point.shocks)), int(arrays["horizon"][0])
            rule, closed = arrays.get("rule", np.zeros(shape)), "rule" in arrays and self.terminal == "first-order"
            if rule.shape != shape or not 1 <= horizon <= _LONGEST_HORIZON:
                raise ValueError("the stored step does not fit the model")
            tagged = system.equations.graph.remember(_with_tags, system)
            self._shared[key] = Decisions(Outlook(tagged, point, steady, rule, horizon, closed, self.tolerance))
        return self._shared[key]

    def solution(self, problem: EquationForm, step: Step) -> ExtendedPaths:
        arrays, system = step.arrays, stochastic_system(self._equations(problem))
        decisions = self._decisions(problem, arrays)
        beside_a_path = file_size(problem.outline, "irf") or min(self.periods, RESPONSE_PERIODS)
        brief = self if self.responding else replace(self, periods=beside_a_path)
        # A unit impulse may be far more than a nonlinear model can bear, so it is not tried unasked.
        responds = self.responding or has_variance(problem.outline)
        return ExtendedPaths(
            form=problem,
            system=system,
            point=decisions.outlook.point,
            steady_state=arrays["levels"],
            factor=arrays["factor"],
            decisions=decisions,
            impulses=brief.impulses(problem, arrays["factor"]) if responds else {},
            reporting=file_reporting(problem.outline, system, self.impulse),
            levels=arrays["paths"],
            shocks=arrays["shocks"],
            random=self.random,
        )


def _with_tags(system: OnePeriod) -> OnePeriod:
    """The same variables, with each mcp tag written into its equation."""
    tagged = copy.copy(system)
    tagged.residuals = expected(system).written
    return tagged


def _horizon(moduli: Floats, states: int) -> int:
    """Long enough for a shock to fade, and for the error of a first-order end to be unfelt today.

    A shock fades at the largest stable root s. That error is of the order of its square, and reaches back to today
    discounted by the smallest unstable root u: it is (s² / u)^H.
    """
    stable, unstable = moduli[:states].max(initial=0), moduli[states:].min(initial=np.inf)
    rates = np.clip([stable, stable**2 / unstable], 1e-3, 1 - 1e-9)
    periods = (np.log([_FADED, _UNFELT]) / np.log(rates)).max()
    return int(np.clip(np.ceil(periods), _SHORTEST_HORIZON, _USUAL_HORIZON))


def _switches(system: OnePeriod) -> list[Node]:
    """For each bound, what changes sign when it starts to bind."""
    kinks = [node.arguments for node in topological_order(system.residuals) if node.op in BOUNDS and node.mask]
    return [parts[0] - parts[1] if len(parts) > 1 else parts[0] for parts in kinks]


def _ends_at_a_bound(outlook: Outlook, planner: Planner) -> bool:
    """Whether, in the last period of the latest plan, some bound is on another side than in the steady state."""
    switches = outlook.system.equations.graph.remember(_switches, outlook.system)
    if not switches:
        return False
    # Of the four periods that are evaluated, the first is the plan's last and the last is at rest.
    levels = np.hstack([planner.stack.levels[:, -3:], np.tile(outlook.steady[:, None], 3)])
    shocks = np.tile(outlook.point.shocks[:, None], 6)
    values = evaluate(switches, path_lookup(levels, shocks, outlook.point), 4)[:, [0, -1]]
    return bool(((values.min(axis=1) < -_ROUNDING) & (values.max(axis=1) > _ROUNDING)).any())

"""Perturbation: the decision rules as a Taylor series round the steady state, up to order 3.

Problem. Find y = g(z, σ) with E f(y′, y, x, u) = 0, where z = (x, u) has last period's states and this period's
shocks, and σ scales the shocks to come (Schmitt-Grohé and Uribe 2004).

Steps.
1. Find the steady state, at which σ = 0 (`common.steady`).
2. Linearise there, and take the stable solution g_z (`common.first_order`, `numerics.saddle`).
3. For orders 2 and 3, solve a linear equation for each new derivative of g (`higher_orders`).

Under commitment the planner's conditions are among the equations. Under discretion, step 2 is an iteration on the
planner's rule (`policy.discretion`); and osr searches for the rule's parameters before step 1 (`policy.simple_rule`).

Each order is one step of the run. `rule` evaluates and simulates the result, and `moments` gives its moments.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, counted, listing
from saddlepath.base.fields import FileText, Values, flag, integer, real, seed
from saddlepath.base.limits import MAX_PERIODS, require_memory
from saddlepath.base.runtime import checkpoint, muted, off_clock, warn
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Adjustment, Method, Solution, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.file_options import (
    HIGHEST_ORDER,
    file_draws,
    file_order,
    file_size,
    has_variance,
    stochastic_options,
)
from saddlepath.families.equations.form import ChosenRule, EquationForm
from saddlepath.families.equations.methods.common.experiment import (
    FEWER_PERIODS,
    RANDOM_PERIODS,
    RESPONSE_PERIODS,
    cholesky,
    file_surprises,
    impulse_columns,
    impulse_field,
    random_field,
    random_shocks,
    scale_field,
)
from saddlepath.families.equations.methods.common.first_order import Expansion, Linearised, solver_field
from saddlepath.families.equations.methods.common.omissions import warn_of_omissions
from saddlepath.families.equations.methods.common.settings import (
    given_shocks,
    order_field,
    padded,
    periods_field,
    shocks_field,
    size_field,
)
from saddlepath.families.equations.methods.common.steady import SIMPLE_RULE, set_up, settle
from saddlepath.families.equations.methods.perturbation import percent
from saddlepath.families.equations.methods.perturbation.forecast import Forecaster, announced_shocks, history_states
from saddlepath.families.equations.methods.perturbation.higher_orders import higher_terms, require_room
from saddlepath.families.equations.methods.perturbation.policy_steps import (
    candidate_arrays,
    discretion_steps,
    search_steps,
)
from saddlepath.families.equations.methods.perturbation.pruned_moments import affordable
from saddlepath.families.equations.methods.perturbation.requests import check_requests, honoured_requests
from saddlepath.families.equations.methods.perturbation.rule import Rule
from saddlepath.families.equations.methods.perturbation.solution import (
    Perturbed,
    PerturbedPaths,
    point_arrays,
    stored_point,
)
from saddlepath.families.equations.methods.policy.discretion import Discretion
from saddlepath.families.equations.methods.policy.simple_rule import RuleSearch
from saddlepath.families.equations.reporting import MOST_SMOOTHING, Reporting, file_reporting, file_smoothing
from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod, one_period
from saddlepath.language.policy_calibration import FreeRule
from saddlepath.language.policy_statements import DISCRETION
from saddlepath.language.setup import Setup
from saddlepath.numerics.saddle import CYCLIC_REDUCTION

_MOST_AT_ORDER_3 = 25  # states and shocks with which a comparison of all methods still enters order 3
_MOST_SCREENED = 300  # variables; a larger model has no global solution, and takes a while to linearise
LONGEST_RACED_PATH = 5000  # periods; a global rule simulates more of them for longer than it takes to solve
_CRITERIA = {DISCRETION: "Change in the rule", SIMPLE_RULE: "Relative fall in the loss"}


def stochastic_system(equations: Equations) -> OnePeriod:
    with off_clock():
        return one_period(equations, [equation.residual for equation in equations.dynamic], stochastic=True)


def _chosen_rule(problem: EquationForm, arrays: Mapping[str, AnyArray]) -> ChosenRule | None:
    free = problem.outline.steady
    if not (isinstance(free, FreeRule) and "loss" in arrays):
        return None
    values = arrays["rule parameters"].tolist()
    return ChosenRule(dict(zip(free.problem.names, values, strict=True)), float(arrays["loss"][0]))


@dataclass(frozen=True, kw_only=True)
class Perturbation(TestPath, Method[EquationForm]):
    name = "perturbation"
    form = EquationForm
    stage_name = "order"
    description = Description(
        "Perturbation",
        "Expands the decision rules as a Taylor series round the steady state.",
        (
            "Write the equations with last period's states $x$, this period's shocks $u$ and all variables $y$, "
            r"and find the steady state $\bar y$."
            "\n\n"
            r"$\mathrm{E}_t\, f(y_{t+1}, y_t, x_{t-1}, u_t) = 0$",
            "Differentiate the equations there, and split the stable from the unstable eigenvalues by the QZ "
            "decomposition. There must be as many unstable ones as forward-looking variables (Blanchard and Kahn).",
            r"The stable ones give the rule of order 1 in $z = (x_{t-1} - \bar x,\, u_t)$."
            "\n\n"
            r"$y_t = \bar y + g_z\, z$",
            "For orders 2 and 3, differentiate again and solve a linear equation for each new term. "
            r"$g_{\sigma\sigma}$ is the correction for risk."
            "\n\n"
            r"$y_t = \bar y + g_z z + (g_{zz} z^2 + g_{\sigma\sigma})/2 + g_{zzz} z^3/6 + g_{z\sigma\sigma} z/2$",
            "Simulate with pruning, in which each order is driven only by the lower ones.",
        ),
        "Schmitt-Grohé and Uribe (2004), JEDC 28(4); Andreasen, Fernández-Villaverde and Rubio-Ramírez (2018), "
        "Review of Economic Studies 85(1).",
    )

    order: int = order_field("Of the Taylor series.", in_name=True)
    impulse: str = impulse_field()
    size: float = size_field()
    periods: int = periods_field("Length of the impulse responses, and of the paths under given shocks.")
    shocks: FileText | None = shocks_field("They come as surprises.")
    random: bool = random_field()
    draws: int = integer(
        None,
        "Random periods",
        "Without given shocks, simulate this many periods of random ones. By default the file's periods option.",
        at_least=0,
        at_most=MAX_PERIODS,
        slider=(0, 5000),
        advanced=True,
        when={"shocks": [None]},
    )
    shock_scale: float = scale_field()
    pruning: bool = flag(True, "Pruning", "Keeps simulations at orders 2 and 3 from exploding.", when={"order": [2, 3]})
    seed: int = seed(0, "Seed", "Draws the random shocks.", shared=True, when={"random": [True]})
    hp_filter: float = real(
        None,
        "HP filter λ",
        "Give second moments of the Hodrick-Prescott cycle; 0 for none, or for another filter that the file asks "
        "for. By default the file's.",
        at_least=0,
        at_most=MOST_SMOOTHING,
        slider=(0, 6400),
        advanced=True,
    )
    solver: str = solver_field()
    surprises: bool = False  # whether the file's own surprise shocks are simulated
    draws_overruled: bool = False  # by random = false
    forecasting: bool = False  # whether the file has a forecast command
    iterating_on: str = ""  # DISCRETION or SIMPLE_RULE, if the file's policy has to be searched for

    @property
    def criterion_name(self) -> str:  # type: ignore[override]
        return _CRITERIA.get(self.iterating_on, "Change in a round" if self.solver == CYCLIC_REDUCTION else "")

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        system = stochastic_system(problem.equations)
        order = HIGHEST_ORDER if len(system.states) + len(problem.equations.shocks) <= _MOST_AT_ORDER_3 else 2
        if problem.equations.conduct == DISCRETION:
            return [{"order": 1}]
        return [{"order": order}] if has_variance(problem.outline) else []

    @classmethod
    def adjustments(cls, problem: EquationForm) -> Sequence[Adjustment]:
        adjustments = []
        if cls._in_percent(problem):
            deviations = np.sqrt(np.diag(problem.outline.covariance))
            name = problem.equations.shocks[int(deviations.argmax())]
            reason = (
                f"The shocks seem to be in percent ({name} has a standard deviation of {deviations.max():.3g}), so "
                f"every run scales them by {percent.PERCENT}. For the file's own sizes, set shock_scale = 1."
            )
            adjustments.append(Adjustment("shock_scale", percent.PERCENT, reason))
        if has_variance(problem.outline) and (draws := file_draws(problem.outline)) > LONGEST_RACED_PATH:
            reason = f"To be quick, no run simulates the file's {draws:,} periods. To do so, set random = true."
            adjustments.append(Adjustment("random", False, reason))
        return adjustments

    @classmethod
    def _in_percent(cls, problem: EquationForm) -> bool:
        large = (np.diag(problem.outline.covariance) >= percent.SMALLEST_IN_PERCENT**2).any()
        if not large or len(problem.equations.variables) > _MOST_SCREENED:
            return False
        if not percent.curved(stochastic_system(problem.equations)):
            return False
        try:
            with muted():
                method = cls(order=1, draws=0).resolved(problem)
                *_, last = method.steps(problem)
        except (Failure, InputError):
            checkpoint()  # out of time is not the model's fault; any other cause the runs will give
            return False
        first_order = method.solution(problem, last)
        assert isinstance(first_order, Perturbed)
        return percent.typical_move(first_order) > percent.LARGEST_CYCLE

    @property
    def yields(self) -> type[Solution]:
        return PerturbedPaths if self.shocks or self.draws or self.surprises or self.forecasting else Perturbed

    def resolved(self, problem: EquationForm) -> Self:
        setup, given = problem.outline, given_shocks(self.shocks, problem)
        draws = self._draws(setup, given is not None)
        surprises = bool(setup.surprises) and given is None and not (self.draws or self.random)
        option = "simul_periods" if surprises else "irf"
        periods = self.periods or (len(given) if given is not None else file_size(setup, option))
        discretion = problem.equations.conduct == DISCRETION
        if discretion and (self.order or 1) > 1:
            raise InputError("Discretion is solved to first order only, as in Dynare. Use order = 1.", "order")
        settings = replace(
            self,
            order=1 if discretion else self.order or file_order(setup),
            impulse=self.impulse or ("deviation" if has_variance(setup) else "unit"),
            periods=periods or RESPONSE_PERIODS,
            random=bool(draws),
            draws=draws,
            draws_overruled=self.random is False and bool(self.draws),
            hp_filter=file_smoothing(setup, "hp_filter") if self.hp_filter is None else self.hp_filter,
            surprises=surprises,
            forecasting=bool(setup.forecast) and not discretion,
            iterating_on=DISCRETION if discretion else SIMPLE_RULE if isinstance(setup.steady, FreeRule) else "",
        )
        variables, shocks = len(problem.equations.variables), len(problem.equations.shocks)
        require_memory(50 * variables * (shocks + 1) * settings.periods, "The responses", FEWER_PERIODS, "periods")
        require_memory(
            80 * variables * settings.draws, "The simulation", f"Use fewer (draws = {RANDOM_PERIODS}).", "draws"
        )
        return settings

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        idle = {"draws": "random is false"} if self.draws_overruled else {}
        if not (problem.outline.provisional or problem.outline.faults or has_variance(problem.outline)):
            idle |= dict.fromkeys(("shock_scale", "hp_filter", "test_seed", "test_periods"), "no shock has a variance")
        return idle

    def _draws(self, setup: Setup, given: bool) -> int:
        """How many periods of random shocks to simulate."""
        if self.random is not None and not given:
            return (self.draws or file_draws(setup) or RANDOM_PERIODS) if self.random else 0
        if self.draws is not None:
            return self.draws
        moving = (np.diag(setup.covariance) > 0).any() or setup.history_given
        return file_draws(setup) if moving and not given else 0

    def _covariance(self, setup: Setup) -> Floats:
        fault = setup.faults.get("covariance")
        if fault and (self.order > 1 or self.impulse != "unit" or self.draws):
            raise fault
        if fault:
            warn(f"There are no moments. {fault}")
        elif not setup.covariance.any() and (self.impulse != "unit" or (self.draws and not setup.history_given)):
            raise InputError("No shock has a variance. Give one in a shocks block, or use impulse = unit.", "impulse")
        return np.zeros_like(setup.covariance) if fault else self.shock_scale**2 * setup.covariance

    def _reporting(self, system: OnePeriod, setup: Setup) -> Reporting:
        reporting = file_reporting(setup, system, self.impulse, self.hp_filter)
        if not (self.pruning and stochastic_options(setup).get("pruning")):
            return reporting
        shocks = int((np.diag(setup.covariance) > 0).sum())
        sizes = system.size * (1 + reporting.logs), len(system.states), shocks
        return replace(reporting, pruned=affordable(*sizes, self.order, filtered=bool(reporting.filter)))

    def steps(self, problem: EquationForm) -> Steps:
        equations, setup = problem.equations, set_up(problem, handled=(DISCRETION, SIMPLE_RULE))
        system, covariance = stochastic_system(equations), self._covariance(setup)
        require_room(system, self.order)
        reporting, random = self._reporting(system, setup), bool(self.draws) and not self.shocks
        check_requests(system, setup, reporting, self.order, self.pruning, random)
        honoured = honoured_requests(equations, setup, self.order, random)
        warn_of_omissions(equations, setup, honoured, self.impulse, self.hp_filter)
        if setup.deterministic and not self.shocks:
            warn("The file's simulation under perfect foresight is left out. Method stacked gives it.")

        factor, done, chosen = cholesky(covariance), 0, {}
        if isinstance(setup.steady, FreeRule):
            search = RuleSearch(system, setup.steady, setup, functools.partial(settle, equations))
            best, done = yield from search_steps(search, factor)
            point, chosen = best.point, candidate_arrays(best)
        else:
            point = settle(equations, setup.steady)  # step 1
        expansion = Expansion(system, point)
        arrays = {"levels": expansion.levels, "factor": factor, **point_arrays(point), **chosen}
        if self.surprises:
            arrays["surprises"] = file_surprises(setup, self.periods)
        if setup.history_given and (random or setup.forecast or equations.planner):
            arrays["start"] = history_states(system, setup, point)

        if equations.conduct == DISCRETION:
            if self.solver != "auto":
                warn("Discretion has an iteration of its own, so the first-order solver is not used.")
            last = yield from discretion_steps(Discretion(system, point), arrays)
            yield replace(last, settled=True)
            return f"Found the time-consistent rule in {counted(last.iteration, 'iteration')}."

        linearised = Linearised(expansion, setup, self.solver)  # step 2
        if self.solver == CYCLIC_REDUCTION:
            for change in linearised.iterations():
                done += 1
                yield Step(done, change, 1, arrays=arrays)
        roots = linearised.eigenvalues
        arrays = arrays | {"eigenvalues": np.array([roots.real, roots.imag])}
        try:
            first = linearised.solution()
        except Failure:
            yield Step(done + 1, np.nan, 1, arrays=arrays)  # its eigenvalues show why
            raise
        arrays = arrays | {"z": first.rule}
        resting = expansion.levels[system.states]
        start = arrays.get("start", resting) - resting
        forecaster = Forecaster(expansion, first, self.size * announced_shocks(setup)) if setup.forecast else None
        if forecaster:
            arrays["forecast"] = forecaster.first_order(start, setup.forecast)
        yield Step(done + 1, np.nan, 1, settled=True, arrays=arrays)

        for order, terms in enumerate(higher_terms(expansion, first, covariance, self.order), 2):  # step 3
            arrays = arrays | terms
            # As in Dynare, a forecast without varexo_det stays of first order.
            if forecaster and setup.deterministic_shocks and order == 2:
                arrays["forecast"] = forecaster.second_order(Rule.stored(system.states, arrays), start, setup.forecast)
            yield Step(done + order, np.nan, order, settled=True, arrays=arrays)
        message = f"Solved to order {self.order}. The Blanchard-Kahn conditions hold."
        if linearised.solver == CYCLIC_REDUCTION:
            message += " The first order is by cyclic reduction."
        if rule := _chosen_rule(problem, arrays):
            values = listing(f"{name} is {value:.6g}" for name, value in rule.parameters.items())
            message += f" In the best rule found, {values}, for a loss of {rule.loss:.6g}."
        return message

    @functools.cached_property
    def _latest(self) -> dict[tuple[EquationForm, Step], Solution]:
        return {}

    def solution(self, problem: EquationForm, step: Step) -> Solution:
        """The latest is kept, so that the record and the figures share its moments and paths."""
        solution = self._latest.get((problem, step)) or self._rebuilt(problem, step)
        self._latest.clear()
        self._latest[problem, step] = solution
        return solution

    def _rebuilt(self, problem: EquationForm, step: Step) -> Solution:
        arrays, system = step.arrays, stochastic_system(problem.equations)
        if "z" not in arrays:
            return Solution()
        factor, levels = arrays["factor"], arrays["levels"]
        impulses = impulse_columns(problem, self.size * (np.eye(len(factor)) if self.impulse == "unit" else factor))
        rule, roots = Rule.stored(system.states, arrays), arrays.get("eigenvalues", np.empty((2, 0)))
        forecast = (levels + arrays["forecast"]).T if "forecast" in arrays else None
        expansion = problem, system, stored_point(problem, arrays), levels, rule, roots
        reporting = self._reporting(system, problem.outline)
        planning = arrays.get("start"), _chosen_rule(problem, arrays)
        parts = *expansion, impulses, factor, self.periods, self.pruning, reporting, forecast, *planning
        resting = levels[system.states]
        if (given := given_shocks(self.shocks, problem)) is not None:
            return PerturbedPaths(*parts, self.size * padded(given, self.periods), random=False, start=resting)
        if self.surprises and "surprises" in arrays:
            return PerturbedPaths(*parts, self.size * arrays["surprises"], random=False, start=resting)
        if self.draws or forecast is not None:
            shocks = random_shocks(self.seed, self.draws, factor)
            return PerturbedPaths(*parts, shocks, random=bool(self.draws), start=arrays.get("start", resting))
        return Perturbed(*parts)

"""The method: the steady state, then one order after another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, listing
from saddlepath.base.fields import FileText, Values, flag, integer, real, seed
from saddlepath.base.limits import MAX_PERIODS, require_memory
from saddlepath.base.runtime import off_clock, warn
from saddlepath.forms.equations import EquationForm
from saddlepath.forms.euler import TestPath
from saddlepath.forms.method import Method, Solution, Step, Steps
from saddlepath.forms.model import Description
from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod, one_period
from saddlepath.language.setup import Setup
from saddlepath.methods.equations.experiment import (
    FEWER_PERIODS,
    HIGHEST_ORDER,
    MOST_DRAWS_BY_DEFAULT,
    RANDOM_PERIODS,
    RESPONSE_PERIODS,
    cholesky,
    file_order,
    file_surprises,
    has_variance,
    impulse_field,
    random_field,
    random_shocks,
    scale_field,
    stochastic_options,
)
from saddlepath.methods.equations.first_order import Expansion, Linearised
from saddlepath.methods.equations.settings import (
    given_shocks,
    order_field,
    padded,
    periods_field,
    shocks_field,
    size_field,
)
from saddlepath.methods.equations.steady import set_up, settle
from saddlepath.methods.perturbation.higher_orders import higher_terms, require_room
from saddlepath.methods.perturbation.rule import Rule
from saddlepath.methods.perturbation.solution import Perturbed, PerturbedPaths, point_arrays, stored_point

_MOST_AT_ORDER_3 = 25


def stochastic_system(equations: Equations) -> OnePeriod:
    with off_clock():
        return one_period(equations, [equation.residual for equation in equations.dynamic], stochastic=True)


def _warn_of_bounds(equations: Equations) -> None:
    remedy = "Methods bounds and stacked respect it."
    if equations.kinked:
        titles = listing(equation.title for equation in equations.kinked)
        warn(
            f"Perturbation ignores the max, min, abs, sign or comparison in {titles}, and follows one branch. {remedy}"
        )
    if bounded := [equation.title for equation in equations.dynamic if equation.bound]:
        warn(f"Perturbation ignores the mcp tag of {listing(bounded)}. {remedy}")
    if equations.constraints:
        warn(f"Perturbation ignores the occbin constraint {listing(equations.constraints)}. Method bounds respects it.")


@dataclass(frozen=True, kw_only=True)
class Perturbation(TestPath, Method[EquationForm]):
    name = "perturbation"
    form = EquationForm
    stage_name = "order"
    criterion_name = ""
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
        "Give second moments of the Hodrick-Prescott cycle; 0 for none. By default the file's.",
        at_least=0,
        at_most=1e12,
        slider=(0, 6400),
        advanced=True,
    )
    surprises: bool = False  # whether the file's own surprise shocks are simulated

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        system = stochastic_system(problem.equations)
        order = HIGHEST_ORDER if len(system.states) + len(problem.equations.shocks) <= _MOST_AT_ORDER_3 else 2
        return [{"order": order}] if has_variance(problem.outline) else []

    @property
    def yields(self) -> type[Solution]:
        return PerturbedPaths if self.shocks or self.draws or self.surprises else Perturbed

    def resolved(self, problem: EquationForm) -> Self:
        setup, given = problem.outline, given_shocks(self.shocks, problem)
        options, draws = stochastic_options(setup), self._draws(setup, given is not None)
        surprises = bool(setup.surprises) and given is None and not (self.draws or self.random)
        periods = len(given) if given is not None else setup.options.get("simul_periods" if surprises else "irf", 0)
        settings = replace(
            self,
            order=self.order or file_order(setup),
            impulse=self.impulse or ("deviation" if has_variance(setup) else "unit"),
            periods=self.periods or int(np.clip(periods, 0, MAX_PERIODS)) or RESPONSE_PERIODS,
            random=bool(draws),
            draws=draws,
            hp_filter=max(options.get("hp_filter", 0.0), 0.0) if self.hp_filter is None else self.hp_filter,
            surprises=surprises,
        )
        variables, shocks = len(problem.equations.variables), len(problem.equations.shocks)
        require_memory(50 * variables * (shocks + 1) * settings.periods, "The responses", FEWER_PERIODS, "periods")
        require_memory(
            80 * variables * settings.draws, "The simulation", f"Use fewer (draws = {RANDOM_PERIODS}).", "draws"
        )
        return settings

    def _draws(self, setup: Setup, given: bool) -> int:
        """How many periods of random shocks to simulate."""
        own = int(np.clip(stochastic_options(setup).get("periods", 0), 0, MOST_DRAWS_BY_DEFAULT))
        if self.random is not None and not given:
            return (self.draws or own or RANDOM_PERIODS) if self.random else 0
        if self.draws is not None:
            return self.draws
        return own if (np.diag(setup.covariance) > 0).any() and not given else 0

    def _covariance(self, setup: Setup) -> Floats:
        fault = setup.faults.get("covariance")
        if fault and (self.order > 1 or self.impulse != "unit" or self.draws):
            raise fault
        if fault:
            warn(f"There are no moments. {fault}")
        elif not setup.covariance.any() and (self.impulse != "unit" or self.draws):
            raise InputError("No shock has a variance. Give one in a shocks block, or use impulse = unit.", "impulse")
        return np.zeros_like(setup.covariance) if fault else self.shock_scale**2 * setup.covariance

    def steps(self, problem: EquationForm) -> Steps:
        equations, setup = problem.equations, set_up(problem)
        system, covariance = stochastic_system(equations), self._covariance(setup)
        require_room(system, self.order)
        if setup.options.get("order", 0) > HIGHEST_ORDER == self.order:
            warn(f"The file asks for order {setup.options['order']:g}, and {HIGHEST_ORDER} is the highest here.")
        _warn_of_bounds(equations)
        expansion = Expansion(system, point := settle(equations, setup.steady))
        linearised = Linearised(expansion, setup)
        roots = linearised.eigenvalues
        arrays = {
            "levels": expansion.levels,
            "eigenvalues": np.array([roots.real, roots.imag]),
            "factor": cholesky(covariance),
            **point_arrays(point),
        }
        try:
            first = linearised.solution()
        except Failure:
            yield Step(1, np.nan, 1, arrays=arrays)
            raise
        arrays = arrays | {"z": first.rule}
        if self.surprises:
            arrays["surprises"] = file_surprises(setup, self.periods)
        yield Step(1, np.nan, 1, settled=True, arrays=arrays)
        for order, terms in enumerate(higher_terms(expansion, first, covariance, self.order), 2):
            yield Step(order, np.nan, order, settled=True, arrays=(arrays := arrays | terms))
        return f"Solved to order {self.order}. The Blanchard-Kahn conditions hold."

    def solution(self, problem: EquationForm, step: Step) -> Solution:
        arrays, system = step.arrays, stochastic_system(problem.equations)
        if "z" not in arrays:
            return Solution()
        factor = arrays["factor"]
        impulses = self.size * (np.eye(len(factor)) if self.impulse == "unit" else factor)
        rule, roots = Rule.stored(system.states, arrays), arrays["eigenvalues"]
        expansion = problem, system, stored_point(problem, arrays), arrays["levels"], rule, roots
        parts = *expansion, impulses, factor, self.periods, self.pruning, self.hp_filter
        if (given := given_shocks(self.shocks, problem)) is not None:
            return PerturbedPaths(*parts, self.size * padded(given, self.periods), random=False)
        if self.surprises:
            return PerturbedPaths(*parts, self.size * arrays["surprises"], random=False)
        if self.draws:
            return PerturbedPaths(*parts, random_shocks(self.seed, self.draws, factor), random=True)
        return Perturbed(*parts)

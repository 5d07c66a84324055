"""A global method that needs no advice: Galerkin's conditions on the ergodic set, solved by Newton's method.

The problem is E f(y', y, y₋, u) = 0. Only next period's jumps in y' are approximated, by a polynomial P(x) of the
coordinates x. Given P, today's whole y is solved exactly, both in the fit and whenever the solution is used.

1. Keep only the part of the model that anyone has to foresee (`core`).
2. From a second-order perturbation, choose logs or levels for each variable (`units`) and a first sample (`sample`).
   The first-order rule is the first P (`start`). At each bound that the sample meets, P gets a kink (`bends`).
3. Find the coefficients at which the gaps between P and the solved jumps are orthogonal to its terms (`fit`).
4. Simulate the new rule, and measure its gaps on states that it was not fitted to (`trial`).
5. Raise the degree and go back to step 3, until the gaps are at rounding level, stop falling, or cost too much
   (`search`).
6. Keep the best rule, or say where it fails and, with a bound, at what size of the shocks.

The cost in step 5 is counted, not timed, so a run gives the same numbers on any machine. The conditions are those of
Judd (1992), and the simulated sample is that of Judd, Maliar and Maliar (2011).
"""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import Values, integer, real, seed
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Solution, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.expected import SIZES_TRIED, expected, shock_advice, shock_nodes
from saddlepath.families.equations.file_options import has_variance
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common.global_method import (
    GlobalMethod,
    has_bounds,
    idle_nodes,
    random_shock_count,
)
from saddlepath.families.equations.methods.galerkin.bends import Bends
from saddlepath.families.equations.methods.galerkin.core import core_of
from saddlepath.families.equations.methods.galerkin.decisions import Decisions
from saddlepath.families.equations.methods.galerkin.policy import GalerkinPaths, GalerkinPolicy
from saddlepath.families.equations.methods.galerkin.rule import Rule
from saddlepath.families.equations.methods.galerkin.search import HIGHEST_AUTOMATIC, Limit, Search, largest_shocks
from saddlepath.families.equations.methods.galerkin.start import Start, by_induction, from_perturbation
from saddlepath.families.equations.methods.galerkin.trial import Trial
from saddlepath.families.equations.methods.galerkin.units import Units
from saddlepath.families.equations.methods.perturbation.method import stochastic_system
from saddlepath.families.equations.methods.perturbation.solution import stored_point
from saddlepath.families.equations.reporting import file_reporting
from saddlepath.numerics.polynomials import term_count

# Nodes for each of one, two and three shocks. Their number multiplies, and a kink needs more of them.
_SMOOTH_NODES, _KINKED_NODES = (7, 4, 3), (37, 11, 4)
_SAFE_SHARE = 0.93  # of the largest shocks that have a solution, since near them it is hard to find
_RULE_ARRAYS = ("linear", "centre", "whitening", "coefficients")


@dataclass(frozen=True, kw_only=True)
class Galerkin(GlobalMethod):
    name = "galerkin"
    criterion_name = "Mean gap in the jumps"
    description = Description(
        "Galerkin",
        "A global solution that needs no advice: it chooses its own states, logs, sample and degree.",
        (
            "Keep the part of the model that anyone has to foresee. Simulate it, and sample the states $x_i$.",
            "Let a polynomial $P$ give next period's forward-looking variables. At each state, solve all of this "
            "period's equations exactly for $y_i$."
            "\n\n"
            r"$\mathrm{E}\, f(P(x'), y_i, x_i) = 0$",
            r"By Newton's method, find the coefficients at which the gaps are orthogonal to the terms $\varphi$."
            "\n\n"
            r"$\sum_i \varphi(x_i)\,(y_i - P(x_i)) = 0$",
            "Measure the gaps on fresh states. Raise the degree while that helps, and keep the best rule.",
        ),
        "After Judd (1992), Journal of Economic Theory 58(2), 410–452, and Judd, Maliar and Maliar (2011).",
    )

    degree: int | None = integer(
        None,
        "Degree",
        f"Automatic: the best up to {HIGHEST_AUTOMATIC} that takes no more than some seconds.",
        at_least=1,
        at_most=12,
        slider=(1, 8),
        leading=True,
    )
    nodes: int = integer(
        None,
        "Quadrature nodes",
        "Gauss-Hermite nodes for each of up to three shocks; more get a monomial rule. With a kink they are evenly "
        "spread, and three or more shocks share the cube of this number.",
        at_least=1,
        at_most=40,
        slider=(1, 20),
        advanced=True,
    )
    tolerance: float = real(
        1e-10,
        "Tolerance",
        "An automatic degree stops rising once the mean gap on fresh states is below this.",
        above=0,
        below=1,
        decades=(-12, -2),
        advanced=True,
        when={"degree": [None]},
    )
    seed: int = seed(
        0, "Seed", "Draws the shocks on which the rule is fitted, and those of a random simulation.", shared=True
    )

    @property
    def yields(self) -> type[Solution]:
        return GalerkinPolicy if self.responding else GalerkinPaths

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        return [{}] if has_variance(problem.outline) else []

    def require_regimes(self, problem: EquationForm) -> None:
        if unread := expected(stochastic_system(problem.equations)).unread:
            raise InputError(f"{unread} Or use method bounds.")

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        return {} if has_bounds(problem) else idle_nodes(problem)

    def resolved(self, problem: EquationForm) -> Self:
        self.require_fit(problem)
        by_shocks = _KINKED_NODES if has_bounds(problem) else _SMOOTH_NODES
        nodes = self.nodes or by_shocks[min(max(random_shock_count(problem), 1), len(by_shocks)) - 1]
        settings = replace(self.with_experiment(problem), nodes=nodes)
        file_reporting(problem.outline, stochastic_system(problem.equations), settings.impulse)  # refuses a bad option
        return settings

    def _start(self, problem: EquationForm, random: np.random.Generator) -> tuple[Start, dict[str, Floats], str]:
        """With the arrays that every step carries, and the advice for a run that fails."""
        try:
            perturbed = self.perturbed(problem, order=2, also_honoured=["occbin_constraints"])
        except Failure:
            if not has_bounds(problem) or (arrays := self.explosive_rest(problem)) is None:
                raise
            system, point = stochastic_system(problem.equations), stored_point(problem, arrays)
            return by_induction(system, point, arrays["levels"], arrays["factor"], self.nodes, random), arrays, ""
        with off_clock("loading"):
            core_of(perturbed.system)  # step 1
        return from_perturbation(perturbed, random), self.resting_arrays(perturbed), shock_advice(perturbed)  # step 2

    def steps(self, problem: EquationForm) -> Steps:
        random, count = np.random.default_rng([self.seed, 1]), itertools.count()
        start, fixed, advice = self._start(problem, random)
        fixed |= {"sizes": start.units.sizes, "logged": start.units.logged}
        search = Search(start, self.nodes, has_bounds(problem), random)

        def step(rule: Rule, error: float) -> Step:
            arrays = {name: getattr(rule, name) for name in _RULE_ARRAYS}
            if rule.bends:
                arrays |= {"switches": rule.bends.switches, "ramps": rule.bends.ramps}
            return Step(next(count), error, rule.degree, arrays=fixed | arrays)

        def climb(known: Rule | None) -> Iterator[Step]:
            degrees = search.degrees(self.degree)
            if known:
                degrees = [degree for degree in degrees if degree >= min(known.degree, degrees[-1])]
            for iterate in search.iterates(degrees, None if self.degree else self.tolerance, known):  # steps 3 to 5
                yield step(iterate.rule, iterate.error)
            yield step(search.best.rule, search.best.error)

        if not search.decisions.core.jumps:
            yield step(start.rule, 0.0)
            return "Nothing that is chosen is foreseen, so each period's equations are solved exactly."
        yield from climb(None)
        if search.best.fault and search.decisions.core.kinks:  # step 6
            limit = largest_shocks(search, search.degrees(self.degree)[-1])
            if limit.fails == 1:
                yield from climb(limit.rule)
            if search.best.fault:
                advice, fixed[SIZES_TRIED] = self._limit_advice(limit), limit.tries
                yield step(search.best.rule, search.best.error)
        if search.best.fault:
            raise Failure(Status.DIVERGED, f"{search.best.fault} {advice}".strip())
        return self._conclusion(search.best, search.directions)

    def _limit_advice(self, limit: Limit) -> str:
        holds, fails = limit.holds * self.shock_scale, limit.fails * self.shock_scale
        if limit.rule is None:
            return f"None was found even with shocks {fails:.2g} times the file's. Try method bounds."
        return (
            f"A solution is found up to {holds:.3g} times the file's shocks, and none at {fails:.3g} times. "
            f"Try shock_scale = {_SAFE_SHARE * holds:.2g}."
        )

    def _conclusion(self, best: Trial, directions: int) -> str:
        if best.failing:
            warn(f"The rule fails at {best.failing:.1%} of the states visited{best.where}. Its tails are doubtful.")
        if best.rule.degree == 1 and not self.degree:
            warn(f"With {directions} states only a linear forecast is quick. For a better one, wait for degree = 2.")
        kinks = f", bent at {counted(best.rule.bends.switches.shape[1], 'kink')}" if best.rule.bends else ""
        return (
            f"Degree {best.rule.degree} in {counted(directions, 'state')}{kinks}. On fresh states the polynomial "
            f"misses the exact choices by {best.error:.1e} on average."
        )

    @functools.cached_property
    def _decisions(self) -> dict[tuple[object, ...], Decisions]:
        """All the iterates of a run share one, with what it has worked out."""
        return {}

    def solution(self, problem: EquationForm, step: Step) -> Solution:
        arrays, system = step.arrays, stochastic_system(problem.equations)
        key = system, *(arrays[name].tobytes() for name in ("parameters", "levels", "sizes", "factor"))
        if key not in self._decisions:
            units = Units(arrays["levels"], arrays["sizes"], arrays["logged"].astype(bool))
            quadrature = shock_nodes(arrays["factor"], self.nodes, has_bounds(problem))
            self._decisions[key] = Decisions(system, stored_point(problem, arrays), units, quadrature)
        kind = GalerkinPolicy if self.responding else GalerkinPaths
        return kind(**self.shown(problem, arrays), decisions=self._decisions[key], rule=_stored(step.stage, arrays))


def _stored(degree: int, arrays: Mapping[str, AnyArray]) -> Rule:
    """Kernels check no bounds, and arrays may come from a damaged workspace."""
    linear, centre, whitening, coefficients = (arrays[name] for name in _RULE_ARRAYS)
    bends = Bends(whitening.shape[1], degree, arrays["switches"], arrays["ramps"]) if "ramps" in arrays else None
    terms = term_count(whitening.shape[1], degree) + (len(bends.ramps) * bends.factors if bends else 0)
    if degree < 1 or coefficients.shape != (terms, linear.shape[1]):
        raise ValueError("the coefficients do not fit the basis")
    return Rule(linear, centre, whitening, degree, coefficients, bends)

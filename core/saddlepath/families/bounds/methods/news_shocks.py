"""Occasionally binding constraints by news shocks (Holden 2016, sections 2 and 3).

The model has equations r = max(h, g), none of which just binds in the steady state (Problem 6, Assumption 3). A bound
that binds in period k acts like a push to its equation that everyone foresees (Problem 3). In a linear model the
effects of such news add up, so that over a horizon of T periods

    w = q + M y

    w   the gap, or distance from the bound, in each period
    q   its forecast if there were no bound
    y   the news: the push in each period
    M   M[t, k] is the response of the gap in period t to news of a unit push in period k (equation 2)

The path respects the bound if and only if y ≥ 0, w ≥ 0 and y w = 0, and w ≥ 0 after T too (Proposition 1). That is a
linear complementarity problem (Problem 4), which may have no solution or several.

1. Rewrite the model without its bounds, and with a variable for each gap (`constraints`, `regimes`).
2. Perturb that model, to order 1, 2 or 3 with pruning.
3. Build M from the first-order solution (`news_matrix`). It serves at every order (section 3.1).
4. In each period, forecast q, solve for y, and add this period's effect of y (`extended_path`).
5. Off the clock, store what the judge needs (`beliefs`, `outcomes`), classify M, and list other equilibria.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, Status, counted
from saddlepath.base.fields import Values
from saddlepath.base.runtime import checkpoint, off_clock, warn
from saddlepath.contracts.method import Method, Solution, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.bounds.methods.beliefs import futures
from saddlepath.families.bounds.methods.constraints import Unbounded, without_bounds
from saddlepath.families.bounds.methods.extended_path import ExtendedPath, NewsPlanner
from saddlepath.families.bounds.methods.outcomes import outcomes
from saddlepath.families.bounds.methods.settings import Settings
from saddlepath.families.bounds.methods.solution import BoundedPaths, BoundedResponses, GuessedPaths, GuessedResponses
from saddlepath.families.equations.file_options import has_variance
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common.experiment import cholesky
from saddlepath.families.equations.methods.common.first_order import Expansion, Linearised
from saddlepath.families.equations.methods.common.sides import swapped_sides
from saddlepath.families.equations.methods.common.steady import set_up, settle
from saddlepath.families.equations.methods.perturbation.forecast import history_states
from saddlepath.families.equations.methods.perturbation.higher_orders import higher_terms, require_room
from saddlepath.families.equations.methods.perturbation.rule import Rule
from saddlepath.language.requests import unmet
from saddlepath.language.setup import Point, Setup
from saddlepath.numerics.lcp import milp
from saddlepath.numerics.lcp.guess_verify import guesses
from saddlepath.numerics.lcp.matrix_classes import diagnose
from saddlepath.numerics.lcp.problem import Ending, Problem

# These two only limit what is shown, so that a long simulation's steps stay small.
_FOCUS_PERIODS = 256  # searched for the first forecast that breaks a bound
_MOST_PLANNED_PERIODS = 200  # for which a guess or an equilibrium is traced
_SAME_RELATIVE, _SAME_ABSOLUTE = 1e-9, 1e-12  # two gaps whose linear rules differ by this little are one constraint
_HONOURED = ("mcp", "lmmcp", "occbin_constraints", "pruning", "drop")
_BURN_IN = 100  # Dynare's default for drop


class _Trail:
    """Makes the steps of a run. Its focus is the first period whose forecast breaks a bound, or the first shock."""

    def __init__(self, path: ExtendedPath, shocks: Floats, expansion: Expansion) -> None:
        self._path, self._shocks, self._levels = path, shocks, expansion.levels
        self._unbounded = self._levels + sum(path.components)
        point = path.planner.model.point
        self._variable_count = len(expansion.system.equations.variables) - len(path.planner.model.watched)
        self._shared = {
            "steady_state": point.values[: self._variable_count],
            "parameters": point.parameters,
            "shocks": point.shocks,
        }
        broken = (path.forecasts(0, _FOCUS_PERIODS) < 0).any(axis=1)
        self._focus = int((broken if broken.any() else shocks.any(axis=1)).argmax())
        if path.planner.settings.draws_omega:
            self._shared["omegas"] = path.omegas
        self._count = 0
        self.arrays: dict[str, AnyArray] = {}
        self.values: dict[str, float] = {}

    def _problem(self) -> Problem:
        return self._path.planner.solver.problem(self._path.forecasts(self._focus, self._focus + 1)[0])

    def _by_constraint(self, values: AnyArray) -> AnyArray:
        return values.reshape(-1, len(self._path.planner.model.news)).T

    def _planned(self, y: Floats) -> Floats:
        """Levels if the plan made at the focus is kept, and no later shock comes."""
        periods, planner = min(len(self._shocks), self._focus + _MOST_PLANNED_PERIODS), self._path.planner
        levels = self._levels + planner.rule.pruned(
            self._shocks[:periods] * (np.arange(periods) <= self._focus)[:, None], self._path.start
        )
        levels[self._focus :] += planner.news.effect(y, periods - self._focus)
        return levels

    def _step(self, levels: Floats, news: Floats, binding: AnyArray, values: dict[str, float]) -> Step:
        model, self._count = self._path.planner.model, self._count + 1
        arrays = {
            "levels": levels.T[: self._variable_count],
            "unbounded": self._unbounded.T[: self._variable_count],
            "news": news.T,
            "binding": binding.T,
        }
        if not model.switches:
            arrays |= {"gaps": levels.T[list(model.watched)], "unbounded_gaps": self._unbounded.T[list(model.watched)]}
        return Step(self._count, np.nan, values=self.values | values, arrays=self._shared | self.arrays | arrays)

    def guessing(self) -> Iterator[Step]:
        """A step for each guess at the focus, with the path that it implies."""
        tried = []
        for binding, y in guesses(self._problem()):
            tried.append(self._by_constraint(binding).ravel())
            self.arrays["guesses"] = np.array(tried)
            if y is not None:
                levels = self._planned(y)
                plan = np.pad(self._by_constraint(y).T, ((self._focus, len(levels)), (0, 0)))[: len(levels)]
                at_bound = (plan != 0) ^ np.array(self._path.planner.model.resting_at_bound)
                yield self._step(levels, plan, at_bound, {"guess": len(tried)})

    def so_far(self) -> Step:
        path = self._path
        return self._step(self._unbounded + path.effects, path.news.copy(), path.at_bound, {})

    def examine(self, most: int, status: Status) -> None:
        """Diagnoses M, and lists the solutions of the problem at the focus."""
        planner, problem = self._path.planner, self._problem()
        diagnosis = diagnose(problem.square().m)
        self.values = {name: np.nan if verdict is None else verdict for name, verdict in diagnosis._asdict().items()}
        self.values["period"] = self._focus + 1
        self.arrays |= {"m": planner.news.square(), "q": self._by_constraint(problem.square().q)}
        planner.solver.omega = omega = float(self._path.omegas[self._focus])
        chosen = planner.solver.solve_each(problem.q[None]) if status is Status.SOLVED else None
        solutions = [] if isinstance(chosen, Ending | None) else [chosen[0]]
        searched = planner.news.horizon if diagnosis.p_matrix or status is Status.NO_SOLUTION else 0
        if most > 1 and not (searched or self._path.long or status is Status.TIMEOUT):
            solutions, searched = milp.listing(problem, omega, len(planner.model.news), solutions, most)
        self.values["searched"] = searched
        if len(solutions) > 1 and status is Status.SOLVED:
            warn(
                f"There are at least {len(solutions)} equilibria in period {self._focus + 1}. The path follows the "
                "first one listed; selection and omega choose among them."
            )
        if solutions:
            self.arrays["equilibrium_news"] = np.array([self._by_constraint(y) for y in solutions])
            self.arrays["equilibrium_levels"] = np.array(
                [self._planned(y).T[: self._variable_count] for y in solutions]
            )


def _warn_of_repeats(model: Unbounded, rule: Rule) -> None:
    advice = "Define it once, as a variable of its own, and use that."
    for text in model.repeated:
        warn(f"The same constraint is written twice ({text}), and is treated as one. {advice}")
    rows = np.column_stack([model.point.values[list(model.watched)], rule.terms["z"][list(model.watched)]])
    for first, second in itertools.combinations(range(0 if model.switches else len(rows)), 2):
        if rows[first, 1:].any() and np.allclose(
            rows[first] / rows[first, 0], rows[second] / rows[second, 0], _SAME_RELATIVE, _SAME_ABSOLUTE
        ):
            warn(
                f"The same constraint is written twice: the {model.titles[first]} and the {model.titles[second]} bind "
                f"together, which slows the solvers and can make the news ambiguous. {advice}"
            )


@dataclass(frozen=True, kw_only=True)
class Bounds(Settings, Method[EquationForm]):
    name = "bounds"
    on_test_path = False
    form = EquationForm
    criterion_name = ""
    description = Description(
        "News shocks",
        "Imposes occasionally binding constraints on a perturbation solution, by news that keeps each at its bound.",
        (
            "Perturb the model without its bounds. Let $M_{tk}$ be the response of the distance from the bound in "
            "period $t$ to news of a push in period $k$.",
            "In each period, forecast that distance as if there were no bound. Call the forecast $q$.",
            "Find news $y$ that keeps the distance from being negative, and pushes only in the periods at the "
            "bound."
            "\n\n"
            r"$y \geq 0, \quad q + My \geq 0, \quad y'(q + My) = 0$",
            "To allow for risk, do so for many futures $q_j$ over the next $S$ periods, and average with the "
            "cubature's weights."
            "\n\n"
            r"$\bar y = \sum_j w_j\, y(q_j)$",
            "Add this period's effect of the news, and go on to the next period.",
        ),
        "Holden (2016), Computation of solutions to dynamic models with occasionally binding constraints.",
    )

    @property
    def yields(self) -> type[BoundedPaths]:
        if self.solver == "guess-verify":
            return GuessedResponses if self.responding else GuessedPaths
        return BoundedResponses if self.responding else BoundedPaths

    def _check_constraints(self, model: Unbounded) -> None:
        if not model.titles:
            raise InputError("The model has no max, min, abs, mcp tag or occbin constraint. Use method perturbation.")
        if model.switches and (self.solver in ("milp", "lemke") or self.uncertainty):
            raise InputError(
                "These occbin regimes are not a complementarity problem, so they can only be guessed and verified. "
                "Use solver = auto and cubature = none, or write the bounds with max or min.",
                "cubature" if self.uncertainty else "solver",
            )

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        equations = problem.equations
        if not (equations.kinked or equations.constraints):
            return []
        random = has_variance(problem.outline) and not equations.constraints
        return [{}, {"cubature": "monomial"}] if random else [{}]

    def _from_history(self, setup: Setup) -> bool:
        return self.random and setup.history_given

    def _burn_in(self, setup: Setup) -> int | None:
        """The file's drop, or half of a random path that is too short for that."""
        if not self.random:
            return None
        drop = max(int(setup.options.get("drop", _BURN_IN)), 0)
        return drop if drop < self.periods else self.periods // 2

    def _check_setup(self, setup: Setup) -> None:
        """Refuses a file that lacks what these settings need, and warns of what is not done as it asks."""
        for warning in unmet(setup, (*_HONOURED, "histval") if self._from_history(setup) else _HONOURED):
            warn(warning)
        if self.order > 1 or self.uncertainty or self.random or (self.responding and self.impulse != "unit"):
            setup.require("covariance")
        if self.random and setup.options.get("drop", 0) >= self.periods == setup.options.get("periods"):
            warn("The option drop leaves out every period, so the sample moments leave out the first half instead.")
        if setup.deterministic and not self.shocks:
            warn("The file's shocks come as surprises here, from the steady state. Method stacked foresees them.")

    def steps(self, problem: EquationForm) -> Steps:
        setup = set_up(problem)
        self._check_setup(setup)
        steady = settle(problem.equations, setup.steady)

        # Step 1: take the bounds out.
        with off_clock():
            model = without_bounds(problem.equations, steady)
        self._check_constraints(model)
        if swapped := swapped_sides(problem.equations, steady):
            warn(swapped)

        # Step 2: perturb.
        require_room(model.system, self.order)
        covariance = self.shock_scale**2 * np.nan_to_num(setup.covariance)
        expansion = Expansion(model.system, model.point)
        first = Linearised(expansion, setup).solution()
        factor = cholesky(covariance)
        terms = {"z": first.rule}
        for more in higher_terms(expansion, first, covariance, self.order):
            terms |= more
        rule = Rule(model.system.states, terms)
        shocks = self.scenario(problem, setup, factor)
        _warn_of_repeats(model, rule)

        # Step 3: the planner builds M.
        planner = NewsPlanner(self, model, first, rule, factor, self.horizon)
        if self.draws_omega and (model.switches or planner.solver.unique):
            reason = "these regimes are only guessed and verified" if model.switches else "the equilibrium is unique"
            warn(f"sunspots has no effect, since {reason}.")

        # Step 4: simulate.
        start = None
        if self._from_history(setup):
            start = history_states(model.system, setup, model.point) - expansion.levels[model.system.states]
        path = ExtendedPath(planner, shocks, start)
        trail = _Trail(path, shocks, expansion)
        if self.solver == "guess-verify" and not model.switches:
            yield from trail.guessing()
        failure = None
        try:
            for _ in path.run():
                yield trail.so_far()
        except Failure as error:
            checkpoint()  # a run that was stopped, or is out of time, ends at once
            failure = error
        if (horizon := path.planner.news.horizon) > self.horizon and not failure:
            warn(f"A horizon of {self.horizon} periods was too short, and was extended to {horizon}.")

        # Step 5: what the judge and the figures need. M is examined after a failure too, since it may explain it.
        if not failure:
            risk, leads = factor if self.order > 1 or self.random else 0 * factor, problem.equations.reach[1]
            with off_clock("running checks"):
                expected = futures(path, steady.values, steady.shocks, risk, leads)
                if self.checked_periods != 0:
                    trail.arrays |= outcomes(path, steady.values, steady.shocks, factor, leads, self.checked_periods)
            trail.arrays |= {"surprises": shocks, "futures": expected}
        if self.responding and not failure:
            trail.arrays |= self._responses(problem, path, factor)
        if not model.switches:
            with off_clock("running checks"):
                trail.examine(self.equilibria, failure.status if failure else Status.SOLVED)
        yield trail.so_far()
        if failure:
            raise failure
        return f"Solved. A bound binds in {counted(int(path.at_bound.any(axis=1).sum()), 'period')} of {self.periods}."

    def _responses(self, problem: EquationForm, main: ExtendedPath, factor: Floats) -> dict[str, Floats]:
        def deviations(shocks: Floats, done: ExtendedPath | None = None) -> Floats:
            path = done or ExtendedPath(main.planner, shocks)
            for _ in () if done else path.run():
                pass
            return (sum(path.components) + path.effects).T[: len(problem.equations.variables)]

        responses = {}
        for at, (name, shocks) in enumerate(self.impulses(problem, factor).items()):
            try:
                if at == 0:
                    restless = self.order > 1 or self.uncertainty or self.draws_omega
                    baseline = deviations(0 * shocks) if restless else 0.0
                responses[f"irf {name}"] = deviations(shocks, None if at else main) - baseline
            except Failure as failure:
                checkpoint()
                warn(f"There is no response to {name}. {failure}")
                if at == 0:
                    break
        return responses

    def solution(self, problem: EquationForm, step: Step) -> Solution:
        arrays = step.arrays
        point = Point(arrays["steady_state"], arrays["shocks"], arrays["parameters"])
        model = without_bounds(problem.equations, point)
        history = problem.outline.transition.history if self._from_history(problem.outline) else None
        parts = model.titles, arrays, step.values, point.values, model.resting_at_bound
        return self.yields(
            problem, *parts, history, certain=not self.uncertainty, burn_in=self._burn_in(problem.outline)
        )

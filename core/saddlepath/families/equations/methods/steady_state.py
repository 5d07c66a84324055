"""The steady state as a method of its own, so that solvers can be compared on it (Beneš, IRIS Toolbox).

Problem. Find the levels x at which the equations hold with every lead and lag equal to x. With balanced growth, find
a level and a change for each variable, so that the equations hold all along the path that those describe.

Steps.
1. Write the equations in those unknowns (`common.steady_system`), from the file's guess or the user's.
2. Take the file's formulas, if it has any and they hold.
3. Otherwise solve block by block (`common.blockwise`) with Newton's method or its kin (`numerics.roots`), in each
   regime of the constraints that is worth trying (`common.steady`).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError, counted, listing, shorten
from saddlepath.base.fields import Values, fields_of, flag, text
from saddlepath.base.runtime import warn
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.equations.file_options import has_variance
from saddlepath.families.equations.form import EquationForm, SteadyState, Structure
from saddlepath.families.equations.guesses import guessed_values, listed_values
from saddlepath.families.equations.methods.common.blockwise import newton_step
from saddlepath.families.equations.methods.common.settings import SolverSettings, guess_field
from saddlepath.families.equations.methods.common.sides import in_regime, regime_at
from saddlepath.families.equations.methods.common.steady import (
    FALLBACKS,
    SteadySearch,
    formulas_hold,
    refined,
    rests,
    set_up,
    settle,
)
from saddlepath.families.equations.methods.common.steady_system import SteadyUnknowns, logged_indices
from saddlepath.families.equations.traits import RootSearch
from saddlepath.language.equations import Equations
from saddlepath.language.policy_statements import DISCRETION
from saddlepath.language.requests import unmet
from saddlepath.language.setup import Point
from saddlepath.numerics.roots.system import Iterate

_SURELY_HOLDS = 1e-10  # a residual at which formulas are always accepted
_HONOURED = ("mcp", "lmmcp", "occbin_constraints")


@dataclass(frozen=True, eq=False)
class SolvedSteadyState(SteadyState):
    form: EquationForm
    point: Point
    steady_state: Floats
    changes: Floats
    logged: AnyArray
    growing: bool
    describe: Callable[[], Structure]

    def structure(self) -> Structure:
        return self.describe()


@dataclass(frozen=True, kw_only=True)
class SteadyStateMethod(SolverSettings, Method[EquationForm]):
    name = "steady-state"
    on_test_path = False
    form = EquationForm
    yields = SolvedSteadyState
    criterion_name = "Largest residual"
    description = Description(
        "Steady state",
        "Finds where the model rests, or the balanced path along which it grows.",
        (
            "Drop the leads and lags, which leaves a system $F(x) = 0$ with Jacobian $J$. With growth, give each "
            "variable a level and a change instead, and impose every equation at two dates.",
            "Put the equations in block-triangular form, and take the blocks in order, each from the starting guess.",
            "Take Newton's step. With step control, search for the length $s$ at which the residuals fall most."
            "\n\n"
            r"$x \leftarrow x - s\, J^{-1} F$",
            r"Where $J$ is singular or that step does not help, QNSD damps it by $\mu > 0$. Levenberg-Marquardt "
            "always does."
            "\n\n"
            r"$x \leftarrow x - s\, (J'J + \mu I)^{-1} J'F$",
            r"Stop when the largest residual, $\max_i |F_i(x)|$, is below the tolerance.",
        ),
        "Beneš, Nonlinear Equations Solver, IRIS Toolbox for Macroeconomic Modeling.",
    )

    guess: str | None = guess_field("Levels from which to start, in place of the file's.")
    growth: bool | None = flag(
        None, "Balanced growth", "Find a change as well as a level for each variable. On if there are log-variables."
    )
    fix_level: str | None = text(
        "Fix levels", "Variables whose level is given, as in: A = 1. A bare name keeps its guess."
    )
    fix_change: str | None = text(
        "Fix changes",
        "Variables whose change is given, as in: A = 1.02. A bare name does not change.",
        when={"growth": [True]},
    )
    log_variables: str | None = text(
        "Log-variables",
        "Besides those declared with var(log): positive variables that grow by a factor. * names all of them.",
        advanced=True,
    )
    formulas: bool = flag(
        True, "Use formulas", "Take the values of steady_state_model if they hold, and solve nothing.", advanced=True
    )

    @property
    def root_search(self) -> RootSearch:
        return super().root_search._replace(
            takes_guess=True, guess=self.guess, growing=bool(self.growth), fixes_levels=bool(self.fix_level)
        )

    def _logged(self, equations: Equations) -> frozenset[int]:
        if self.log_variables == "*":
            return frozenset(range(len(equations.variables)))
        return logged_indices(equations) | frozenset(listed_values("log_variables", self.log_variables, equations))

    def _fixed(self, equations: Equations, guess: Floats) -> dict[int, float]:
        logged, count, fixed = self._logged(equations), len(equations.variables), {}
        for setting, offset in (("fix_level", 0), ("fix_change", count)):
            for at, value in listed_values(setting, getattr(self, setting), equations).items():
                kept = float(at in logged) if offset or not guess[at] else guess[at]
                fixed[at + offset] = kept if value is None else value
                if at in logged and fixed[at + offset] <= 0:
                    name = shorten(equations.variables[at])
                    raise InputError(f"{name} is a log-variable, so its level and change must be above 0.", setting)
        return fixed

    def resolved(self, problem: EquationForm) -> Self:
        equations = problem.equations
        growth = bool(self._logged(equations) or self.fix_change) if self.growth is None else self.growth
        if self.fix_change and not growth:
            raise InputError("fix_change needs growth = true. Set that, or leave fix_change empty.", "fix_change")
        for at, value in guessed_values(self.guess, equations).items():
            if at in self._logged(equations) and value <= 0:
                name = shorten(equations.variables[at])
                raise InputError(f"{name} is a log-variable, so its starting guess must be above 0.", "guess")
        fixed = self._fixed(equations, problem.outline.steady.values)
        if len(fixed) == len(equations.variables) * (1 + growth):
            raise InputError("Every unknown is fixed, so nothing is left to solve. Free one.", "fix_level")
        return replace(self, growth=growth, blocks=not (growth or fixed) if self.blocks is None else self.blocks)

    def idle(self, problem: EquationForm) -> Mapping[str, str]:
        point = problem.outline.steady
        if problem.outline.provisional:
            return {}
        if not point.formula:
            return {"formulas": "the file has no steady_state_model"}
        searching = not self.formulas or self.guess or self.growth or self.fix_level
        if searching or problem.equations.conduct or not rests(problem.equations, point, _SURELY_HOLDS):
            return {}
        reason = "the file's formulas give the steady state. To search for it, set formulas = false"
        return {field.name: reason for field in fields_of(SolverSettings)}

    def _unknowns(self, equations: Equations, point: Point) -> SteadyUnknowns:
        fixed = self._fixed(equations, point.values)
        return SteadyUnknowns(equations, point, self.devices, self._logged(equations), bool(self.growth), fixed)

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        return [] if problem.outline.deterministic or has_variance(problem.outline) else [{}]

    def steps(self, problem: EquationForm) -> Steps:
        setup = set_up(problem, handled=[DISCRETION])
        equations, point = problem.equations, setup.steady
        for warning in unmet(setup, _HONOURED):
            warn(warning)
        if point.formula and not self.formulas:
            point = replace(point, values=problem.outline.guess, formula=False)
        if guessed := guessed_values(self.guess, equations):
            values = point.values.copy()
            values[list(guessed)] = list(guessed.values())
            point = replace(point, values=values, formula=False)
        if equations.conduct == DISCRETION:  # its conditions are not among the equations
            if self.growth or self.fix_level:
                raise InputError("Under discretion no level can grow or be fixed. Use growth = false, and fix none.")
            point = settle(equations, point)
        search = SteadySearch(equations, point, lambda regime: self._unknowns(regime, point))
        solver, count = self.chosen_solver(FALLBACKS), 0

        def step(iterate: Iterate) -> Step:
            values = search.unknowns.levels_and_changes
            arrays = {"values": values, "parameters": point.parameters, "shocks": point.shocks}
            return newton_step(count, iterate, arrays)

        last = step(search.unknowns.current())
        yield last

        if point.formula and not (self.growth or self.fix_level) and formulas_hold(equations, point):
            levels = refined(equations, point).values
            if not np.array_equal(levels, point.values):
                search.unknowns.write_levels(levels)
                yield step(search.unknowns.current())
            return "The formulas of steady_state_model give the steady state."

        failure = None
        try:
            for count, iterate in enumerate(search.run(solver, bool(self.blocks)), 1):  # noqa: B007
                last = step(iterate)
                yield last
        except Failure as error:
            failure = error
        if self.solver == "auto" and not (failure or self.growth or self.fix_level):
            reached = replace(point, values=search.unknowns.levels_and_changes[0], formula=False)
            search.unknowns.write_levels(refined(equations, reached).values)
        if not np.array_equal(last.arrays["values"], search.unknowns.levels_and_changes) or self.blocks:
            yield step(search.unknowns.current())
        if failure:
            raise failure
        how = f"by {listing(solver.successful)} in {counted(count, 'iteration')}" if count else "without iterating"
        if free := search.unknowns.undetermined():
            return f"Solved {how}. The Jacobian is singular, so other values of {listing(free)} may do too."
        return f"Solved {how}."

    def solution(self, problem: EquationForm, step: Step) -> SolvedSteadyState:
        equations, (levels, changes) = problem.equations, step.arrays["values"]
        point = Point(levels, step.arrays["shocks"], step.arrays["parameters"])
        logged = np.isin(np.arange(len(levels)), list(self._logged(equations)))

        def describe() -> Structure:
            regime = in_regime(equations, regime_at(equations, point))
            return self._unknowns(regime, point).structure(bool(self.blocks))

        return SolvedSteadyState(problem, point, levels, changes, logged, bool(self.growth), describe)

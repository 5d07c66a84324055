"""McCall's (1970) model of job search: a whole family in one file, which uses only `saddlepath.extend`.

A worker who gets the benefit c draws a wage w, uniform on [0, 1], each period, and may keep it for ever. She accepts
any offer above a reservation wage r, at which working and searching are worth the same:

    r = T(r) = (1 − β) c + β E max(w, r) = (1 − β) c + β (1 + r²) / 2.
"""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from saddlepath import extend as sp

_MOST_ITERATIONS = 10_000


@dataclass(frozen=True)
class SearchForm(sp.Form):
    title = "a problem of job search"

    beta: float
    benefit: float

    def image(self, wage: float) -> float:
        return (1 - self.beta) * self.benefit + self.beta * (1 + wage**2) / 2


@dataclass(frozen=True)
class McCall(sp.Economy):
    beta: float = sp.real(0.95, "Discount factor β", "Weight on next period's income.", above=0, below=1)
    benefit: float = sp.real(0.3, "Benefit c", "Income while searching.", at_least=0, at_most=1)

    def builders(self) -> Mapping[type[sp.Form], Callable[[], sp.Form]]:
        return {SearchForm: lambda: SearchForm(self.beta, self.benefit)}


@dataclass(frozen=True)
class Reservation(sp.Solution):
    form: SearchForm
    wage: float

    def results(self) -> dict[str, float]:
        return {"reservation_wage": self.wage}


@dataclass(frozen=True, kw_only=True)
class Iteration(sp.Method[SearchForm]):
    name, form, yields = "search-iteration", SearchForm, Reservation
    description = sp.Description("Iteration", "Applies the map until it settles.", ("Set $r$ to $T(r)$, and repeat.",))
    on_test_path = False

    tolerance: float = sp.real(1e-10, "Tolerance", "On the change in the wage.", above=0, decades=(-14, -2))

    def next_wage(self, problem: SearchForm, wage: float) -> float:
        return problem.image(wage)

    def steps(self, problem: SearchForm) -> Generator[sp.Step, None, str]:
        wage = 0.0
        for iteration in range(1, _MOST_ITERATIONS + 1):
            earlier, wage = wage, self.next_wage(problem, wage)
            yield sp.Step(iteration, abs(wage - earlier), values={"wage": wage})
            if abs(wage - earlier) < self.tolerance:
                return "The reservation wage has settled."
        raise sp.Failure(sp.Status.ITERATION_LIMIT, "The wage still moves. Try tolerance = 1e-6.")

    def solution(self, problem: SearchForm, step: sp.Step) -> Reservation:
        return Reservation(problem, step.values["wage"])


@dataclass(frozen=True, kw_only=True)
class Newton(Iteration):
    name = "search-newton"
    description = sp.Description("Newton", "Follows the map's tangent.", ("Solve $r = T(r)$, with $T$ linearised.",))

    def next_wage(self, problem: SearchForm, wage: float) -> float:
        return wage + (problem.image(wage) - wage) / (1 - problem.beta * wage)


@sp.judge_of(Reservation)
def against_closed_form(solution: Reservation, _: sp.Standard) -> sp.Verdict:
    beta, benefit = solution.form.beta, solution.form.benefit
    exact = (1 - math.sqrt(1 - beta**2 - 2 * beta * (1 - beta) * benefit)) / beta
    return sp.Verdict({"wage_error": abs(solution.wage - exact)})


@sp.figure("Overview", "Value of an offer", lambda view: view.yields(Reservation))
def offers(views: Sequence[sp.RunView], _: sp.Picks) -> sp.Plot:
    """An offer below the reservation wage is refused, so all of those are worth the same."""
    wages, series = np.linspace(0, 1, 101), []
    for view in views:
        if view.has(Reservation):
            rule = view.solution_as(Reservation)
            value = np.maximum(wages, rule.wage) / (1 - rule.form.beta)
            series.append(sp.Series(view.label, view.colour, wages, value, "curve"))
    return sp.Plot(sp.Axis("Wage offered"), sp.Axis("Lifetime income"), series)


_ABOUT = sp.Description("Job search", "A worker decides which wage to accept.", group="Labour")
FAMILY = sp.Family(
    "job search",
    models={"mccall": sp.Declared("mccall", McCall, _ABOUT)},
    methods={method.name: method for method in (Iteration, Newton)},
    metrics={"wage_error": sp.Metric("Wage error", "Distance from the closed form", precedence=1)},
    judges=[against_closed_form],
    figures=[offers],
)

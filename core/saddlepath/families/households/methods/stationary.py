"""The stationary equilibrium (Aiyagari 1994). `clearing` states the search, and `block` the usual two inner solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import counted
from saddlepath.base.fields import Values, choice, integer, real, seed
from saddlepath.base.limits import require_memory
from saddlepath.contracts.judge import NO_TEST_PATH
from saddlepath.contracts.method import Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.fitting import limit_field
from saddlepath.families.households.block import Block
from saddlepath.families.households.form import RiskyForm, StationaryForm
from saddlepath.families.households.methods.clearing import MassSolver, Search
from saddlepath.families.households.methods.common import MOST_GUESSES, STEADY_TOLERANCE, OnGrid
from saddlepath.families.households.methods.distributions import simulate_panel, solve_directly
from saddlepath.families.households.methods.values import iterate_values
from saddlepath.families.households.solutions import Stationary

_PANEL = {"distribution": ["monte-carlo"]}
_BAND = 0.05  # roughly, the share of the grid that a period's saving spans, and so the width of the factors


@dataclass(frozen=True, kw_only=True)
class StationaryEquilibrium(OnGrid[StationaryForm]):
    name = "stationary"
    form = StationaryForm
    yields = Stationary
    criterion_name = "Relative excess supply of assets"
    description = Description(
        "Stationary equilibrium",
        "Finds the price at which households, once their wealth has settled, hold just the assets that there are. "
        "It leaves aggregate shocks out.",
        (
            "Guess the interest rate $r$; or, where that is given, the discount factor.",
            "Find the saving rule $a'(e, a)$ by iterating backward on\n\n"
            r"$c^{-\gamma} \geq \beta\,(1 + r)\,E\,c'^{-\gamma}$",
            "Find the distribution $D$ that this rule leaves unchanged.",
            r"Compare the supply of assets $\sum D\,a'$ with the demand, move the guess by the secant method, and "
            "repeat. The first guesses use a coarse grid.",
        ),
        "Aiyagari (1994); Carroll (2006) for the endogenous grid; Young (2010) for the histogram.",
    )

    household_solver: str = choice(
        "endogenous-grid",
        "Household solver",
        "How the saving rule is found at given prices.",
        {"endogenous-grid": "Endogenous grid", "value-iteration": "Value iteration"},
        explanations={
            "endogenous-grid": "Inverts the Euler equation at each level of saving, so that it needs no search.",
            "value-iteration": "Maximises a value that is linear between nodes, with Howard's steps in between.",
        },
        leading=True,
    )
    distribution: str = choice(
        "histogram",
        "Distribution",
        "How the distribution of wealth is found from the rule.",
        {"histogram": "Young's histogram", "direct": "Direct solve", "monte-carlo": "Monte Carlo panel"},
        explanations={
            "histogram": "Moves masses between nodes by lotteries, period after period, until they settle.",
            "direct": "The same histogram, from one sparse linear system. It does not mind how slowly wealth mixes.",
            "monte-carlo": "Follows a panel of households. Its noise falls only as the root of their number.",
        },
        leading=True,
    )
    households: int = integer(
        10_000, "Households", "The size of the panel.", at_least=100, at_most=10**6, decades=(2, 5), when=_PANEL
    )
    panel_periods: int = integer(
        600,
        "Panel periods",
        "How long the panel is followed before it is counted.",
        at_least=10,
        at_most=100_000,
        decades=(2, 4),
        advanced=True,
        when=_PANEL,
    )
    seed: int = seed(0, "Seed", "Draws the panel's incomes.", when=_PANEL)
    tolerance: float = real(
        STEADY_TOLERANCE,
        "Tolerance",
        "On the relative excess supply of assets. The rule's is a tenth of it, and the distribution's a thousandth.",
        at_least=1e-11,
        at_most=0.01,
        decades=(-10, -3),
        advanced=True,
    )
    max_iterations: int = limit_field(MOST_GUESSES, "Guesses at the price.")

    @classmethod
    def contenders(cls, problem: StationaryForm) -> Sequence[Values]:
        if isinstance(problem, RiskyForm):  # there it stands for households who ignore the shocks
            return [{}]
        return [
            {},
            {"household_solver": "value-iteration"},
            {"distribution": "direct"},
            {"distribution": "monte-carlo"},
        ]

    def idle(self, problem: StationaryForm) -> Mapping[str, str]:
        return {} if isinstance(problem, RiskyForm) else NO_TEST_PATH

    def resolved(self, problem: StationaryForm) -> Self:
        if self.distribution == "direct":
            cells = self.points * len(problem.households.skills)
            require_memory(24 * _BAND * cells**2, "The direct solve", "Use distribution = histogram.", "distribution")
        return super().resolved(problem)

    def _mass_solver(self, problem: StationaryForm) -> MassSolver:
        def panel(block: Block, saving: Floats, mass: Floats, tolerance: float) -> Floats:
            start = problem.demand(problem.guess - 2)  # any fixed level will do, and this one is near the mean
            return simulate_panel(block, saving, self.households, self.panel_periods, self.seed, start)

        solvers: dict[str, MassSolver] = {"direct": solve_directly, "monte-carlo": panel}
        return solvers.get(self.distribution, Block.stationary_mass)

    def steps(self, problem: StationaryForm) -> Steps:
        rule_solver = iterate_values if self.household_solver == "value-iteration" else Block.stationary_rule
        search = Search(problem, self.highest, rule_solver, self._mass_solver(problem))
        guesses = search.guesses(self.points, self.tolerance, self.max_iterations, self.distribution != "monte-carlo")
        for count, guess in enumerate(guesses, 1):
            steady = guess.steady
            values = {
                Stationary.PRICE: problem.rest(steady.x)[problem.clearing],
                Stationary.SUPPLY: steady.assets,
                Stationary.DEMAND: problem.demand(steady.x),
            }
            yield Step(count, guess.worst, values=values, arrays=steady.arrays)
        self.warn_of_top(steady.wealth[-1])
        return f"Markets clear after {counted(count, 'iteration')}."

    def solution(self, problem: StationaryForm, step: Step) -> Stationary:
        return Stationary(self.restored(problem, step))

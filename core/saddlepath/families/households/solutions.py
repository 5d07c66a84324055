"""What the methods find, with all that the judge and the figures need of it. Each rests on a steady state."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import is_interpreting
from saddlepath.base.errors import Failure
from saddlepath.contracts.method import Solution
from saddlepath.families.households.beliefs import Beliefs, Nodes
from saddlepath.families.households.block import Block, asset_grid
from saddlepath.families.households.form import SHOCK, Aggregates, CapitalForm, SequenceForm, StationaryForm, lagged
from saddlepath.families.households.steady import Foresight, Steady, consumption_path, gaps_at_rest

TINY = 1e-6  # a shock whose effects are linear to six digits, and leave ten above rounding
# Grid points, tolerance and prices of a supply curve. The rough one is quick enough to follow a slider.
_CURVE, _ROUGH_CURVE = (100, 1e-6, 9), (40, 1e-3, 5)
_GLUT = 2.5  # times the assets demanded; a larger supply is off the plot, and slow to find
_CURVE_SPAN = 1.5, -2.0  # of the first unknown, around the middle of a supply curve
_DATES_AT_ONCE = 100


class Plan(NamedTuple):
    """What a solution says of one date: rules on its own grid, and its forecasts of the aggregates, z among them."""

    saving: Floats
    hours: Floats
    forecast: Aggregates


# The plan for a date, given that date's z and the mass of households at each of some levels of assets.
Planner: TypeAlias = Callable[[int, float, Floats, Floats], Plan]


@dataclass(frozen=True, eq=False)
class HouseholdSolution(Solution):
    """`steady` holds the grid, the saving rule, the distribution, its Lorenz curve and the propensities to consume."""

    steady: Steady

    def planner(self, shocks: Floats) -> Planner:
        """Its behaviour on this path of z, from rest. It may be asked what another z at the last date would bring.

        Unless a class knows better, households ignore the shocks.
        """
        rule, rest = self.steady.rule, self.steady.rest
        return lambda date, z, grid, wealth: Plan(rule.saving, rule.hours, rest | {SHOCK: z})

    def results(self) -> dict[str, Any]:
        return {"steady_state": self.steady.summary()}


class Curves(NamedTuple):
    """Assets supplied and demanded in the long run, at each value of the form's `clearing` price or parameter."""

    price: Floats
    supply: Floats
    demand: Floats


class Stationary(HouseholdSolution):
    """A guess at the steady state. Early guesses have a coarser grid than later ones.

    Every step carries the values `PRICE` (the form's `clearing` price or parameter), `SUPPLY` and `DEMAND`.
    """

    PRICE: ClassVar[str] = "price"
    SUPPLY: ClassVar[str] = "supply"
    DEMAND: ClassVar[str] = "demand"

    def curves(self, rough: bool = False) -> Curves:
        """Around this guess, on a coarse grid. Nearby guesses share the answer."""
        if is_interpreting():  # they solve households at many prices, which only compiled code does in time
            return Curves(*np.empty((3, 0)))
        x = self.steady.x
        middle = round(x[0]), *np.round(x[1:], 2).tolist()
        return _curves(self.steady.form, float(self.steady.grid[-1]), middle, *(_ROUGH_CURVE if rough else _CURVE))


@functools.lru_cache(maxsize=16)
def _curves(
    form: StationaryForm, highest: float, middle: tuple[float, ...], points: int, tolerance: float, count: int
) -> Curves:
    grid, supplies = asset_grid(form.households.borrowing, highest, points), list[float]()
    consumption = mass = None
    offsets = np.linspace(*_CURVE_SPAN, count)
    for offset in offsets:
        x = np.array([middle[0] + offset, *middle[1:]])
        households, prices = form.at_rest(x)
        block = Block(households, grid)
        try:
            start = block.first_consumption(prices) if consumption is None else consumption
            saving, consumption, _ = block.stationary_rule(prices, start, tolerance)
            mass = block.stationary_mass(saving, block.first_mass() if mass is None else mass, tolerance / 100)
        except Failure:
            break
        supplies.append(float(np.vdot(mass, saving)))
        if supplies[-1] > _GLUT * form.demand(x):
            break
    return _smoothed(form, middle, offsets[: len(supplies)], supplies)


def _smoothed(form: StationaryForm, middle: tuple[float, ...], known: Floats, supplies: list[float]) -> Curves:
    """Supply is convex, so straight lines between a few points would cross demand visibly away from the equilibrium."""
    from scipy.interpolate import PchipInterpolator

    if len(supplies) < 2 or not np.isfinite(supplies).all():
        return Curves(*np.empty((3, 0)))
    offsets = np.linspace(known[0], known[-1], 4 * len(known) + 10)
    guesses = [np.array([middle[0] + offset, *middle[1:]]) for offset in offsets]
    prices, demands = np.array([(form.rest(x)[form.clearing], form.demand(x)) for x in guesses]).T
    return Curves(prices, PchipInterpolator(-known, supplies)(-offsets), demands)


@dataclass(frozen=True, eq=False)
class Response(HouseholdSolution):
    """The economy after news at date 0 that z will be `shock` ρ^t.

    `unknowns` has a row for each of the form's, and `sums` rows for households' assets A and labour N, all in levels.
    Until markets clear the two disagree, by `gaps`. A linear method gives them for a `TINY` shock.
    `news` is the top left corner of the fake-news matrices, if the method made them: see `fake_news`.
    """

    shock: float
    unknowns: Floats
    sums: Floats
    news: Floats | None = None

    @property
    def form(self) -> SequenceForm:
        assert isinstance(self.steady.form, SequenceForm)
        return self.steady.form

    @property
    def periods(self) -> int:
        return self.unknowns.shape[1]

    @property
    def shown_shock(self) -> float:
        """The first value of z to which `responses`, `effects` and `gaps` are scaled."""
        return self.form.sigma

    @property
    def _scale(self) -> float:
        return self.shown_shock / self.shock if self.shock else 0.0

    @functools.cached_property
    def paths(self) -> dict[str, Floats]:
        """Levels after `shock`: the form's aggregates and prices, z, A, N and C."""
        z = self.shock * self.form.rho ** np.arange(self.periods)
        paths = self.form.aggregates(self.unknowns, z, self.steady.rest)
        assets, labour = self.sums
        return paths | {SHOCK: z, "A": assets, "N": labour, "C": consumption_path(self.steady, paths, assets, labour)}

    @functools.cached_property
    def changes(self) -> dict[str, Floats]:
        """`paths` less the steady state."""
        still = {name: np.full(self.periods, self.steady.rest[name]) for name in ("A", "N")}
        rest = self.steady.rest | {"C": consumption_path(self.steady, {}, still["A"], still["N"])}
        return {name: path - rest[name] for name, path in self.paths.items()}

    @property
    def responses(self) -> dict[str, Floats]:
        """Changes in levels after `shown_shock`, by the names of `paths`. The form's `reported` are the main ones."""
        return {name: self._scale * change for name, change in self.changes.items()}

    @property
    def gaps(self) -> Floats:
        """What is left of each market's imbalance at each date."""
        return self._scale * (self.form.gaps(self.unknowns, *self.sums) - gaps_at_rest(self.form, self.steady))

    @functools.cached_property
    def effects(self) -> dict[str, Floats]:
        """The response of consumption if only one price moved, by its name. Each costs a pass over all dates.

        That of r is the direct effect of monetary policy, and the others are indirect. To first order they add up.
        """
        households = Foresight(self.steady, self.periods)
        still = households.sums({})["C"]
        moved = {name: households.sums({name: self.paths[name]})["C"] for name in self.form.moving_prices}
        return {name: self._scale * (path - still) for name, path in moved.items()}

    def fake_news(self, outcome: str, price: str) -> Floats | None:
        """F[t, s]: what "A", "N" or "C" does at t, if news at 0 of a unit rise in that price at s is denied at 1."""
        jacobian = self.jacobian(outcome, price)
        return None if jacobian is None else jacobian - np.pad(jacobian[:-1, :-1], ((1, 0), (1, 0)))

    def jacobian(self, outcome: str, price: str) -> Floats | None:
        """J[t, s]: the change in "A", "N" or "C" at t for a unit rise at s in one of the form's `moving_prices`."""
        if self.news is None:
            return None
        assets, labour = accumulated(self.news[:, self.form.moving_prices.index(price)])
        if outcome != "C":
            return {"A": assets, "N": labour}[outcome]
        rest = self.steady.rest
        windfall = {"r": rest["A"], "w": rest["N"], "transfer": 1.0}[price] * np.eye(len(assets))
        return windfall + (1 + rest["r"]) * np.pad(assets[:-1], ((1, 0), (0, 0))) + rest["w"] * labour - assets

    def planner(self, shocks: Floats) -> Planner:
        """Rules and aggregates are those at rest, plus this response scaled to each innovation so far."""
        if not self.shock:
            return super().planner(shocks)
        households, rest = Foresight(self.steady, self.periods), self.steady.rest
        households.plan(self.paths)
        rule, names = households.rule, list(self.changes)
        impulses = [households.saving, households.hours, np.column_stack(list(self.changes.values()))]
        impulses[0] -= rule.saving
        impulses[1] -= rule.hours
        innovations = (shocks - self.form.rho * lagged(shocks, 0.0)) / self.shock
        padded = np.concatenate([np.zeros(self.periods - 1), innovations])
        histories = np.lib.stride_tricks.sliding_window_view(padded, self.periods)[:, ::-1]

        @functools.lru_cache(maxsize=2)
        def summed(batch: int) -> list[Floats]:
            recent = histories[batch * _DATES_AT_ONCE : (batch + 1) * _DATES_AT_ONCE]
            return [np.tensordot(recent[:, : len(impulse)], impulse, 1) for impulse in impulses]

        def plan(date: int, z: float, grid: Floats, wealth: Floats) -> Plan:
            batch, row = divmod(date, _DATES_AT_ONCE)
            changes = [each[row] for each in summed(batch)]
            if surprise := (z - shocks[date]) / self.shock:
                changes = [change + surprise * impulse[0] for change, impulse in zip(changes, impulses, strict=True)]
            forecast = {name: rest[name] + change for name, change in zip(names, changes[2], strict=True)}
            return Plan(rule.saving + changes[0], rule.hours + changes[1], forecast | {SHOCK: z})

        return plan

    def results(self) -> dict[str, Any]:
        responses = self.responses
        return super().results() | {
            "irf": {self.form.shock_name: {name: responses[name] for name in self.form.reported}}
        }


class Path(Response):
    """A nonlinear transition, shown at the size of its own shock. Every step carries the value `EVALUATIONS`."""

    EVALUATIONS: ClassVar[str] = "evaluations"

    @property
    def shown_shock(self) -> float:
        return self.shock

    def results(self) -> dict[str, Any]:
        return HouseholdSolution.results(self) | {"path": {name: self.paths[name] for name in self.form.reported}}


def accumulated(news: Floats) -> Floats:
    """Jacobians from fake-news matrices, in the last two axes: J[t, s] = F[t, s] + J[t − 1, s − 1]."""
    jacobians = news.copy()
    for t in range(1, news.shape[-2]):
        jacobians[..., t, 1:] += jacobians[..., t - 1, :-1]
    return jacobians


@dataclass(frozen=True, eq=False)
class LawOfMotion(HouseholdSolution):
    """Households' `beliefs` about the moments of wealth, their best `saving` on `nodes`, and the economy that results.

    `shocks` is the simulated path of z, and `moments` has a row for the start of each of its dates and one more. Its
    first column is ln K. `fitted` is the regression on that path, which equals the beliefs in equilibrium.
    """

    beliefs: Beliefs
    fitted: Beliefs
    nodes: Nodes
    saving: Floats
    shocks: Floats
    moments: Floats

    @property
    def form(self) -> CapitalForm:
        """Its `published` laws and its `regimes` are there to draw beside this one."""
        return self.beliefs.form

    @property
    def simulated(self) -> Floats:
        """The K that households choose at each date."""
        return np.exp(self.moments[1:, 0])

    @property
    def one_step(self) -> Floats:
        """The K that they expected for each date, knowing the one before. R² judges this."""
        return np.exp(self.beliefs.following(self.moments[:-1], self.shocks)[:, 0])

    @functools.cached_property
    def perceived(self) -> Floats:
        """The K that the law gives from the shocks alone, never corrected. Den Haan's test judges this."""
        return np.exp(self.beliefs.path(self.moments[0], self.shocks)[1:, 0])

    @property
    def r_squared(self) -> float:
        actual = self.moments[1:, 0]
        return float(1 - np.mean((actual - np.log(self.one_step)) ** 2) / actual.var())

    def planner(self, shocks: Floats) -> Planner:
        steady = self.steady
        believed = self.beliefs.path(self.beliefs.measure(steady.grid, steady.wealth), shocks)

        def plan(date: int, z: float, grid: Floats, wealth: Floats) -> Plan:
            saving = self.nodes.interpolate(self.saving, self.beliefs.measure(grid, wealth), z)
            return Plan(saving, steady.rule.hours, {"K": np.exp(believed[date + 1, 0]), SHOCK: z})

        return plan

    def results(self) -> dict[str, Any]:
        found = {"law": self.beliefs.of_capital(), "r_squared": self.r_squared, "mean_capital": self.simulated.mean()}
        names = {z: name for name, z in self.form.regimes.items()}
        for source, z, intercept, slope in self.form.published:
            laws = found.setdefault("published_law", {}).setdefault(source, {})
            laws[names[z]] = {"constant": intercept, "log_K": slope}
        return super().results() | found

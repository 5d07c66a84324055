"""The map H of the overlapping-generations model.

Q holds world capital over annual world output, and then each country's labour per adult if that is chosen.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.markets.form import FINAL, STEADY, TRANSITION, Accounts, Map, MarketForm
from saddlepath.families.markets.models.olg import demography, households

_YEARS = 5  # in a period of the paper
_FIRST_CAPITAL, _FIRST_LABOUR = 3.0, 0.5


class _People(NamedTuple):
    everyone: Floats
    adults: Floats
    survival: Floats

    @classmethod
    def of(cls, people: demography.Demography, periods: slice = slice(None)) -> "_People":
        first = people.population.shape[2] // demography.AGES * demography.FIRST_ADULT_AGE
        adults, survival = (np.ascontiguousarray(each[:, periods, first:]) for each in people)
        return cls(people.population[:, periods], adults, survival)


class _Outcome(NamedTuple):
    """`output` is annual, by country and period. `profiles` are assets, labour and consumption."""

    prices: Floats
    productivity: Floats
    output: Floats
    profiles: Floats
    people: _People

    @property
    def totals(self) -> Floats:
        return np.einsum("pcta,cta->pct", self.profiles, self.people.adults)


@dataclass(frozen=True)
class Generations(MarketForm):
    """Rates are annual. `demographics` are the arguments of `demography.transition`, for all three countries."""

    m: int
    alpha: float
    elasticity: float
    sigma: float
    rho: float
    phi: float
    growth: float
    delta: float
    wealth: float
    demographics: tuple[tuple[float, ...], float, tuple[float, ...], tuple[int, int, int], float, float]
    generations: int = 1
    initial_assets: tuple[tuple[float, ...], ...] = ()  # by country and adult age, if not the steady state's

    targets = (TRANSITION, STEADY, FINAL)

    @property
    def names(self) -> list[str]:  # type: ignore[override]
        return ["k", *(f"l{country}" for country in range(1, self.m))]

    @property
    def countries(self) -> int:
        return max(self.m - 1, 1)

    @property
    def meanings(self) -> list[str]:
        return ["Capital / annual output", *(f"Hours worked, country {country}" for country in range(1, self.m))]

    @property
    def periods(self) -> int:  # type: ignore[override]
        return self.demographics[3][2] * self.generations

    @property
    def years(self) -> float:
        """In a period."""
        return _YEARS / self.generations

    @property
    def starts_at_rest(self) -> bool:  # type: ignore[override]
        return self.wealth == 1 and not self.initial_assets

    @property
    def guess(self) -> Floats:
        theta = 1 / self.elasticity - 1
        inside = self.alpha * _FIRST_CAPITAL**-theta < 1
        capital = (
            _FIRST_CAPITAL
            if inside
            else (2 * self.alpha / (1 + self.alpha)) ** (-1 / theta) * self.alpha ** (1 / theta)
        )
        return np.array([capital, *[_FIRST_LABOUR] * (self.m - 1)])[:, None]

    def simpler(self) -> tuple[MarketForm, Map] | None:
        if self.m == 1:
            return None
        return replace(self, m=self.m - 1, initial_assets=()), lambda q: np.vstack(
            [q, q[-1:] if len(q) > 1 else [[_FIRST_LABOUR]]]
        )

    @functools.cached_property
    def _people(self) -> dict[str, _People]:
        expectancies, final, sizes, *rest = self.demographics
        count = self.countries
        moving = demography.transition(expectancies[:count], final, sizes[:count], *rest, self.generations)
        return {TRANSITION: _People.of(moving), STEADY: _People.of(moving, slice(1))}

    @functools.cached_property
    def _final_people(self) -> _People:
        sizes = self._people[TRANSITION].everyone[:, -1].sum(axis=1)
        return _People.of(demography.stationary(np.full(len(sizes), self.demographics[1]), sizes, self.generations))

    @property
    def _preferences(self) -> households.Preferences:
        return (
            (1 + self.rho) ** -self.years,
            self.sigma,
            self.phi if self.m > 1 else 1.0,
            (1 + self.growth) ** self.years,
        )

    @property
    def _depreciation(self) -> float:
        return 1 - (1 - self.delta) ** self.years

    def prices(self, k: Floats) -> tuple[Floats, Floats, Floats]:
        """Annual output per efficiency unit, and a period's interest rate and wage. NaN outside the domain."""
        alpha, theta, log_k = self.alpha, 1 / self.elasticity - 1, np.log(np.where(k > 0, k, np.nan))
        log_y = (
            np.log1p(-alpha * np.expm1(-theta * log_k) / (1 - alpha)) / theta if theta else alpha / (1 - alpha) * log_k
        )
        interest = self.years * alpha * np.exp(-(1 + theta) * log_k) - self._depreciation
        return np.exp(log_y), interest, self.years * (1 - alpha) * np.exp((1 + theta) * log_y)

    def annual_prices(self, q: Floats) -> dict[str, Floats]:
        _, interest, wage = self.prices(q[0])
        return {"interest": (1 + interest) ** (1 / self.years) - 1, "wage": wage / self.years}

    def _outcome(self, target: str, origin: _Outcome | None, q: Floats) -> _Outcome:
        people = self._final_people if target == FINAL else self._people[target]
        y, interest, wage = self.prices(q[0])
        prices = np.array([1 + interest, np.log1p(interest), wage, np.log(wage)])
        chosen = np.where(q[1:] > 0, q[1:], np.nan) * people.adults.sum(axis=2) if self.m > 1 else None
        working_ages = people.adults.shape[2] // 2
        labour = people.adults[..., :working_ages].sum(axis=2) if chosen is None else chosen
        if origin is None:
            productivity = np.array(self.demographics[2][: len(labour)])[:, None] / (y * labour)
        else:
            productivity = origin.productivity
        if origin is not None and target == TRANSITION:
            assets = origin.profiles[0, :, 0]
            if self.initial_assets:
                assets = np.broadcast_to(self.initial_assets, assets.shape)
            profiles = households.transition_profiles(self._preferences, prices, people.survival, self.wealth * assets)
        else:
            profiles = households.steady_profiles(self._preferences, prices, people.survival)
        return _Outcome(prices, productivity, productivity * y * labour, profiles, people)

    def _outcomes(self, target: str, initial: Floats | None) -> "functools.partial[_Outcome]":
        origin = None if initial is None or target == STEADY else self._outcome(STEADY, None, initial)
        return functools.partial(
            self._from_first_period if origin is None and target == TRANSITION else self._outcome, target, origin
        )

    def _from_first_period(self, target: str, _: _Outcome | None, q: Floats) -> _Outcome:
        return self._outcome(target, self._outcome(STEADY, None, q[:, :1]), q)

    def market(self, target: str, initial: Floats | None) -> Map:
        outcome_at = self._outcomes(target, initial)

        def image(q: Floats) -> Floats:
            outcome = outcome_at(q)
            assets, labour, _ = outcome.totals
            capital = (outcome.productivity * assets).sum(axis=0) / outcome.output.sum(axis=0)
            return np.vstack([capital, labour / outcome.people.adults.sum(axis=2)])[: self.m]

        return image

    def accounts(self, target: str, initial: Floats | None, q: Floats) -> Accounts:
        outcome = self._outcomes(target, initial)(q)
        assets, _, consumption = outcome.productivity * outcome.totals
        output, spent = outcome.output.sum(axis=0), consumption.sum(axis=0)
        capital = q[0] * output
        left = (1 - self._depreciation) * capital + self.years * output - spent
        misses = (left - self._preferences[3] * np.roll(capital, -1)) / (self.years * output)
        world = {
            "interest": outcome.prices[0] - 1,
            "wage": outcome.prices[2],
            "output": output,
            "capital": capital,
            "consumption": spent,
        }
        profiles = dict(zip(("assets", "labour", "consumption"), outcome.profiles, strict=True))
        error = float(np.abs(misses[: max(len(misses) - 1, 1)]).max())
        return Accounts(world, assets / outcome.output - q[0], outcome.people.everyone, profiles, self.years, error)

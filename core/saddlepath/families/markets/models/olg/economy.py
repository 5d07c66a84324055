"""The parameters of the overlapping-generations model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from saddlepath.base.errors import InputError
from saddlepath.base.fields import integer, numbers, real, text
from saddlepath.contracts.model import Declared, Description, Economy, Form, Formula, Variable
from saddlepath.families.markets.form import MarketForm
from saddlepath.families.markets.models.olg.demography import AGES, FIRST_ADULT_AGE
from saddlepath.families.markets.models.olg.market import Generations

_LARGEST = 20_000  # the horizon times the square of the cohorts in five years, to which memory is proportional


def _present(country: int) -> dict[str, list[int]]:
    return {"m": list(range(1 if country == 1 else country + 1, 5))}


def _life(default: float, label: str, country: int = 1, when: str = "before demography changes") -> Any:
    help = f"Life expectancy at birth {when}, in five-year periods."
    return real(default, label, help, at_least=10, at_most=19, advanced=True, when=_present(country))


def _size(default: float, country: int) -> Any:
    help = "Its population, and its annual output, at the start."
    return real(
        default,
        f"Size of country {country}",
        help,
        at_least=1e-3,
        at_most=1e6,
        decades=(1, 3),
        advanced=True,
        when=_present(country),
    )


@dataclass(frozen=True)
class Overlapping(Economy):
    m: int = integer(
        4,
        "Markets to clear",
        "1: capital, in one country with fixed hours. 2 to 4: also labour, in each of 1 to 3 countries.",
        at_least=1,
        at_most=4,
        symbol="m",
    )
    alpha: float = real(
        0.3,
        "Capital share α",
        "Weight on capital in production.",
        above=0,
        below=1,
        slider=(0.2, 0.6),
        symbol=r"\alpha",
    )
    elasticity: float = real(
        1.0,
        "Substitutability ε",
        "The elasticity of substitution between capital and labour.",
        at_least=0.2,
        at_most=5,
        slider=(0.6, 1.5),
        symbol=r"\varepsilon",
    )
    sigma: float = real(
        2.0,
        "Risk aversion σ",
        "Curvature of utility; 1 is log utility.",
        at_least=0.1,
        at_most=50,
        slider=(0.5, 5),
        symbol=r"\sigma",
    )
    rho: float = real(
        0.02,
        "Discount rate ρ",
        "How much less a year later counts in utility.",
        at_least=-0.1,
        at_most=0.5,
        slider=(0, 0.06),
        symbol=r"\rho",
    )
    phi: float = real(
        0.4,
        "Weight on goods φ",
        "The weight on consumption in utility; the rest is on leisure. "
        "The paper gives no value: 0.4 is fitted to its failure shares.",
        above=0,
        below=1,
        when={"m": [2, 3, 4]},
        slider=(0.2, 0.8),
        symbol=r"\varphi",
    )
    horizon: int = integer(
        150,
        "Horizon T",
        "The length of the transition, in five-year periods.",
        at_least=10,
        at_most=20_000,
        slider=(60, 400),
        symbol="T",
    )
    growth: float = real(
        0.015,
        "Growth rate g",
        "The annual growth of productivity.",
        at_least=-0.05,
        at_most=0.2,
        advanced=True,
        slider=(0, 0.04),
        symbol="g",
    )
    delta: float = real(
        0.05,
        "Depreciation δ",
        "Share of capital that wears out in a year.",
        at_least=0,
        below=1,
        advanced=True,
        slider=(0, 0.15),
        symbol=r"\delta",
    )
    wealth: float = real(
        1.0,
        "Initial wealth",
        "Assets in period 1, as a multiple of the initial steady state's.",
        above=0,
        at_most=10,
        advanced=True,
        slider=(0.3, 2),
    )
    onset: int = integer(
        20,
        "Ageing begins",
        "The period in which demography begins to change.",
        at_least=1,
        advanced=True,
        slider=(1, 60),
    )
    duration: int = integer(
        30,
        "Ageing lasts",
        "The length of the change in demography, in periods.",
        at_least=3,
        advanced=True,
        slider=(3, 80),
    )
    boom: float = real(
        2.5,
        "Boom fertility",
        "Fertility in countries 1 and 3, a third of the way through the change.",
        at_least=0.5,
        at_most=8,
        advanced=True,
        slider=(1, 4),
    )
    bust: float = real(
        1.5,
        "Bust fertility",
        "Fertility in country 1, two thirds of the way through the change.",
        at_least=0.5,
        at_most=8,
        advanced=True,
        slider=(1, 4),
    )
    life_1: float = _life(15.0, "Lifespan, country 1")
    life_2: float = _life(13.0, "Lifespan, country 2", 2)
    life_3: float = _life(14.0, "Lifespan, country 3", 3)
    final_life: float = _life(16.0, "Final lifespan", when="in every country once demography has changed")
    size_1: float = _size(100.0, 1)
    size_2: float = _size(100.0, 2)
    size_3: float = _size(200.0, 3)
    generations: int = integer(
        1,
        "Cohorts in five years",
        "Splits each period into this many, so that 5 gives an annual model with eighty adult cohorts. Dates and "
        "lifespans are still given in fives of years.",
        at_least=1,
        at_most=10,
        advanced=True,
    )
    initial_assets: str | None = text(
        "Initial assets",
        "A household's assets in period 1 at each adult age, per unit of productivity, in place of the steady state's. "
        "The youngest has 0. Give one row for all countries, or a row for each with semicolons between.",
        advanced=True,
    )

    def builders(self) -> Mapping[type[Form], Callable[[], Form]]:
        return {MarketForm: self.market_form}

    def market_form(self) -> MarketForm:
        if (end := self.onset + self.duration) > self.horizon:
            raise InputError(f"Demography changes until period {end}. Make horizon longer than that.", "horizon")
        if self.horizon * self.generations**2 > _LARGEST:
            raise InputError(
                f"That many cohorts allow a horizon of {_LARGEST // self.generations**2} at most.", "horizon"
            )
        lives, sizes = (self.life_1, self.life_2, self.life_3), (self.size_1, self.size_2, self.size_3)
        demographics = lives, self.final_life, sizes, (self.onset, self.duration, self.horizon), self.boom, self.bust
        preferences = self.sigma, self.rho, self.phi
        economy = self.m, self.alpha, self.elasticity, *preferences, self.growth, self.delta, self.wealth
        return Generations(*economy, demographics, self.generations, self._given_assets())

    def _given_assets(self) -> tuple[tuple[float, ...], ...]:
        if self.initial_assets is None:
            return ()
        rows = numbers("initial_assets", self.initial_assets)
        countries, ages = max(self.m - 1, 1), (AGES - FIRST_ADULT_AGE) * self.generations
        if len(rows) not in (1, countries) or any(len(row) != ages or row[0] for row in rows):
            raise InputError(
                f"initial_assets needs {ages} numbers, one for each adult age and the first of them 0. Give one such "
                f"row, or one for each country ({countries} here) with semicolons between.",
                "initial_assets",
            )
        return tuple(tuple(row.tolist()) for row in rows)


OLG = Declared(
    "olg",
    Overlapping,
    Description(
        "Ageing in a world of overlapping generations",
        "Sixteen adult cohorts in each of up to three countries save, work and retire while their populations age. "
        "Capital moves freely between them. In equilibrium, households supply just the capital and labour that "
        "firms use.",
        (
            "Y = (α K^(−θ) + (1 − α) (Ω L)^(−θ))^(−1/θ),   θ = 1/ε − 1",
            "u = (C^φ (1 − l)^(1−φ))^(1−σ) / (1 − σ),   l ≥ 0",
            "ς A′ = (1 + r) A + w l − C,   where ς is the chance of survival",
            "H(Q) = households' assets over output, and their labour per adult, at the prices that Q implies",
        ),
        "Ludwig (2004), Improving tatonnement methods for solving heterogeneous agent models, MEA Discussion Paper.",
        formulas=(
            Formula(
                r"Y = \left(\alpha K^{-\theta} + (1 - \alpha)(\Omega L)^{-\theta}\right)^{-1/\theta},"
                r"\quad \theta = 1/\varepsilon - 1",
                "Production",
            ),
            Formula(
                r"r = \partial Y / \partial K - \delta,\quad w = \partial Y / \partial L", "Prices, at annual rates"
            ),
            Formula(
                r"u = \frac{\left(C^\varphi (1 - l)^{1-\varphi}\right)^{1-\sigma}}{1 - \sigma},\quad l \geq 0",
                "Utility, discounted at the rate ρ",
            ),
            Formula(r"\varsigma\,A' = (1 + r)\,A + w\,l - C", "A household's budget, with annuities"),
            Formula(r"Q = H(Q),\quad Q = (K/Y,\ \bar l_1, \ldots, \bar l_{m-1})", "Market clearing, in every period"),
        ),
        variables=(
            Variable("Y", "Y", "Annual output"),
            Variable("K", "K", "Capital; results call the world's ratio of capital to annual output k"),
            Variable("L", "L", "Labour"),
            Variable("Omega", r"\Omega", "Productivity, which grows at the rate g"),
            Variable("r", "r", "The world interest rate"),
            Variable("w", "w", "The wage"),
            Variable("C", "C", "A household's consumption"),
            Variable("l", "l", "Its hours, as a share of all time; zero is retirement"),
            Variable("A", "A", "Its assets; a prime marks the next period"),
            Variable("varsigma", r"\varsigma", "Its chance of surviving to the next period"),
            Variable("l1, l2, l3", r"\bar l_i", "Hours per adult in country i"),
            Variable("Q", "Q", "The aggregates that a method guesses, from which prices follow"),
            Variable("H", "H(Q)", "The aggregates that households supply at those prices"),
        ),
        group="Overlapping generations",
    ),
)

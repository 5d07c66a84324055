"""The parameters of the overlapping-generations model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from saddlepath.base.errors import InputError
from saddlepath.base.fields import integer, real
from saddlepath.forms.market import MarketForm
from saddlepath.forms.model import Declared, Description, Economy, Form
from saddlepath.models.olg.market import Generations


def _present(country: int) -> dict[str, list[int]]:
    return {"m": list(range(1 if country == 1 else country + 1, 5))}


def _life(default: float, label: str, country: int = 1) -> Any:
    help = "Life expectancy at birth, in five-year periods."
    return real(default, label, help, at_least=10, at_most=19, advanced=True, when=_present(country))


def _size(default: float, country: int) -> Any:
    help = "Its population, and its annual output, at the start."
    return real(default, f"Size {country}", help, at_least=1e-3, at_most=1e6, advanced=True, when=_present(country))


@dataclass(frozen=True)
class Overlapping(Economy):
    m: int = integer(
        4,
        "Variables m",
        "1: one country with fixed labour. 2 to 4: m − 1 countries with chosen labour.",
        at_least=1,
        at_most=4,
    )
    alpha: float = real(0.3, "Capital share α", "Weight on capital in production.", above=0, below=1)
    elasticity: float = real(
        1.0, "Elasticity ε", "Of substitution between capital and labour.", at_least=0.2, at_most=5
    )
    sigma: float = real(2.0, "Risk aversion σ", "Curvature of utility; 1 is log utility.", at_least=0.1, at_most=50)
    rho: float = real(0.02, "Discount rate ρ", "Annual.", at_least=-0.1, at_most=0.5)
    phi: float = real(
        0.4,
        "Consumption weight φ",
        "The rest is on leisure. The paper gives no value.",
        above=0,
        below=1,
        when={"m": [2, 3, 4]},
    )
    horizon: int = integer(150, "Horizon T", "In five-year periods.", at_least=10, at_most=20_000)
    growth: float = real(0.015, "Growth g", "Of productivity; annual.", at_least=-0.05, at_most=0.2, advanced=True)
    delta: float = real(0.05, "Depreciation δ", "Annual.", at_least=0, below=1, advanced=True)
    wealth: float = real(
        1.0,
        "First wealth",
        "Assets in period 1, as a multiple of the initial steady state's.",
        above=0,
        at_most=10,
        advanced=True,
    )
    onset: int = integer(20, "Onset", "The period in which demography begins to change.", at_least=1, advanced=True)
    duration: int = integer(30, "Duration", "Of that change, in periods.", at_least=3, advanced=True)
    boom: float = real(
        2.5, "Boom fertility", "Of countries 1 and 3, a third of the way.", at_least=0.5, at_most=8, advanced=True
    )
    bust: float = real(
        1.5, "Bust fertility", "Of country 1, two thirds of the way.", at_least=0.5, at_most=8, advanced=True
    )
    life_1: float = _life(15.0, "First life 1")
    life_2: float = _life(13.0, "First life 2", 2)
    life_3: float = _life(14.0, "First life 3", 3)
    final_life: float = _life(16.0, "Final life")
    size_1: float = _size(100.0, 1)
    size_2: float = _size(100.0, 2)
    size_3: float = _size(200.0, 3)

    def builders(self) -> Mapping[type[Form], Callable[[], Form]]:
        return {MarketForm: self.market_form}

    def market_form(self) -> MarketForm:
        if (end := self.onset + self.duration) > self.horizon:
            raise InputError(f"Demography changes until period {end}. Make horizon longer than that.", "horizon")
        lives, sizes = (self.life_1, self.life_2, self.life_3), (self.size_1, self.size_2, self.size_3)
        demographics = lives, self.final_life, sizes, (self.onset, self.duration, self.horizon), self.boom, self.bust
        tastes = self.sigma, self.rho, self.phi
        return Generations(
            self.m, self.alpha, self.elasticity, *tastes, self.growth, self.delta, self.wealth, demographics
        )


OLG = Declared(
    "olg",
    Overlapping,
    Description(
        "Overlapping generations",
        "Sixteen adult cohorts in each of up to three countries save, work and retire while their populations age. "
        "Capital moves freely. Q holds world capital over annual output, k, and each country's labour per adult, l.",
        (
            "Y = (α K^(−θ) + (1 − α) (Ω L)^(−θ))^(−1/θ),   θ = 1/ε − 1",
            "u = (C^φ (1 − l)^(1−φ))^(1−σ) / (1 − σ),   l ≥ 0",
            "ς A′ = (1 + r) A + w l − C,   where ς is the chance of survival",
            "H(Q) = households' assets over output, and their labour per adult, at the prices that Q implies",
        ),
        "Ludwig (2004), Improving tatonnement methods for solving heterogeneous agent models, MEA Discussion Paper.",
    ),
)

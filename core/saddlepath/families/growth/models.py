"""The neoclassical growth model, with one country or many."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from saddlepath.base.fields import integer, real
from saddlepath.contracts.model import Declared, Description, Economy, Form, Formula, Variable
from saddlepath.families.bellman.form import Autoregression, BellmanForm
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.models.model_file import parse_built_in
from saddlepath.families.growth.form import EulerForm


def _depreciation(default: float) -> float:
    return real(
        default,
        "Depreciation δ",
        "Share of capital that wears out in a period.",
        above=0,
        at_most=1,
        slider=(0.01, 1),
        symbol=r"\delta",
    )


@dataclass(frozen=True)
class Growth(Economy):
    alpha: float = real(
        0.36,
        "Capital share α",
        "Exponent on capital in production.",
        above=0,
        below=1,
        slider=(0.1, 0.7),
        symbol=r"\alpha",
    )
    beta: float = real(
        0.99,
        "Discount factor β",
        "Weight on next period's utility.",
        above=0,
        below=1,
        slider=(0.8, 0.999),
        symbol=r"\beta",
    )
    delta: float = _depreciation(0.02)
    gamma: float = real(
        1.0,
        "Risk aversion γ",
        "Curvature of utility; 1 is log utility.",
        above=0,
        at_most=100,
        slider=(0.1, 10),
        symbol=r"\gamma",
    )
    rho: float = real(
        0.95,
        "Persistence ρ",
        "Autocorrelation of log productivity.",
        above=-1,
        below=1,
        slider=(0, 0.99),
        symbol=r"\rho",
    )
    sigma: float = real(
        0.01,
        "Volatility σ",
        "Standard deviation of an innovation to log productivity.",
        at_least=0,
        at_most=1,
        slider=(0.001, 0.05),
        symbol=r"\sigma",
    )

    def builders(self) -> Mapping[type[Form], Callable[[], Form]]:
        return {EulerForm: self.euler_form, EquationForm: self.equation_form, BellmanForm: self.bellman_form}

    def bellman_form(self) -> BellmanForm:
        process = Autoregression(self.rho, self.sigma)
        return BellmanForm(self.alpha, self.beta, self.delta, self.gamma, process=process, twin=self.euler_form())

    def equation_form(self) -> EquationForm:
        return parse_built_in("growth").form(asdict(self), self.euler_form())

    def euler_form(self) -> EulerForm:
        return EulerForm(self.alpha, self.beta, self.delta, self.gamma, self.rho, 1.0, np.array([[self.sigma]]))


@dataclass(frozen=True)
class Countries(Growth):
    delta: float = _depreciation(0.025)
    countries: int = integer(
        2, "Countries N", "Each adds two state variables.", at_least=2, at_most=100, slider=(2, 10), symbol="N"
    )

    def builders(self) -> Mapping[type[Form], Callable[[], Form]]:
        return {EulerForm: self.euler_form}

    def euler_form(self) -> EulerForm:
        technology = (1 / self.beta - 1 + self.delta) / self.alpha
        own_and_common = self.sigma * np.linalg.cholesky(np.eye(self.countries) + 1)
        return EulerForm(self.alpha, self.beta, self.delta, self.gamma, self.rho, technology, own_and_common)


GROWTH = Declared(
    "growth",
    Growth,
    Description(
        "Stochastic growth",
        "A planner divides output between consumption c and capital k, while productivity z moves at random. "
        "If capital depreciates fully and utility is logarithmic, the solution is known in closed form.",
        (
            "c^(−γ) = β E[ c′^(−γ) (1 − δ + α z′ k′^(α−1)) ]",
            "c + k′ = (1 − δ) k + z k^α",
            "ln z′ = ρ ln z + σ ε′,   ε′ ~ N(0, 1)",
        ),
        "Judd, Maliar and Maliar (2009), NBER Working Paper 15296, section 2.",
        formulas=(
            Formula(
                r"c_t^{-\gamma} = \beta\,E_t\left[c_{t+1}^{-\gamma}\,"
                r"(1 - \delta + \alpha\,z_{t+1}\,k_{t+1}^{\alpha-1})\right]",
                "Euler equation",
            ),
            Formula(r"c_t + k_{t+1} = (1 - \delta)\,k_t + z_t\,k_t^\alpha", "Resource constraint"),
            Formula(r"\ln z_{t+1} = \rho \ln z_t + \sigma\,\varepsilon_{t+1}", "Productivity"),
            Formula(r"k_{t+1} = \alpha\beta\,z_t\,k_t^\alpha \quad \mathrm{if}\ \delta = \gamma = 1", "Closed form"),
        ),
        variables=(
            Variable("c", "c", "Consumption"),
            Variable("k", "k", "Capital at the start of the period; plots write k′ for the next period's"),
            Variable("z", "z", "Productivity"),
            Variable("epsilon", r"\varepsilon", "The shock to productivity, a standard normal"),
        ),
        group="Growth",
    ),
)

COUNTRIES = Declared(
    "growth-countries",
    Countries,
    Description(
        "Growth with many countries",
        "N countries share one resource constraint and consume equally. Each has its own capital and "
        "productivity, moved by a shock of its own and by a common one. A makes steady-state capital 1.",
        (
            "c^(−γ) = β E[ c′^(−γ) (1 − δ + α A zᵢ′ kᵢ′^(α−1)) ]   for i = 1, …, N",
            "N c + Σ kᵢ′ = Σ (1 − δ) kᵢ + A zᵢ kᵢ^α",
            "ln zᵢ′ = ρ ln zᵢ + σ (εᵢ′ + ε′),   εᵢ′, ε′ ~ N(0, 1)",
            "A = (1/β − 1 + δ) / α",
        ),
        "Judd, Maliar and Maliar (2011), Quantitative Economics 2(2), 173–210.",
        formulas=(
            Formula(
                r"c_t^{-\gamma} = \beta\,E_t\left[c_{t+1}^{-\gamma}\,"
                r"(1 - \delta + \alpha A\,z_{i,t+1}\,k_{i,t+1}^{\alpha-1})\right]",
                "Euler equation of each country",
            ),
            Formula(
                r"N c_t + \sum_i k_{i,t+1} = \sum_i \left[(1 - \delta)\,k_{i,t} + A\,z_{i,t}\,k_{i,t}^\alpha\right]",
                "World resource constraint",
            ),
            Formula(
                r"\ln z_{i,t+1} = \rho \ln z_{i,t} + \sigma\,(\varepsilon_{i,t+1} + \varepsilon_{t+1})", "Productivity"
            ),
            Formula(r"A = (1/\beta - 1 + \delta)\,/\,\alpha", "Level of technology"),
        ),
        variables=(
            Variable("c", "c", "Consumption, the same in every country"),
            Variable("k", "k_i", "Capital of country i, at the start of the period"),
            Variable("z", "z_i", "Productivity of country i"),
            Variable("epsilon_i", r"\varepsilon_i", "Country i's own shock, a standard normal"),
            Variable("epsilon", r"\varepsilon", "The shock common to all countries, a standard normal"),
            Variable("A", "A", "The level of technology, which makes steady-state capital 1"),
        ),
        group="Growth",
    ),
)

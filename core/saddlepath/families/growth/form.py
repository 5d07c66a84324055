"""The Euler form: a planner who invests in N capital stocks and shares consumption equally.

    u'(c) = beta E[u'(c') (1 - delta + alpha A z'ᵢ k'ᵢ^(alpha - 1))]      for each stock i
    N c + Σ k'ᵢ = Σ (1 - delta) kᵢ + A zᵢ kᵢ^alpha
    ln z' = rho ln z + shock_factor @ (standard normals),      u'(c) = c^-gamma

Arrays of states have a row for each point and a column for each stock.
"""

from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError
from saddlepath.contracts.model import Form
from saddlepath.families.growth.solutions import ClosedForm, DecisionRule, Linearised
from saddlepath.numerics.autoregression import autoregress


@dataclass(frozen=True, eq=False)
class EulerForm(Form):
    title = "an Euler equation for capital"

    alpha: float
    beta: float
    delta: float
    gamma: float
    rho: float
    technology: float
    shock_factor: Floats

    @property
    def stocks(self) -> int:
        return len(self.shock_factor)

    @property
    def steady_capital(self) -> float:
        rental = 1 / self.beta - 1 + self.delta
        return float(np.power(self.alpha * self.technology / rental, 1 / (1 - self.alpha)))

    def require_moderate_capital(self) -> None:
        with np.errstate(over="ignore"):
            if not 1e-100 < self.steady_capital < 1e100:
                raise InputError("Steady-state capital is too far from 1 to compute with: lower alpha.", "alpha")

    def productivity(self, seed: int, periods: int) -> Floats:
        """A path from z = 1. The first draw is unused, and a shorter path is a prefix of a longer one."""
        draws = np.random.RandomState(seed).standard_normal((periods, self.stocks))
        innovations = draws @ self.shock_factor.T
        innovations[0] = 0.0
        return np.exp(autoregress(innovations, self.rho))

    def shock_multipliers(self, nodes: Floats) -> Floats:
        """z' / z^rho at each standard normal node."""
        return np.exp(nodes @ self.shock_factor.T)

    def wealth(self, k: Floats, z: Floats) -> Floats:
        """Output and undepreciated capital, summed over the stocks."""
        return ((1 - self.delta) * k + self.technology * z * k**self.alpha).sum(axis=1, keepdims=True)

    def consumption(self, k: Floats, z: Floats, k_next: Floats) -> Floats:
        return (self.wealth(k, z) - k_next.sum(axis=1, keepdims=True)) / self.stocks

    def exact_rule(self) -> DecisionRule | None:
        """The closed form, which needs one stock, full depreciation and log utility."""
        return ClosedForm(self) if (self.stocks, self.delta, self.gamma) == (1, 1.0, 1.0) else None

    def linearised_rule(self, start: float = 1.0) -> DecisionRule:
        """Shifted, if need be, so that it leads capital to `start` times the steady state."""
        return Linearised(self, start)

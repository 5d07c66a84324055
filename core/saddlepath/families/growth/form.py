"""The Euler form: a planner who invests in N capital stocks and shares consumption equally.

    u'(c) = beta E[u'(c') (1 - delta + alpha A z'ᵢ k'ᵢ^(alpha - 1))]      for each stock i
    N c + Σ k'ᵢ = Σ (1 - delta) kᵢ + A zᵢ kᵢ^alpha
    ln z' = rho ln z + shock_factor @ (standard normals),      u'(c) = c^-gamma

Arrays of states have a row for each point and a column for each stock.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import kernel
from saddlepath.base.errors import InputError
from saddlepath.contracts.method import Solution
from saddlepath.contracts.model import Form
from saddlepath.numerics.pointwise import follow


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
        return np.exp(_autoregress(innovations, self.rho))

    def shock_multipliers(self, nodes: Floats) -> Floats:
        """z' / z^rho at each standard normal node."""
        return np.exp(nodes @ self.shock_factor.T)

    def wealth(self, k: Floats, z: Floats) -> Floats:
        """Output and undepreciated capital, summed over the stocks."""
        return ((1 - self.delta) * k + self.technology * z * k**self.alpha).sum(axis=1, keepdims=True)

    def consumption(self, k: Floats, z: Floats, k_next: Floats) -> Floats:
        return (self.wealth(k, z) - k_next.sum(axis=1, keepdims=True)) / self.stocks

    def exact_rule(self) -> "DecisionRule | None":
        """The closed form, which needs one stock, full depreciation and log utility."""
        return _ClosedForm(self) if (self.stocks, self.delta, self.gamma) == (1, 1.0, 1.0) else None

    def linearised_rule(self, start: float = 1.0) -> "DecisionRule":
        """Shifted, if need be, so that it leads capital to `start` times the steady state."""
        return _Linearised(self, start)


@kernel
def _autoregress(innovations: Floats, persistence: float) -> Floats:
    """Accumulates in place: x(t) = persistence x(t-1) + innovation(t)."""
    for t in range(1, len(innovations)):
        for i in range(innovations.shape[1]):
            innovations[t, i] += persistence * innovations[t - 1, i]
    return innovations


class DecisionRule(Solution, ABC):
    """Next period's capital as a function of the state."""

    form: EulerForm

    @abstractmethod
    def next_capital(self, k: Floats, z: Floats) -> Floats: ...

    def simulate(self, z: Floats) -> Floats:
        """Capital from the steady state on: one row more than `z`."""
        start = np.full(self.form.stocks, self.form.steady_capital)
        return follow(lambda k, periods: self.next_capital(k, z[periods]), start, len(z))


@dataclass(frozen=True)
class _ClosedForm(DecisionRule):
    form: EulerForm

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        form = self.form
        return form.alpha * form.beta * form.technology * z * k**form.alpha

    def simulate(self, z: Floats) -> Floats:
        return self.form.steady_capital * np.exp(_autoregress(np.vstack([[0.0], np.log(z)]), self.form.alpha))


class _Linearised(DecisionRule):
    """Mean capital follows the one-stock rule, and is placed so as to equalise expected returns."""

    def __init__(self, form: EulerForm, start: float) -> None:
        self.form = form
        k = form.steady_capital
        output = form.technology * k**form.alpha
        slope = form.alpha * output / k
        curvature = (form.alpha - 1) * slope / k
        smoothing = form.beta * (output - form.delta * k) / form.gamma
        trace = 1 + 1 / form.beta - smoothing * curvature
        self._persistence = float(2 / form.beta / (trace + np.sqrt(trace**2 - 4 / form.beta)))
        self._impact = (smoothing * slope * form.rho + output * (1 - form.rho)) / (trace - self._persistence - form.rho)
        self._shift = (1 - self._persistence) * (start - 1) * k

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        steady = self.form.steady_capital
        mean_k, mean_z = k.mean(axis=1, keepdims=True), z.mean(axis=1, keepdims=True)
        tilt = steady * self.form.rho * (z - mean_z) / (1 - self.form.alpha)
        return steady + self._persistence * (mean_k - steady) + self._impact * (mean_z - 1) + tilt + self._shift

    def simulate(self, z: Floats) -> Floats:
        steady = self.form.steady_capital
        pushes = np.vstack([[0.0], self._impact * (z.mean(axis=1, keepdims=True) - 1) + self._shift])
        mean_k = steady + _autoregress(pushes, self._persistence)
        return np.vstack([np.full(self.form.stocks, steady), self.next_capital(mean_k[:-1], z)])

"""Decision rules for capital: what every solution of the Euler form offers, and the two that need no solving."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.method import Solution
from saddlepath.numerics.autoregression import autoregress
from saddlepath.numerics.pointwise import follow

if TYPE_CHECKING:
    from saddlepath.families.growth.form import EulerForm


class DecisionRule(Solution, ABC):
    """Next period's capital as a function of the state: all that this family's judge and figures ask of a solution."""

    form: "EulerForm"

    @abstractmethod
    def next_capital(self, k: Floats, z: Floats) -> Floats: ...

    def simulate(self, z: Floats) -> Floats:
        """Capital from the steady state on: one row more than `z`."""
        start = np.full(self.form.stocks, self.form.steady_capital)
        return follow(lambda k, periods: self.next_capital(k, z[periods]), start, len(z))


class Conditioning(NamedTuple):
    """The regression behind one iterate. Its `singular_values` are None if that iterate needed no fit."""

    singular_values: Floats | None
    squared: bool  # the estimator forms X′X, whose condition number is the square of that of X
    muted_below: float | None  # the singular value under which a penalty outweighs the data
    last_degree: int  # at which the run is to end


class FittedRule(DecisionRule, ABC):
    """Found by regression, with a stage for each degree. A step with a fit has the value `CONDITION`, that of X."""

    CONDITION: ClassVar[str] = "condition"

    conditioning: Conditioning | None


@dataclass(frozen=True)
class ClosedForm(DecisionRule):
    """k' = alpha beta A z k^alpha."""

    form: "EulerForm"

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        form = self.form
        return form.alpha * form.beta * form.technology * z * k**form.alpha

    def simulate(self, z: Floats) -> Floats:
        return self.form.steady_capital * np.exp(autoregress(np.vstack([[0.0], np.log(z)]), self.form.alpha))


class Linearised(DecisionRule):
    """Mean capital follows the one-stock rule, and is placed so as to equalise expected returns.

    That rule is k' − k* = persistence (k − k*) + impact (z − 1). The persistence is the stable root of the linearised
    Euler equation, x² − trace x + 1 / beta = 0.
    """

    def __init__(self, form: "EulerForm", start: float) -> None:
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
        mean_k = steady + autoregress(pushes, self._persistence)
        return np.vstack([np.full(self.form.stocks, steady), self.next_capital(mean_k[:-1], z)])

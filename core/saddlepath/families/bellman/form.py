"""The Bellman form: a planner who chooses next period's capital from a grid, and perhaps hours.

    V(k, z) = max u(c, n) + beta E V(k', z'),    c + k' = z k^alpha n^(1 − alpha) + (1 − delta) k

With labour u = weight ln c + (1 − weight) ln(1 − n). Without, n = 1 and u has constant relative risk aversion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.model import Form


class Autoregression(NamedTuple):
    """ln z' = rho ln z + sigma (a standard normal)."""

    rho: float
    sigma: float


@dataclass(frozen=True, eq=False)
class BellmanForm(Form):
    """It has a `chain`, as productivity levels and their transition matrix, or else a `process` to discretise.

    `twin` is the same economy in another family's form, by which that family can judge a policy too.
    """

    title = "a Bellman equation for capital"

    alpha: float
    beta: float
    delta: float
    gamma: float = 1.0
    weight: float = 1.0
    irreversible: bool = False
    chain: tuple[Floats, Floats] | None = None
    process: Autoregression | None = None
    twin: Form | None = None

    @property
    def labour(self) -> bool:
        return self.weight < 1

    @property
    def steady_state(self) -> tuple[float, float]:
        """Capital and hours, at z = 1."""
        ratio = self.alpha / (1 / self.beta - 1 + self.delta)
        work = self.weight * (1 - self.alpha) / (1 - self.delta * ratio)
        hours = work / (work + 1 - self.weight)
        return float(np.power(ratio, 1 / (1 - self.alpha))) * hours, hours

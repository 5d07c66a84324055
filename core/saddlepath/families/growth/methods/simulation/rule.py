"""A polynomial decision rule Ψ, and the response y that the Euler equation asks it to fit.

Equation numbers are those of Judd, Maliar and Maliar (2009). With X the polynomial's terms, Ψ is X b (13) or
exp(X b) (11). It stands for one of three things, where R' is the gross return on capital:

    capital             Ψ = k'              y = E[beta (c'/c)^-gamma R'] k'                 (6), (7)
    log-capital         Ψ = ln k'           y = ln k' + E[beta (c'/c)^-gamma R'] − 1
    marginal-utility    Ψ = u'(c) / beta    y = E[u'(c') R']                                (20)
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import vector_kernel
from saddlepath.base.runtime import checkpoint
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.solutions import Conditioning, FittedRule
from saddlepath.numerics.polynomials import Basis, Recipe, terms_at


def arguments(variables: str, k: Floats, z: Floats) -> Floats:
    """The polynomial's arguments at each state."""
    return np.hstack([np.log(k) if variables == "logs" else k, z if variables == "levels" else np.log(z)])


@dataclass(frozen=True, eq=False)
class PolynomialRule(FittedRule):
    """Ψ, a polynomial or its exponential, stands for k', for ln k', or for u'(c) / beta."""

    form: EulerForm
    rule: str
    variables: str
    exponentiated: bool
    basis: Basis
    coefficients: Floats  # a row for each term, a column for each stock
    conditioning: Conditioning | None = None

    @property
    def _takes_exponential(self) -> bool:
        return self.exponentiated or self.rule == "log-capital"

    def _values(self, k: Floats, z: Floats) -> Floats:
        """k' or, for the marginal-utility rule, u'(c) / beta."""
        values = self.basis.combine(arguments(self.variables, k, z), self.coefficients)
        return np.exp(values) if self._takes_exponential else values

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        if self.rule == "marginal-utility":
            wealth = self.form.wealth(k, z)
            return wealth - self._consumption(k, z, wealth)
        return self._values(k, z)

    def _consumption(self, k: Floats, z: Floats, wealth: Floats) -> Floats:
        form = self.form
        if self.rule == "marginal-utility":
            values = self._values(k, z)
            return (form.beta * np.where(values > 0, values, np.nan)) ** (-1 / form.gamma)
        if self._takes_exponential:
            return (wealth - self._values(k, z).sum(axis=1, keepdims=True)) / form.stocks
        # Only total investment matters here, and a sum of polynomials is one polynomial.
        total = self.coefficients.sum(axis=1, keepdims=True)
        return (wealth - self.basis.combine(arguments(self.variables, k, z), total)) / form.stocks

    def simulate(self, z: Floats) -> Floats:
        form = self.form
        k = np.full((len(z) + 1, form.stocks), np.nan)
        k[0] = form.steady_capital
        _simulate(
            self.basis.recipe,
            np.array(self.coefficients.T, order="C"),
            (self.variables == "logs", self.variables != "levels", self._takes_exponential),
            self.rule == "marginal-utility",
            (form.alpha, form.beta, form.delta, form.gamma, form.technology),
            np.ascontiguousarray(z),
            (np.empty(2 * form.stocks), np.empty(2 * form.stocks * (self.basis.degree + 1)), np.empty(self.basis.size)),
            k,
        )
        return k

    def response(self, k: Floats, z: Floats, ahead: Floats, multipliers: Floats, weights: Floats) -> Floats:
        """What Ψ should be along the path `k`, given this rule next period. NaN where that is infeasible.

        Next period's productivity is `ahead` times each row of `multipliers`, with these `weights`.
        """
        form = self.form
        k_next = k[1:]
        c = form.consumption(k[:-1], z, k_next)
        output = form.technology * k_next**form.alpha * ahead
        marginal_product = form.alpha * output / k_next
        undepreciated = (1 - form.delta) * k_next.sum(axis=1, keepdims=True)
        discounted_return = np.zeros_like(k_next)
        for multiplier, weight in zip(multipliers, weights, strict=True):
            checkpoint()
            c_next = self._consumption(k_next, ahead * multiplier, undepreciated + output @ multiplier[:, None])
            discount = form.beta * (c / np.where(c_next > 0, c_next, np.nan)) ** form.gamma
            discounted_return += weight * discount * (1 - form.delta + marginal_product * multiplier)
        if self.rule == "capital":
            return discounted_return * k_next
        if self.rule == "log-capital":
            # The paper multiplies the Euler error by ln k', which turns the update round where k' < 1.
            return np.log(k_next) + discounted_return - 1
        return discounted_return * c**-form.gamma / form.beta

    def results(self) -> dict[str, Any]:
        return {"coefficients": self.coefficients.T, "centre": self.basis.centre, "scale": self.basis.scale}


@vector_kernel
def _simulate(
    recipe: Recipe,
    weights: Floats,
    transforms: tuple[bool, bool, bool],
    marginal_utility: bool,
    economy: tuple[float, float, float, float, float],
    z: Floats,
    scratch: tuple[Floats, Floats, Floats],
    k: Floats,
) -> None:
    """Fills `k` from its first row on, and stops at the first capital that is not positive."""
    log_k, log_z, exponential = transforms
    alpha, beta, delta, gamma, technology = economy
    stocks = z.shape[1]
    point, powers, terms = scratch
    for t in range(len(z)):
        for i in range(stocks):
            point[i] = math.log(k[t, i]) if log_k else k[t, i]
            point[stocks + i] = math.log(z[t, i]) if log_z else z[t, i]
        terms_at(recipe, point, powers, terms)
        for i in range(stocks):
            value = 0.0
            for j in range(len(terms)):
                value += weights[i, j] * terms[j]
            if exponential:
                value = math.exp(value)
            if marginal_utility and value > 0:
                wealth = (1 - delta) * k[t, i] + technology * z[t, i] * k[t, i] ** alpha
                value = wealth - (beta * value) ** (-1 / gamma)
            if not 0 < value < np.inf:
                return
            k[t + 1, i] = value

"""A polynomial decision rule Ψ, and the response y that the Euler equation asks it to fit.

Equation numbers are those of Judd, Maliar and Maliar (2009). With X the polynomial's terms, Ψ is X b (13) or
exp(X b) (11). Write R' for the gross return on capital, and M = E[beta (c'/c)^-gamma R'] for the discounted return,
which the Euler equation sets to 1. Where M is above 1, too little is saved.

    capital             Ψ = k'              y = M k'                            (6), (7)
    marginal-utility    Ψ = u'(c) / beta    y = M u'(c) / beta = E[u'(c') R']   (20)
    log-capital         Ψ = ln k'           y = ln k' + (M − 1)
    consumption         Ψ = c               y = c − c (M − 1) / gamma
    log-consumption     Ψ = ln c            y = ln c − (M − 1) / gamma
    exp-consumption     Ψ = exp(c)          y = exp(c) − exp(c) c (M − 1) / gamma

The last four are the first two, to first order in M − 1, in another variable. They are linear in M, so that the
regression still averages out the noise of a single draw. Section 7.4 has y = M Ψ for every variable: the `product`
update. That too has y = Ψ where M = 1, but it saves less where it should save more if ln k' < 0, or if Ψ is positive
and rises with c.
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

CONSUMPTION_RULES = ("marginal-utility", "consumption", "log-consumption", "exp-consumption")
LOG_RULES = ("log-capital", "log-consumption")

# What a rule's value is, once any exponential has been taken. Kernels take numbers, not names.
_CAPITAL, _MARGINAL_UTILITY, _CONSUMPTION, _EXP_CONSUMPTION = range(4)
_KINDS = {
    "capital": _CAPITAL,
    "log-capital": _CAPITAL,
    "marginal-utility": _MARGINAL_UTILITY,
    "consumption": _CONSUMPTION,
    "log-consumption": _CONSUMPTION,
    "exp-consumption": _EXP_CONSUMPTION,
}


def rule_variable(rule: str, form: EulerForm, k_next: Floats, c: Floats) -> Floats:
    """What Ψ stands for, at these choices."""
    if rule == "marginal-utility":
        return c**-form.gamma / form.beta
    if rule == "exp-consumption":
        return np.exp(c)
    level = c if rule in CONSUMPTION_RULES else k_next
    return np.log(level) if rule in LOG_RULES else level


def arguments(variables: str, k: Floats, z: Floats) -> Floats:
    """The polynomial's arguments at each state."""
    return np.hstack([np.log(k) if variables == "logs" else k, z if variables == "levels" else np.log(z)])


@dataclass(frozen=True, eq=False)
class PolynomialRule(FittedRule):
    """Ψ, a polynomial or its exponential, stands for the variable that `rule` names."""

    form: EulerForm
    rule: str
    variables: str
    exponentiated: bool
    basis: Basis
    coefficients: Floats  # a row for each term, a column for each stock
    conditioning: Conditioning | None = None

    @property
    def _takes_exponential(self) -> bool:
        return self.exponentiated or self.rule in LOG_RULES

    def _values(self, k: Floats, z: Floats) -> Floats:
        """k', u'(c) / beta, c or exp(c)."""
        values = self.basis.combine(arguments(self.variables, k, z), self.coefficients)
        return np.exp(values) if self._takes_exponential else values

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        if self.rule in CONSUMPTION_RULES:
            wealth = self.form.wealth(k, z)
            return wealth - self._consumption(k, z, wealth)
        return self._values(k, z)

    def _consumption(self, k: Floats, z: Floats, wealth: Floats) -> Floats:
        form = self.form
        if self.rule in CONSUMPTION_RULES:
            values = self._values(k, z)
            values = np.where(values > 0, values, np.nan)
            if self.rule == "marginal-utility":
                return (form.beta * values) ** (-1 / form.gamma)
            return np.log(values) if self.rule == "exp-consumption" else values
        if self._takes_exponential:
            return (wealth - self._values(k, z).sum(axis=1, keepdims=True)) / form.stocks
        # Only total investment matters here, and a sum of polynomials is one polynomial.
        total = self.coefficients.sum(axis=1, keepdims=True)
        return (wealth - self.basis.combine(arguments(self.variables, k, z), total)) / form.stocks

    def simulate(self, z: Floats) -> Floats:
        return self.simulate_from(self.form.steady_capital, z)

    def simulate_from(self, initial_capital: float, z: Floats) -> Floats:
        form = self.form
        k = np.full((len(z) + 1, form.stocks), np.nan)
        k[0] = initial_capital
        _simulate(
            self.basis.recipe,
            np.array(self.coefficients.T, order="C"),
            (self.variables == "logs", self.variables != "levels", self._takes_exponential),
            _KINDS[self.rule],
            (form.alpha, form.beta, form.delta, form.gamma, form.technology),
            np.ascontiguousarray(z),
            (np.empty(2 * form.stocks), np.empty(2 * form.stocks * (self.basis.degree + 1)), np.empty(self.basis.size)),
            k,
        )
        return k

    def response(
        self, k: Floats, z: Floats, ahead: Floats, multipliers: Floats, weights: Floats, update: str = "directed"
    ) -> Floats:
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
        if self.rule == "marginal-utility":
            return discounted_return * c**-form.gamma / form.beta
        variable = rule_variable(self.rule, form, k_next, c)
        if self.rule == "capital" or update == "product":
            return discounted_return * variable
        if self.rule == "log-capital":
            return variable + discounted_return - 1
        change_in_log_c = -(discounted_return - 1) / form.gamma
        if self.rule == "log-consumption":
            return variable + change_in_log_c
        if self.rule == "consumption":
            return variable + c * change_in_log_c
        return variable + variable * c * change_in_log_c

    def results(self) -> dict[str, Any]:
        return {"coefficients": self.coefficients.T, "centre": self.basis.centre, "scale": self.basis.scale}


@vector_kernel
def _simulate(
    recipe: Recipe,
    weights: Floats,
    transforms: tuple[bool, bool, bool],
    kind: int,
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
            if kind != _CAPITAL and value > 0:
                consumption = value
                if kind == _MARGINAL_UTILITY:
                    consumption = (beta * value) ** (-1 / gamma)
                elif kind == _EXP_CONSUMPTION:
                    consumption = math.log(value)
                wealth = (1 - delta) * k[t, i] + technology * z[t, i] * k[t, i] ** alpha
                value = wealth - consumption
            if not 0 < value < np.inf:
                return
            k[t + 1, i] = value

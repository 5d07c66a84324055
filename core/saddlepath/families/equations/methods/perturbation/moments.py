"""Moments of a perturbation solution in closed form.

The mean is of second order. The others are of first order, or those of the pruned solution.
"""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.families.equations.form import Moments
from saddlepath.families.equations.methods.perturbation.pruned_moments import pruned_covariances
from saddlepath.families.equations.methods.perturbation.rule import Rule
from saddlepath.families.equations.methods.perturbation.stationary import Stationary
from saddlepath.families.equations.reporting import Reporting
from saddlepath.numerics.filters import Filter

_ROUNDING = 1e-24  # a variance this small beside the largest is zero


def _unfiltered(rule: Rule, part: Stationary, factor: Floats, lags: int) -> tuple[Floats, Floats, Floats]:
    """The covariance, the autocovariances and the variance due to each shock."""
    direct, states = rule.on_shocks @ factor, part.covariance(factor)
    covariance = part.loading @ states @ part.loading.T + direct @ direct.T
    with_states = part.transition @ states @ part.loading.T + part.impact @ factor @ direct.T
    lagged = np.empty((len(covariance), lags))
    for lag in range(lags):
        checkpoint()
        lagged[:, lag] = np.einsum("is,si->i", part.loading, with_states)
        with_states = part.transition @ with_states
    due = direct**2
    for shock in np.flatnonzero(factor.any(axis=0)):
        due[:, shock] += np.einsum("is,is->i", part.loading @ part.covariance(factor[:, [shock]]), part.loading)
    covariance[part.wandering] = covariance[:, part.wandering] = np.nan
    return covariance, lagged, due


def _filtered(rule: Rule, factor: Floats, lags: int, cycle: Filter) -> tuple[Floats, Floats, Floats]:
    """The same for a filter's cycle, by summing the spectrum over frequencies."""
    transition, pushes = rule.on_states[rule.states], rule.on_shocks[rule.states] @ factor
    size = len(rule.on_states)
    covariance, lagged, due = np.zeros((size, size)), np.zeros((size, lags)), np.zeros((size, len(factor)))
    for frequency, weight in zip(*cycle.quadrature(lags), strict=True):
        checkpoint()
        states = np.linalg.solve(np.exp(1j * frequency) * np.eye(len(transition)) - transition, pushes)
        gain = (rule.on_shocks @ factor + rule.on_states @ states) * np.sqrt(weight)
        power = np.abs(gain) ** 2
        covariance += (gain @ gain.conj().T).real
        lagged += np.outer(power.sum(axis=1), np.cos(frequency * np.arange(1, lags + 1)))
        due += power
    return covariance, lagged, due


def _mean(rule: Rule, part: Stationary, factor: Floats) -> Floats:
    """The pruned solution's, as a deviation. Third-order terms add nothing when shocks are symmetric."""
    if rule.order == 1:
        return np.where(part.wandering, np.nan, 0.0)
    count, g_zz = len(rule.states), rule.terms["zz"]
    pushes = np.tensordot(g_zz[:, :count, :count], part.basis @ part.covariance(factor) @ part.basis.T, 2)
    pushes = (pushes + np.tensordot(g_zz[:, count:, count:], factor @ factor.T, 2) + rule.terms["ss"]) / 2
    rest = np.linalg.solve(np.eye(len(part.transition)) - part.transition, part.basis.T @ pushes[rule.states])
    return np.where(part.undefined("zz"), np.nan, part.loading @ rest + pushes)


def _divisor(variance: Floats) -> Floats:
    """NaN for a variable that does not move."""
    return np.where(variance > _ROUNDING * np.nanmax(variance, initial=0), variance, np.nan)


def moments(rule: Rule, levels: Floats, factor: Floats, reporting: Reporting) -> Moments:
    """`factor` is the Cholesky factor of the shocks' covariance."""
    part, lags, cycle = Stationary(rule), reporting.lags, reporting.filter
    covariance, lagged, due = _filtered(rule, factor, lags, cycle) if cycle else _unfiltered(rule, part, factor, lags)
    shares = due / _divisor(np.diag(covariance))[:, None]
    notes = [cycle.title] if cycle else []
    if reporting.pruned and rule.order > 1:
        covariance, lagged = pruned_covariances(rule, part, factor, lags, cycle)
        notes.append(f"pruned at order {rule.order}")
    variance = np.maximum(np.diag(covariance), 0)
    moving = _divisor(variance)
    correlation = covariance / np.sqrt(np.outer(moving, moving))
    mean = levels + _mean(rule, part, factor)
    return Moments(mean, np.sqrt(variance), lagged / moving[:, None], correlation, shares, tuple(notes))


def conditional_shares(rule: Rule, factor: Floats, horizons: Sequence[int]) -> dict[int, Floats]:
    """Each shock's share of the variance of the error in a forecast that many periods ahead, to first order.

    That variance is the sum of the squared responses so far, so horizon 1 is the impact.
    """
    wanted, shares = set(horizons), dict[int, Floats]()
    response = rule.on_shocks @ factor
    due = np.zeros_like(response)
    for horizon in range(1, max(wanted, default=0) + 1):
        checkpoint()
        due += response**2
        if horizon in wanted:
            shares[horizon] = due / _divisor(due.sum(axis=1))[:, None]
        response = rule.on_states @ response[rule.states]
    return shares

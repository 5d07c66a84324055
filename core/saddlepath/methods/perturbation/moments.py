"""Moments of a perturbation solution in closed form: the mean to second order, and the others to first."""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.forms.equations import Moments
from saddlepath.methods.perturbation.rule import UNIT_ROOT, Rule
from saddlepath.numerics.tensors import solve_by_doubling

LAGS = 5
_NEGLIGIBLE = 1e-9
_FREQUENCIES = 1024


class _Stationary:
    """The states split into directions with unit roots and the rest, which follow a stable law of their own."""

    def __init__(self, rule: Rule) -> None:
        transition = rule.on_states[rule.states]
        self.basis, self.drifting = np.eye(len(transition)), np.empty((len(transition), 0))
        if np.abs(np.linalg.eigvals(transition)).max(initial=0) > UNIT_ROOT:
            from scipy.linalg import schur

            _, vectors, count = schur(transition, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT)
            self.drifting, self.basis = vectors[:, :count], vectors[:, count:]
        self.transition = self.basis.T @ transition @ self.basis
        self.impact = self.basis.T @ rule.on_shocks[rule.states]
        self.loading = rule.on_states @ self.basis
        self.wandering = np.abs(rule.on_states @ self.drifting).max(axis=1, initial=0) > _NEGLIGIBLE

    def covariance(self, factor: Floats) -> Floats:
        pushes = self.impact @ factor
        total = solve_by_doubling(np.ones((1, 1)), self.transition.T, (pushes @ pushes.T)[None])
        return np.full_like(self.transition, np.nan) if total is None else total[0]


def _unfiltered(rule: Rule, part: _Stationary, factor: Floats) -> tuple[Floats, Floats, Floats]:
    """The covariance, the autocovariances and the variance due to each shock."""
    direct, states = rule.on_shocks @ factor, part.covariance(factor)
    covariance = part.loading @ states @ part.loading.T + direct @ direct.T
    with_states = part.transition @ states @ part.loading.T + part.impact @ factor @ direct.T
    lags = []
    for _ in range(LAGS):
        lags.append(np.einsum("is,si->i", part.loading, with_states))
        with_states = part.transition @ with_states
    due = direct**2
    for shock in np.flatnonzero(factor.any(axis=0)):
        due[:, shock] += np.einsum("is,is->i", part.loading @ part.covariance(factor[:, [shock]]), part.loading)
    covariance[part.wandering] = covariance[:, part.wandering] = np.nan
    return covariance, np.transpose(lags), due


def _filtered(rule: Rule, factor: Floats, smoothing: float) -> tuple[Floats, Floats, Floats]:
    """The same for the cycle of the Hodrick-Prescott filter, by summing over frequencies."""
    transition, pushes = rule.on_states[rule.states], rule.on_shocks[rule.states] @ factor
    size = len(rule.on_states)
    covariance, lags, due = np.zeros((size, size)), np.zeros((size, LAGS)), np.zeros((size, len(factor)))
    for frequency in (np.arange(_FREQUENCIES) + 0.5) * np.pi / _FREQUENCIES:
        checkpoint()
        roughness = 4 * smoothing * (1 - np.cos(frequency)) ** 2
        states = np.linalg.solve(np.exp(1j * frequency) * np.eye(len(transition)) - transition, pushes)
        gain = (rule.on_shocks @ factor + rule.on_states @ states) * roughness / (1 + roughness) / _FREQUENCIES**0.5
        power = np.abs(gain) ** 2
        covariance += (gain @ gain.conj().T).real
        lags += np.outer(power.sum(axis=1), np.cos(frequency * np.arange(1, LAGS + 1)))
        due += power
    return covariance, lags, due


def _mean(rule: Rule, part: _Stationary, factor: Floats) -> Floats:
    """The pruned solution's, as a deviation. Third-order terms add nothing when shocks are symmetric."""
    if rule.order == 1:
        return np.where(part.wandering, np.nan, 0.0)
    count, g_zz = len(rule.states), rule.terms["zz"]
    pushes = np.tensordot(g_zz[:, :count, :count], part.basis @ part.covariance(factor) @ part.basis.T, 2)
    pushes = (pushes + np.tensordot(g_zz[:, count:, count:], factor @ factor.T, 2) + rule.terms["ss"]) / 2
    curved = np.abs(g_zz[:, :, :count] @ part.drifting).max(axis=(1, 2), initial=0) > _NEGLIGIBLE
    rest = np.linalg.solve(np.eye(len(part.transition)) - part.transition, part.basis.T @ pushes[rule.states])
    undefined = part.wandering | curved | (curved & ~part.wandering)[rule.states].any()
    return np.where(undefined, np.nan, part.loading @ rest + pushes)


def moments(rule: Rule, levels: Floats, factor: Floats, smoothing: float) -> Moments:
    """`factor` is the Cholesky factor of the shocks' covariance."""
    part = _Stationary(rule)
    covariance, lags, due = _filtered(rule, factor, smoothing) if smoothing else _unfiltered(rule, part, factor)
    variance = np.maximum(np.diag(covariance), 0)
    moving = np.where(variance > 1e-24 * np.nanmax(variance, initial=0), variance, np.nan)
    correlation = covariance / np.sqrt(np.outer(moving, moving))
    mean = levels + _mean(rule, part, factor)
    return Moments(mean, np.sqrt(variance), lags / moving[:, None], correlation, due / moving[:, None])

"""What follows from a perturbation rule: responses, simulations and moments."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.runtime import warn
from saddlepath.forms.equations import EquationForm, Moments, Paths, Policy
from saddlepath.forms.expected import shock_advice
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.methods.perturbation.moments import moments
from saddlepath.methods.perturbation.rule import Rule

_MOST_CORRELATED = 100
_BURN_IN = 100


def point_arrays(point: Point) -> dict[str, Floats]:
    """For a step, since finding the steady state may change parameters."""
    return {"parameters": point.parameters, "resting shocks": point.shocks}


def stored_point(form: EquationForm, arrays: Mapping[str, AnyArray]) -> Point:
    return Point(arrays["levels"][: len(form.equations.variables)], arrays["resting shocks"], arrays["parameters"])


@dataclass(frozen=True, eq=False)
class Perturbed(Policy):
    """`impulses` has a column for each shock, and `factor` is the Cholesky factor of their covariance."""

    form: EquationForm
    system: OnePeriod
    point: Point
    steady_state: Floats
    rule: Rule
    eigenvalues: Floats
    impulses: Floats
    factor: Floats
    periods: int
    pruning: bool
    smoothing: float

    def decide(self, states: Floats, shocks: Floats) -> Floats:
        return self.steady_state + self.rule(np.hstack([states - self.steady_state[self.rule.states], shocks]))

    @property
    def operations(self) -> float:
        return 100.0 * self.system.size + sum(term.size for term in self.rule.terms.values())

    def simulate(self, shocks: Floats) -> Floats:
        return (self.steady_state + self.rule.pruned(shocks)).T

    def _simulate(self, shocks: Floats) -> Floats:
        pruned = self.pruning or self.rule.order == 1
        deviations = self.rule.pruned(shocks) if pruned else self.rule.unpruned(shocks)
        if not np.isfinite(deviations).all():
            advice = shock_advice(self) if pruned else f"Turn pruning on (pruning = true). {shock_advice(self)}"
            warn(f"The simulation explodes by period {np.isfinite(deviations).all(axis=1).argmin() + 1}. {advice}")
        return deviations.T

    def responses(self) -> dict[str, Floats]:
        return self._responses

    @functools.cached_property
    def _responses(self) -> dict[str, Floats]:
        shocks = np.zeros((self.periods, len(self.impulses)))
        baseline = self._simulate(shocks) if self.rule.order > 1 else 0.0
        responses = {}
        for name, impulse in zip(self.form.equations.shocks, self.impulses.T, strict=True):
            if impulse.any():
                shocks[0] = impulse
                responses[name] = self._simulate(shocks) - baseline
        return responses

    def moments(self) -> Moments | None:
        return self._moments

    @functools.cached_property
    def _moments(self) -> Moments | None:
        return moments(self.rule, self.steady_state, self.factor, self.smoothing) if self.factor.any() else None

    def results(self) -> dict[str, Any]:
        by_variable, shocks = self.form.by_variable, self.form.equations.shocks
        arguments = [*self.system.state_names(), *shocks]
        results = super().results() | {
            "eigenvalues": np.hypot(*self.eigenvalues),
            "first_order": _labelled(by_variable(self.rule.terms["z"]), arguments),
        }
        if found := self.moments():
            names = self.form.equations.variables
            results["moments"] = {
                "mean": by_variable(found.mean),
                "std": by_variable(found.deviation),
                "autocorrelation": by_variable(found.autocorrelation),
                "variance_shares": _labelled(by_variable(found.shares), shocks),
                "correlation": _labelled(by_variable(found.correlation), names)
                if len(names) <= _MOST_CORRELATED
                else {},
            }
        return results


def _labelled(rows: dict[str, Floats], columns: Any) -> dict[str, dict[str, float]]:
    return {name: dict(zip(columns, row.tolist(), strict=False)) for name, row in rows.items()}


@dataclass(frozen=True, eq=False)
class PerturbedPaths(Perturbed, Paths):
    """`shocks` has a row for each period. If they are `random`, the results have sample moments too."""

    shocks: Floats
    random: bool

    def paths(self) -> Floats:
        return self._paths

    @functools.cached_property
    def _paths(self) -> Floats:
        return self.steady_state[:, None] + self._simulate(self.shocks)

    def results(self) -> dict[str, Any]:
        by_variable = self.form.by_variable
        results = super().results()
        if self.random:
            sample = self.paths()[:, min(_BURN_IN, len(self.shocks) // 2) :]
            results["sample_moments"] = {
                "mean": by_variable(sample.mean(axis=1)),
                "std": by_variable(sample.std(axis=1)),
            }
        return results

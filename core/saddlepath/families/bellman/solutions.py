"""Policies on a grid."""

import functools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.runtime import checkpoint
from saddlepath.contracts.method import Solution
from saddlepath.families.bellman import kernels
from saddlepath.families.bellman.discrete import Discrete

_SWEEPS, _MOST_ROUNDS = 50, 400  # a distribution is followed for at most 20,000 periods, and can be stopped every 50
_STATIONARY = 1e-9  # the share of the mass that may still move in a period


@dataclass(frozen=True, eq=False)
class GridPolicy(Solution):
    """`policy` is the index of the capital chosen in each state, and each whole step has it as the array `POLICY`.

    `chosen_hours` are those of a method that does not take them from their first-order condition. `population`, from
    a method that has one, holds each rule's choices at the capital stocks `sampled`. The size of the grid is the
    setting `SIZE`, and the automatic values of the `scaled_settings` follow from it.
    """

    POLICY: ClassVar[str] = "policy"
    SIZE: ClassVar[str] = "points"

    problem: Discrete
    policy: Integers
    value: Floats
    chosen_hours: Floats | None = None
    population: Integers | None = None
    sampled: Integers | None = None
    scaled_settings: tuple[str, ...] = ()

    @functools.cached_property
    def hours(self) -> Floats:
        return self.problem.hours(self.policy) if self.chosen_hours is None else self.chosen_hours

    @property
    def constrained(self) -> AnyArray:
        """Where investment is as low as irreversibility allows."""
        return (self.policy == self.problem.lowest) & (self.problem.lowest > 0)

    @functools.cached_property
    def distribution(self) -> Floats:
        """The long-run distribution from the grid point nearest the steady state. A coarse grid has others."""
        return self.distribution_within(_STATIONARY)

    def distribution_within(self, tolerance: float) -> Floats:
        """It stops once no more than this share of the mass moves in a period."""
        problem = self.problem
        mass: Floats = np.zeros(self.policy.shape)
        mass[:, np.abs(problem.grid - problem.form.steady_state[0]).argmin()] = 1 / len(mass)
        chain = problem.transition / problem.transition.sum(axis=1, keepdims=True)
        for _ in range(_MOST_ROUNDS):
            checkpoint()
            mass, change = kernels.spread(chain, self.policy, mass, _SWEEPS)
            if change < tolerance:
                break
        return mass

    def results(self) -> dict[str, Any]:
        problem = self.problem
        return {
            "capital": problem.grid,
            "productivity": problem.z,
            "transition": problem.transition,
            "policy_index": self.policy,
            "value": self.value,
            "distribution": self.distribution,
            **({"hours": self.hours} if problem.form.labour else {}),
            **({"constrained": self.constrained} if problem.form.irreversible else {}),
        }


class InterpolatedPolicy(GridPolicy):
    """A grid policy off its grid, for the model that was discretised: linear in the logs of k, z and k'."""

    @functools.cached_property
    def _logs(self) -> tuple[Floats, Floats, Floats]:
        log_grid = np.log(self.problem.grid)
        return log_grid, np.log(self.problem.z), log_grid[self.policy]

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        return np.exp(kernels.interpolate(*self._logs, np.log(k[:, 0]), np.log(z[:, 0]), False))[:, None]

    def capital_path(self, first: float, z: Floats) -> Floats:
        """Capital from `first` on: one row more than `z`."""
        start = np.full(len(z), np.log(first))
        return np.exp(np.append(start[0], kernels.interpolate(*self._logs, start, np.log(z[:, 0]), True)))[:, None]

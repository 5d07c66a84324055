"""The Bellman form: a planner who chooses next period's capital from a grid, and perhaps hours.

    V(k, z) = max u(c, n) + beta E V(k', z'),    c + k' = z k^alpha n^(1 − alpha) + (1 − delta) k

With labour u = weight ln c + (1 − weight) ln(1 − n). Without, n = 1 and u has constant relative risk aversion.
"""

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.errors import Failure, Status
from saddlepath.base.runtime import checkpoint
from saddlepath.contracts.method import Solution
from saddlepath.contracts.model import Form
from saddlepath.families.bellman import kernels
from saddlepath.families.growth.form import DecisionRule, EulerForm

_SWEEPS, _MOST_ROUNDS = 50, 4000
_MOST_SAVED = 0.9  # of output, by a first guess
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class BellmanForm(Form):
    """It has a `chain`, as productivity levels and their transition matrix, or else the `euler` form to discretise."""

    title = "a Bellman equation for capital"

    alpha: float
    beta: float
    delta: float
    gamma: float = 1.0
    weight: float = 1.0
    irreversible: bool = False
    chain: tuple[Floats, Floats] | None = None
    euler: EulerForm | None = None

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


@dataclass(frozen=True, eq=False)
class Discrete:
    """The problem on a grid. Arrays over states are indexed [shock, capital]."""

    form: BellmanForm
    grid: Floats
    z: Floats
    transition: Floats
    _optimum: list[Integers] = field(default_factory=list)

    @functools.cached_property
    def lowest(self) -> Integers:
        least = self.form.irreversible * (1 - self.form.delta) * self.grid
        return np.searchsorted(self.grid, least * (1 - _ROUNDING)).astype(np.int32)

    @functools.cached_property
    def output(self) -> Floats:
        return self.z[:, None] * self.grid**self.form.alpha

    @functools.cached_property
    def parts(self) -> tuple[kernels.Tastes, Floats, Floats, Floats, Integers]:
        """The leading arguments of the kernels."""
        form = self.form
        return (form.alpha, form.gamma, form.weight), self.output, (1 - form.delta) * self.grid, self.grid, self.lowest

    @functools.cached_property
    def discounted(self) -> Floats:
        return self.form.beta * self.transition

    def hours(self, policy: Integers) -> Floats:
        return kernels.hours_of(*self.parts[:4], policy)

    def rewards(self, policy: Integers, hours: Floats) -> Floats:
        return kernels.rewards_of(*self.parts, policy, hours)

    def leading_to(self, start: float) -> Integers:
        """A feasible policy of constant investment, which leads capital to `start` times its steady state."""
        form = self.form
        steady, hours = form.steady_state
        affordable = _MOST_SAVED * self.output * hours ** (1 - form.alpha)
        k_next = (1 - form.delta) * self.grid + np.minimum(form.delta * start * steady, affordable)
        policy = np.clip(np.rint(self.in_steps(k_next)), self.lowest, len(self.grid) - 1).astype(np.int32)
        return np.where(np.isfinite(self.rewards(policy, self.hours(policy))), policy, self.lowest)

    def greedy(self, value: Floats) -> tuple[Integers, Floats]:
        return kernels.search_monotone(*self.parts, self.discounted @ value)

    def evaluate(self, policy: Integers, rewards: Floats, value: Floats) -> Floats:
        """The value of keeping to a policy for ever, to rounding, from the guess `value`."""
        earlier = np.inf
        for _ in range(_MOST_ROUNDS):
            checkpoint()
            value, change = kernels.follow(self.discounted, policy, rewards, value, _SWEEPS)
            if not np.isfinite(change):
                raise Failure(
                    Status.DIVERGED, "Utility overflows on this grid. Lower gamma, or raise the lowest capital."
                )
            size = _ROUNDING * np.abs(value).max()
            if change <= size or earlier <= change <= 1e4 * size:
                return value
            earlier = change
        raise Failure(
            Status.ITERATION_LIMIT, "The value of a policy does not settle, since beta is so near 1. Lower it."
        )

    def improved(self, policy: Integers, rewards: Floats, value: Floats) -> tuple[Integers, Floats]:
        """The greedy policy, which keeps the old choice wherever no other is better by more than rounding."""
        future = self.discounted @ value
        new, new_rewards = kernels.search_monotone(*self.parts, future)
        gain = new_rewards - rewards + np.take_along_axis(future, new, 1) - np.take_along_axis(future, policy, 1)
        better = gain > _ROUNDING * np.abs(value)
        return np.where(better, new, policy), np.where(better, new_rewards, rewards)

    def optimum(self, policy: Integers, value: Floats) -> Integers:
        """The exact policy of the grid, by policy iteration from any feasible one."""
        rewards = self.rewards(policy, self.hours(policy)) if not self._optimum else value
        while not self._optimum:
            value = self.evaluate(policy, rewards, value)
            earlier, (policy, rewards) = policy, self.improved(policy, rewards, value)
            if (policy == earlier).all():
                self._optimum.append(policy)
        return self._optimum[0]

    @property
    def exact(self) -> Floats | None:
        """Next period's capital by the closed form, which needs full depreciation and log utility."""
        form = self.form
        known = (form.delta, form.gamma) == (1, 1)
        return form.alpha * form.beta * self.output * form.steady_state[1] ** (1 - form.alpha) if known else None

    def in_steps(self, capital: Floats) -> Floats:
        """Capital as a place on the grid, continued beyond its ends."""
        below = np.clip(np.searchsorted(self.grid, capital) - 1, 0, len(self.grid) - 2)
        return below + (capital - self.grid[below]) / (self.grid[below + 1] - self.grid[below])


@dataclass(frozen=True, eq=False)
class GridPolicy(Solution):
    """`population`, from a method that has one, holds each rule's choices at the capital stocks `sampled`."""

    problem: Discrete
    policy: Integers
    value: Floats
    own_hours: Floats | None = None
    population: Integers | None = None
    sampled: Integers | None = None

    @functools.cached_property
    def hours(self) -> Floats:
        return self.problem.hours(self.policy) if self.own_hours is None else self.own_hours

    @property
    def constrained(self) -> AnyArray:
        """Where investment is as low as irreversibility allows."""
        return (self.policy == self.problem.lowest) & (self.problem.lowest > 0)

    @functools.cached_property
    def distribution(self) -> Floats:
        """The long-run distribution from the grid point nearest the steady state. A coarse grid has others."""
        return self.distribution_within(1e-9)

    def distribution_within(self, tolerance: float) -> Floats:
        """It stops once no more than this share of the mass moves in a period."""
        problem = self.problem
        mass: Floats = np.zeros(self.policy.shape)
        mass[:, np.abs(problem.grid - problem.form.steady_state[0]).argmin()] = 1 / len(mass)
        chain = problem.transition / problem.transition.sum(axis=1, keepdims=True)
        for _ in range(_MOST_ROUNDS // 10):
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


class InterpolatedPolicy(GridPolicy, DecisionRule):
    """A grid policy off its grid, for the model that was discretised: linear in the logs of k, z and k'."""

    @property
    def form(self) -> EulerForm:  # type: ignore[override]
        assert self.problem.form.euler
        return self.problem.form.euler

    @functools.cached_property
    def _logs(self) -> tuple[Floats, Floats, Floats]:
        log_grid = np.log(self.problem.grid)
        return log_grid, np.log(self.problem.z), log_grid[self.policy]

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        return np.exp(kernels.interpolate(*self._logs, np.log(k[:, 0]), np.log(z[:, 0]), False))[:, None]

    def simulate(self, z: Floats) -> Floats:
        start = np.full(len(z), np.log(self.form.steady_capital))
        return np.exp(np.append(start[0], kernels.interpolate(*self._logs, start, np.log(z[:, 0]), True)))[:, None]

"""Value iteration, with Howard's steps.

The problem is V(k, z) = max over k' of u(c) + beta E V(k', z'), with k and k' on a grid: (3) in Gomme (1997). The
right side is a contraction of modulus beta, so iterating on it converges from any V.

1. Start from some V.
2. In each state, find the choice h(k, z) that maximises u(c) + beta E V(k', z').
3. Take that maximum as the new V: (4) in Gomme. Stop if V has changed by no more than the tolerance.
4. Update V some more times with h kept, which needs no search (Howard 1960), and return to step 2.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.errors import Failure, Status, counted
from saddlepath.base.fields import Values, choice, integer, real
from saddlepath.base.runtime import checkpoint
from saddlepath.contracts.method import Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.bellman import kernels
from saddlepath.families.bellman.discrete import Discrete
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.methods.grid import GridMethod, first_policy, largest_change, warn_at_edges
from saddlepath.families.fitting import limit_field, more_iterations

_HOWARD_STEPS = 80  # a tuning choice: it moves the time taken, and not the answer
_ROWS_AT_ONCE = 64  # of the table of rewards, between which a run can be stopped
_ROUNDING = 32 * np.finfo(float).eps  # relative to V; no tolerance below this can be met


def _full_search(problem: Discrete) -> Callable[[Floats], tuple[Integers, Floats]]:
    """Tabulates the reward of every choice once, and gives the search over that table."""
    preferences, output, kept, grid, lowest = problem.parts
    table = np.empty((*output.shape, len(grid)))
    for z in range(len(output)):
        for start in range(0, len(grid), _ROWS_AT_ONCE):
            checkpoint()
            rows = slice(start, start + _ROWS_AT_ONCE)
            kernels.fill_rewards(preferences, output[z, rows], kept[rows], grid, lowest[rows], table[z, rows])
    policy: Integers = np.zeros(output.shape, np.int32)

    def search(value: Floats) -> tuple[Integers, Floats]:
        nonlocal policy  # the last one is the best guess, since the policy settles long before the value
        policy, rewards = kernels.search_fully(table, problem.discounted @ value, policy)
        return policy, rewards

    return search


def _standing_still(problem: Discrete) -> Floats:
    """About the value of keeping capital as it is, or zero if some state cannot afford that."""
    policy = np.tile(np.arange(len(problem.grid), dtype=np.int32), (len(problem.z), 1))
    rewards, nothing = problem.rewards(policy, problem.hours(policy)), np.zeros(policy.shape)
    if not np.isfinite(rewards).all():
        return nothing
    return kernels.follow(problem.discounted, policy, rewards, nothing, 4 * _HOWARD_STEPS)[0]


@dataclass(frozen=True, kw_only=True)
class ValueIteration(GridMethod):
    name = "value-iteration"
    criterion_name = "Largest change in value"
    description = Description(
        "Value iteration",
        "Applies the Bellman equation on a grid until the value function stops changing.",
        (
            "Start from the value of the first guess. Without one, start from $V = 0$ or, with Howard steps, from "
            "the value of keeping capital as it is.",
            "In each state, choose the best capital. Full search tries every choice, and monotone search only those "
            "between the choices of the neighbouring states.\n\n"
            r"$V(k, z) \leftarrow \max_{k'}\ u(c) + \beta\,E\,V(k', z')$",
            "Take the Howard steps: update $V$ with those choices $h(k, z)$ kept, which is far cheaper than searching."
            "\n\n"
            r"$V(k, z) \leftarrow u(c) + \beta\,E\,V(h(k, z), z')$",
            "Repeat from step 2 until $V$, not the policy, stops changing: a policy can repeat before it is right.",
        ),
        "Bellman (1957); Howard (1960); Gordon and Qiu (2018), Quantitative Economics 9(2).",
    )

    search: str = choice(
        "monotone",
        "Search",
        "Both are exact. Full search stores every reward.",
        {"monotone": "Monotone search", "full": "Full search"},
        explanations={
            "monotone": "Uses the fact that the best k′ rises with k, and so tries only a few choices in each state.",
            "full": "Tries every k′ at every k, so its time and memory grow with the square of the grid.",
        },
    )
    howard: int = integer(
        None,
        "Howard steps",
        "Cheap updates of V after each search. Automatic: 80, and none with full search.",
        at_least=0,
        at_most=10_000,
        slider=(0, 200),
    )
    tolerance: float = real(1e-10, "Tolerance", "On the largest change in V.", above=0, at_most=1, decades=(-12, -2))
    max_iterations: int = limit_field(20_000, "The most searches.")

    @classmethod
    def contenders(cls, problem: BellmanForm) -> Sequence[Values]:
        return [{"points": points} for points in (200, 1000, 5000)]

    def bytes_per_state(self, points: int) -> float:
        return super().bytes_per_state(points) + 8 * points * (self.search == "full")

    @property
    def memory_advice(self) -> str:
        return (
            "Use monotone search (search = monotone), or fewer points."
            if self.search == "full"
            else super().memory_advice
        )

    def resolved(self, problem: BellmanForm) -> Self:
        howard = _HOWARD_STEPS * (self.search != "full") if self.howard is None else self.howard
        return replace(super().resolved(problem), howard=howard)

    def _first_value(self, discrete: Discrete) -> Floats:
        nothing = np.zeros(discrete.output.shape)
        if self.start_capital is not None:
            return discrete.evaluate(*first_policy(discrete, self.start_capital), nothing)
        return _standing_still(discrete) if self.howard else nothing

    def _howard_steps(self, discrete: Discrete, policy: Integers, rewards: Floats, value: Floats) -> Floats:
        for done in range(0, self.howard, _HOWARD_STEPS):
            checkpoint()
            sweeps = min(self.howard - done, _HOWARD_STEPS)
            value, _ = kernels.follow(discrete.discounted, policy, rewards, value, sweeps)
        return value

    def steps(self, problem: BellmanForm) -> Steps:
        discrete = self.begin(problem)
        search = _full_search(discrete) if self.search == "full" else discrete.greedy
        value = self._first_value(discrete)
        row_starts = np.arange(0, value.size, value.shape[1])[:, None]
        for iteration in range(1, self.max_iterations + 1):
            policy, rewards = search(value)
            continuation = (discrete.discounted @ value).take(row_starts + policy)
            earlier, value = value, rewards + continuation
            change = largest_change(value, earlier)
            yield Step(iteration, change, arrays={"policy": policy, "value": value})
            if change <= max(self.tolerance, _ROUNDING * np.abs(value).max()):
                warn_at_edges(discrete, policy, self.grid is None)
                return f"Converged after {counted(iteration, 'iteration')}."
            value = self._howard_steps(discrete, policy, rewards, value)
        advice = more_iterations(self.max_iterations)
        if not self.howard:
            advice += f" Or take Howard steps (howard = {_HOWARD_STEPS})."
        raise Failure(
            Status.ITERATION_LIMIT, f"V still changes by {change:.2g} after {self.max_iterations} iterations. {advice}"
        )

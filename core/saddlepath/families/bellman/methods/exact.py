"""Value iteration and policy iteration, which find the grid's exact optimum."""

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
from saddlepath.families.bellman.form import BellmanForm, Discrete
from saddlepath.families.bellman.methods.grid import GridMethod, warn_at_edges
from saddlepath.families.fitting import limit_field, more_iterations

_HOWARD_STEPS = 80
_ROWS_AT_ONCE = 64
_ROUNDING = 32 * np.finfo(float).eps


def _full_search(problem: Discrete) -> Callable[[Floats], tuple[Integers, Floats]]:
    tastes, output, kept, grid, lowest = problem.parts
    table = np.empty((*output.shape, len(grid)))
    for z in range(len(output)):
        for start in range(0, len(grid), _ROWS_AT_ONCE):
            checkpoint()
            rows = slice(start, start + _ROWS_AT_ONCE)
            kernels.fill_rewards(tastes, output[z, rows], kept[rows], grid, lowest[rows], table[z, rows])
    return lambda value: kernels.search_fully(table, problem.discounted @ value)


def _standing_still(problem: Discrete) -> Floats:
    """About the value of keeping capital as it is, or zero if some state cannot afford that."""
    policy = np.tile(np.arange(len(problem.grid), dtype=np.int32), (len(problem.z), 1))
    rewards, nothing = problem.rewards(policy, problem.hours(policy)), np.zeros(policy.shape)
    if not np.isfinite(rewards).all():
        return nothing
    return kernels.follow(problem.discounted, policy, rewards, nothing, 4 * _HOWARD_STEPS)[0]


def _first_guess(problem: Discrete, start: float) -> tuple[Integers, Floats]:
    policy = problem.leading_to(start)
    return policy, problem.rewards(policy, problem.hours(policy))


def _change(new: Floats, old: Floats) -> float:
    change = float(np.abs(new - old).max())
    if not np.isfinite(change):
        raise Failure(Status.DIVERGED, "Utility overflows on this grid. Lower gamma, or raise the lowest capital.")
    return change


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
            return discrete.evaluate(*_first_guess(discrete, self.start_capital), nothing)
        return _standing_still(discrete) if self.howard else nothing

    def steps(self, problem: BellmanForm) -> Steps:
        discrete = self.begin(problem)
        search = _full_search(discrete) if self.search == "full" else discrete.greedy
        value = self._first_value(discrete)
        rows = np.arange(0, value.size, value.shape[1])[:, None]
        for iteration in range(1, self.max_iterations + 1):
            policy, rewards = search(value)
            earlier, value = value, rewards + (discrete.discounted @ value).take(rows + policy)
            change = _change(value, earlier)
            yield Step(iteration, change, arrays={"policy": policy, "value": value})
            if change <= max(self.tolerance, _ROUNDING * np.abs(value).max()):
                warn_at_edges(discrete, policy, self.grid is None)
                return f"Converged after {counted(iteration, 'iteration')}."
            for done in range(0, self.howard, _HOWARD_STEPS):
                checkpoint()
                value = kernels.follow(
                    discrete.discounted, policy, rewards, value, min(self.howard - done, _HOWARD_STEPS)
                )[0]
        advice = more_iterations(self.max_iterations)
        if not self.howard:
            advice += f" Or take Howard steps (howard = {_HOWARD_STEPS})."
        raise Failure(
            Status.ITERATION_LIMIT, f"V still changes by {change:.2g} after {self.max_iterations} iterations. {advice}"
        )


@dataclass(frozen=True, kw_only=True)
class PolicyIteration(GridMethod):
    name = "policy-iteration"
    criterion_name = "Largest change in value"
    description = Description(
        "Policy iteration",
        "Finds the value of keeping to a policy for ever, improves the policy, and repeats.",
        (
            "Start from the first guess or, without one, from the policy $h$ that is best if $V = 0$.",
            "Find the value of keeping to $h$ for ever, to rounding error.\n\n"
            r"$V(k, z) = u(c) + \beta\,E\,V(h(k, z), z')$",
            "In each state, choose the capital that is best given that value, by monotone search.\n\n"
            r"$h(k, z) \leftarrow \arg\max_{k'}\ u(c) + \beta\,E\,V(k', z')$",
            "Repeat from step 2 until no choice changes. The policy is then exactly optimal on the grid.",
        ),
        "Howard (1960), Dynamic Programming and Markov Processes.",
    )

    max_iterations: int = limit_field(2000, "The most improvements of the policy.")

    @classmethod
    def contenders(cls, problem: BellmanForm) -> Sequence[Values]:
        return [{"points": 1000}]

    def steps(self, problem: BellmanForm) -> Steps:
        discrete = self.begin(problem)
        value: Floats = np.zeros(discrete.output.shape)
        start = self.start_capital
        policy, rewards = discrete.greedy(value) if start is None else _first_guess(discrete, start)
        for iteration in range(1, self.max_iterations + 1):
            earlier, value = value, discrete.evaluate(policy, rewards, value)
            yield Step(iteration, _change(value, earlier), arrays={"policy": policy, "value": value})
            kept, (policy, rewards) = policy, discrete.improved(policy, rewards, value)
            if (policy == kept).all():
                warn_at_edges(discrete, policy, self.grid is None)
                return f"No choice changed after {counted(iteration, 'iteration')}."
        raise Failure(
            Status.ITERATION_LIMIT,
            f"The policy still changes after {self.max_iterations} iterations. {more_iterations(self.max_iterations)}",
        )

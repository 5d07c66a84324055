"""Policy iteration (Howard 1960).

The problem is V(k, z) = max over k' of u(c) + beta E V(k', z'), with k and k' on a grid. A policy h gives k' in each
state. There are finitely many, and each iteration finds a better one, so it ends at the grid's exact optimum.

1. Start from some feasible h.
2. Evaluate it: solve V(k, z) = u(c) + beta E V(h(k, z), z').
3. Improve it: in each state, choose the k' that is best given V.
4. Stop if no choice has changed, and otherwise return to step 2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status, counted
from saddlepath.base.fields import Values
from saddlepath.contracts.method import Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.methods.grid import GridMethod, first_policy, largest_change, warn_at_edges
from saddlepath.families.fitting import limit_field, more_iterations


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
        policy, rewards = discrete.greedy(value) if start is None else first_policy(discrete, start)
        for iteration in range(1, self.max_iterations + 1):
            earlier, value = value, discrete.evaluate(policy, rewards, value)
            yield Step(iteration, largest_change(value, earlier), arrays={"policy": policy, "value": value})
            evaluated = policy
            policy, rewards = discrete.improved(policy, rewards, value)
            if (policy == evaluated).all():
                warn_at_edges(discrete, policy, self.grid is None)
                return f"No choice changed after {counted(iteration, 'iteration')}."
        raise Failure(
            Status.ITERATION_LIMIT,
            f"The policy still changes after {self.max_iterations} iterations. {more_iterations(self.max_iterations)}",
        )

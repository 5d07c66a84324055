"""A policy of the equation form as a rule for capital, where the model has both forms."""

from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.method import Solution
from saddlepath.families.equations.form import Policy
from saddlepath.families.growth.form import DecisionRule, EulerForm


@dataclass(frozen=True)
class _CapitalRule(DecisionRule):
    """Productivity enters as this period's shock, from a last period at the steady state."""

    form: EulerForm
    policy: Policy

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        states, capital = self.policy.system.states, self.policy.form.equations.variables.index("k")
        lagged = np.where(states == capital, k, self.policy.steady_state[states])
        return self.policy.decide(lagged, np.log(z))[:, [capital]]


def capital_rule(solution: Solution) -> DecisionRule | None:
    if isinstance(solution, Policy) and isinstance(solution.form.twin, EulerForm):
        return _CapitalRule(solution.form.twin, solution)
    return solution if isinstance(solution, DecisionRule) else None

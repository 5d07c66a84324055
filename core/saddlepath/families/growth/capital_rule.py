"""Any solution of a growth economy as a `DecisionRule`, whichever form it was solved in.

This is the one place that knows how the other families state a decision.
"""

from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.method import Solution
from saddlepath.contracts.model import Form
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.solutions import InterpolatedPolicy
from saddlepath.families.equations.form import EquationForm, Policy
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.solutions import DecisionRule


@dataclass(frozen=True)
class _FromEquations(DecisionRule):
    """Productivity enters as this period's shock, from a last period at the steady state."""

    form: EulerForm
    policy: Policy

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        states, capital = self.policy.system.states, self.policy.form.equations.variables.index("k")
        lagged = np.where(states == capital, k, self.policy.steady_state[states])
        return self.policy.decide(lagged, np.log(z))[:, [capital]]


@dataclass(frozen=True)
class _FromGrid(DecisionRule):
    form: EulerForm
    policy: InterpolatedPolicy

    def next_capital(self, k: Floats, z: Floats) -> Floats:
        return self.policy.next_capital(k, z)

    def simulate(self, z: Floats) -> Floats:
        return self.policy.capital_path(self.form.steady_capital, z)


RULE_KINDS = DecisionRule, Policy, InterpolatedPolicy


def euler_form(problem: Form) -> EulerForm | None:
    """The same economy in the Euler form, if it has one."""
    form = problem.twin if isinstance(problem, EquationForm | BellmanForm) else problem
    return form if isinstance(form, EulerForm) else None


def capital_rule(solution: Solution) -> DecisionRule | None:
    if isinstance(solution, Policy) and (form := euler_form(solution.form)):
        return _FromEquations(form, solution)
    if isinstance(solution, InterpolatedPolicy) and (form := euler_form(solution.problem.form)):
        return _FromGrid(form, solution)
    return solution if isinstance(solution, DecisionRule) else None

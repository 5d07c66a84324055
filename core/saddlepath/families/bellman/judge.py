"""How far a policy on a grid is from the grid's own optimum, and from the closed form."""

import weakref

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.contracts.judge import Judge, Verdict
from saddlepath.families.bellman.discrete import Discrete
from saddlepath.families.bellman.solutions import GridPolicy

_OPTIMA = weakref.WeakKeyDictionary[Discrete, Integers]()


def optimum(solution: GridPolicy) -> Integers:
    """The exact policy of the solution's grid, by policy iteration from it. It is found once for each grid."""
    problem, policy, value = solution.problem, solution.policy, solution.value
    if problem in _OPTIMA:
        return _OPTIMA[problem]
    rewards = problem.rewards(policy, problem.hours(policy))
    while True:
        value = problem.evaluate(policy, rewards, value)
        improved, rewards = problem.improved(policy, rewards, value)
        if (improved == policy).all():
            return _OPTIMA.setdefault(problem, improved)
        policy = improved


def steps_from_optimum(solution: GridPolicy) -> Floats:
    return (solution.policy - optimum(solution)).astype(float)


def steps_from_exact(solution: GridPolicy) -> Floats | None:
    exact = solution.problem.exact
    return None if exact is None else solution.policy - solution.problem.in_steps(exact)


def judge_grid_policy(solution: GridPolicy) -> Verdict:
    wrong = np.abs(steps_from_optimum(solution))
    metrics = {"states_wrong": float(np.count_nonzero(wrong)), "steps_from_optimum": float(wrong.max())}
    if (gaps := steps_from_exact(solution)) is not None:
        metrics["steps_from_exact"] = float(np.abs(gaps).max())
    if solution.chosen_hours is not None:
        metrics["hours_error"] = float(
            np.abs(solution.chosen_hours / solution.problem.hours(solution.policy) - 1).max()
        )
    return Verdict(metrics)


JUDGES = [Judge(GridPolicy, lambda solution, _: judge_grid_policy(solution))]

"""How far a policy on a grid is from the grid's own optimum, and from the closed form."""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.judge import Judge, Verdict
from saddlepath.families.bellman.form import GridPolicy


def steps_from_optimum(found: GridPolicy) -> Floats:
    return (found.policy - found.problem.optimum(found.policy, found.value)).astype(float)


def steps_from_exact(found: GridPolicy) -> Floats | None:
    exact = found.problem.exact
    return None if exact is None else found.policy - found.problem.in_steps(exact)


def judge_grid_policy(found: GridPolicy) -> Verdict:
    wrong = np.abs(steps_from_optimum(found))
    metrics = {"states_wrong": float(np.count_nonzero(wrong)), "steps_from_optimum": float(wrong.max())}
    if (gaps := steps_from_exact(found)) is not None:
        metrics["steps_from_exact"] = float(np.abs(gaps).max())
    if found.own_hours is not None:
        metrics["hours_error"] = float(np.abs(found.own_hours / found.problem.hours(found.policy) - 1).max())
    return Verdict(metrics)


JUDGES = [Judge(GridPolicy, lambda solution, _: judge_grid_policy(solution))]

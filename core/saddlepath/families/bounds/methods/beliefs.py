"""What people expect along a simulated path, which is stored so that the judge can try it in the equations.

A variable's future is the pruned rule's next steps without the bounds, plus the effect of the news now planned.
"""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.families.bounds.methods.extended_path import ExtendedPath, NewsPlanner
from saddlepath.families.equations.methods.perturbation.rule import Rule, at_points

_MOST_ENTRIES = 100_000  # which keeps a step small and the judge quick


def pruned_step(rule: Rule, components: list[Floats], shocks: Floats) -> list[Floats]:
    """Each order's component one period on, as in Rule.components, with a row for each point."""
    states = [component[:, rule.states] for component in components]
    following: list[Floats] = [state @ rule.on_states.T for state in states]
    z = np.hstack([states[0], shocks])
    following[0] = z @ rule.terms["z"].T
    if rule.order >= 2:
        following[1] += (at_points(rule.terms["zz"], z, z) + rule.terms["ss"]) / 2
    if rule.order >= 3:
        following[2] += at_points(rule.terms["zz"], z, np.hstack([states[1], 0 * shocks]))
        following[2] += at_points(rule.terms["zzz"], z, z, z) / 6 + z @ rule.terms["zss"].T / 2
    return following


def continued(
    planner: NewsPlanner,
    components: list[Floats],
    effect: Floats,
    plans: Floats,
    shocks: Floats,
    steady: Floats,
    resting_shocks: Floats,
    leads: int,
) -> Floats:
    """Levels by lead, variable and then shock, and point, if next period's `shocks` are the last.

    The arrays have a row for each point: this period's `components` and `effect` of news, and the news that `plans`
    hold from next period on.
    """
    rule, news, count = planner.rule, planner.news, len(planner.model.news)
    result = np.empty((leads, len(steady) + len(resting_shocks), len(shocks)))
    for lead in range(leads):
        checkpoint()
        components = pruned_step(rule, components, shocks)
        effect = effect[:, rule.states] @ news.on_states.T + plans @ news.today[:, : plans.shape[1]].T
        levels = steady + (sum(components) + effect)[:, : len(steady)]
        result[lead] = np.hstack([levels, resting_shocks + shocks]).T
        plans, shocks = plans[:, count:], 0 * shocks
    return result


def futures(path: ExtendedPath, steady: Floats, resting_shocks: Floats, factor: Floats, leads: int) -> Floats:
    """Levels by lead, variable and then shock, draw of next period's shocks, and period of the forecast.

    `steady` has the variables wanted. The draws are the equally likely nodes of the degree-3 monomial rule.
    """
    news, count = path.planner.news, path.news.shape[1]
    directions = factor.T[factor.any(axis=0)]
    nodes = np.sqrt(len(directions)) * np.vstack([directions, -directions]) if len(directions) else 0 * factor[:1]
    rows = len(steady) + len(factor)
    periods = int(np.clip(_MOST_ENTRIES // (max(leads, 1) * rows * len(nodes)), 1, len(path.plans)))
    plans = np.zeros((periods, news.today.shape[1]))
    for padded, plan in zip(plans, path.plans, strict=False):
        padded[: len(plan)] = plan
    components = [np.tile(component[:periods], (len(nodes), 1)) for component in path.components]
    effect = np.tile(path.effects[:periods], (len(nodes), 1))
    still_planned = np.tile(plans[:, count:], (len(nodes), 1))
    shocks = np.repeat(nodes, periods, axis=0)
    levels = continued(path.planner, components, effect, still_planned, shocks, steady, resting_shocks, leads)
    return levels.reshape(leads, rows, len(nodes), periods)

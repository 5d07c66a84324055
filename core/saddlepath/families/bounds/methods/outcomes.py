"""What the method would really do one period on, for the accuracy check of Holden (2016), section 3.4.

People in the model expect the news that they have planned (`beliefs`). The method itself plans anew after every shock.
So, at evenly spaced periods of the path, and for each node of a quadrature over next period's shocks:

1. Take the pruned rule's next step without the bounds.
2. Forecast q from there, solve for the news y as in any period, and add its effect.

The judge puts these outcomes into the equations (`jin_judd`). Thousands of problems are solved, so pivoting stands in
for the integer program.
"""

import copy
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import checkpoint
from saddlepath.families.bounds.methods.beliefs import continued, pruned_step
from saddlepath.families.bounds.methods.extended_path import ExtendedPath, NewsPlanner
from saddlepath.families.equations.expected import shock_nodes
from saddlepath.numerics.lcp.problem import Ending
from saddlepath.numerics.quadrature import Quadrature

_NODES = (21, 7, 4)  # across each of one, two, and three or more shocks; evenly spread, since the outcome has kinks
# Budgets, which cut the automatic number of periods. Work is counted in problems solved by pivoting.
_USUAL_PERIODS, _MOST_WORK, _MOST_ENTRIES = 20, 40_000, 100_000
_WORK_OF_A_PLAN, _WORK_OF_GUESSING_REGIMES = 20, 500


def _quadrature(factor: Floats) -> Quadrature:
    count = int(factor.any(axis=0).sum())
    if not count:
        return Quadrature(np.zeros((1, len(factor))), np.ones(1))
    return shock_nodes(factor, _NODES[min(count, len(_NODES)) - 1], kinked=True)


def _affordable_periods(planner: NewsPlanner, nodes: int, entries: int) -> int:
    work = _WORK_OF_GUESSING_REGIMES if planner.model.switches else _WORK_OF_A_PLAN + planner.node_count
    return max(min(_USUAL_PERIODS, _MOST_WORK // (nodes * work), _MOST_ENTRIES // (nodes * entries)), 1)


def _pivoting(planner: NewsPlanner) -> NewsPlanner:
    quick = copy.copy(planner)
    quick.solver = replace(planner.solver, name="auto", trusting=True, doubted=False, pivots_only=True)
    return quick


def _plans(planner: NewsPlanner, qs: Floats, first_order: Floats) -> Floats | Ending:
    """A row of y for each row of q, or how the first failure ended."""
    if not np.isfinite(qs).all():
        return Ending.INEXACT
    if not (planner.settings.uncertainty or planner.model.switches):
        return planner.solver.solve_each(qs)
    ys = []
    for q, component in zip(qs, first_order, strict=True):
        checkpoint()
        plan = planner.plan(q, component)
        if isinstance(plan, Ending):
            return plan
        ys.append(plan[0])
    return np.array(ys)


def _news(planner: NewsPlanner, components: list[Floats], states: Floats, dates: int) -> tuple[Floats, bool]:
    """Step 2. y at each point, which is NaN throughout a period with a failure; and whether the horizon was short."""
    qs = planner.forecasts(components) + states @ planner.news.ahead.T
    ys, too_short = np.full((len(qs), planner.news.m.shape[1]), np.nan), False
    for date in range(dates):
        checkpoint()
        its_nodes = slice(date, None, dates)
        plans = _plans(planner, qs[its_nodes], components[0][its_nodes])
        if isinstance(plans, Ending):
            too_short |= plans is Ending.BEYOND
        else:
            ys[its_nodes] = plans
    return ys, too_short


def outcomes(
    path: ExtendedPath, steady: Floats, resting_shocks: Floats, factor: Floats, leads: int, periods: int | None
) -> dict[str, AnyArray]:
    """The arrays of `solutions.Outcomes`, by their names in a step. Beyond one period, the new plan is followed."""
    planner, (nodes, weights) = path.planner, _quadrature(factor)
    if periods is None:
        periods = _affordable_periods(planner, len(nodes), max(leads, 1) * (len(steady) + len(factor)))
    length = len(path.effects)
    dates = np.linspace(0, length, min(periods, length), endpoint=False).astype(int)
    size = 8 * len(nodes) * len(dates) * (len(planner.news.m) + 8 * max(leads, 1) * planner.model.system.size)
    require_memory(size, "The accuracy check", "Skip it (checked_periods = 0).", "checked_periods")
    shocks = np.repeat(nodes, len(dates), axis=0)
    components = [np.tile(component[dates], (len(nodes), 1)) for component in path.components]
    effect = np.tile(path.effects[dates], (len(nodes), 1))
    following = pruned_step(planner.rule, components, shocks)
    states = effect[:, planner.rule.states]
    plans, too_short = _news(_pivoting(planner), following, states, len(dates))
    if too_short and (longer := planner.extended()):  # the outermost nodes can bring longer spells than the path has
        planner = longer
        plans, _ = _news(_pivoting(planner), following, states, len(dates))
    levels = continued(planner, components, effect, plans, shocks, steady, resting_shocks, leads)
    return {
        "outcomes": levels.reshape(leads, levels.shape[1], len(nodes), len(dates)),
        "outcome_dates": dates,
        "outcome_weights": weights,
    }

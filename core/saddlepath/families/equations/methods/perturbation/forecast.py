"""Where a simulation starts, and the forecast from there under the announced values of varexo_det.

An announcement adds a term a(t) to the rule. Since the equations hold with next period's jumps following the same
rule, a(t) = push(t) − impact⁻¹ leading a(t+1)[jumps], which is summed back from the last announced period. At first
order the push is g_u u(t). At second order it is −impact⁻¹ f_vv(v, v) / 2 along the first-order path v.
"""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError, listing
from saddlepath.base.runtime import checkpoint, warn
from saddlepath.families.equations.methods.common.first_order import Expansion, FirstOrder
from saddlepath.families.equations.methods.perturbation.higher_orders import Curvature
from saddlepath.families.equations.methods.perturbation.rule import PERIODS_PER_CHECK, Rule, at_points
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point, Setup, shock_levels
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.numerics.roots.system import solve_regular
from saddlepath.numerics.symbolic.graph import Symbol

_AWAY_FROM_ZERO = 1e-9


def history_states(system: OnePeriod, setup: Setup, point: Point) -> Floats:
    """The states' levels in period 0 by histval. As in Dynare, what it leaves out is zero."""
    history, equations, missing = setup.transition.history, system.equations, list[str]()

    def lookup(symbol: Symbol) -> float:
        past = symbol.kind in (VARIABLE, SHOCK) and symbol.shift <= 0
        return history.get(symbol, 0.0) if past else point.lookup(symbol)

    declared = [history.get(Symbol(VARIABLE, index, 0), 0.0) for index in range(len(equations.variables))]
    levels = np.concatenate([declared, system.auxiliaries(lookup)])[system.states]
    if not np.isfinite(levels).all():
        raise InputError("A value in histval is not finite, or a term with a lag is undefined there. Check histval.")
    steady = np.concatenate([point.values, system.auxiliaries(point.lookup)])[system.states]
    given = {
        f"{(equations.shocks if kind == SHOCK else equations.variables)[index]}({shift - 1})"
        for kind, index, shift in history
    }
    for name, level, resting in zip(system.state_names(), levels, steady, strict=True):
        if name not in given and level == 0 and abs(resting) > _AWAY_FROM_ZERO:
            missing.append(name)
    if missing:
        warn(
            f"histval ({setup.lines.get('histval', 'in the file')}) leaves out what period 1 reads as "
            f"{listing(missing)}, which therefore starts at 0 and not at its steady state. Give it a value there."
        )
    return levels


def announced_shocks(setup: Setup) -> Floats:
    """As deviations, with a row for each period up to the last one announced."""
    if not setup.deterministic_shocks:
        return np.zeros((0, len(setup.covariance)))
    setup.require("moves")
    moves = [move for move in setup.transition.moves if move.shock in setup.deterministic_shocks]
    resting, last = setup.steady.shocks, max((move.last for move in moves), default=0)
    return shock_levels(moves, resting, resting, last)[1:-1] - resting


class Forecaster:
    """Everything is a deviation from the steady state, with a row for each period."""

    def __init__(self, expansion: Expansion, first: FirstOrder, announced: Floats) -> None:
        self._expansion, self._system = expansion, expansion.system
        self._linear = Rule(self._system.states, {"z": first.rule})
        inverse = solve_regular(first.impact, np.eye(self._system.size))
        assert inverse is not None, "the first order solved with the same matrix"
        self._inverse, self._feedback = inverse, inverse @ first.leading
        self._announced = np.vstack([announced, np.zeros(announced.shape[1])])  # ends on a period without news
        self._news = self._anticipated(self._announced @ self._linear.on_shocks.T)

    def _anticipated(self, pushes: Floats) -> Floats:
        terms = pushes.copy()
        for t in reversed(range(len(terms) - 1)):
            if not t % PERIODS_PER_CHECK:
                checkpoint()
            terms[t] -= self._feedback @ terms[t + 1, self._system.jumps]
        return terms

    def first_order(self, start: Floats, periods: int) -> Floats:
        pushes = np.zeros((periods, self._system.size))
        pushes[: len(self._news)] = self._news[:periods]
        return self._linear.accumulated(pushes, start)[0]

    def second_order(self, rule: Rule, start: Floats, periods: int) -> Floats:
        """Each period's rule is expanded in its own states and the news still to come. Nothing is pruned."""
        f_vv = Curvature(self._expansion.derivatives(2), self._system.size)
        path, states, last = np.empty((periods, self._system.size)), start, len(self._news) - 1
        for t in range(periods):
            now = min(t, last)
            shocks = self._announced[now:]
            linear, lagged = self._linear.accumulated(self._news[now:], states)
            arguments = np.hstack([lagged[:-1], linear[:-1], linear[1:, self._system.jumps], shocks[:-1]])
            z = np.hstack([lagged[-1:], shocks[-1:]])
            pushes = np.vstack([-f_vv.along(arguments) @ self._inverse.T, at_points(rule.terms["zz"], z, z)])
            path[t] = linear[0] + (self._anticipated(pushes)[0] + rule.terms["ss"]) / 2
            states = path[t, self._system.states]
        return path

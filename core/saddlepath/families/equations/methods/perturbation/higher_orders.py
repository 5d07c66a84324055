"""The terms of orders 2 and 3, each from a linear equation in the lower ones (Schmitt-Grohé and Uribe 2004).

The equations are E f(v) = 0 with v = (lagged states, variables, next period's jumps, shocks). They depend on z and
on next period's shocks e, whose size σ scales. Below, g is the rule, h its rows for the states, and v_z, v_e and so
on are derivatives of v.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import checkpoint
from saddlepath.families.equations.methods.common.first_order import Entries, Expansion, FirstOrder
from saddlepath.families.equations.methods.perturbation.rule import at_points
from saddlepath.language.one_period import OnePeriod
from saddlepath.numerics.roots.system import solve_regular
from saddlepath.numerics.tensors import apply, contract, solve_by_doubling, three_ways


class Curvature:
    """The equations' derivatives of one order: for each, a small dense tensor on the arguments that it curves in."""

    def __init__(self, entries: Entries, equations: int) -> None:
        self._count, self._tensors = equations, []
        rows, order = entries.places[:, 0], entries.places.shape[1] - 1
        for row in np.unique(rows).tolist():
            own = slice(*np.searchsorted(rows, [row, row + 1]))
            arguments, local = np.unique(entries.places[own, 1:], return_inverse=True)
            tensor = np.zeros((1, *[len(arguments)] * order))
            for axes in itertools.permutations(local.reshape(-1, order).T):
                tensor[0][axes] = entries.values[own]
            self._tensors.append((row, arguments, tensor))

    def __call__(self, *directions: Floats) -> Floats:
        """Each direction has a row for each argument, and keeps its other axes in the result."""
        flat = [each.reshape(len(each), math.prod(each.shape[1:])) for each in directions]
        result = np.zeros((self._count, *(each.shape[1] for each in flat)))
        for row, arguments, tensor in self._tensors:
            checkpoint()
            result[row] = contract(tensor, *(each[arguments] for each in flat))[0]
        return result.reshape(self._count, *(size for each in directions for size in each.shape[1:]))

    def along(self, points: Floats) -> Floats:
        """With the same direction on every axis. Directions and results have a row for each point."""
        result = np.zeros((len(points), self._count))
        for row, arguments, tensor in self._tensors:
            result[:, row] = at_points(tensor, *[points[:, arguments]] * (tensor.ndim - 1))[:, 0]
        return result


class HigherOrders:
    def __init__(self, system: OnePeriod, first: FirstOrder, covariance: Floats) -> None:
        self._system, self._first, self._covariance = system, first, covariance
        count = len(system.states)
        self._x, self._u = slice(count), slice(count, None)
        self._h_z = first.rule[system.states]
        self._jumps_x = first.rule[system.jumps, self._x]
        inverse = solve_regular(first.impact, np.eye(system.size))
        assert inverse is not None, "the first order solved with the same matrix"
        self._inverse, self._feedback = inverse, inverse @ first.leading
        identity = np.eye(first.rule.shape[1])
        self._v_z = np.vstack([identity[self._x], first.rule, self._jumps_x @ self._h_z, identity[self._u]])
        self._v_e = self._arguments(ahead=first.rule[system.jumps, self._u])

    def _arguments(self, ahead: Floats, now: Floats | None = None) -> Floats:
        system = self._system
        stacked = np.zeros((len(system.arguments), *ahead.shape[1:]))
        start = len(system.states)
        stacked[start : start + system.size] = 0.0 if now is None else now
        stacked[start + system.size : start + system.size + len(ahead)] = ahead
        return stacked

    def _expected(self, tensor: Floats) -> Floats:
        """Over next period's shocks, which are the last two axes."""
        return np.tensordot(tensor, self._covariance, 2)

    def _solve(self, known: Floats) -> Floats:
        """g with impact g + leading g[jumps, states only] (h_z ⊗ … ⊗ h_z) + known = 0."""
        power, jumps = known.ndim - 1, self._system.jumps
        direct = -apply(self._inverse, known)
        ahead = solve_by_doubling(-self._feedback[jumps], self._h_z[:, self._x], direct[jumps][:, *[self._x] * power])
        if ahead is None:
            raise Failure(
                Status.NO_SOLUTION,
                "The higher-order terms have no bounded solution, since roots on both sides lie at the unit circle. "
                "Use order = 1, or make the model stationary.",
            )
        return direct - apply(self._feedback, contract(ahead, *[self._h_z] * power))

    def second(self, f_vv: Curvature) -> dict[str, Floats]:
        g_zz = self._solve(f_vv(self._v_z, self._v_z))
        risk = self._first.leading @ self._expected(g_zz[self._system.jumps, self._u, self._u])
        return {"zz": g_zz, "ss": self._solve(risk + self._expected(f_vv(self._v_e, self._v_e)))}

    def third(self, f_vv: Curvature, f_vvv: Curvature, g_zz: Floats, g_ss: Floats) -> dict[str, Floats]:
        x, u, h_z, v_z, v_e = self._x, self._u, self._h_z, self._v_z, self._v_e
        states, jumps, leading = self._system.states, self._system.jumps, self._first.leading
        jumps_zz, h_zz, h_ss = g_zz[jumps], g_zz[states], g_ss[states]
        unchanged = np.eye(len(self._covariance))

        v_zz = self._arguments(contract(jumps_zz[:, x, x], h_z, h_z) + apply(self._jumps_x, h_zz), g_zz)
        jumps_xz = contract(jumps_zz[:, x, x], np.eye(len(states)), h_z)
        mixed = f_vv(v_zz, v_z) + apply(leading, np.tensordot(jumps_xz, h_zz, (1, 0)).transpose(0, 2, 3, 1))
        g_zzz = self._solve(f_vvv(v_z, v_z, v_z) + three_ways(mixed))

        v_ss = self._arguments(self._jumps_x @ h_ss + g_ss[jumps] + self._expected(jumps_zz[:, u, u]), g_ss)
        v_ze = self._arguments(contract(jumps_zz[:, x, u], h_z, unchanged))
        ahead = self._expected(g_zzz[jumps, x, u, u]) @ h_z + h_ss @ jumps_xz
        known = self._expected(f_vvv(v_z, v_e, v_e) + 2 * f_vv(v_ze, v_e)) + f_vv(v_z, v_ss) + leading @ ahead
        return {"zzz": g_zzz, "zss": self._solve(known)}


def require_room(system: OnePeriod, order: int) -> None:
    width = len(system.states) + len(system.equations.shocks)
    advice = f"Lower it (order = {order - 1})." if order > 1 else "Make the model smaller."
    require_memory(48 * system.size * width**order, f"Order {order} in {width} states and shocks", advice, "order")


def higher_terms(
    expansion: Expansion, first: FirstOrder, covariance: Floats, order: int
) -> Iterator[dict[str, Floats]]:
    """The new terms of each order from 2 up."""
    if order >= 2:
        size = expansion.system.size
        higher, f_vv = HigherOrders(expansion.system, first, covariance), Curvature(expansion.derivatives(2), size)
        yield (second := higher.second(f_vv))
        if order >= 3:
            yield higher.third(f_vv, Curvature(expansion.derivatives(3), size), second["zz"], second["ss"])

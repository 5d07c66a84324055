"""The terms of orders 2 and 3 of a perturbation solution, by the approach of Schmitt-Grohé and Uribe (2004).

Problem. The rule y = g(z, σ) must satisfy E f(v) = 0 for all z and σ, so every derivative of E f(v) in z and σ is
zero at the steady state. Given the lower orders, each such condition is linear in one new derivative of g.

Notation.
    z = (x, u)   last period's states and this period's shocks
    σ e          next period's shocks; e has the given covariance
    h, j         the rows of g for the states and for the jumps (the variables that have a lead)
    v            the arguments of f: (x, g(z, σ), j(h(z, σ), σ e, σ), u)
    A, B         f's slope in y once next period follows the rule (`impact`), and in next period's jumps (`leading`)
A subscript is a derivative, and s in a name stands for σ. A tensor has a first axis for the equation or variable and
then one for each subscript but σ: g_zz[i, a, b] = ∂²g_i / ∂z_a ∂z_b. Brackets apply it to one direction on each axis,
so f_vv(v_z, v_z)[i, a, b] = Σ f_vv[i, p, q] v_z[p, a] v_z[q, b]. A term that carries e is of first order in σ.

Steps. By the chain rule, an unknown term X with k axes for z enters through this period's variables, through the
states that they hand on, and through next period's rule. So it always solves

    A X + B X[jumps, x, …, x](h_z, …, h_z) + K = 0,                                                      (1)

with k copies of h_z, where only the known part K differs:

    g_zz    K = f_vv(v_z, v_z)                                                                           (2)
    g_σσ    K = E[f_vv(v_e, v_e) + B j_uu(e, e)]                                                         (3)
    g_zzz   K = f_vvv(v_z, v_z, v_z) + S[f_vv(v_zz, v_z) + B j_xx(h_zz, h_z)]                            (4)
    g_zσσ   K = E[f_vvv(v_z, v_e, v_e) + 2 f_vv(v_ze, v_e) + f_vv(v_z, v_σσ)]
                + B E[j_xuu(h_z, e, e) + j_xx(h_σσ, h_z)]                                                (5)

S sums over the three ways to choose which z stands alone. Terms that are odd in σ vanish, since e is symmetric.
The equation numbers are this module's own.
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

_BYTES_PER_COEFFICIENT = 6 * 8  # room for six arrays the size of the highest term


class Curvature:
    """The equations' derivatives of one order, such as f_vv, to be called with a direction for each axis.

    An equation curves in few of the arguments, so each keeps a small dense tensor on just those.
    """

    def __init__(self, entries: Entries, equations: int) -> None:
        self._count, self._tensors = equations, []
        rows, order = entries.places[:, 0], entries.places.shape[1] - 1
        for row in np.unique(rows).tolist():
            of_row = slice(*np.searchsorted(rows, [row, row + 1]))
            arguments, local = np.unique(entries.places[of_row, 1:], return_inverse=True)
            tensor = np.zeros((1, *[len(arguments)] * order))
            # Each derivative is listed once, and the tensor is symmetric.
            for axes in itertools.permutations(local.reshape(-1, order).T):
                tensor[0][axes] = entries.values[of_row]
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
    """`_x` and `_u` pick the states and the shocks on an axis for z."""

    def __init__(self, system: OnePeriod, first: FirstOrder, covariance: Floats) -> None:
        self._system, self._leading, self._covariance = system, first.leading, covariance
        inverse = solve_regular(first.impact, np.eye(system.size))
        assert inverse is not None, "the first order solved with the same matrix"
        self._inverse = inverse  # A⁻¹
        self._feedback = inverse @ first.leading  # A⁻¹ B

        g_z, count = first.rule, len(system.states)
        self._x, self._u = slice(count), slice(count, None)
        self._h_z = g_z[system.states]
        self._j_x = g_z[system.jumps, self._x]
        z_z = np.eye(g_z.shape[1])
        self._v_z = np.vstack([z_z[self._x], g_z, self._j_x @ self._h_z, z_z[self._u]])
        self._v_e = self._derivative_of_v(ahead=g_z[system.jumps, self._u])

    def second(self, f_vv: Curvature) -> dict[str, Floats]:
        v_z, v_e = self._v_z, self._v_e
        g_zz = self._solve(f_vv(v_z, v_z))  # (2)

        j_uu = g_zz[self._system.jumps, self._u, self._u]
        g_ss = self._solve(self._leading @ self._expected(j_uu) + self._expected(f_vv(v_e, v_e)))  # (3)
        return {"zz": g_zz, "ss": g_ss}

    def third(self, f_vv: Curvature, f_vvv: Curvature, g_zz: Floats, g_ss: Floats) -> dict[str, Floats]:
        states = self._system.states
        j_xx = g_zz[self._system.jumps][:, self._x, self._x]
        j_xz = contract(j_xx, np.eye(len(states)), self._h_z)  # j_xx(·, h_z), whose first direction is still open
        g_zzz = self._solve(self._known_in_zzz(f_vv, f_vvv, g_zz, j_xz))
        g_zss = self._solve(self._known_in_zss(f_vv, f_vvv, g_zz, g_ss, g_zzz, j_xz))
        return {"zzz": g_zzz, "zss": g_zss}

    def _known_in_zzz(self, f_vv: Curvature, f_vvv: Curvature, g_zz: Floats, j_xz: Floats) -> Floats:
        """K of (4)."""
        x, h_z, v_z = self._x, self._h_z, self._v_z
        j_xx, h_zz = g_zz[self._system.jumps][:, x, x], g_zz[self._system.states]
        v_zz = self._derivative_of_v(ahead=contract(j_xx, h_z, h_z) + apply(self._j_x, h_zz), now=g_zz)
        # j_xx(h_zz, h_z), with the lone z moved to the last axis, where `three_ways` expects it.
        through_states = np.tensordot(j_xz, h_zz, (1, 0)).transpose(0, 2, 3, 1)
        mixed = f_vv(v_zz, v_z) + apply(self._leading, through_states)
        return f_vvv(v_z, v_z, v_z) + three_ways(mixed)

    def _known_in_zss(
        self, f_vv: Curvature, f_vvv: Curvature, g_zz: Floats, g_ss: Floats, g_zzz: Floats, j_xz: Floats
    ) -> Floats:
        """K of (5)."""
        x, u, h_z, v_z, v_e = self._x, self._u, self._h_z, self._v_z, self._v_e
        jumps = self._system.jumps
        j_zz, j_ss, j_xuu, h_ss = g_zz[jumps], g_ss[jumps], g_zzz[jumps, x, u, u], g_ss[self._system.states]
        # Risk moves next period's jumps through the states, through their own correction, and through their curvature.
        v_ss = self._derivative_of_v(ahead=self._j_x @ h_ss + j_ss + self._expected(j_zz[:, u, u]), now=g_ss)
        v_ze = self._derivative_of_v(ahead=contract(j_zz[:, x, u], h_z, np.eye(len(self._covariance))))
        in_equations = self._expected(f_vvv(v_z, v_e, v_e) + 2 * f_vv(v_ze, v_e)) + f_vv(v_z, v_ss)
        in_next_rule = self._expected(j_xuu) @ h_z + h_ss @ j_xz
        return in_equations + self._leading @ in_next_rule

    def _solve(self, known: Floats) -> Floats:
        """X of (1), which is X = −A⁻¹ K − A⁻¹ B W(h_z, …, h_z) for its own part W = X[jumps, x, …, x].

        That part of the equation involves W alone, and is a small Sylvester equation. The rest of X then follows.
        """
        z_axes, jumps = known.ndim - 1, self._system.jumps
        direct = -apply(self._inverse, known)
        h_x = self._h_z[:, self._x]
        w = solve_by_doubling(-self._feedback[jumps], h_x, direct[jumps][:, *[self._x] * z_axes])
        if w is None:
            raise Failure(
                Status.NO_SOLUTION,
                "The higher-order terms have no bounded solution, since roots on both sides lie at the unit circle. "
                "Use order = 1, or make the model stationary.",
            )
        return direct - apply(self._feedback, contract(w, *[self._h_z] * z_axes))

    def _derivative_of_v(self, ahead: Floats, now: Floats | None = None) -> Floats:
        """From that of next period's jumps and of this period's variables. The rows for x and u are zero."""
        system = self._system
        derivative = np.zeros((len(system.arguments), *ahead.shape[1:]))
        first_now = len(system.states)
        first_ahead = first_now + system.size
        if now is not None:
            derivative[first_now:first_ahead] = now
        derivative[first_ahead : first_ahead + len(ahead)] = ahead
        return derivative

    def _expected(self, tensor: Floats) -> Floats:
        """E tensor(…, e, e): the last two axes are summed against the covariance."""
        return np.tensordot(tensor, self._covariance, 2)


def require_room(system: OnePeriod, order: int) -> None:
    width = len(system.states) + len(system.equations.shocks)
    advice = f"Lower it (order = {order - 1})." if order > 1 else "Make the model smaller."
    size = _BYTES_PER_COEFFICIENT * system.size * width**order
    require_memory(size, f"Order {order} in {width} states and shocks", advice, "order")


def higher_terms(
    expansion: Expansion, first: FirstOrder, covariance: Floats, order: int
) -> Iterator[dict[str, Floats]]:
    """The new terms of each order from 2 up, by their subscripts."""
    if order < 2:
        return
    system = expansion.system
    higher = HigherOrders(system, first, covariance)
    f_vv = Curvature(expansion.derivatives(2), system.size)
    second = higher.second(f_vv)
    yield second
    if order >= 3:
        f_vvv = Curvature(expansion.derivatives(3), system.size)
        yield higher.third(f_vv, f_vvv, second["zz"], second["ss"])

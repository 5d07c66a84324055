"""The stable solution of linear rational-expectations equations, by the QZ decomposition (Klein 2000).

Problem. In deviations from the steady state,

    lagged @ y(t−1)[states] + current @ y(t) + leading @ E y(t+1)[jumps] = 0,

where the states are the variables that have a lag and the jumps those that have a lead. A variable may be both, or
neither ("static"). Wanted is the matrix `forward` with y(t)[jumps] = forward @ y(t−1)[states] on which y stays bounded.

Steps.
1. Rotate the equations so that the static variables appear only in the first few, and drop those.
2. Write the rest as after @ E w(t+1) = before @ w(t), in w(t) = (y(t−1)[states], y(t)[jumps]).
3. Take the QZ decomposition of that pencil, with the stable eigenvalues first. Their Schur vectors, the first
   columns of Z, span the values of w from which the path is bounded.
4. Check Blanchard and Kahn's conditions: there are as many stable eigenvalues as states, and Z₁₁, the states' rows
   of those columns, is regular.
5. On that span the jumps are Z₂₁ Z₁₁⁻¹ times the states.

Safeguard. Equations and variables are first scaled, so that their units do not decide what counts as zero.
"""

import math
from typing import NamedTuple

import numpy as np

from saddlepath.base.apart import apart
from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.numerics.lapack import lapack

# Both are beside entries that are scaled to about 1, whose own rounding is 2e-16.
_ROUNDING = 1e-13  # what a few hundred operations leave of a zero
_NEGLIGIBLE = 1e-11  # a pivot or singular value below this leaves too few digits to trust
_LONG_QZ, _LONG_QR = 250, 1500  # sizes from which each may take half a second


class Saddle(NamedTuple):
    """`forward` gives y(t)[jumps] from y(t−1)[states]. It is None where `fault` says why there is no such rule.

    The faults are "singular", "explosive" (too few stable roots), "indeterminate" (too many) and "rank".
    """

    eigenvalues: AnyArray
    forward: Floats | None
    fault: str = ""


class _QZ(NamedTuple):
    eigenvalues: AnyArray  # by rising modulus
    stable: int  # how many are
    z: Floats  # the right Schur vectors, the stable ones first
    singular: bool  # whether the equations leave some direction free at every date


def solve_saddle(
    lagged: Floats, current: Floats, leading: Floats, states: Integers, jumps: Integers, largest_stable: float
) -> Saddle:
    """An eigenvalue is stable if its modulus is below `largest_stable`."""
    arguments = lagged, current, leading, states, jumps, largest_stable
    if len(states) + len(jumps) < _LONG_QZ and len(current) < _LONG_QR:
        return _solve_saddle(*arguments)
    try:
        return apart(_solve_saddle, *arguments)  # SciPy's QZ holds the GIL, and cannot be stopped
    except ChildProcessError:
        raise MemoryError from None


@np.errstate(all="ignore")
def _solve_saddle(
    lagged: Floats, current: Floats, leading: Floats, states: Integers, jumps: Integers, largest_stable: float
) -> Saddle:
    n, size = len(states), len(current)
    slopes, units = _scaled(np.hstack([lagged, current, leading]), np.concatenate([states, np.arange(size), jumps]))

    static = np.ones(size, dtype=bool)
    static[states] = static[jumps] = False
    dynamic = _without_columns(slopes, n + np.flatnonzero(static))  # step 1
    if dynamic is None:
        return Saddle(np.empty(0), None, "singular")
    if static.all():
        return Saddle(np.empty(0), np.empty((0, 0)))

    before, after = _pencil(dynamic, states, jumps, size)  # step 2
    qz = _ordered_qz(before, after, largest_stable)  # step 3

    if qz.singular:  # step 4
        return Saddle(qz.eigenvalues, None, "singular")
    if qz.stable != n:
        return Saddle(qz.eigenvalues, None, "explosive" if qz.stable < n else "indeterminate")
    z_11, z_21 = qz.z[:n, :n], qz.z[n:, :n]
    if n and np.linalg.svd(z_11, compute_uv=False)[-1] < _NEGLIGIBLE:
        return Saddle(qz.eigenvalues, None, "rank")

    forward = np.linalg.solve(z_11.T, z_21.T).T  # step 5
    return Saddle(qz.eigenvalues, forward * units[jumps, None] / units[states])


def _without_columns(slopes: Floats, columns: Integers) -> Floats | None:
    """The combinations of the equations in which those columns vanish. None if the columns are dependent."""
    if not len(columns):
        return slopes
    rotation, triangle = np.linalg.qr(slopes[:, columns], mode="complete")
    if np.abs(np.diag(triangle)).min() < _NEGLIGIBLE:
        return None
    return rotation[:, len(columns) :].T @ slopes


def _pencil(slopes: Floats, states: Integers, jumps: Integers, size: int) -> tuple[Floats, Floats]:
    """`before` and `after`, from the slopes in the lagged states, in all `size` variables and in the leads."""
    n, m, rows = len(states), len(jumps), len(slopes)
    lagged, current, leading = slopes[:, :n], slopes[:, n : n + size], slopes[:, n + size :]
    column_as_state, column_as_jump = np.full((2, size), -1)
    column_as_state[states] = np.arange(n)
    column_as_jump[jumps] = n + np.arange(m)
    both = jumps[column_as_state[jumps] >= 0]
    only_jumps = jumps[column_as_state[jumps] < 0]

    after, before = np.zeros((2, n + m, n + m))
    after[:rows, :n] = current[:, states]
    after[:rows, n:] = leading
    before[:rows, :n] = -lagged
    before[:rows, column_as_jump[only_jumps]] = -current[:, only_jumps]
    # A variable that is both is a state in w(t+1) and a jump in w(t). A further row says that those are equal.
    identities = np.arange(rows, n + m)
    after[identities, column_as_state[both]] = 1.0
    before[identities, column_as_jump[both]] = 1.0
    return before, after


def _ordered_qz(before: Floats, after: Floats, largest_stable: float) -> _QZ:
    """LAPACK gives each eigenvalue as a ratio alpha / beta, so that an infinite one is no special case."""

    def is_stable(real: float, imaginary: float, beta: float) -> bool:
        return math.hypot(real, imaginary) < largest_stable * abs(beta)

    _, _, stable, real, imaginary, beta, _, z, _, failed = lapack().dgges(is_stable, before, after, jobvsl=0, sort_t=1)
    alpha = real + 1j * imaginary
    eigenvalues = np.where(np.abs(beta) > _ROUNDING * np.abs(alpha), alpha / beta, np.inf)
    zero_over_zero = np.maximum(np.abs(alpha), np.abs(beta)) < _NEGLIGIBLE
    by_modulus = np.argsort(np.abs(eigenvalues), kind="stable")
    return _QZ(eigenvalues[by_modulus], stable, z, bool(failed or zero_over_zero.any()))


def _scaled(slopes: Floats, variable_of: Integers) -> tuple[Floats, Floats]:
    """With a largest entry near 1 for each equation and each variable, and the variables' new units.

    `variable_of` has the variable to which each column belongs, at whatever date.
    """
    slopes = slopes * _inverse_powers_of_two(np.abs(slopes).max(axis=1))[:, None]
    sizes = np.zeros(len(slopes))
    np.maximum.at(sizes, variable_of, np.abs(slopes).max(axis=0))
    units = _inverse_powers_of_two(np.where(sizes > _ROUNDING, sizes, 0))
    return slopes * units[variable_of], units


def _inverse_powers_of_two(sizes: Floats) -> Floats:
    """Near 1 / size, or 1 for a zero. Multiplying by a power of two loses no digit."""
    return np.exp2(-np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))

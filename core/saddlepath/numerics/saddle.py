"""The stable solution of linear rational-expectations equations, by the QZ decomposition (Klein 2000).

lagged @ y(t−1)[states] + current @ y(t) + leading @ E y(t+1)[jumps] = 0
"""

import math
from typing import NamedTuple

import numpy as np

from saddlepath.base.apart import apart
from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.numerics.lapack import lapack

_NEGLIGIBLE = 1e-11
_LONG_QZ, _LONG_QR = 250, 1500  # sizes from which each may take half a second


class Saddle(NamedTuple):
    """`forward` gives y(t)[jumps] from y(t−1)[states]. It is None where `fault` says why there is no such rule.

    The faults are "singular", "explosive" (too few stable roots), "indeterminate" (too many) and "rank".
    """

    eigenvalues: AnyArray
    forward: Floats | None
    fault: str = ""


def _powers_of_two(sizes: Floats) -> Floats:
    return np.exp2(-np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))


def solve_saddle(
    lagged: Floats, current: Floats, leading: Floats, states: Integers, jumps: Integers, largest_stable: float
) -> Saddle:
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
    # Scaled so that the units of equations and variables do not decide what counts as zero.
    whole = np.hstack([lagged, current, leading])
    whole *= _powers_of_two(np.abs(whole).max(axis=1))[:, None]
    sizes, owner = np.zeros(len(current)), np.concatenate([states, np.arange(len(current)), jumps])
    np.maximum.at(sizes, owner, np.abs(whole).max(axis=0))
    units = _powers_of_two(np.where(sizes > 1e-13, sizes, 0))
    whole *= units[owner]

    n, m = len(states), len(jumps)
    state_at, jump_at = np.full((2, len(current)), -1)
    state_at[states], jump_at[jumps] = np.arange(n), np.arange(m)
    static = np.flatnonzero((state_at < 0) & (jump_at < 0))
    if len(static):
        rotation, triangle = np.linalg.qr(whole[:, n + static], mode="complete")
        if np.abs(np.diag(triangle)).min() < _NEGLIGIBLE:
            return Saddle(np.empty(0), None, "singular")
        whole = rotation[:, len(static) :].T @ whole
    if n + m == 0:
        return Saddle(np.empty(0), np.empty((0, 0)))

    # after @ (states at t, jumps at t+1) = before @ (states at t−1, jumps at t)
    after, before = np.zeros((2, n + m, n + m))
    count, both, only_jumps = len(whole), jumps[state_at[jumps] >= 0], jumps[state_at[jumps] < 0]
    after[:count, :n], after[:count, n:] = whole[:, n + states], whole[:, n + len(current) :]
    before[:count, :n], before[:count, n + jump_at[only_jumps]] = -whole[:, :n], -whole[:, n + only_jumps]
    ties = np.arange(count, n + m)
    after[ties, state_at[both]] = before[ties, n + jump_at[both]] = 1.0

    def stable(real: float, imaginary: float, scale: float) -> bool:
        return math.hypot(real, imaginary) < largest_stable * abs(scale)

    _, _, found, real, imaginary, scale, _, basis, _, failed = lapack().dgges(stable, before, after, jobvsl=0, sort_t=1)
    tops = real + 1j * imaginary
    roots = np.where(np.abs(scale) > 1e-13 * np.abs(tops), tops / scale, np.inf)
    roots = roots[np.argsort(np.abs(roots), kind="stable")]
    if failed or (np.maximum(np.abs(tops), np.abs(scale)) < _NEGLIGIBLE).any():
        return Saddle(roots, None, "singular")
    if found != n:
        return Saddle(roots, None, "explosive" if found < n else "indeterminate")
    if n and np.linalg.svd(basis[:n, :n], compute_uv=False)[-1] < _NEGLIGIBLE:
        return Saddle(roots, None, "rank")
    forward = np.linalg.solve(basis[:n, :n].T, basis[n:, :n].T).T
    return Saddle(roots, forward * units[jumps, None] / units[states])

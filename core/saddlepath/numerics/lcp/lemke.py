"""Lemke's complementary pivoting (Lemke 1965; Cottle, Pang and Stone 1992), with a covering vector of ones.

An artificial variable z ≥ 0 makes the problem easy: w = q + M y + z 1 has the solution y = 0 for any large z. The
method then moves from vertex to vertex, always with yᵢ wᵢ = 0, until z is zero. Its tableau is [I, −M, −1 | q], with
columns for w, y, z and the right side, and it starts with w as the basis.

1. If q ≥ 0, y = 0 is a solution. Otherwise z enters the basis, in the row of the most negative q.
2. The complement of the variable that has just left enters: yᵢ for wᵢ, and wᵢ for yᵢ.
3. The ratio test finds the basic variable that first falls to zero as it rises. Pivot on that row.
4. If z has left, y is a solution. Otherwise go to 2.

If nothing falls in step 3, the path has ended on a ray. That cannot happen for a P-matrix, and for a general M it
proves nothing: there may still be a solution.
"""

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel
from saddlepath.numerics.lcp.arithmetic import subtract
from saddlepath.numerics.lcp.problem import Ending, Outcome, Problem

_SOLVED, _RAY, _GAVE_UP = 0, 1, 2
# A generous cap on the pivots: the path is usually about as long as y, though at worst exponentially longer.
_BASE_PIVOTS, _PIVOTS_PER_UNKNOWN = 100, 50


def lemke(problem: Problem) -> Outcome:
    q = np.where(np.abs(problem.q) > problem.floor, problem.q, 0.0)
    ending, y = _solve_square(q[: problem.size], problem.m[: problem.size])
    if ending != _SOLVED:
        return Outcome(Ending.RAY if ending == _RAY else Ending.TOO_LONG)
    # Solving afresh on the final binding set sheds the rounding that the pivots have gathered.
    refined = problem.on(y > 0)
    if refined is not None and problem.square().solved_by(refined):
        y = refined
    return problem.judged(y)


def _solve_square(q: Floats, m: Floats) -> tuple[int, Floats]:
    """How the path ended, and y."""
    size = len(q)
    if q.min() >= 0.0:
        return _SOLVED, np.zeros(size)
    tableau = np.column_stack([np.eye(size), -m, -np.ones(size), q])
    basis = np.arange(size)
    ending = _follow_complements(tableau, basis)
    values = np.zeros(2 * size + 1)  # of w, y and z
    values[basis] = np.maximum(tableau[:, -1], 0.0)
    return ending, values[size:-1]


@kernel
def _follow_complements(tableau: Floats, basis: Integers) -> int:
    """Steps 1 to 4. `basis` has the column of each row's basic variable."""
    size = len(basis)
    artificial = 2 * size
    entering, artificial_row = artificial, size  # in no row yet
    for count in range(_BASE_PIVOTS + _PIVOTS_PER_UNKNOWN * size):
        row = _leaving_row(tableau, entering, 1.0 if count else -1.0, artificial_row)
        if row < 0:
            return _RAY
        if count == 0:
            artificial_row = row
        _pivot(tableau, row, entering)
        leaving, basis[row] = basis[row], entering
        if leaving == artificial:
            return _SOLVED
        entering = leaving + size if leaving < size else leaving - size
    return _GAVE_UP


@inner_kernel
def _pivot(tableau: Floats, row: int, column: int) -> None:
    """One step of Gauss-Jordan elimination."""
    height, width = tableau.shape
    pivot = tableau[row, column]
    for j in range(width):
        tableau[row, j] /= pivot
    for i in range(height):
        factor = tableau[i, column]
        if i != row and factor != 0.0:
            for j in range(width):
                tableau[i, j] = subtract(tableau[i, j], factor * tableau[row, j])


@inner_kernel
def _leaving_row(tableau: Floats, column: int, sign: float, artificial_row: int) -> int:
    """The lexicographic ratio test, which cannot cycle; −1 for a ray. `sign` is −1 when z enters, its column being −1.

    Rows are compared by the right side and then by the columns of w in turn. A tie in the right side goes to z's row.
    """
    best = -1
    for row in range(len(tableau)):
        if sign * tableau[row, column] <= 0.0:
            continue
        order = -1.0 if best < 0 else 0.0  # negative if this row comes before the best
        for key in range(-1, len(tableau)):
            if order != 0.0:
                break
            ratio = tableau[row, key] / tableau[row, column] * sign
            best_ratio = tableau[best, key] / tableau[best, column] * sign
            order = subtract(ratio, best_ratio)
            if order == 0.0 and key == -1 and (row == artificial_row or best == artificial_row):
                order = -1.0 if row == artificial_row else 1.0
        if order < 0.0:
            best = row
    return best

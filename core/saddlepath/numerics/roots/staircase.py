"""The Jacobian of equations stacked over time, in which period t involves only periods t − 1, t and t + 1.

Newton's step solves A(t) x(t − 1) + B(t) x(t) + C(t) x(t + 1) = f(t) for t = 1…T, with n unknowns a period. Only two
periods' equations involve x(t) once x(t − 1) is gone, so elimination needs a window of 2n rows and 3n columns, and its
cost is linear in T (Laffargue 1990; Boucekkine 1995; Juillard 1996). For each period:

1. Load the next period's equations into the lower half of the window.
2. Eliminate this period's unknowns, choosing each pivot from either half, and keep the pivot rows.
3. Slide the n rows that remain up and to the left.

After the last period, 4. substitute backwards through the rows that were kept.
"""

import functools
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel
from saddlepath.base.runtime import interruptibly
from saddlepath.numerics.roots.system import DenseJacobian, Jacobian

# The kernel's window is dense, so with more variables than this a general sparse factorisation is faster.
_WIDEST_WINDOW = 150
# A pivot from the next period causes fill, so it must be this many times larger to be chosen.
_PIVOT_ADVANTAGE = 100.0
# Beyond these, of unknowns and of operations, a solution may take long enough to delay Stop.
_QUICK_SPARSE, _QUICK_OPERATIONS = 2000, 3e8


class Staircase(Jacobian):
    """Entry e of period t is `values[t, e]`, in equation `rows[e]`.

    Its column is `columns[e]` among the unknowns of three periods, from t − 1. Entries that fall before the first
    period or after the last are left out, and `ending` is added to the last period's own square block.
    """

    def __init__(self, rows: Integers, columns: Integers, values: Floats, ending: Floats) -> None:
        self._rows, self._columns = np.ascontiguousarray(rows), np.ascontiguousarray(columns)
        self._values, self._ending = np.ascontiguousarray(values), np.ascontiguousarray(ending)
        width = len(ending)
        self._values[0, columns < width] = self._values[-1, columns >= 2 * width] = 0.0
        self.finite = bool(np.isfinite(self._values.sum() + ending.sum()))

    def _triplets(self) -> tuple[Floats, tuple[Integers, Integers]]:
        periods, width = len(self._values), len(self._ending)
        period, entry = np.nonzero(self._values)
        last = np.nonzero(self._ending)
        rows = np.concatenate([period * width + self._rows[entry], (periods - 1) * width + last[0]])
        columns = np.concatenate([(period - 1) * width + self._columns[entry], (periods - 1) * width + last[1]])
        return np.concatenate([self._values[period, entry], self._ending[last]]), (rows, columns)

    @functools.cached_property
    def matrix(self) -> Any:
        from scipy.sparse import csc_array

        return csc_array(self._triplets(), shape=(len(self._values) * len(self._ending),) * 2)

    def dense(self) -> DenseJacobian:
        matrix, (values, entries) = np.zeros((len(self._values) * len(self._ending),) * 2), self._triplets()
        np.add.at(matrix, entries, values)
        return DenseJacobian(matrix)

    @property
    def norm(self) -> float:
        sizes = abs(self.matrix)
        return float(np.sqrt(sizes.sum(axis=0).max() * sizes.sum(axis=1).max()))

    def newton(self, f: Floats) -> Floats | None:
        if len(self._ending) > _WIDEST_WINDOW:
            direction = _sparse_solve(self.matrix, f)
        else:
            eliminate = functools.partial(_eliminate, self._rows, self._columns, self._values, self._ending, f)
            long = len(f) * len(self._ending) ** 2 > _QUICK_OPERATIONS
            direction = interruptibly(eliminate) if long else eliminate()
        return direction if np.isfinite(direction).all() else None

    def damped(self, f: Floats, damping: float) -> Floats:
        """From the augmented system, which does not square the condition number."""
        from scipy.sparse import block_array, eye_array

        root = np.sqrt(damping) * eye_array(len(f))
        augmented = block_array([[root, self.matrix], [self.matrix.T, -root]], format="csc")
        return _sparse_solve(augmented, np.concatenate([f, np.zeros_like(f)]))[len(f) :]

    def times(self, x: Floats, absolute: bool = False) -> Floats:
        """Period by period, which is quicker than building the sparse matrix."""
        width, values, ending = len(self._ending), self._values, self._ending
        if absolute:
            values, ending = np.abs(values), np.abs(ending)
        three_periods = np.lib.stride_tricks.sliding_window_view(np.pad(x, width), 3 * width)[::width]
        places = width * np.arange(len(values))[:, None] + self._rows
        terms = values * three_periods[:, self._columns]
        product = np.bincount(places.ravel(), terms.ravel(), len(x)).astype(float)
        product[-width:] += ending @ x[-width:]
        return product


def _sparse_solve(matrix: Any, right: Floats) -> Floats:
    from scipy.sparse.linalg import splu

    def solve() -> Floats:
        return splu(matrix).solve(right)

    try:
        return interruptibly(solve) if len(right) > _QUICK_SPARSE else solve()
    except RuntimeError:  # exactly singular
        return np.full_like(right, np.nan)


@inner_kernel
def _load(window: Floats, rows: Integers, columns: Integers, values: Floats, right: Floats, back: int) -> None:
    """Writes one period's equations, with their columns moved `back` to the left."""
    for row in range(len(window)):
        for column in range(window.shape[1]):
            window[row, column] = 0.0
    for entry in range(len(rows)):
        if columns[entry] >= back:
            window[rows[entry], columns[entry] - back] = values[entry]
    for row in range(len(window)):
        window[row, -1] = right[row]


@inner_kernel
def _equilibrate(window: Floats, weights: Floats) -> None:
    """The weights that give each row a largest entry of one, so that pivots can be compared."""
    for row in range(len(window)):
        largest = 0.0
        for column in range(window.shape[1] - 1):
            largest = max(largest, abs(window[row, column]))
        weights[row] = 1.0 / largest


@inner_kernel
def _grown(array: Any, size: int) -> Any:
    larger = np.empty(size, array.dtype)
    for at in range(len(array)):
        larger[at] = array[at]
    return larger


@kernel
def _eliminate(rows: Integers, columns: Integers, values: Floats, ending: Floats, f: Floats) -> Floats:
    """Gaussian elimination in a window of two periods' equations that slides through time, skipping zeros.

    Only the nonzeros of the upper factor are kept. A singular matrix gives NaN.
    """
    periods, n = len(values), len(ending)
    window, spare = np.zeros((2 * n, 3 * n + 1)), np.zeros((2 * n, 3 * n + 1))
    weights, spare_weights = np.zeros(2 * n), np.zeros(2 * n)
    # Indices are unsigned, so that no lookup has to allow for a negative one.
    order, hits = np.empty(2 * n, np.uint32), np.empty(2 * n, np.uint32)
    upper, upper_columns = np.empty(3 * n * periods), np.empty(3 * n * periods, np.uint32)
    starts, x = np.zeros(n * periods + 1, np.int64), np.empty(n * periods)
    used = 0
    for t in range(-1, periods):
        # Step 1. The next period's equations enter; before the first period they are all that there is.
        top = n if t >= 0 else 0
        if t + 1 < periods:
            entering = window[top : top + n]
            _load(entering, rows, columns, values[t + 1], f[(t + 1) * n :], n - top)
            for row in range(n if t + 2 == periods else 0):
                for column in range(n):
                    entering[row, top + column] += ending[row, column]
            _equilibrate(entering, weights[top:])
        if t < 0:
            continue
        if used + 3 * n * n > len(upper):
            size = max(2 * len(upper), used + 3 * n * n)
            upper, upper_columns = _grown(upper, size), _grown(upper_columns, size)
        active = 2 * n if t + 1 < periods else n
        for at in range(active):
            order[at] = at
        for j in range(n):  # Step 2.
            count, best, chosen = 0, 0.0, 0
            for at in range(np.uint64(j), np.uint64(active)):
                row = order[at]
                if window[row, j] != 0.0:
                    hits[count] = row
                    count += 1
                    merit = abs(window[row, j]) * weights[row] * (_PIVOT_ADVANTAGE if row < n else 1.0)
                    if merit > best:
                        best, chosen = merit, int(np.int64(at))
            if best == 0.0:
                return np.full(n * periods, np.nan)
            pivot = order[chosen]
            order[chosen] = order[j]
            inverse, first = 1.0 / window[pivot, j], used
            for column in range(np.uint64(j + 1), np.uint64(3 * n)):
                if window[pivot, column] != 0.0:
                    upper[used], upper_columns[used] = window[pivot, column] * inverse, column
                    used += 1
            starts[t * n + j + 1] = used
            x[t * n + j] = window[pivot, -1] * inverse
            for hit in range(count):
                row = hits[hit]
                if row != pivot:
                    factor = window[row, j]
                    for at in range(np.uint64(first), np.uint64(used)):
                        window[row, upper_columns[at]] -= factor * upper[at]
                    window[row, -1] -= factor * x[t * n + j]
        for at in range(active - n):  # Step 3.
            row = order[n + at]
            for column in range(2 * n):
                spare[at, column] = window[row, n + column]
            for column in range(n):
                spare[at, 2 * n + column] = 0.0
            spare[at, -1], spare_weights[at] = window[row, -1], weights[row]
        window, spare, weights, spare_weights = spare, window, spare_weights, weights
    for unknown in range(n * periods - 1, -1, -1):  # Step 4.
        base = unknown // n * n
        for at in range(starts[unknown], starts[unknown + 1]):
            x[unknown] -= upper[at] * x[base + upper_columns[at]]
    return x

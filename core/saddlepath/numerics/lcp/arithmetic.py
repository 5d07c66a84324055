"""The compiled arithmetic that all pivoting methods share.

What counts as zero is judged against the terms that cancelled, so units never matter. `floor` is, for each row, a
shortfall in w that is only rounding in q itself.
"""

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel

_CANCELLED = 1e-12  # some thousands of units in the last place: what an elimination leaves of an exact zero
_RESIDUAL = 1e-9  # looser, since a row of w also carries the error of the solve for y


@inner_kernel
def subtract(a: float, b: float) -> float:
    """a − b, and exactly zero where they differ by rounding alone."""
    difference = a - b
    return 0.0 if abs(difference) <= _CANCELLED * abs(a) else difference


@kernel
def solve_on(q: Floats, m: Floats, binding: AnyArray, y: Floats, indices: Integers, work: Floats) -> bool:
    """Fills y so that w is zero where `binding`, and y elsewhere. False if that is singular. The rest is scratch.

    For the binding set B this is M[B, B] y[B] = −q[B], by Gaussian elimination with scaled rows and partial pivoting.
    """
    size = 0
    for i in range(len(y)):
        y[i], indices[size] = 0.0, i
        size += binding[i]
    for i in range(size):
        largest = 0.0
        for j in range(size):
            largest = max(largest, abs(m[indices[i], indices[j]]))
        if largest == 0.0:
            return False
        for j in range(size):
            work[i, j] = m[indices[i], indices[j]] / largest
        work[i, size] = -q[indices[i]] / largest
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(work[i, k]) > abs(work[best, k]):
                best = i
        if work[best, k] == 0.0:
            return False
        for j in range(k, size + 1 if best != k else k):
            work[k, j], work[best, j] = work[best, j], work[k, j]
        for i in range(k + 1, size):
            if work[i, k] != 0.0:
                factor = work[i, k] / work[k, k]
                for j in range(k + 1, size + 1):
                    work[i, j] = subtract(work[i, j], factor * work[k, j])
    for k in range(size - 1, -1, -1):
        total = work[k, size]
        for j in range(k + 1, size):
            total = subtract(total, work[k, j] * y[indices[j]])
        y[indices[k]] = total / work[k, k]
    return True


@kernel
def slack(q: Floats, m: Floats, floor: Floats, y: Floats, indices: Integers, w: Floats) -> None:
    """Fills as many rows of w as it has, with exact zeros where a row is zero but for rounding."""
    count = 0
    for j in range(len(y)):
        indices[count] = j
        count += y[j] != 0.0
    for i in range(len(w)):
        total, terms = q[i], abs(q[i])
        for at in range(count):
            term = m[i, indices[at]] * y[indices[at]]
            total += term
            terms += abs(term)
        w[i] = 0.0 if abs(total) <= _RESIDUAL * terms + floor[i] else total


@kernel
def complementary(y: Floats, w: Floats) -> bool:
    """The check that every answer passes, whoever found it."""
    for i in range(len(w)):
        if not w[i] >= 0.0 or (i < len(y) and (not 0.0 <= y[i] < np.inf or (y[i] > 0.0 and w[i] > 0.0))):
            return False
    return True

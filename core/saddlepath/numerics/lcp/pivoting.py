"""Compiled pivoting. What counts as zero is judged against the terms that cancelled, so units never matter.

`floor` is, for each row, a shortfall in w that is only rounding in q itself.
"""

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.compiled import kernel

_CANCELLED = 1e-12
_RESIDUAL = 1e-9
_PATIENCE = 3

SOLVED, RAY, GAVE_UP = 0, 1, 2


@kernel
def _less(a: float, b: float) -> float:
    difference = a - b
    return 0.0 if abs(difference) <= _CANCELLED * abs(a) else difference


@kernel
def solve_on(q: Floats, m: Floats, binding: AnyArray, y: Floats, work: Floats) -> bool:
    """Fills y so that w is zero where `binding`, and y elsewhere. False if that is singular."""
    places = np.flatnonzero(binding)
    size = len(places)
    for i in range(size):
        largest = 0.0
        for j in range(size):
            largest = max(largest, abs(m[places[i], places[j]]))
        if largest == 0.0:
            return False
        for j in range(size):
            work[i, j] = m[places[i], places[j]] / largest
        work[i, size] = -q[places[i]] / largest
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
                    work[i, j] = _less(work[i, j], factor * work[k, j])
    y[:] = 0.0
    for k in range(size - 1, -1, -1):
        total = work[k, size]
        for j in range(k + 1, size):
            total = _less(total, work[k, j] * y[places[j]])
        y[places[k]] = total / work[k, k]
    return True


@kernel
def slack(q: Floats, m: Floats, floor: Floats, y: Floats, w: Floats) -> None:
    """Fills as many rows of w as it has, with exact zeros where a row is zero but for rounding."""
    places = np.flatnonzero(y)
    for i in range(len(w)):
        total, terms = q[i], abs(q[i])
        for j in places:
            term = m[i, j] * y[j]
            total += term
            terms += abs(term)
        w[i] = 0.0 if abs(total) <= _RESIDUAL * terms + floor[i] else total


@kernel
def solves(q: Floats, m: Floats, floor: Floats, y: Floats) -> bool:
    """The check that every answer passes, whoever found it."""
    w = np.empty(len(q))
    slack(q, m, floor, y, w)
    for i in range(len(q)):
        if not w[i] >= 0.0 or (i < len(y) and (not 0.0 <= y[i] < np.inf or (y[i] > 0.0 and w[i] > 0.0))):
            return False
    return True


@kernel
def block_pivot(q: Floats, m: Floats, floor: Floats, binding: AnyArray, y: Floats, work: Floats) -> bool:
    """Solves the square problem from the guess `binding` (Júdice and Pires 1994).

    It switches every wrong index at once while that helps, and otherwise only the last (Murty's rule), which ends
    for a P-matrix.
    """
    size = len(y)
    w, fewest, patience = np.empty(size), size + 1, _PATIENCE
    for _ in range(20 + 5 * size):
        if not solve_on(q, m, binding, y, work):
            return False
        slack(q, m, floor, y, w)
        wrong, last = 0, 0
        for i in range(size):
            if y[i] < 0.0 if binding[i] else w[i] < 0.0:
                wrong, last = wrong + 1, i
        if wrong == 0:
            return True
        patience = _PATIENCE if wrong < fewest else patience - 1
        fewest = min(fewest, wrong)
        for i in range(0 if patience >= 0 else last, last + 1):
            if y[i] < 0.0 if binding[i] else w[i] < 0.0:
                binding[i] = not binding[i]
    return False


@kernel
def pivot_each(qs: Floats, m: Floats, floor: Floats) -> tuple[Floats, Integers]:
    """A checked y for each row of `qs`, and how many leading entries hold its nonzeros; -1 if none was found."""
    size = m.shape[1]
    ys, reach = np.zeros((len(qs), size)), np.zeros(len(qs), np.int64)
    binding, work = np.empty(size, np.bool_), np.empty((size, size + 1))
    for node in range(len(qs)):
        q, y, broken = qs[node], ys[node], False
        for i in range(len(q)):
            broken |= not q[i] >= -floor[i]
        if not broken:
            continue
        for i in range(size):
            binding[i] = q[i] < -floor[i]
        if block_pivot(q, m, floor, binding, y, work) and solves(q, m, floor, y):
            for i in range(size):
                reach[node] = i + 1 if y[i] > 0.0 else reach[node]
        else:
            reach[node] = -1
    return ys, reach


@kernel
def pivot_in_turn(
    qs: Floats, m: Floats, floor: Floats, carried: Floats, law: Floats, state: Floats
) -> tuple[Floats, Floats, Integers]:
    """Solves a chain of problems, as far as the first that pivoting cannot. It gives each one's y, state and reach.

    Problem t has q = qs[t] + carried @ state, and the next state is law @ (state, y).
    """
    count = len(state)
    ys, states = np.zeros((len(qs), m.shape[1])), np.zeros((len(qs) + 1, count))
    reach, q = np.zeros(len(qs), np.int64), np.empty((1, len(m)))
    for j in range(count):
        states[0, j] = state[j]
    for t in range(len(qs)):
        for i in range(len(m)):
            q[0, i] = qs[t, i]
            for j in range(count):
                q[0, i] += carried[i, j] * states[t, j]
        y, own = pivot_each(q, m, floor)
        if own[0] < 0:
            return ys[:t], states[:t], reach[:t]
        reach[t] = own[0]
        for j in range(count + reach[t]):
            if j >= count:
                ys[t, j - count] = y[0, j - count]
            for i in range(count):
                states[t + 1, i] += law[i, j] * (states[t, j] if j < count else y[0, j - count])
    return ys, states[:-1], reach


@kernel
def _leaving_row(tableau: Floats, column: int, sign: float, artificial: int) -> int:
    """The lexicographic ratio test, which cannot cycle. Ties go to the artificial variable's row."""
    best = -1
    for row in range(len(tableau)):
        if sign * tableau[row, column] <= 0.0:
            continue
        order = -1.0 if best < 0 else 0.0
        for key in range(-1, len(tableau)):
            if order != 0.0:
                break
            order = _less(
                tableau[row, key] / tableau[row, column] * sign, tableau[best, key] / tableau[best, column] * sign
            )
            if order == 0.0 and key == -1 and (row == artificial or best == artificial):
                order = -1.0 if row == artificial else 1.0
        if order < 0.0:
            best = row
    return best


@kernel
def lemke(q: Floats, m: Floats, y: Floats) -> int:
    """Lemke's method on the square problem, with a covering vector of ones. Fills y if it gives SOLVED."""
    size = len(y)
    y[:] = 0.0
    if q[:size].min() >= 0.0:
        return SOLVED
    tableau = np.zeros((size, 2 * size + 2))  # w, y, the artificial variable, and the right side
    for i in range(size):
        tableau[i, i], tableau[i, 2 * size], tableau[i, -1] = 1.0, -1.0, q[i]
        for j in range(size):
            tableau[i, size + j] = -m[i, j]
    basis, entering = np.arange(size), 2 * size
    row = artificial = _leaving_row(tableau, entering, -1.0, -1)
    for _ in range(100 + 50 * size):
        pivot = tableau[row, entering]
        for j in range(2 * size + 2):
            tableau[row, j] /= pivot
        for i in range(size):
            factor = tableau[i, entering]
            for j in range(2 * size + 2 if i != row and factor != 0.0 else 0):
                tableau[i, j] = _less(tableau[i, j], factor * tableau[row, j])
        leaving, basis[row] = basis[row], entering
        if leaving == 2 * size:
            for i in range(size):
                if basis[i] >= size:
                    y[basis[i] - size] = max(tableau[i, -1], 0.0)
            return SOLVED
        entering = leaving + size if leaving < size else leaving - size
        row = _leaving_row(tableau, entering, 1.0, artificial)
        if row < 0:
            return RAY
    return GAVE_UP


@kernel
def leading_p_block(m: Floats) -> int:
    """The size of the largest leading block whose principal minors are all positive. It takes 2^size steps.

    Each minor is a product of pivots, met by taking or leaving each index in turn (Tsatsomeros and Li 2000).
    """
    size = len(m)
    stack, choice = np.empty((size + 1, size, size)), np.zeros(size + 1, np.int64)
    for i in range(size):
        for j in range(size):
            stack[0, i, j] = m[i, j]
    depth = 0
    while depth >= 0:
        if depth < size and choice[depth] == 0 and not stack[depth, depth, depth] > 0.0:
            size = depth
        if depth >= size - 1 or choice[depth] == 2:
            choice[depth] = 0
            depth -= 1
            continue
        here, below = stack[depth], stack[depth + 1]
        for i in range(depth + 1, size):
            factor = choice[depth] * here[i, depth] / here[depth, depth]
            for j in range(depth + 1, size):
                below[i, j] = _less(here[i, j], factor * here[depth, j])
        choice[depth] += 1
        depth += 1
    return size

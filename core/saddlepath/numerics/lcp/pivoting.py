"""Compiled pivoting. What counts as zero is judged against the terms that cancelled, so units never matter.

`floor` is, for each row, a shortfall in w that is only rounding in q itself.
"""

from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel

_CANCELLED = 1e-12
_RESIDUAL = 1e-9
_PATIENCE = 3

SOLVED, RAY, GAVE_UP = 0, 1, 2


@inner_kernel
def _less(a: float, b: float) -> float:
    difference = a - b
    return 0.0 if abs(difference) <= _CANCELLED * abs(a) else difference


@kernel
def solve_on(q: Floats, m: Floats, binding: AnyArray, y: Floats, places: Integers, work: Floats) -> bool:
    """Fills y so that w is zero where `binding`, and y elsewhere. False if that is singular. The rest is scratch."""
    size = 0
    for i in range(len(y)):
        y[i], places[size] = 0.0, i
        size += binding[i]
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
    for k in range(size - 1, -1, -1):
        total = work[k, size]
        for j in range(k + 1, size):
            total = _less(total, work[k, j] * y[places[j]])
        y[places[k]] = total / work[k, k]
    return True


@kernel
def slack(q: Floats, m: Floats, floor: Floats, y: Floats, places: Integers, w: Floats) -> None:
    """Fills as many rows of w as it has, with exact zeros where a row is zero but for rounding."""
    count = 0
    for j in range(len(y)):
        places[count] = j
        count += y[j] != 0.0
    for i in range(len(w)):
        total, terms = q[i], abs(q[i])
        for at in range(count):
            term = m[i, places[at]] * y[places[at]]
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


@inner_kernel
def _switch(binding: AnyArray, y: Floats, w: Floats, fewest: int, patience: int) -> tuple[int, int]:
    """One step of block pivoting (Júdice and Pires 1994). It gives the number of wrong indices, and the patience left.

    It switches them all while that helps, and otherwise only the last (Murty's rule), which ends for a P-matrix.
    """
    wrong, last = 0, 0
    for i in range(len(y)):
        if y[i] < 0.0 if binding[i] else w[i] < 0.0:
            wrong, last = wrong + 1, i
    patience = _PATIENCE if wrong < fewest else patience - 1
    for i in range(0 if patience >= 0 else last, last + 1):
        if y[i] < 0.0 if binding[i] else w[i] < 0.0:
            binding[i] = not binding[i]
    return wrong, patience


@kernel
def _pivot_chain(
    given: tuple[Floats, Floats, Floats, Floats, Floats],
    found: tuple[Floats, Floats, Integers],
    scratch: tuple[Floats, Floats, AnyArray, Integers, Floats],
) -> None:
    (qs, m, floor, carried, law), (ys, states, reach), (q, w, binding, places, work) = given, found, scratch
    size, count = m.shape[1], len(law)
    for t in range(len(qs)):
        y, broken = ys[t], False
        for i in range(len(q)):
            q[i] = qs[t, i]
            for j in range(count):
                q[i] += carried[i, j] * states[t, j]
            binding[i] = not q[i] >= -floor[i]
            broken |= binding[i]
        fewest, patience = size + 1, size  # the first step always resets the patience
        for _ in range(20 + 5 * size if broken else 0):
            if not solve_on(q, m, binding, y, places, work):
                break
            slack(q, m, floor, y, places, w[:size])
            wrong, patience = _switch(binding, y, w, fewest, patience)
            fewest = min(fewest, wrong)
            if wrong == 0:
                slack(q, m, floor, y, places, w)
                broken = not complementary(y, w)
                break
        if broken and count:
            return
        reach[t] = -1 if broken else 0
        for j in range(0 if broken else size):
            reach[t] = j + 1 if y[j] > 0.0 else reach[t]
        for i in range(count):
            for j in range(count + reach[t]):
                states[t + 1, i] += law[i, j] * (states[t, j] if j < count else y[j - count])


def pivot_in_turn(
    qs: Floats, m: Floats, floor: Floats, carried: Floats, law: Floats, state: Floats
) -> tuple[Floats, Floats, Integers]:
    """For each problem of a chain: a checked y, its state, and how many leading entries hold the nonzeros of y.

    Problem t has q = qs[t] + carried @ state, and the next state is law @ (state, y). The count is −1 where pivoting
    fails and, if there is a state, from there on.
    """
    (rows, size), count = m.shape, len(qs)
    found = ys, states, reach = np.zeros((count, size)), np.zeros((count + 1, len(state))), np.full(count, -1, np.int64)
    states[0] = state
    given: Any = tuple(np.require(each, float, ["C", "W"]) for each in (qs, m, floor, carried, law))
    scratch = np.empty(rows), np.empty(rows), np.empty(rows, bool), np.empty(size, np.int64), np.empty((size, size + 1))
    _pivot_chain(given, found, scratch)
    return ys, states[:-1], reach


def pivot_each(qs: Floats, m: Floats, floor: Floats) -> tuple[Floats, Integers]:
    """The same for problems that have no state."""
    ys, _, reach = pivot_in_turn(qs, m, floor, np.empty((len(m), 0)), np.empty((0, 0)), np.empty(0))
    return ys, reach


@inner_kernel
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


def lemke(q: Floats, m: Floats) -> tuple[int, Floats]:
    """Lemke's method on the square problem, with a covering vector of ones. It gives how it ended, and y."""
    size = m.shape[1]
    y, basis = np.zeros(2 * size + 1), np.arange(size)
    if q[:size].min() >= 0.0:
        return SOLVED, y[:size]
    tableau = np.column_stack([np.eye(size), -m[:size], -np.ones(size), q[:size]])
    ending = _follow_complements(tableau, basis)
    y[basis] = np.maximum(tableau[:, -1], 0.0)
    return ending, y[size:-1]


@kernel
def _follow_complements(tableau: Floats, basis: Integers) -> int:
    """The tableau's columns are w, y, the artificial variable and the right side."""
    size = len(basis)
    entering, artificial = 2 * size, size
    for count in range(100 + 50 * size):
        row = _leaving_row(tableau, entering, 1.0 if count else -1.0, artificial)
        if row < 0:
            return RAY
        artificial = artificial if count else row
        pivot = tableau[row, entering]
        for j in range(2 * size + 2):
            tableau[row, j] /= pivot
        for i in range(size):
            factor = tableau[i, entering]
            for j in range(2 * size + 2 if i != row and factor != 0.0 else 0):
                tableau[i, j] = _less(tableau[i, j], factor * tableau[row, j])
        leaving, basis[row] = basis[row], entering
        if leaving == 2 * size:
            return SOLVED
        entering = leaving + size if leaving < size else leaving - size
    return GAVE_UP


def leading_p_block(m: Floats) -> int:
    """The size of the largest leading block whose principal minors are all positive. It takes 2^size steps.

    Each minor is a product of pivots, met by taking or leaving each index in turn (Tsatsomeros and Li 2000).
    """
    stack = np.empty((len(m) + 1, *m.shape))
    stack[0] = m
    return _search_minors(stack, np.zeros(len(stack), np.int64))


@kernel
def _search_minors(stack: Floats, choice: Integers) -> int:
    size = len(stack) - 1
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

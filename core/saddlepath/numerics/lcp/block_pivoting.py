"""Block principal pivoting (Júdice and Pires 1994), compiled for long chains of problems that share one M.

The unknown is the binding set B, on which w = q + M y is zero. Off it y is zero.

1. Start from the indices at which q is negative. If there are none, y = 0.
2. Solve M[B, B] y[B] = −q[B], and compute w.
3. An index is wrong if it is in B with y < 0, or outside B with w < 0. Stop if none is.
4. Move every wrong index into or out of B, and go to 2.

Step 4 can cycle. So once the number of wrong indices has stopped falling, only the last of them is moved (Murty's
rule), which ends whenever M is a P-matrix. For another M a failure proves nothing.
"""

from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel
from saddlepath.numerics.lcp.arithmetic import complementary, slack, solve_on

_PATIENCE = 3  # block steps allowed without a new low in the number of wrong indices
# A generous cap on the steps. A problem that reaches it goes to a slower solver.
_BASE_STEPS, _STEPS_PER_UNKNOWN = 20, 5


@inner_kernel
def _switch(binding: AnyArray, y: Floats, w: Floats, fewest: int, patience: int) -> tuple[int, int]:
    """Steps 3 and 4. It gives the number of wrong indices, and the patience left."""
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
    inputs: tuple[Floats, Floats, Floats, Floats, Floats],
    outputs: tuple[Floats, Floats, Integers],
    scratch: tuple[Floats, Floats, AnyArray, Integers, Floats],
) -> None:
    qs, m, floor, carried, law = inputs
    ys, states, reach = outputs
    q, w, binding, indices, work = scratch
    size, count = m.shape[1], len(law)
    for t in range(len(qs)):
        # Step 1.
        y, broken = ys[t], False
        for i in range(len(q)):
            q[i] = qs[t, i]
            for j in range(count):
                q[i] += carried[i, j] * states[t, j]
            binding[i] = not q[i] >= -floor[i]
            broken |= binding[i]
        # Steps 2 to 4.
        fewest, patience = size + 1, size  # the first step always resets the patience
        for _ in range(_BASE_STEPS + _STEPS_PER_UNKNOWN * size if broken else 0):
            if not solve_on(q, m, binding, y, indices, work):
                break
            slack(q, m, floor, y, indices, w[:size])
            wrong, patience = _switch(binding, y, w, fewest, patience)
            fewest = min(fewest, wrong)
            if wrong == 0:
                slack(q, m, floor, y, indices, w)
                broken = not complementary(y, w)
                break
        # Without this y, the next problem's state is unknown.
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
    ys = np.zeros((count, size))
    states = np.zeros((count + 1, len(state)))
    reach = np.full(count, -1, np.int64)
    states[0] = state
    inputs: Any = tuple(np.require(each, float, ["C", "W"]) for each in (qs, m, floor, carried, law))
    scratch = np.empty(rows), np.empty(rows), np.empty(rows, bool), np.empty(size, np.int64), np.empty((size, size + 1))
    _pivot_chain(inputs, (ys, states, reach), scratch)
    return ys, states[:-1], reach


def pivot_each(qs: Floats, m: Floats, floor: Floats) -> tuple[Floats, Integers]:
    """The same for problems that have no state."""
    ys, _, reach = pivot_in_turn(qs, m, floor, np.empty((len(m), 0)), np.empty((0, 0)), np.empty(0))
    return ys, reach

"""The exact test for a P-matrix (Tsatsomeros and Li 2000), which takes 2^size steps.

M is a P-matrix if and only if M[0, 0] is positive and two smaller matrices are P-matrices: M without its first row and
column, and the Schur complement of M[0, 0]. So each principal minor is a product of pivots, met by leaving or taking
each index in turn.
"""

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import kernel
from saddlepath.numerics.lcp.arithmetic import subtract


def leading_p_block(m: Floats) -> int:
    """The size of the largest leading block whose principal minors are all positive."""
    stack = np.empty((len(m) + 1, *m.shape))
    stack[0] = m
    return _search_minors(stack, np.zeros(len(stack), np.int64))


@kernel
def _search_minors(stack: Floats, choice: Integers) -> int:
    """Depth first. `stack` has the matrix at each depth; `choice` is 0 to leave that index, 1 to take it, 2 if done."""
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
                below[i, j] = subtract(here[i, j], factor * here[depth, j])
        choice[depth] += 1
        depth += 1
    return size

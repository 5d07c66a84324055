"""Multilinear algebra for perturbation: products along every axis, and the equations that doubling solves."""

import math

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint

_MOST_DOUBLINGS = 60  # 2⁶⁰ terms, enough for any root that a float can tell from 1
_NEGLIGIBLE = 1e-17  # beside the sum: less than its rounding


def contract(tensor: Floats, *matrices: Floats) -> Floats:
    """Applies a matrix to each axis but the first: result[i, a, b] = Σ tensor[i, j, k] first[j, a] second[k, b]."""
    shape = list(tensor.shape)
    for axis, matrix in enumerate(matrices, 1):
        before, after = math.prod(shape[:axis]), math.prod(shape[axis + 1 :])
        if after == 1:
            tensor = tensor.reshape(before, len(matrix)) @ matrix
        else:
            tensor = matrix.T @ tensor.reshape(before, len(matrix), after)
        shape[axis] = matrix.shape[1]
    return tensor.reshape(shape)


def apply(matrix: Floats, tensor: Floats) -> Floats:
    """Applies a matrix to the first axis."""
    flat = tensor.reshape(len(tensor), math.prod(tensor.shape[1:]))
    return (matrix @ flat).reshape(len(matrix), *tensor.shape[1:])


def three_ways(tensor: Floats) -> Floats:
    """Sums over which of the last three axes is the odd one, given a tensor that is symmetric in the other two."""
    return tensor + tensor.transpose(0, 1, 3, 2) + tensor.transpose(0, 3, 1, 2)


def solve_by_doubling(left: Floats, right: Floats, constant: Floats) -> Floats | None:
    """X = constant + left X (right ⊗ … ⊗ right); None if the series for it diverges."""
    return geometric_sum(constant, left, *[right] * (constant.ndim - 1))


def geometric_sum(constant: Floats, left: Floats, *rights: Floats) -> Floats | None:
    """The same with a matrix of its own for each axis, summed as a series whose length doubles.

    With L the operation on X, X = Σ Lᵏ constant. If `total` holds the first n terms, Lⁿ total holds the next n, and
    squaring the matrices turns Lⁿ into L²ⁿ.
    """
    total = constant
    for _ in range(_MOST_DOUBLINGS):
        checkpoint()
        rest = apply(left, contract(total, *rights))
        total = total + rest
        size = np.abs(total).max(initial=0)
        if not np.isfinite(size):
            break
        if np.abs(rest).max(initial=0) <= _NEGLIGIBLE * size:
            return total
        squares = {id(matrix): matrix for matrix in rights}  # axes often share one
        squares = {key: matrix @ matrix for key, matrix in squares.items()}
        left, rights = left @ left, tuple(squares[id(matrix)] for matrix in rights)
    return None

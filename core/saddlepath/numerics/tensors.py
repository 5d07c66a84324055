"""Multilinear algebra for perturbation: products along every axis, and the equations that doubling solves."""

import math

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint

_MOST_DOUBLINGS = 60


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


def solve_by_doubling(left: Floats, right: Floats, constant: Floats) -> Floats | None:
    """X = constant + left X (right ⊗ … ⊗ right), summed as a series whose length doubles; None if it diverges."""
    total, power = constant, constant.ndim - 1
    for _ in range(_MOST_DOUBLINGS):
        checkpoint()
        rest = apply(left, contract(total, *[right] * power))
        total = total + rest
        size = np.abs(total).max(initial=0)
        if not np.isfinite(size):
            break
        if np.abs(rest).max(initial=0) <= 1e-17 * size:
            return total
        left, right = left @ left, right @ right
    return None

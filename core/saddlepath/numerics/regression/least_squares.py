"""Least-squares estimators for y ≈ X b. Equation numbers are those of Judd, Maliar and Maliar (2009).

The problem is to minimise |y − X b|² (15). Polynomial terms are nearly collinear, so the route matters:

    OLS             b = (X'X)⁻¹ X'y (16), which squares the condition number of X
    LS-SVD          b = V S⁻¹ U'y (26), where X = U S V' (24)
    truncated SVD   the same without the smallest singular values
    Tikhonov        b = (X'X + η I)⁻¹ X'y (29), which minimises |y − X b|² + η |b|² (28)

All but the normal equations work from one QR factorisation, and never form X'X.
"""

import functools
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats

_CACHED_ENTRIES = 2**14  # 128 kB of floats


def triangle(matrix: Floats) -> Floats:
    """R of the QR factorisation. A tall matrix is reduced in slices that fit the processor's cache."""
    rows, columns = matrix.shape
    height = _CACHED_ENTRIES // columns
    if height >= 8 * columns and rows >= 2 * height:
        matrix = np.vstack([np.linalg.qr(matrix[at : at + height], mode="r") for at in range(0, rows, height)])
    return np.asarray(np.linalg.qr(matrix, mode="r"))


@dataclass(frozen=True, eq=False)
class LinearProblem:
    """y ≈ x b, for each column of y. `penalised` is 1 for the coefficients that a penalty shrinks."""

    x: Floats
    y: Floats
    penalised: Floats

    @functools.cached_property
    def reduced(self) -> tuple[Floats, Floats]:
        """R and Q'y, where x = QR: a square problem with the same least-squares solution."""
        size = self.x.shape[1]
        both = triangle(np.vstack([self.x.T, self.y.T]).T)
        return both[:size, :size], both[:size, size:]

    @functools.cached_property
    def decomposition(self) -> tuple[Floats, Floats, Floats]:
        """The SVD of R, whose singular values and right vectors are those of x."""
        return np.linalg.svd(self.reduced[0])


def by_inverse(problem: LinearProblem, _: float) -> Floats:
    """The textbook formula, kept as it is written because its breakdown is worth seeing."""
    return np.linalg.inv(problem.x.T @ problem.x) @ (problem.x.T @ problem.y)


def by_lu(problem: LinearProblem, _: float) -> Floats:
    return np.linalg.solve(problem.x.T @ problem.x, problem.x.T @ problem.y)


def by_qr(problem: LinearProblem, _: float) -> Floats:
    return np.linalg.solve(*problem.reduced)


def by_svd(problem: LinearProblem, _: float) -> Floats:
    return by_truncated_svd(problem, np.inf)


def kept_components(singular_values: Floats, condition_limit: float) -> int:
    """How many components a limit keeps. One below 1 is the same cut written as a fraction."""
    cutoff = singular_values[0] * min(condition_limit, 1 / condition_limit)
    return int(np.count_nonzero((singular_values >= cutoff) & (singular_values > 0)))


def by_truncated_svd(problem: LinearProblem, condition_limit: float) -> Floats:
    u, s, vt = problem.decomposition
    kept = kept_components(s, condition_limit)
    return vt[:kept].T @ (u[:, :kept].T @ problem.reduced[1] / s[:kept, None])


def by_tikhonov(problem: LinearProblem, penalty: float) -> Floats:
    """Minimises |y - x b|² + penalty |b|², as least squares with one more row for each coefficient."""
    r, rotated = problem.reduced
    x = np.vstack([r, np.diag(np.sqrt(penalty * problem.penalised))])
    y = np.vstack([rotated, np.zeros_like(rotated)])
    return by_qr(LinearProblem(x, y, problem.penalised), 0.0)

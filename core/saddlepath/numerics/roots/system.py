"""What a solver needs of a system of equations, and what it reports."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Status
from saddlepath.base.runtime import interruptibly
from saddlepath.numerics.lapack import lapack

T = TypeVar("T")

_SINGULAR = 1e-14  # with a reciprocal condition number below this, a solution keeps fewer than two digits
_QUICK_ROWS = 400  # a dense decomposition of this size takes a tenth of a second at most


def sized(rows: int, work: Callable[[], T]) -> T:
    """Does a decomposition, in such a way that the run can be stopped meanwhile if it has many rows."""
    return interruptibly(work) if rows > _QUICK_ROWS else work()


class Jacobian(ABC):
    finite: bool

    @abstractmethod
    def newton(self, f: Floats) -> Floats | None:
        """D with J D = f, by least squares if J is not square; None if J is singular."""

    @abstractmethod
    def damped(self, f: Floats, damping: float) -> Floats:
        """(J'J + damping I)⁻¹ J'f."""

    @abstractmethod
    def times(self, x: Floats, absolute: bool = False) -> Floats:
        """J x, or |J| x."""

    @property
    @abstractmethod
    def norm(self) -> float:
        """The largest singular value, or a close bound on it."""


class DenseJacobian(Jacobian):
    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self.finite = bool(np.isfinite(matrix).all())

    @functools.cached_property
    def _svd(self) -> tuple[Floats, Floats, Floats]:
        return sized(len(self._matrix), lambda: np.linalg.svd(self._matrix, full_matrices=False))

    @property
    def norm(self) -> float:
        return float(self._svd[1].max(initial=0))

    def newton(self, f: Floats) -> Floats | None:
        if self._matrix.shape[0] == self._matrix.shape[1]:
            return solve_regular(self._matrix, f)
        return self.damped(f, 0.0) if self._svd[1].min(initial=np.inf) > _SINGULAR * self.norm else None

    def damped(self, f: Floats, damping: float) -> Floats:
        """From the singular values, since forming J'J would square the condition number."""
        left, values, right = self._svd
        gains = np.where(values > np.finfo(float).eps * self.norm, values / (values**2 + damping), 0.0)
        return right.T @ (gains * (f @ left))

    def times(self, x: Floats, absolute: bool = False) -> Floats:
        return (np.abs(self._matrix) if absolute else self._matrix) @ x


def solve_regular(matrix: Floats, right: Floats) -> Floats | None:
    """matrix⁻¹ right, or None if the matrix is singular whatever the units of its rows and columns."""
    if len(matrix) <= 1:
        return None if (matrix == 0).any() else right / matrix.sum()
    lapack()  # loaded in the run's own thread, which keeps that off its clock
    return sized(len(matrix), lambda: _solve_scaled(matrix, right))


def _solve_scaled(matrix: Floats, right: Floats) -> Floats | None:
    """Equilibrates, factors as LU, estimates the condition number from the factors, and solves."""
    routines = lapack()
    row_scales, column_scales, *_, failed = routines.dgeequ(matrix)
    if failed:
        return None
    scaled = matrix * row_scales[:, None] * column_scales
    factors, pivots, failed = routines.dgetrf(scaled)
    if failed:
        return None
    reciprocal_condition, _ = routines.dgecon(factors, np.abs(scaled).sum(axis=0).max())
    if not reciprocal_condition > _SINGULAR:
        return None
    solution, _ = routines.dgetrs(factors, pivots, (right.T * row_scales).T)
    return (solution.T * column_scales).T


class System(NamedTuple):
    """`eased(s)` is an optional family of systems: the start solves it at s = 0, and it is this one at s = 1."""

    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Jacobian]
    eased: Callable[[float], "System"] | None = None


class Iterate(NamedTuple):
    """`length` is the share of the full step that led here, and `damping` what was added to J'J."""

    x: Floats
    residuals: Floats
    length: float = np.nan
    damping: float = 0.0

    @property
    def worst(self) -> float:
        largest = float(np.abs(self.residuals).max(initial=0))
        return largest if np.isfinite(largest) else np.inf

    @property
    def norm(self) -> float:
        size = float(np.linalg.norm(self.residuals))
        return size if np.isfinite(size) else np.inf


class Stall(Exception):
    """A solver gives up. The text continues a sentence that begins with the solver's name."""

    def __init__(self, status: Status, reason: str, last: Iterate) -> None:
        super().__init__(reason)
        self.status = status
        self.last = last


# Yields each new iterate, and returns the solution or raises Stall.
Iterates: TypeAlias = Generator[Iterate, None, Iterate]

"""A problem, and the ways in which an attempt on it can end."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Status
from saddlepath.numerics.lcp import arithmetic


class Ending(Enum):
    """Only the MILP, or pivoting on a P-matrix, can show that there is no solution."""

    SOLVED = Status.SOLVED, "The solution was checked by its residual."
    NONE = Status.NO_SOLUTION, "There is no solution."
    BEYOND = Status.FAILED, "The answer breaks a bound after the horizon."
    RAY = Status.FAILED, "Lemke's method ended on a ray, which proves nothing. Use solver = auto."
    CYCLE = (
        Status.FAILED,
        "Guess-and-verify returned to an earlier guess, which proves nothing. Use solver = auto.",
    )
    SINGULAR = Status.FAILED, "A guess gave singular equations, which proves nothing. Use solver = auto."
    TOO_LONG = (
        Status.ITERATION_LIMIT,
        "The solver used all of its steps, which proves nothing. Use solver = auto.",
    )
    INEXACT = Status.FAILED, "No answer passed the check of its residual, which proves nothing. Rescale the problem."
    TIME = (
        Status.TIMEOUT,
        "The integer program reached its time limit, which proves nothing. Raise time_limit, or cut the horizon.",
    )

    def __init__(self, status: Status, message: str) -> None:
        self.status, self.message = status, message


class Outcome(NamedTuple):
    ending: Ending
    y: Floats | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    q: Floats
    m: Floats
    floor: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not len(self.floor):
            object.__setattr__(self, "floor", np.zeros(len(self.q)))

    @property
    def size(self) -> int:
        return self.m.shape[1]

    def within(self, size: int) -> Self:
        """With y zero after its first `size` entries."""
        return type(self)(self.q, np.ascontiguousarray(self.m[:, :size]), self.floor)

    def square(self) -> Self:
        return type(self)(self.q[: self.size], self.m[: self.size], self.floor[: self.size])

    def slack(self, y: Floats) -> Floats:
        w = np.empty(len(self.q))
        arithmetic.slack(self.q, self.m, self.floor, y, np.empty(len(y), np.int64), w)
        return w

    def solved_by(self, y: Floats) -> bool:
        return arithmetic.complementary(y, self.slack(y))

    def on(self, binding: AnyArray) -> Floats | None:
        """The y that makes w zero where `binding`, whatever its signs; None if that is singular."""
        y, indices, work = np.empty(self.size), np.empty(self.size, np.int64), np.empty((self.size, self.size + 1))
        return y if arithmetic.solve_on(self.q, self.m, binding, y, indices, work) else None

    def judged(self, y: Floats) -> Outcome:
        if self.solved_by(y):
            return Outcome(Ending.SOLVED, y)
        return Outcome(Ending.BEYOND if self.square().solved_by(y) else Ending.INEXACT)

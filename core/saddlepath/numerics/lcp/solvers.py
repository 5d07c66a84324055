"""The solvers by name, for problems that share one M.

`auto` tries block pivoting, then Lemke's method, then the integer program. Pivoting is far quicker, but cannot choose
among several solutions. So its answer is kept where it lies within a leading block of M that is a P-matrix, and is
therefore the one that the integer program would choose.
"""

import functools
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.lcp import block_pivoting, milp
from saddlepath.numerics.lcp.guess_verify import guess_and_verify
from saddlepath.numerics.lcp.lemke import lemke
from saddlepath.numerics.lcp.matrix_classes import certified_size
from saddlepath.numerics.lcp.problem import Ending, Outcome, Problem

SOLVERS = {
    "auto": "Safe solver",
    "milp": "Integer program",
    "lemke": "Lemke's pivoting",
    "guess-verify": "Guess and verify",
}


@dataclass
class Solver:
    """With `stride`, the entries in each period, it wants the solution that escapes the bound earliest; then `omega`
    chooses. If `trusting`, `auto` keeps a checked pivot even where it cannot show that the MILP would choose the same,
    and `doubted` says whether it has. With `pivots_only`, it never turns to the MILP.
    """

    name: str
    m: Floats
    floor: Floats
    omega: float
    seconds: float
    stride: int = 0
    trusting: bool = False
    doubted: bool = False
    pivots_only: bool = False

    @functools.cached_property
    def certified(self) -> int:
        return certified_size(self.m[: self.m.shape[1]])

    @property
    def unique(self) -> bool:
        return self.certified == self.m.shape[1]

    def problem(self, q: Floats) -> Problem:
        return Problem(q, self.m, self.floor)

    def _keeps(self, reach: int) -> bool:
        """Whether to keep a pivot with nonzeros in its first `reach` entries."""
        if self.stride and (reach == 0 or -(-reach // self.stride) * self.stride <= self.certified):
            return True
        self.doubted |= self.trusting and not self.unique
        return self.trusting or self.unique

    def solve_each(self, qs: Floats) -> Floats | Ending:
        """A row for each row of `qs`, or how the first failure ended."""
        if self.name == "auto":
            ys, reach = block_pivoting.pivot_each(qs, self.m, self.floor)
            reaches = reach.tolist()
            if min(reaches) >= 0 and self._keeps(max(reaches)):
                return ys
            left = [node for node, length in enumerate(reaches) if length < 0 or not self._keeps(length)]
        else:
            ys, left = np.zeros((len(qs), self.m.shape[1])), list(range(len(qs)))
        for node in left:
            checkpoint()
            ending, y = self._solve(self.problem(qs[node]))
            if y is None:
                return ending
            ys[node] = y
        return ys

    def solve_in_turn(self, qs: Floats, carried: Floats, law: Floats, state: Floats) -> tuple[Floats, Floats]:
        """The y and the state of as many problems of a chain as pivoting settles. See `pivot_in_turn`."""
        ys, states, reach = block_pivoting.pivot_in_turn(qs, self.m, self.floor, carried, law, state)
        settled = int(np.append(reach >= 0, False).argmin())
        count = settled if self._keeps(int(reach[:settled].max(initial=0))) else 0
        return ys[:count], states[:count]

    def _solve(self, problem: Problem) -> Outcome:
        if self.name == "guess-verify":
            return guess_and_verify(problem)
        if self.name == "lemke" or self.pivots_only:
            return lemke(problem)
        if self.name == "auto" and (self.trusting or self.unique):
            ending, y = outcome = lemke(problem)
            if ending is Ending.BEYOND or (y is not None and self._keeps(int(np.flatnonzero(y).max(initial=-1)) + 1)):
                return outcome
        if self.stride and problem.solved_by(calm := np.zeros(problem.size)):
            return Outcome(Ending.SOLVED, calm)
        deadline = milp.deadline(self.seconds)
        outcome = (
            milp.earliest(problem, self.omega, deadline, self.stride)
            if self.stride
            else milp.best(problem, self.omega, deadline)
        )
        if outcome.ending is Ending.NONE and len(problem.q) > problem.size:
            late = (problem.q < -problem.floor)[problem.size :].any()
            if late or milp.best(problem.square(), self.omega, deadline).y is not None:
                return Outcome(Ending.BEYOND)
        return outcome

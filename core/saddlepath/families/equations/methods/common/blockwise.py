"""Solving a system block by block, or whole, and saying what is wrong when that fails.

Steps.
1. Take the blocks of the block-triangular form in order (`numerics.roots.blocks`).
2. Evaluate a block that is just a formula for its unknown. Solve any other, with the earlier unknowns held.
3. Solve the whole system from there, which takes no iteration if the blocks have done their work.

Safeguards, if there is a chain of solvers. A block that stalls is tried from other starting points. If it still
stalls, the whole system is solved at once from the first guess.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Mapping, Sequence

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure
from saddlepath.contracts.method import Step
from saddlepath.families.equations.form import RootFound
from saddlepath.numerics.roots.blocks import Block
from saddlepath.numerics.roots.solvers import Solver
from saddlepath.numerics.roots.system import Iterate, Stall, System

NEARLY = 1e-6  # a residual that rounded parameters can explain
_WORST_NAMED = 3
_NULL = 1e-12  # a singular value this small beside the largest is zero
_FREE = 1e-4  # an unknown with this much of a probe in the null space is undetermined


class Unknowns(ABC):
    """The current values of a system's unknowns, any block of which can be solved with the others held."""

    whole: Block
    stalled_in: Block

    @abstractmethod
    def blocks(self) -> Sequence[Block]: ...

    @abstractmethod
    def system(self, block: Block) -> System: ...

    @abstractmethod
    def read(self, block: Block) -> Floats: ...

    @abstractmethod
    def write(self, block: Block, x: Floats) -> None: ...

    @abstractmethod
    def titles(self, residuals: Floats) -> Iterator[tuple[str, float]]:
        """Each equation's name with its residual, from those of the whole system."""

    def evaluate_directly(self, block: Block) -> bool:
        """Solves the block if it is just a formula for its unknown, and says whether it was."""
        return False

    def other_starts(self, block: Block, guess: Floats) -> Iterator[Floats]:
        yield from ()

    def collapsed(self, block: Block, x: Floats) -> list[str]:
        return []

    def current(self) -> Iterate:
        x = self.read(self.whole)
        return Iterate(x, self.system(self.whole).residuals(x))


def _solve_block(unknowns: Unknowns, block: Block, solver: Solver) -> Generator[Iterate, None, None]:
    system, stalls = unknowns.system(block), []
    guess = unknowns.read(block)
    for start in itertools.chain([guess], unknowns.other_starts(block, guess) if len(solver.chain) > 1 else ()):
        iterates = solver.solve(system, start, lambda x: bool(unknowns.collapsed(block, x)))
        try:
            while True:
                iterate = next(iterates)
                unknowns.write(block, iterate.x)
                yield iterate
        except StopIteration as end:
            unknowns.write(block, end.value.x)
            return
        except Stall as stall:
            stalls.append(stall)
    closest = min(stalls, key=lambda stall: stall.last.norm)
    unknowns.write(block, closest.last.x)
    unknowns.stalled_in = block
    raise closest


def solve(unknowns: Unknowns, solver: Solver, in_blocks: bool) -> Generator[Iterate, None, None]:
    """Yields each iterate once it has been written to `unknowns`. Raises Stall."""
    whole, start = unknowns.whole, unknowns.read(unknowns.whole)
    blocks = unknowns.blocks() if in_blocks else [whole]
    try:
        for block in blocks:
            if block.equations and block.unknowns and not (in_blocks and unknowns.evaluate_directly(block)):
                yield from _solve_block(unknowns, block, solver)
        if list(blocks) != [whole]:
            yield from _solve_block(unknowns, whole, solver)
    except Stall as stall:
        # An early block may have several solutions, of which a later one admits only some.
        if len(blocks) == 1 or len(solver.chain) == 1:
            raise
        stalled_at, stalled_in = unknowns.read(whole), unknowns.stalled_in
        unknowns.write(whole, start)
        try:
            yield from _solve_block(unknowns, whole, solver)
        except Stall as again:
            if again.last.worst <= NEARLY:
                raise
            unknowns.write(whole, stalled_at)  # the block's failure says better where the trouble is
            unknowns.stalled_in = stalled_in
            raise stall from None


def undetermined(unknowns: Unknowns) -> AnyArray:
    """For each unknown, whether it can move without changing any residual, to first order.

    Least squares recovers a random vector p from J p but for its part in the null space of J.
    """
    x = unknowns.read(unknowns.whole)
    jacobian = unknowns.system(unknowns.whole).jacobian(x)
    probe = np.random.default_rng(0).uniform(1, 2, len(x))
    if not jacobian.finite or jacobian.newton(jacobian.times(probe)) is not None:
        return np.zeros(len(x), dtype=bool)
    recovered = jacobian.damped(jacobian.times(probe), (_NULL * jacobian.norm) ** 2)
    return np.abs(probe - recovered) > _FREE


def failure(unknowns: Unknowns, stall: Stall, what: str, advice: str) -> Failure:
    rows = unknowns.whole.equations
    inside = np.isin(rows, unknowns.stalled_in.equations)
    residuals = unknowns.titles(np.where(inside, unknowns.current().residuals.reshape(-1, len(rows)), 0.0).ravel())
    worst = sorted(residuals, key=lambda named: -np.nan_to_num(abs(named[1]), nan=np.inf))[:_WORST_NAMED]
    named = "; ".join(
        f"{title}, " + (f"off by {residual:.3g}" if np.isfinite(residual) else "not a finite number")
        for title, residual in worst
        if residual
    )
    return Failure(stall.status, f"{what} {stall}. Worst: {named}. {advice}")


def newton_step(iteration: int, iterate: Iterate, arrays: Mapping[str, AnyArray]) -> Step:
    values = {RootFound.NORM: iterate.norm, RootFound.LENGTH: iterate.length, RootFound.DAMPING: iterate.damping}
    return Step(iteration, iterate.worst, values=values, arrays=arrays)

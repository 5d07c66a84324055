"""Solving a system block by block, or whole, and saying what is wrong when that fails."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Mapping, Sequence

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure
from saddlepath.forms.method import Step
from saddlepath.numerics.roots.blocks import Block
from saddlepath.numerics.roots.solvers import Solver
from saddlepath.numerics.roots.system import Iterate, Stall, System

_WORST_NAMED = 3


class Unknowns(ABC):
    """The current values of a system's unknowns, any block of which can be solved with the others held."""

    whole: Block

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

    def other_starts(self, block: Block) -> Iterator[Floats]:
        yield from ()

    def collapsed(self, block: Block, x: Floats) -> list[str]:
        return []

    def current(self) -> Iterate:
        x = self.read(self.whole)
        return Iterate(x, self.system(self.whole).residuals(x))


def _solve_block(unknowns: Unknowns, block: Block, solver: Solver) -> Generator[Iterate, None, None]:
    system, stalls = unknowns.system(block), []
    for start in [unknowns.read(block), *(unknowns.other_starts(block) if len(solver.chain) > 1 else ())]:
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
        stalled_at = unknowns.current()
        unknowns.write(whole, start)
        try:
            yield from _solve_block(unknowns, whole, solver)
        except Stall as again:
            if again.last.norm < stalled_at.norm:
                raise
            unknowns.write(whole, stalled_at.x)
            raise stall from None


def failure(unknowns: Unknowns, stall: Stall, what: str, advice: str) -> Failure:
    residuals = unknowns.titles(unknowns.current().residuals)
    worst = sorted(residuals, key=lambda named: -np.nan_to_num(abs(named[1]), nan=np.inf))[:_WORST_NAMED]
    named = "; ".join(
        f"{title}, " + (f"off by {residual:.3g}" if np.isfinite(residual) else "not a finite number")
        for title, residual in worst
        if residual
    )
    return Failure(stall.status, f"{what} {stall}. Worst: {named}. {advice}")


def newton_step(iteration: int, iterate: Iterate, arrays: Mapping[str, AnyArray]) -> Step:
    values = {"norm": iterate.norm, "length": iterate.length, "damping": iterate.damping}
    return Step(iteration, iterate.worst, values=values, arrays=arrays)

"""The steps of a run, kept within a budget of memory."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from saddlepath.contracts.method import Step

HISTORY_BYTES = 16 * 2**20
_FEWEST_KEPT, _MOST_BYTES = 12, 128 * 2**20


def _size(step: Step) -> int:
    return sum(array.nbytes for array in step.arrays.values())


class History:
    """Every step's numbers. Over budget only every second iterate keeps its arrays, then every fourth, and so on.

    The latest and those that settle a stage always do. One thread appends while others read `steps`.
    """

    def __init__(self, steps: Iterable[Step] = (), budget: int = HISTORY_BYTES) -> None:
        self.steps = list(steps)
        self._budget, self._stride, self._bytes = budget, 1, 0
        self._kept: list[int] = []

    def append(self, step: Step) -> None:
        self.steps.append(step)
        if (at := len(self.steps) - 2) < 0 or self.steps[at].settled:
            return
        if at % self._stride:
            self._strip(at)
            return
        self._kept.append(at)
        self._bytes += _size(self.steps[at])
        if self._bytes > (self._budget if len(self._kept) > _FEWEST_KEPT else _MOST_BYTES):
            self._stride *= 2
            for at in self._kept:
                if at % self._stride:
                    self._strip(at)
            self._kept = [at for at in self._kept if self.steps[at].arrays]
            self._bytes = sum(_size(self.steps[at]) for at in self._kept)

    def _strip(self, at: int) -> None:
        self.steps[at] = replace(self.steps[at], arrays={})

    def up_to(self, iteration: int | None) -> list[Step]:
        """A snapshot of the steps so far, or of those up to an iteration."""
        steps = self.steps[:]
        if iteration is None:
            return steps
        return steps[: bisect_right(steps, iteration, key=lambda step: step.iteration)]


def latest_whole(steps: Sequence[Step]) -> Step | None:
    """The last step that has kept its arrays, or simply the last if the method gives none."""
    return next((step for step in reversed(steps) if step.arrays), steps[-1] if steps else None)

"""The steps of a run, kept within a budget of memory."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from saddlepath.forms.method import Step

HISTORY_BYTES = 64 * 2**20


def _size(step: Step) -> int:
    return sum(array.nbytes for array in step.arrays.values())


class History:
    """Every step's numbers. Over budget, every other iterate gives up its arrays; the latest never does.

    One thread appends while others read `steps`.
    """

    def __init__(self, steps: Iterable[Step] = (), budget: int = HISTORY_BYTES) -> None:
        self.steps = list(steps)
        self._budget = budget
        self._bytes = 0

    def append(self, step: Step) -> None:
        self.steps.append(step)
        self._bytes += _size(step)
        if self._bytes > self._budget:
            held = [at for at, kept in enumerate(self.steps[:-1]) if kept.arrays and not kept.settled]
            for at in held[1::2] or held:
                self._bytes -= _size(self.steps[at])
                self.steps[at] = replace(self.steps[at], arrays={})

    def up_to(self, iteration: int | None) -> list[Step]:
        """A snapshot of the steps so far, or of those up to an iteration."""
        steps = self.steps[:]
        if iteration is None:
            return steps
        return steps[: bisect_right(steps, iteration, key=lambda step: step.iteration)]


def latest_whole(steps: Sequence[Step]) -> Step | None:
    return next((step for step in reversed(steps) if step.arrays), None)

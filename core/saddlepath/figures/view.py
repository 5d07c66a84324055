"""A run as the figures see it: frozen at one iteration."""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from saddlepath.forms.method import Solution, Step
from saddlepath.study.driver import Run
from saddlepath.study.history import latest_whole
from saddlepath.study.naming import name_runs
from saddlepath.study.spec import Job

T = TypeVar("T")
_MOST_EARLIER = 12


class RunView:
    """`iteration` replays the run up to there; None shows its latest state."""

    def __init__(self, run: Run, label: str, colour: int, iteration: int | None = None) -> None:
        self.run = run
        self.label = label
        self.colour = colour
        self._retimed = run.retimed
        self.record = run.record
        self.metrics = self.record.metrics if self.record else {}
        self.stages = run.stages
        self.steps = run.history.up_to(iteration)
        self.step = latest_whole(self.steps)
        self._remembered: dict[Hashable, Any] = {}

    @property
    def identity(self) -> Hashable:
        """Equal for views that draw the same."""
        return self.run, self.label, self.colour, len(self.steps), len(self.stages), self.record is None, self._retimed

    @property
    def job(self) -> Job:
        assert self.run.job, "refused runs are never drawn"
        return self.run.job

    def yields(self, kind: type[Solution]) -> bool:
        return self.run.job is not None and issubclass(self.job.method.yields, kind)

    @functools.cached_property
    def solution(self) -> Any:
        assert self.step
        return self.job.solution(self.step)

    def has(self, kind: type[Solution]) -> bool:
        """Whether it has got as far as a solution of that kind."""
        return self.step is not None and isinstance(self.solution, kind)

    def earlier(self) -> list[Step]:
        """A few of the iterates before this one, to draw faint behind it."""
        whole = [step for step in self.steps if step.arrays][:-1]
        return whole[:: len(whole) // _MOST_EARLIER + 1]

    def remember(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, computed once: a finished run is redrawn beside live ones for free."""
        key = (compute, *arguments)
        if key not in self._remembered:
            self._remembered[key] = compute(self, *arguments)
        return self._remembered[key]


def views_of(runs: Sequence[Run], colours: Sequence[int] = ()) -> list[RunView]:
    names = name_runs([run.spec for run in runs], [run.job for run in runs])
    return list(map(RunView, runs, names, colours or range(len(runs))))


def by_model(views: Sequence[RunView]) -> list[list[RunView]]:
    """Only runs on one model can share a figure, and one that was refused is in none."""
    groups = defaultdict[str, list[RunView]](list)
    for view in views:
        if view.run.job:
            groups[view.run.spec.model].append(view)
    return list(groups.values())

"""A run as the figures see it: frozen at one iteration."""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate
from typing import Any, TypeVar

from saddlepath.base.errors import Status
from saddlepath.contracts.judge import SolutionT
from saddlepath.contracts.method import FormT, Solution
from saddlepath.study.driver import Run
from saddlepath.study.history import latest_whole
from saddlepath.study.naming import name_runs
from saddlepath.study.spec import Job

T = TypeVar("T")
_MOST_EARLIER = 14
_EARLIER_SPACING = 1.5  # each of the earlier iterates is this many times further along than the one before


class RunView:
    """`iteration` replays the run up to there; None shows its latest state. Short of its end it has no record.

    Views of one run may share a `memory`, for what does not change from one iteration to the next.
    """

    def __init__(
        self,
        run: Run,
        label: str,
        colour: int,
        iteration: int | None = None,
        pinned: bool = False,
        memory: dict[Hashable, Any] | None = None,
    ) -> None:
        self.run, self.label, self.colour, self.pinned = run, label, colour, pinned
        self._retimed, record, stages, state = run.retimed, run.record, run.stages, run.state
        computed = run.computed
        self.failed = record is not None and record.status not in (Status.SOLVED, Status.CANCELLED)
        self.steps = run.history.up_to(iteration)
        self.step = latest_whole(self.steps)
        self.rewound = iteration is not None and len(self.steps) < len(run.history.steps)
        self.complete = computed and not self.rewound  # this is its last iterate, though perhaps not yet judged
        if self.rewound:
            reached = self.steps[-1].iteration if self.steps else -1
            ends = accumulate(stage["iterations"] for stage in stages)
            record, stages = None, stages[: sum(end <= reached for end in ends)]
            state = f"iteration {max(reached, 0)}"
        self.record, self.stages, self.state = record, stages, state
        self.metrics = record.metrics if record else {}
        self._remembered: dict[Hashable, Any] = {}
        self._memory = {} if memory is None else memory

    @property
    def identity(self) -> Hashable:
        """Equal for views that draw the same."""
        judged = sum(bool(stage["metrics"]) for stage in self.stages)
        progress = (
            len(self.steps),
            len(self.stages),
            judged,
            self.complete,
            self.record is None,
            self.failed,
            self._retimed,
        )
        return self.run, self.label, self.colour, self.pinned, progress

    @property
    def job(self) -> Job:
        assert self.run.job, "refused runs are never drawn"
        return self.run.job

    def yields(self, kind: type[Solution]) -> bool:
        return self.run.job is not None and issubclass(self.job.method.yields, kind)

    @functools.cached_property
    def _solution(self) -> Solution:
        assert self.step
        return self.job.solution(self.step)

    def solution_as(self, kind: type[SolutionT]) -> SolutionT:
        """The iterate, for a view that `has` one of that kind."""
        assert isinstance(self._solution, kind)
        return self._solution

    def problem_as(self, form: type[FormT]) -> FormT:
        assert isinstance(self.job.problem, form)
        return self.job.problem

    def has(self, kind: type[Solution]) -> bool:
        """Whether it has got as far as a solution of that kind."""
        return self.step is not None and isinstance(self._solution, kind)

    def at(self, iteration: int | None) -> "RunView":
        return RunView(self.run, self.label, self.colour, iteration, self.pinned, self._memory)

    def remember(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, computed once: a finished run is redrawn beside live ones for free."""
        key = (compute, *arguments)
        if key not in self._remembered:
            self._remembered[key] = compute(self, *arguments)
        return self._remembered[key]

    def constant(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """The same, for what is equal at every iteration of the run, such as a grid or the test path's shocks."""
        key = (compute, *arguments)
        if key not in self._memory:
            self._memory[key] = compute(self, *arguments)
        return self._memory[key]

    def earlier(self, compute: Callable[..., T], *arguments: Hashable) -> list[T]:
        """`compute(view, *arguments)` at a few of the iterates before this one, to draw faint behind it.

        They thin out as the run goes on, as its moves do. Each is computed once, and stays put from frame to frame.
        """
        found, at = list[T](), 0
        while at < len(self.steps) - 1 and len(found) < _MOST_EARLIER:
            key = (compute, "at", at, *arguments)
            if key not in self._memory:
                self._memory[key] = compute(self.at(self.steps[at].iteration), *arguments)
            found.append(self._memory[key])
            at = max(at + 1, round(at * _EARLIER_SPACING))
        return found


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

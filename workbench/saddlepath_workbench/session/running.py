"""The run behind each entry of a document. An edit restarts what it changed, and nothing else."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from saddlepath.base.errors import Status
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath_workbench.session.document import Entry
from saddlepath_workbench.session.sketch import Sketch
from saddlepath_workbench.session.workers import Runner

_REMEMBERED_RUNS = 24


class Running:
    def __init__(self) -> None:
        self.paused = False
        self.sketch: Sketch | None = None
        self._runner = Runner()
        self._runs: dict[int, Run] = {}
        self._retired: OrderedDict[str, Run] = OrderedDict()

    def __getitem__(self, entry: Entry) -> Run:
        return self._runs[entry.id]

    @property
    def busy(self) -> bool:
        return not all(run.record for run in self._runs.values())

    @property
    def finished(self) -> set[str]:
        """The keys of the runs that have results to lose."""
        return {run.spec.key for run in self._runs.values() if run.record and run.state != Status.CANCELLED}

    def load(self, runs: Sequence[Run]) -> None:
        """For entries that are numbered from 0."""
        self.stop()
        self._runs = dict(enumerate(runs))
        self._retired.clear()
        for run in runs:
            self._runner.submit(run)

    def follow(self, entries: Sequence[Entry], fleeting: bool = False) -> None:
        before, self._runs = self._runs, {}
        for entry in entries:
            if entry.id in before and before[entry.id].spec.key == entry.spec.key:
                self._runs[entry.id] = before.pop(entry.id)
        for run in before.values():
            self._retire(run)
        for entry in entries:
            if entry.id not in self._runs:
                known = entry.spec.key in self._retired
                self._runs[entry.id] = self._retired.pop(entry.spec.key) if known else self._start(entry.spec, fleeting)
            self[entry].spec = entry.spec  # the same computation, perhaps under a new label
        while len(self._retired) > _REMEMBERED_RUNS:
            self._retired.popitem(last=False)

    def _retire(self, run: Run) -> None:
        """A finished run is remembered for a while, so that undo brings its results back at once."""
        run.stop()
        if run.state != Status.CANCELLED:
            self._retired[run.spec.key] = run

    def _start(self, spec: RunSpec, fleeting: bool = False) -> Run:
        run = Run(spec, fleeting=fleeting)
        if self.paused:
            run.pause()
        self._runner.submit(run)
        return run

    def restart(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self[entry].stop()
            self._runs[entry.id] = self._start(entry.spec)

    def poll(self) -> None:
        if self.sketch and not self.sketch.stands_for(list(self._runs.values())):
            self._end_sketch()
        if self.sketch:
            self.sketch.poll()
        if not (self.sketch and self.sketch.goes_first):
            self._runner.dispatch()

    def _end_sketch(self) -> None:
        if self.sketch:
            self.sketch.close()
        self.sketch = None

    def giving_way(self) -> AbstractContextManager[None]:
        return self._runner.giving_way()

    def pause(self) -> None:
        self.paused = True
        for run in self._runs.values():
            run.pause()

    def resume(self) -> None:
        self.paused = False
        for run in self._runs.values():
            run.resume()

    def stop(self) -> None:
        self.paused = False
        for run in self._runs.values():
            run.stop()

    def close(self) -> None:
        self._end_sketch()
        self._runner.close()

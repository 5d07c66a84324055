"""Times finished runs again, one at a time and only while nothing else runs."""

from collections.abc import Sequence
from functools import partial

from saddlepath.base.runtime import Monitor
from saddlepath.study.comparison import retime, untimed
from saddlepath.study.driver import Run
from saddlepath_workbench.session.workers import LatestOnly


class Stopwatch:
    def __init__(self) -> None:
        self.wanted = False
        self._worker, self._monitor = LatestOnly[None]("stopwatch"), Monitor()

    def pending(self, runs: Sequence[Run]) -> bool:
        return self.wanted and any(map(untimed, runs))

    def poll(self, runs: Sequence[Run], quiet: bool) -> None:
        self._worker.take()
        if not (quiet and self.pending(runs)):
            self._monitor.stop()
        elif not self._worker.busy:
            self._monitor = Monitor()
            self._worker.start(partial(retime, next(filter(untimed, runs)), self._monitor))

    def close(self) -> None:
        self._monitor.stop()
        self._worker.close()

"""Times finished runs again, one at a time and only while nothing else moves.

A run that takes turns with others and with the drawing finds the processor's caches cold at each step, which can add
a third to its time. Timed again alone, it reports what it would unwatched.
"""

from collections.abc import Sequence
from functools import partial

from saddlepath.base.runtime import Monitor
from saddlepath.study.comparison import LONGEST_WATCHED, retime, untimed
from saddlepath.study.driver import Run
from saddlepath_workbench.session.workers import LatestOnly


class Stopwatch:
    def __init__(self) -> None:
        self._worker, self._monitor = LatestOnly[None]("stopwatch"), Monitor()

    def poll(self, runs: Sequence[Run], quiet: bool) -> None:
        self._worker.take()
        waiting = [run for run in runs if untimed(run, LONGEST_WATCHED)]
        if not (quiet and waiting):
            self._monitor.stop()
        elif not self._worker.busy:
            self._monitor = Monitor()
            self._worker.start(partial(retime, min(waiting, key=lambda run: run.seconds), self._monitor))

    def close(self) -> None:
        self._monitor.stop()
        self._worker.close()

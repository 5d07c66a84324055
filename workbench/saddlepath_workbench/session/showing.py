"""When the playhead sets off, and how far it may go."""

import time
from collections.abc import Sequence

from saddlepath.base.runtime import COMPILING
from saddlepath.study.driver import Run
from saddlepath_workbench.session.playhead import Playhead

_LONGEST_WAIT_SECONDS = 2.0  # for the last run to begin before the playhead sets off, unless it is compiling


class Showing:
    """Keeps the playhead in step with the runs in view."""

    def __init__(self, playhead: Playhead) -> None:
        self._playhead = playhead
        self.began_at = self._compiling_at = 0.0

    def begin(self, runs: Sequence[Run], for_show: bool, at_once: bool) -> None:
        """Some of the runs are new. Those that follow a hand, or are paused, are shown `at_once`."""
        self.began_at = time.monotonic()
        if at_once or all(run.record for run in runs):
            self._playhead.follow()
        else:
            self._playhead.begin(for_show)

    def poll(self, runs: Sequence[Run]) -> None:
        histories = [steps for run in runs if (steps := run.history.steps)]
        unbegun = [run for run in runs if not (run.history.steps or run.record)]
        if any(run.state == COMPILING for run in unbegun):
            self._compiling_at = time.monotonic()
        waited = time.monotonic() - max(self.began_at, self._compiling_at)
        self._playhead.advance(
            first=min((steps[0].iteration for steps in histories), default=1),
            latest=max((steps[-1].iteration for steps in histories), default=0),
            live=not all(run.computed for run in runs),
            ready=not unbegun or waited > _LONGEST_WAIT_SECONDS,
        )

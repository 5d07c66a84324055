"""A replication in progress: other processes solve its runs, and a thread prepares its report."""

import logging
import threading
from typing import NamedTuple

from saddlepath.base.errors import InputError
from saddlepath.figures.shapes import Plot
from saddlepath.replications import Replicating, Replication, Report, Scope
from saddlepath_workbench.session.sweeping import Sweeping
from saddlepath_workbench.session.workers import start_thread


class Progress(NamedTuple):
    done: int
    report: Report
    plots: dict[str, Plot]


class Replicator:
    def __init__(self, replication: Replication, scope: Scope, jobs: int, earlier: "Replicator | None" = None) -> None:
        """It takes over from an `earlier` one, and keeps the runs that have finished there."""
        if earlier:
            earlier.sweeping.halt()
        self.replicating: Replicating = Replicating(replication, scope)
        if earlier:
            self.replicating.adopt(earlier.replicating)
            earlier.close(forget=True)
        self.sweeping: Sweeping = Sweeping(self.replicating.sweep, jobs)
        self.progress: Progress | None = None
        self._fault = ""
        self._thread: threading.Thread | None = None

    def poll(self) -> None:
        self.sweeping.poll()
        stale = self.progress is None or self.progress.done != self.sweeping.sweep.done
        if stale and not self._fault and not (self._thread and self._thread.is_alive()):
            self._thread = start_thread(self._prepare, "report", background=True)

    def _prepare(self) -> None:
        done = self.sweeping.sweep.done
        try:
            report = self.replicating.report()
            self.progress = Progress(done, report, report.plots())
        except InputError as error:
            self._fault = str(error)
        except Exception as error:
            logging.getLogger("saddlepath").debug("A replication's report failed", exc_info=True)
            self._fault = f"Internal error ({error!r}). Please report it; --debug shows where."

    @property
    def notice(self) -> str:
        sweep = self.sweeping.sweep
        if problem := self._fault or self.sweeping.error:
            return problem
        if not sweep.specs:
            return ""
        state = "" if sweep.complete or self.sweeping.busy else ", stopped"
        resumed = f" ({sweep.resumed:,} kept from last time)" if sweep.resumed else ""
        return f"{sweep.done:,} of {len(sweep.specs):,} runs done{resumed}{state}"

    def close(self, forget: bool = False) -> None:
        """Unless told to `forget`, an unfinished replication goes on from here when it is next opened."""
        self.sweeping.halt()
        if self._thread:
            self._thread.join()
        if forget:
            self.sweeping.sweep.start_afresh()
        self.sweeping.close()

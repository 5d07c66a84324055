"""The session's sweep, run from a thread of its own."""

import os
import threading

from saddlepath.base.errors import InputError
from saddlepath.figures.sweeps import Layout, SweepView
from saddlepath.study.sweep import Sweep
from saddlepath_workbench.session.workers import start_thread


class Sweeping:
    """Its runs are solved in other processes, which leaves this one to the window."""

    def __init__(self, sweep: Sweep, jobs: int = 0, scheduler: str = "") -> None:
        self.sweep, self.jobs, self.scheduler = sweep, jobs or os.cpu_count() or 1, scheduler
        self.error = ""
        self._layout = Layout(sweep.specs)
        self._thread: threading.Thread | None = None
        self._wanted = True

    @property
    def busy(self) -> bool:
        return (self._wanted and not self.sweep.complete) or bool(self._thread and self._thread.is_alive())

    @property
    def view(self) -> SweepView:
        return SweepView(self.sweep, self._layout)

    @property
    def notice(self) -> str:
        sweep = self.sweep
        if self.error or sweep.complete:
            return self.error
        state = (sweep.activity or "running") if self._wanted else "stopped. Run all goes on with it"
        return f"Sweep: {sweep.done:,} of {len(sweep.specs):,} runs done, {state}."

    def poll(self) -> None:
        if self._wanted and not self.sweep.complete and not (self._thread and self._thread.is_alive()):
            self.sweep.allow()
            self._thread = start_thread(self._execute, "sweep", background=True)

    def _execute(self) -> None:
        try:
            self.sweep.execute(self.jobs, self.scheduler)
        except (InputError, OSError) as error:
            self.error, self._wanted = str(error), False

    def resume(self) -> None:
        self.error, self._wanted = "", True

    def stop(self) -> None:
        self._wanted = False
        self.sweep.stop()

    def halt(self) -> None:
        """Stops, and waits until no more runs can finish."""
        self.stop()
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        self.halt()
        self.sweep.close()

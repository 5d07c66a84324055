"""The one loop that runs every method: it owns the clock, the history, pausing and stopping."""

import logging
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from saddlepath.accuracy import judge
from saddlepath.accuracy.verdict import Verdict
from saddlepath.base.errors import OVERFLOW, Failure, InputError, Status
from saddlepath.base.runtime import Monitor, monitored
from saddlepath.forms.method import Solution, Step, Steps
from saddlepath.forms.model import Model
from saddlepath.study.history import History
from saddlepath.study.record import Record, plain
from saddlepath.study.spec import Job, RunSpec, prepare

_log = logging.getLogger("saddlepath")
_LEAST_JUDGING_SECONDS = 10.0
_UNJUDGED = "The judge ran out of time, so some error figures are missing. Allow the run more time."


class Run:
    """One thread calls `execute`; any other may watch it, pause it or stop it.

    Once `record` is set the run is over, and nothing that its thread finds afterwards is kept.
    """

    def __init__(self, spec: RunSpec, timeout: float | None = None, model: Model | None = None) -> None:
        self.spec = spec
        self.history = History()
        self.stages: list[dict[str, Any]] = []
        self.record: Record | None = None
        self.started = self.retimed = False
        self.job: Job | None = None
        self.error: InputError | None = None
        self._monitor = Monitor(timeout)
        self._judging = Monitor(None if timeout is None else max(timeout, _LEAST_JUDGING_SECONDS))
        self._judging.warnings = self._monitor.warnings
        self._gate = threading.Condition()
        self._allowance = math.inf  # steps that it may take before it waits
        self._verdict = Verdict()
        self._wait_turn: Callable[[], None] = lambda: None
        with self._ending_on_error():
            self.job = prepare(spec, model)

    @classmethod
    def finished(cls, spec: RunSpec, record: Record, steps: Iterable[Step]) -> "Run":
        """A run brought back from a workspace."""
        run = cls(spec)
        run.history, run.stages, run.record, run.retimed = History(steps), record.stages, record, True
        return run

    @property
    def state(self) -> str:
        """The final status, or what the run is doing now."""
        if self.record:
            return self.record.status
        if self._allowance == 0:
            return "paused"
        return (self._monitor.activity or self._judging.activity or "running") if self.started else "waiting"

    @property
    def seconds(self) -> float:
        return self.record.seconds if self.record else self._monitor.seconds

    def pause(self) -> None:
        self._allow(0)

    def resume(self) -> None:
        self._allow(math.inf)

    def step(self) -> None:
        """Takes one more step, then pauses."""
        with self._gate:
            self._allow(self._allowance + 1 if math.isfinite(self._allowance) else 1)

    def stop(self) -> None:
        """Ends the run now, as far as anyone can see. Its thread follows at the next checkpoint."""
        self._monitor.stop()
        self._judging.stop()
        self._finish(Status.CANCELLED, "Stopped before it finished.")

    def execute(self, wait_turn: Callable[[], None] = lambda: None) -> Record:
        """Runs to the end, calling `wait_turn` before each step. Whatever goes wrong becomes the status."""
        self._wait_turn = wait_turn
        self.started = True
        if self.job and not self.record:
            with monitored(self._monitor), np.errstate(all="ignore"), self._ending_on_error():
                self._solve(self.job)
        assert self.record
        return self.record

    @contextmanager
    def _ending_on_error(self) -> Iterator[None]:
        try:
            yield
        except Failure as failure:
            self._finish(failure.status, str(failure))
        except InputError as error:
            self.error = error
            self._finish(Status.INVALID, str(error))
        except ArithmeticError:
            self._finish(Status.FAILED, OVERFLOW)
        except MemoryError:
            self._finish(Status.FAILED, "The computer ran out of memory. Make the problem smaller.")
        except Exception as error:
            _log.debug("A run ended on an unexpected error", exc_info=True)
            self._finish(Status.FAILED, f"Internal error ({error!r}). Please report it with these settings.")

    def _solve(self, job: Job) -> None:
        steps = job.method.steps(job.problem)
        try:
            while isinstance(outcome := self._advance(steps), Step):
                self._keep(job, outcome)
            status, message = Status.SOLVED, outcome
        except Failure as failure:
            # An iterate that merely ran out of iterations is still worth judging.
            if failure.status != Status.ITERATION_LIMIT or not self.history.steps:
                raise
            status, message = failure.status, str(failure)
        last = self.history.steps[-1]
        solution = job.solution(last)
        verdict = self._verdict if last.settled else self._judge(job, solution)
        self._finish(status, message, verdict, solution.results())

    def _judge(self, job: Job, solution: Solution) -> Verdict:
        """On a clock of its own, so that a run's time is the solver's alone and a time limit still ends it."""
        self._judging.set_timing(True)
        try:
            with monitored(self._judging):
                return judge(solution, job.method)
        except Failure as failure:
            if failure.status != Status.TIMEOUT:
                raise
            self._judging.warn(_UNJUDGED)
            return Verdict()
        finally:
            self._judging.set_timing(False)

    def _advance(self, steps: Steps) -> Step | str:
        with self._gate:
            self._gate.wait_for(lambda: self._allowance > 0 or self.record is not None)
        self._wait_turn()
        self._monitor.set_timing(True)
        try:
            self._monitor.check()
            return next(steps)
        except StopIteration as end:
            return end.value
        finally:
            self._monitor.set_timing(False)

    def _keep(self, job: Job, step: Step) -> None:
        if step.settled:
            self._verdict = self._judge(job, job.solution(step))
        with self._gate:
            if self.record:
                return
            self.history.append(step)
            self._allowance = max(self._allowance - 1, 0)
            if step.settled:
                self.stages = [*self.stages, self.open_stage(Status.SOLVED, self._verdict)]

    def open_stage(self, status: str, verdict: Verdict | None = None) -> dict[str, Any]:
        """The share of the work since the last settled stage."""
        stages, last = self.stages, self.history.steps[-1]
        return {
            "level": last.stage,
            "status": str(status),
            "iterations": last.iteration - sum(stage["iterations"] for stage in stages),
            "seconds": self._monitor.seconds - sum(stage["seconds"] for stage in stages),
            "metrics": plain(verdict.metrics) if verdict else {},
        }

    def _allow(self, steps: float) -> None:
        with self._gate:
            self._allowance = steps
            self._gate.notify_all()

    def _finish(
        self,
        status: Status,
        message: str,
        verdict: Verdict | None = None,
        results: dict[str, Any] | None = None,
    ) -> None:
        spec, job, verdict = self.spec, self.job, verdict or Verdict()
        results = plain({**verdict.results, **(results or {})})
        with self._gate:
            if self.record:
                return
            steps = self.history.steps
            if job and job.method.stage_name and steps and not steps[-1].settled:
                self.stages = [*self.stages, self.open_stage(status, verdict)]
            self.record = Record(
                model=spec.model,
                method=spec.method,
                parameters=plain(job.parameters if job else spec.parameters),
                settings=plain(job.settings if job else spec.settings),
                status=str(status),
                message=message,
                warnings=[*self._monitor.warnings, *verdict.warnings],
                iterations=steps[-1].iteration if steps else 0,
                seconds=self._monitor.seconds,
                metrics=plain(verdict.metrics),
                results=results,
                stages=self.stages,
                label=spec.label,
            )
            self._gate.notify_all()

"""The one loop that runs every method: it owns the clock, the history, pausing and stopping."""

import logging
import math
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from saddlepath.base.errors import OVERFLOW, Failure, InputError, Status
from saddlepath.base.runtime import STACK_BYTES, Monitor, monitored
from saddlepath.contracts.judge import Verdict
from saddlepath.contracts.method import Solution, Step, Steps
from saddlepath.contracts.model import Model
from saddlepath.study.history import History
from saddlepath.study.judging import judge
from saddlepath.study.record import Record, plain
from saddlepath.study.spec import Job, RunSpec, prepare

_log = logging.getLogger("saddlepath")
_LEAST_JUDGING_SECONDS = 1.5  # for the judge, and again for the results, of a run that used up its time
FREE_READING_SECONDS = 0.75  # of a time limit: reading an ordinary file, and importing its method
_OVERRUN_SECONDS = 0.5  # after which a thread that has met no checkpoint is left behind
_GRACE_SECONDS = 0.15  # longer than a moving hand takes to ask for the next value
_UNJUDGED = "The judge ran out of time, so some error figures are missing. Allow the run more time."


class Run:
    """One thread calls `execute`; any other may watch it, pause it or stop it.

    Once `record` is set the run is over, and nothing that its thread finds afterwards is kept.

    A `fleeting` run will probably be replaced at once, as while a value is dragged. It is judged only after all its
    steps and a short wait, which changes no result.
    """

    def __init__(
        self,
        spec: RunSpec,
        timeout: float | None = None,
        model: Model | None = None,
        fleeting: bool = False,
        complete: Callable[[RunSpec], RunSpec] = lambda spec: spec,
    ) -> None:
        """`complete` may read the spec's files. Like all reading, it counts towards the time limit."""
        self.spec = spec
        self.history = History()
        self.stages: list[dict[str, Any]] = []
        self.record: Record | None = None
        self.started = self.retimed = False
        self._fleeting, self._stepping = fleeting, True
        self._unjudged: list[tuple[int, Step]] = []  # each with its stage's place
        self.job: Job | None = None
        self.error: InputError | None = None
        self.unheeded: list[str] = []  # warnings of what was given and has no effect
        self.trace = ""  # of an internal error
        self._monitor = Monitor(timeout)
        self._judging, self._reporting = Monitor(), Monitor()
        self._limited = timeout is not None
        self._gate = threading.Condition()
        self._allowance = math.inf  # steps that it may take before it waits
        self._verdict = Verdict()
        self._wait_turn: Callable[[], None] = lambda: None
        reading = Monitor(None if timeout is None else timeout + FREE_READING_SECONDS)
        reading.set_timing(True)
        with monitored(reading), self._ending_on_error():
            self.spec = complete(spec)
            self.job = prepare(self.spec, model)
            self.unheeded = self.job.unheeded(self.spec)
        if timeout is not None and reading.seconds_left < timeout:
            self._monitor.use_up(timeout - reading.seconds_left)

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
    def computed(self) -> bool:
        """Whether it has taken its last step. The judge may still be at work."""
        return self.record is not None or not self._stepping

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
        self._reporting.stop()
        self._finish(Status.CANCELLED, "Stopped before it finished.")

    def execute(self, wait_turn: Callable[[], None] = lambda: None, watched: bool = False) -> Record:
        """Runs to the end, calling `wait_turn` before each step. Whatever goes wrong becomes the status.

        With a time limit, or if `watched`, the work goes to another thread. This one then answers to the limit and to
        Ctrl+C even during a call that has no checkpoint.
        """
        self._wait_turn = wait_turn
        self.started = True
        if self.job and not self.record:
            self._watch(self.job) if self._limited or watched else self._work(self.job)
        assert self.record
        return self.record

    def _work(self, job: Job) -> None:
        with monitored(self._monitor), np.errstate(all="ignore"), self._ending_on_error():
            self._solve(job)

    def _watch(self, job: Job) -> None:
        threading.stack_size(STACK_BYTES)
        worker = threading.Thread(target=self._work, args=[job], name="run", daemon=True)
        worker.start()
        try:
            while worker.is_alive() and not self.record:
                worker.join(_OVERRUN_SECONDS / 5)
                for monitor in (self._monitor, self._judging, self._reporting):
                    if monitor.seconds_left < -_OVERRUN_SECONDS and monitor.over:
                        self._finish(Status.TIMEOUT, self._monitor.too_slow)
        finally:
            self.stop()
            worker.join(_OVERRUN_SECONDS)

    @contextmanager
    def _ending_on_error(self) -> Iterator[None]:
        try:
            yield
        except Failure as failure:
            unread = self.job is None and failure.status == Status.TIMEOUT
            self._finish(failure.status, self._monitor.too_slow if unread else str(failure))
        except InputError as error:
            self.error = error
            self._finish(Status.INVALID, str(error))
        except ArithmeticError:
            self._finish(Status.FAILED, OVERFLOW)
        except MemoryError:
            self._finish(Status.FAILED, "The computer ran out of memory. Make the problem smaller.")
        except Exception as error:
            _log.debug("A run ended on an unexpected error", exc_info=True)
            self.trace = traceback.format_exc()
            self._finish(Status.FAILED, f"Internal error ({error!r}). Please report it; --debug shows where.")

    def _solve(self, job: Job) -> None:
        steps = job.method.steps(job.problem)
        try:
            while isinstance(outcome := self._advance(steps), Step):
                self._keep(outcome)
                if not self._fleeting:
                    self._judge_stages(job)
            status, message = Status.SOLVED, outcome
        except Failure as failure:
            status, message = failure.status, str(failure)
        self._stepping = False
        if self._fleeting:
            with self._gate:
                self._gate.wait_for(lambda: self.record is not None, _GRACE_SECONDS)
        self._judge_stages(job)
        # An iterate that merely ran out of iterations is still worth judging.
        if self.record or status not in (Status.SOLVED, Status.ITERATION_LIMIT) or not self.history.steps:
            self._finish(status, message)
            return
        last = self.history.steps[-1]
        solution = job.solution(last)
        verdict = self._verdict if last.settled else self._judge(job, solution)
        if verdict.fault and status == Status.SOLVED:
            status, message = Status.FAILED, verdict.fault
        self._finish(status, message, verdict, self._results(solution))

    def _results(self, solution: Solution) -> dict[str, Any]:
        self._reporting.allow(max(self._monitor.seconds_left, _LEAST_JUDGING_SECONDS))
        self._reporting.warnings = self._monitor.warnings
        self._reporting.set_timing(True)
        try:
            with monitored(self._reporting):
                return solution.results()
        except Failure as failure:
            if failure.status == Status.TIMEOUT:
                raise Failure(Status.TIMEOUT, self._monitor.too_slow) from None
            raise

    def _judge_stages(self, job: Job) -> None:
        while self._unjudged and not self.record:
            at, step = self._unjudged.pop(0)
            self._verdict = self._judge(job, job.solution(step))
            with self._gate:
                if not self.record:
                    judged = self.stages[at] | {"metrics": plain(self._verdict.metrics)}
                    self.stages = [*self.stages[:at], judged, *self.stages[at + 1 :]]

    def _judge(self, job: Job, solution: Solution) -> Verdict:
        """On a clock of its own, so that a run's time is the solver's alone and a time limit still ends it."""
        self._judging.allow(max(self._monitor.seconds_left, _LEAST_JUDGING_SECONDS))
        self._judging.set_timing(True)
        try:
            with monitored(self._judging):
                return judge(solution, job.standard)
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

    def _keep(self, step: Step) -> None:
        with self._gate:
            if self.record:
                return
            self.history.append(step)
            self._allowance = max(self._allowance - 1, 0)
            if step.settled:
                self._unjudged.append((len(self.stages), step))
                self.stages = [*self.stages, self.open_stage(Status.SOLVED)]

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
            elif verdict.fault and self.stages:
                self.stages = [*self.stages[:-1], self.stages[-1] | {"status": str(status)}]
            warnings = [*spec.reasons, *self._monitor.warnings, *self._judging.warnings, *verdict.warnings]
            warnings += self.unheeded
            self.record = Record(
                model=spec.model,
                method=spec.method,
                parameters=plain(job.parameters if job else spec.parameters),
                settings=plain(job.settings if job else spec.settings),
                status=str(status),
                message=message,
                warnings=list(dict.fromkeys(warnings)),
                iterations=steps[-1].iteration if steps else 0,
                seconds=self._monitor.seconds,
                metrics=plain(verdict.metrics),
                results=results,
                stages=self.stages,
                label=spec.label,
            )
            self._gate.notify_all()

"""Many runs, solved wherever there is room, and kept on disk as they finish."""

import base64
import hashlib
import json
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from saddlepath import __version__
from saddlepath.base.errors import Status
from saddlepath.study import pools, worker
from saddlepath.study.driver import Run
from saddlepath.study.packing import unpack_steps
from saddlepath.study.record import Record, plain
from saddlepath.study.spec import RunSpec
from saddlepath.study.store import Finished, Store, cached_store

# More runs than this cannot be told apart in a plot. They are summarised, and their histories are not kept.
MOST_SIDE_BY_SIDE = 48
_CRASHED = "The process that was solving this run died, three times over. It may need more memory than there is."


class Brief(NamedTuple):
    status: str
    iterations: int
    seconds: float
    metrics: dict[str, Any]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


class Sweep:
    """One thread calls `execute`; any other may read `briefs` or stop it.

    It finds the runs that an unfinished sweep left in `path`, or by default in the user's cache folder. With
    `histories`, each run's iterates are kept too.
    """

    def __init__(
        self, specs: Sequence[RunSpec], timeout: float | None = None, path: Path | None = None, histories: bool = False
    ) -> None:
        self.specs, self.timeout, self._histories = specs, timeout, histories
        requests = (worker.request(spec, timeout, histories) for spec in specs)
        self._keys = [_digest(f"{number} {request}") for number, request in enumerate(requests)]
        self._store = Store(path or cached_store(_digest(__version__ + "".join(self._keys))))
        kept = self._store.briefs()
        self.briefs = [Brief(**json.loads(kept[key])) if key in kept else None for key in self._keys]
        self.done = self.resumed = len(specs) - self.briefs.count(None)
        self.current: Run | None = None
        self.activity = ""
        self._stopped, self._counting = threading.Event(), threading.Lock()

    @property
    def complete(self) -> bool:
        return self.done == len(self.specs)

    def start_afresh(self) -> None:
        self._store.clear()
        self.briefs, self.done, self.resumed = [None] * len(self.specs), 0, 0

    def execute(self, jobs: int = 0, scheduler: str | None = None) -> None:
        """Solves what is left: in this thread, in `jobs` processes, or on a cluster. Raises InputError."""
        left = [number for number, brief in enumerate(self.briefs) if brief is None]
        requests = ((number, worker.request(self.specs[number], self.timeout, self._histories)) for number in left)
        if scheduler and left:
            pools.on_cluster(requests, self._deliver, self._stopped, scheduler, self._tell)
        elif jobs and left:
            pools.in_processes(requests, self._deliver, self._stopped, min(jobs, len(left)))
        else:
            for number in left:
                if not self._stopped.is_set() and (finished := self._solve_here(number)):
                    self.keep(number, finished)

    def stop(self) -> None:
        self._stopped.set()
        if run := self.current:
            run.stop()

    def allow(self) -> None:
        """Undoes `stop`, so that `execute` can go on."""
        self._stopped.clear()

    def _tell(self, activity: str) -> None:
        self.activity = activity

    def _solve_here(self, number: int) -> Finished | None:
        self.current = run = Run(self.specs[number], self.timeout)
        return None if run.execute().status == Status.CANCELLED else worker.finished(run, self._histories)

    def _deliver(self, number: int, finished: Finished | None) -> None:
        if finished is None:
            self.keep(number, self._unsolved(number, Status.FAILED, _CRASHED))
            return
        # Only here can a missing file be named by its full path, as it would be without workers.
        if json.loads(finished.brief)["status"] == Status.INVALID and (refused := Run(self.specs[number])).record:
            finished = worker.finished(refused, self._histories)
        self.keep(number, finished)

    def keep(self, number: int, finished: Finished) -> None:
        self._store.put(self._keys[number], finished)
        with self._counting:
            self.done += self.briefs[number] is None
            self.briefs[number] = Brief(**json.loads(finished.brief))

    def _unsolved(self, number: int, status: Status, message: str) -> Finished:
        spec = self.specs[number]
        record = Record(spec.model, spec.method, plain(spec.parameters), plain(spec.settings), str(status), message)
        return Finished(
            json.dumps(Brief(status, 0, 0.0, {})._asdict()), json.dumps(replace(record, label=spec.label).to_dict())
        )

    def finished(self, number: int) -> Finished:
        if self.briefs[number] is None:
            return self._unsolved(number, Status.CANCELLED, "Stopped before it finished.")
        return self._store.get(self._keys[number])

    def record_texts(self, numbers: Sequence[int] | None = None) -> Iterator[str]:
        """The records of those runs, or of all, as JSON and one at a time."""
        return (self.finished(number).record for number in (range(len(self.specs)) if numbers is None else numbers))

    def record(self, number: int) -> Record:
        return Record(**json.loads(self.finished(number).record))

    def run(self, number: int) -> Run:
        """With its history, if that was kept."""
        _, record, history = self.finished(number)
        steps, data = json.loads(history) if history else ([], "")
        return Run.finished(
            self.specs[number], Record(**json.loads(record)), unpack_steps(steps, base64.b64decode(data))
        )

    def close(self, keep: bool = False) -> None:
        """What has finished stays on disk if some runs have not, or if `keep`."""
        self._store.close(keep or 0 < self.done < len(self.specs))

"""Where a sweep's runs are solved, other than in its own process: local processes, or a Dask cluster.

A pool takes numbered requests and delivers each answer, or None for a run that keeps killing its worker.
"""

import itertools
import logging
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from saddlepath.base.errors import InputError, shorten
from saddlepath.study.store import Finished
from saddlepath.study.worker import answer

Requests: TypeAlias = Iterator[tuple[int, str]]
Deliver: TypeAlias = Callable[[int, Finished | None], None]

_ATTEMPTS = 3
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 4


class _Worker:
    """A plain subprocess, so that a script that starts a sweep needs no guard round its main code."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None

    def ask(self, request: str) -> Finished | None:
        """None if the process has died. The next request starts another."""
        if self._process is None:
            command = [sys.executable, "-P", "-m", "saddlepath.study.worker"]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self._process.stdin
        assert self._process.stdout
        with suppress(OSError):
            print(request, file=self._process.stdin, flush=True)
            lines = [self._process.stdout.readline() for _ in Finished._fields]
            if lines[-1].endswith("\n"):
                return Finished(*(line[:-1] for line in lines))
        self.close()
        return None

    def kill(self) -> None:
        if process := self._process:
            process.kill()

    def close(self) -> None:
        self.kill()
        if self._process:
            with suppress(OSError), self._process:
                self._process = None


def in_processes(requests: Requests, deliver: Deliver, stopped: threading.Event, jobs: int) -> None:
    workers, turn, ended = [_Worker() for _ in range(jobs)], threading.Lock(), threading.Event()

    def feed(worker: _Worker) -> None:
        try:
            while not ended.is_set():
                with turn:
                    number, request = next(requests, (-1, ""))
                if number < 0:
                    return
                attempts = (worker.ask(request) for _ in range(_ATTEMPTS) if not ended.is_set())
                if (finished := next(filter(None, attempts), None)) or not ended.is_set():
                    deliver(number, finished)
        finally:
            worker.close()

    with ThreadPoolExecutor(jobs, thread_name_prefix="saddlepath-pool") as threads:
        feeding = [threads.submit(feed, worker) for worker in workers]
        try:
            while not stopped.is_set():
                with suppress(TimeoutError):
                    for done in as_completed(feeding, _POLL_SECONDS):
                        done.result()
                    return
        finally:
            ended.set()
            while not all(each.done() for each in feeding):
                for worker in workers:
                    worker.kill()
                time.sleep(0.01)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install 'saddlepath[cluster]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {shorten(address)} ({shorten(error, 100)}). Start one with `dask "
            "scheduler`, and give the address that it prints."
        ) from None


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """Without the tracebacks that Dask logs for a failure, which `on_cluster` reports in its own words."""

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    client, log = _connect(address), logging.getLogger("distributed.client")
    client.loop.asyncio_loop.set_exception_handler(lambda *_: None)
    log.addFilter(plain)
    try:
        with client:
            yield client
    finally:
        log.removeFilter(plain)


def _ask_cluster(client: Any, request: str) -> Future[Finished | None]:
    """Done once the answer is here. Dask's own future is done sooner, and then blocks if its worker has died."""
    import asyncio

    from distributed import KilledWorker

    remote = client.submit(answer, request, pure=False)

    async def fetch() -> Finished | None:
        try:
            return Finished(*await client.gather(remote, asynchronous=True))
        except KilledWorker:
            return None

    return asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)


def on_cluster(
    requests: Requests, deliver: Deliver, stopped: threading.Event, address: str, tell: Callable[[str], None]
) -> None:
    """Dask itself hands the runs of a lost worker to another."""
    with _client(address) as client:
        running: dict[Future[Finished | None], int] = {}
        threads = 0
        try:
            while not stopped.is_set():
                room = _QUEUED_PER_THREAD * max(threads, 1) - len(running)
                for number, request in itertools.islice(requests, max(room, 0)):
                    running[_ask_cluster(client, request)] = number
                if not running:
                    return
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    deliver(running.pop(future), future.result())
                threads = sum(client.nthreads().values())
                tell("" if threads else f"waiting for a worker: start one with `dask worker {address}`")
        except Exception as error:
            raise InputError(
                f"The cluster failed ({shorten(error, 200) or type(error).__name__}). Check that its scheduler is up "
                "and that every worker has this version of Saddlepath. Finished runs are kept: run the sweep again."
            ) from None
        finally:
            for future in running:
                future.cancel()

"""Finished runs on disk, so that a sweep holds few of them in memory and can resume after any interruption."""

import sqlite3
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from saddlepath.base.errors import InputError

_ABANDONED_SECONDS = 30 * 86400


class Finished(NamedTuple):
    """JSON texts: the record without its results, the whole record, and the history in a workspace's form, if kept."""

    brief: str
    record: str
    history: str = ""


def cached_store(name: str) -> Path:
    folder = user_cache_path("saddlepath", appauthor=False) / "sweeps"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.iterdir():
            if old.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                old.unlink()
    return folder / f"{name}.sqlite"


def _connect(path: str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        connection.executescript("""
            PRAGMA locking_mode = EXCLUSIVE;
            PRAGMA synchronous = OFF;
            BEGIN EXCLUSIVE;
            CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, brief TEXT, record TEXT, history TEXT);
            COMMIT;
        """)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


class Store:
    """If `path` cannot be used, as when another process has it, a temporary file stands in and `path` is None."""

    def __init__(self, path: Path | None) -> None:
        self._lock = threading.Lock()
        try:
            self._connection, self.path = _connect(str(path or "")), path
        except sqlite3.Error:
            self._connection, self.path = _connect(""), None

    def _execute(self, statement: str, *values: str) -> list[tuple[str, ...]]:
        try:
            with self._lock:
                return self._connection.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise InputError(
                f"Cannot keep finished runs in {self.path or 'a temporary file'}: {error}. Free some disk space or "
                "delete that file, and run the sweep again."
            ) from None

    def put(self, key: str, finished: Finished) -> None:
        self._execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)", key, *finished)

    def get(self, key: str) -> Finished:
        return Finished(*self._execute("SELECT brief, record, history FROM runs WHERE key = ?", key)[0])

    def briefs(self) -> dict[str, str]:
        return {row[0]: row[1] for row in self._execute("SELECT key, brief FROM runs")}

    def clear(self) -> None:
        self._execute("DELETE FROM runs")

    def close(self, keep: bool) -> None:
        with self._lock:
            self._connection.close()
        if self.path and not keep:
            with suppress(OSError):
                self.path.unlink()

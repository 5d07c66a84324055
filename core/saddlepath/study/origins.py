"""The run behind a record. A record is plain data, so what made it is remembered here, for as long as it lives."""

import math
import weakref
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from saddlepath.base.errors import InputError, Status, shorten
from saddlepath.contracts.method import Step
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec, with_files

AnyRecord: TypeAlias = Record | Mapping[str, Any]

_TIMED = ("equilibria", "periods_searched", "diagnosis")  # results of searches that have a time limit
_specs: dict[int, RunSpec] = {}  # by the record's id
_saved: dict[int, Sequence[Step]] = {}
_recent: deque[Run] = deque(maxlen=8)  # iterates can be large, so older runs are solved again when they are wanted


def remember(record: Record, spec: RunSpec, steps: Sequence[Step] = ()) -> Record:
    """Given its `steps`, as from a workspace, it is never solved again."""
    weakref.finalize(record, _forget, id(record))
    _specs[id(record)] = spec
    if steps:
        _saved[id(record)] = steps
    return record


def _forget(key: int) -> None:
    _specs.pop(key, None)
    _saved.pop(key, None)


def remember_run(run: Run) -> Record:
    assert run.record
    _recent.append(run)
    return remember(run.record, run.spec)


def as_record(given: AnyRecord) -> Record:
    if isinstance(given, Record):
        return given
    try:
        return Record(**{each.name: given[each.name] for each in fields(Record) if each.name in given})
    except TypeError:
        raise InputError(
            f"{shorten(repr(given))} is not a record. Give what solve or run_study returned, or the runs of --json."
        ) from None


def as_records(given: AnyRecord | Iterable[AnyRecord]) -> list[Record]:
    if isinstance(given, Mapping) and "runs" in given:
        given = given["runs"]
    if isinstance(given, Iterable) and not isinstance(given, Mapping | str):
        return [as_record(each) for each in given]
    return [as_record(given)]


def _same(recorded: Any, found: Any) -> bool:
    """To the digits that survive a change of computer. A later release may have more results, but not fewer."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        return all(name in _TIMED or _same(value, found.get(name)) for name, value in recorded.items())
    if isinstance(recorded, list) and isinstance(found, list):
        return len(recorded) == len(found) and all(map(_same, recorded, found))
    if isinstance(recorded, int | float) and isinstance(found, int | float):
        return math.isclose(recorded, found, rel_tol=1e-6, abs_tol=1e-9)
    return bool(recorded == found)


def run_of(record: Record) -> Run:
    """With its iterates. Raises InputError if solving it again does not give this record."""
    for run in list(_recent):
        if run.record is record:
            return run
    spec = _specs.get(id(record)) or with_files(
        RunSpec(record.model, record.method, record.parameters, record.settings, record.label, folder=str(Path.cwd()))
    )
    if id(record) in _saved:
        return Run.finished(spec, record, _saved[id(record)])
    if record.status in (Status.INVALID, Status.TIMEOUT, Status.CANCELLED):
        return Run.finished(spec, record, ())
    again = Run(spec)
    found = again.execute()
    if found.status == Status.INVALID:
        raise InputError(f"{record.model} must be solved again for this, and cannot be. {found.message}")
    if (found.status, found.iterations) != (record.status, record.iterations) or not _same(
        record.results, found.results
    ):
        raise InputError(
            f"Solving {record.model} by {record.method} again did not give this record. Its files may have changed, or "
            "it may come from a later command in the file. Use a record that saddlepath.solve or run_study has just "
            "given; run_study also reads a workspace, which carries its files."
        )
    run = Run.finished(spec, record, again.history.steps)
    _recent.append(run)
    return run

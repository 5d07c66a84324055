"""The run behind a record. A record is plain data, so what made it is remembered here, for as long as it lives."""

import weakref
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from saddlepath.base.errors import InputError, Status, shorten
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec, with_files

AnyRecord: TypeAlias = Record | Mapping[str, Any]

_specs: dict[int, RunSpec] = {}  # by the record's id
_recent: deque[Run] = deque(maxlen=8)  # iterates can be large, so older runs are solved again when they are wanted


def remember(record: Record, spec: RunSpec) -> Record:
    if id(record) not in _specs:
        weakref.finalize(record, _specs.pop, id(record), None)
    _specs[id(record)] = spec
    return record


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


def run_of(record: Record) -> Run:
    """With its iterates. Raises InputError if solving it again does not give this record."""
    for run in list(_recent):
        if run.record is record:
            return run
    spec = _specs.get(id(record)) or with_files(
        RunSpec(record.model, record.method, record.parameters, record.settings, record.label, folder=str(Path.cwd()))
    )
    if record.status in (Status.INVALID, Status.TIMEOUT, Status.CANCELLED):
        return Run.finished(spec, record, ())
    again = Run(spec)
    found = again.execute()
    if (found.status, found.iterations) != (record.status, record.iterations):
        raise InputError(
            f"Solving {record.model} by {record.method} again did not give this record: it is now {found.status} after "
            f"{found.iterations} iterations. {found.message} Use a record from saddlepath.solve."
        )
    run = Run.finished(spec, record, again.history.steps)
    _recent.append(run)
    return run

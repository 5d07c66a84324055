"""Workspace files (.saddle): runs with their results and histories, as JSON and arrays in a zip.

docs/formats.md describes the layout. Nothing in a workspace is executed or unpickled.
"""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar, get_origin

import numpy as np

from saddlepath import __version__
from saddlepath.base.arrays import AnyArray
from saddlepath.base.errors import InputError, Status
from saddlepath.base.files import replacing, unreadable
from saddlepath.forms.method import Step
from saddlepath.study.driver import Run
from saddlepath.study.record import Record, plain
from saddlepath.study.spec import RunSpec

FORMAT = 1
SUFFIX = ".saddle"
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_JSON_BYTES = 512 * 2**20

_INDEX = "workspace.json"
_ARRAY_TYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "|b1"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError)
_UNSUPPORTED = (RuntimeError, OverflowError)  # encrypted or oddly packed entries, or absurd nesting

T = TypeVar("T")


@dataclass(frozen=True)
class SavedRun:
    run: Run
    colour: int
    shown: bool = True


@dataclass(frozen=True)
class Workspace:
    title: str
    runs: Sequence[SavedRun]


def save_workspace(workspace: Workspace, path: Path) -> None:
    """Replaces `path` in one step. A run that has not finished is saved as its settings alone."""
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        entries = []
        for number, saved in enumerate(workspace.runs):
            spec, record = saved.run.spec, saved.run.record
            entries.append(
                {item.name: plain(getattr(spec, item.name)) for item in fields(spec)}
                | {"colour": saved.colour, "shown": saved.shown, "record": record and record.to_dict()}
            )
            if record:
                steps, data = _pack(saved.run.history.steps)
                archive.writestr(f"runs/{number}/steps.json", json.dumps(steps, allow_nan=False))
                archive.writestr(f"runs/{number}/arrays.bin", data)
        index = {"format": FORMAT, "saddlepath": __version__, "title": workspace.title, "runs": entries}
        archive.writestr(_INDEX, json.dumps(index, allow_nan=False))


def load_workspace(path: Path) -> Workspace:
    try:
        with zipfile.ZipFile(path) as archive:
            return _load(archive)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except OSError as error:
        raise unreadable(path, error) from None
    except (*_DAMAGE, *_UNSUPPORTED) as error:
        raise InputError(
            f"{path} is damaged or is not a Saddlepath workspace ({str(error)[:100]}). Open a copy or a backup."
        ) from None


def _load(archive: zipfile.ZipFile) -> Workspace:
    sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    in_json = sum(size for name, size in sizes.items() if name.endswith(".json"))
    if sum(sizes.values()) > MAX_UNPACKED_BYTES or in_json > MAX_JSON_BYTES:
        raise InputError(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB, or {MAX_JSON_BYTES >> 20} MB of "
            "JSON. Split the study that made it."
        )
    index = json.loads(archive.read(_INDEX))
    version = _expect(index["format"], int)
    if version > FORMAT:
        raise InputError(f"has format {version}, and this Saddlepath reads up to {FORMAT}. Upgrade Saddlepath.")
    runs = []
    for number, entry in enumerate(_expect(index["runs"], list)):
        spec = _build(RunSpec, entry)
        for text in spec.files.values():
            _expect(text, str)
        if entry["record"] is None:
            run = Run(spec)
        else:
            steps = json.loads(archive.read(f"runs/{number}/steps.json"))
            history = _unpack(steps, archive.read(f"runs/{number}/arrays.bin"))
            run = Run.finished(spec, _record(entry["record"]), history)
        runs.append(SavedRun(run, _expect(entry["colour"], int) % 2**16, _expect(entry["shown"], bool)))
    return Workspace(_expect(index["title"], str), runs)


def _expect(value: Any, kind: type[T]) -> T:
    if not isinstance(value, int | float if kind is float else kind):
        raise TypeError(f"found {type(value).__name__} in place of {kind.__name__}")
    return value  # type: ignore[return-value]


def _build(kind: type[T], entry: dict[str, Any]) -> T:
    """A dataclass from its JSON, each field checked against the outer part of its annotation."""
    declared = fields(kind)  # type: ignore[arg-type]
    return kind(**{f.name: _expect(entry[f.name], get_origin(f.type) or f.type) for f in declared})  # type: ignore[arg-type]


def _record(entry: dict[str, Any]) -> Record:
    record = _build(Record, entry)
    for warning in record.warnings:
        _expect(warning, str)
    for part in [entry, *record.stages]:
        Status(part["status"])
        _expect(part.get("level", 0) if part is entry else part["level"], int)
        _expect(part["iterations"], int)
        for number in [part["seconds"], *map(_number, part["metrics"].values())]:
            _expect(number, float)
    return record


def _number(value: Any) -> float:
    return math.nan if value is None else float(_expect(value, float))


def _pack(steps: Sequence[Step]) -> tuple[list[dict[str, Any]], bytes]:
    """The steps as JSON, and their arrays end to end. An array that steps share is stored once."""
    data = io.BytesIO()
    places: dict[int, dict[str, Any]] = {}

    def place(array: AnyArray) -> dict[str, Any]:
        if id(array) not in places:
            kind = _ARRAY_TYPES[array.dtype.kind]
            places[id(array)] = {"type": kind, "shape": array.shape, "offset": data.tell()}
            data.write(array.astype(kind).tobytes())
        return places[id(array)]

    packed = [
        plain({**vars(step), "arrays": {name: place(array) for name, array in step.arrays.items()}}) for step in steps
    ]
    return packed, data.getvalue()


def _unpack(steps: list[dict[str, Any]], data: bytes) -> list[Step]:
    writable = bytearray(data)  # numba would compile each kernel again for read-only arrays

    def array(place: dict[str, Any]) -> AnyArray:
        if place["type"] not in _ARRAY_TYPES.values() or min(place["shape"], default=0) < 0:
            raise ValueError("an array of unknown type or shape")
        flat = np.frombuffer(writable, place["type"], math.prod(place["shape"]), place["offset"])
        return np.require(flat, requirements="A").reshape(place["shape"])

    return [
        Step(
            _expect(step["iteration"], int),
            _number(step["criterion"]),
            _expect(step["stage"], int),
            _expect(step["settled"], bool),
            {name: _number(value) for name, value in step["values"].items()},
            {name: array(place) for name, place in step["arrays"].items()},
        )
        for step in steps
    ]

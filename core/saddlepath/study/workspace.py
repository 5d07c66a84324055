"""Workspace files (.saddle): runs with their results and histories, as JSON and arrays in a zip.

docs/reference/formats.md describes the layout. Nothing in a workspace is executed or unpickled.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from saddlepath import __version__
from saddlepath.base.errors import InputError, Status
from saddlepath.base.files import replacing, unreadable
from saddlepath.contracts.method import Adjustment
from saddlepath.study.driver import Run
from saddlepath.study.packing import build, checked_record, expect, pack_steps, unpack_steps
from saddlepath.study.portable import Portable, relative_folder
from saddlepath.study.record import plain
from saddlepath.study.spec import RunSpec
from saddlepath.study.store import Finished
from saddlepath.study.sweep import MOST_SIDE_BY_SIDE, Brief, Sweep

FORMAT = 1
SUFFIX = ".saddle"
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_JSON_BYTES = 512 * 2**20

_MOST_SAMPLES = 4
_INDEX = "workspace.json"
_SWEEP_RECORDS = "sweep/records.jsonl"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError)
_UNSUPPORTED = (RuntimeError, OverflowError)  # encrypted or oddly packed entries, or absurd nesting


@dataclass(frozen=True)
class SavedRun:
    run: Run
    colour: int
    shown: bool = True
    pinned: bool = False


@dataclass(frozen=True)
class Workspace:
    title: str
    runs: Sequence[SavedRun]
    sweep: Sweep | None = None
    titled: str = ""  # the model that the title is about, if not the first run's


def save_workspace(workspace: Workspace, path: Path, results: bool = True) -> None:
    """Replaces `path` in one step. Without `results`, or if it has not finished, a run is saved as its settings.

    A workspace with results is for passing on, so it names no folder of this computer.
    """
    specs = [*(saved.run.spec for saved in workspace.runs), *(workspace.sweep.specs if workspace.sweep else ())]
    portable, beside = Portable(specs if results else []), path.resolve().parent
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        texts: dict[str, int] = {}

        def entry_of(spec: RunSpec) -> dict[str, Any]:
            spec = portable.spec(spec)
            spec = replace(spec, folder=relative_folder(spec, beside)) if results else spec
            files = {name: texts.setdefault(text, len(texts)) for name, text in spec.files.items()}
            return {item.name: plain(getattr(spec, item.name)) for item in fields(spec)} | {"files": files}

        def scrubbed(value: Any) -> Any:
            return json.loads(portable.text(json.dumps(value, allow_nan=False)))

        entries = []
        for number, saved in enumerate(workspace.runs):
            spec, record = saved.run.spec, saved.run.record if results else None
            look = {"colour": saved.colour, "shown": saved.shown, "pinned": saved.pinned}
            entries.append(entry_of(spec) | look | {"record": record and scrubbed(record.to_dict())})
            if record:
                steps, data = pack_steps(saved.run.history.steps)
                archive.writestr(f"runs/{number}/steps.json", json.dumps(steps, allow_nan=False))
                archive.writestr(f"runs/{number}/arrays.bin", data)
        swept = []
        if workspace.sweep and results:  # a sweep keeps its own results on disk as they come
            swept = [entry_of(spec) for spec in workspace.sweep.specs]
            with archive.open(_SWEEP_RECORDS, "w", force_zip64=True) as lines:
                for text in workspace.sweep.record_texts():
                    lines.write(portable.text(text).encode() + b"\n")
        index = {"format": FORMAT, "saddlepath": __version__, "title": scrubbed(workspace.title)}
        index["titled"] = scrubbed(workspace.titled)
        archive.writestr(
            _INDEX, json.dumps(index | {"runs": entries, "sweep": swept, "texts": list(texts)}, allow_nan=False)
        )


def load_workspace(path: Path) -> Workspace:
    try:
        with zipfile.ZipFile(path) as archive:
            return _load(archive, path.resolve().parent)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except OSError as error:
        raise unreadable(path, error) from None
    except (*_DAMAGE, *_UNSUPPORTED) as error:
        raise InputError(
            f"{path} is damaged or is not a Saddlepath workspace ({str(error)[:100]}). Open a copy or a backup."
        ) from None


def _load(archive: zipfile.ZipFile, beside: Path) -> Workspace:
    sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    in_json = sum(size for name, size in sizes.items() if name.endswith(".json"))
    if sum(sizes.values()) > MAX_UNPACKED_BYTES or in_json > MAX_JSON_BYTES:
        raise InputError(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB, or {MAX_JSON_BYTES >> 20} MB of "
            "JSON. Split the study that made it."
        )
    index = json.loads(archive.read(_INDEX))
    version = expect(index["format"], int)
    if version > FORMAT:
        raise InputError(f"has format {version}, and this Saddlepath reads up to {FORMAT}. Upgrade Saddlepath.")
    runs = []
    for number, entry in enumerate(expect(index["runs"], list)):
        spec = _spec(entry, index["texts"], beside)
        if entry["record"] is None:
            run = Run(spec)
        else:
            steps = json.loads(archive.read(f"runs/{number}/steps.json"))
            history = unpack_steps(steps, archive.read(f"runs/{number}/arrays.bin"))
            run = Run.finished(spec, checked_record(entry["record"]), history)
        shown, pinned = expect(entry["shown"], bool), expect(entry.get("pinned", False), bool)
        runs.append(SavedRun(run, expect(entry["colour"], int) % 2**16, shown, pinned))
    title = expect(index["title"], str)
    swept = [_spec(entry, index["texts"], beside) for entry in expect(index["sweep"], list)]
    return Workspace(title, runs, _load_sweep(archive, swept) if swept else None, expect(index.get("titled", ""), str))


def _spec(entry: dict[str, Any], texts: list[Any], beside: Path) -> RunSpec:
    spec = build(RunSpec, entry | {"files": {name: expect(texts[at], str) for name, at in entry["files"].items()}})
    reasons = (Adjustment(expect(name, str), value, expect(reason, str)) for name, value, reason in spec.adjustments)
    spec = replace(spec, adjustments=tuple(reasons))
    return replace(spec, folder=os.path.normpath(beside / spec.folder)) if spec.folder else spec


def _load_sweep(archive: zipfile.ZipFile, specs: list[RunSpec]) -> Sweep:
    sweep = Sweep(specs)
    try:
        with archive.open(_SWEEP_RECORDS) as lines:
            for number in range(len(specs)):
                text = lines.readline(MAX_JSON_BYTES).decode().rstrip()
                record = checked_record(json.loads(text))
                if record.status != Status.CANCELLED:
                    brief = {name: getattr(record, name) for name in Brief._fields}
                    sweep.keep(number, Finished(json.dumps(brief), text))
    except Exception:
        sweep.start_afresh()
        sweep.close()
        raise
    return sweep


def workspace_of(title: str, sweep: Sweep) -> Workspace:
    """A small study as runs side by side, and a large one as a sweep."""
    if len(sweep.specs) <= MOST_SIDE_BY_SIDE:
        return Workspace(title, [SavedRun(sweep.run(number), number) for number in range(len(sweep.specs))])
    return beside_samples(title, sweep)


def beside_samples(title: str, sweep: Sweep) -> Workspace:
    """The sweep, with a run of each of its first few contenders on the first problem."""
    first = sweep.specs[0]
    samples = [spec for spec in sweep.specs if (spec.model, spec.parameters) == (first.model, first.parameters)]
    return Workspace(title, [SavedRun(Run(spec), at) for at, spec in enumerate(samples[:_MOST_SAMPLES])], sweep)

"""Study files: TOML that lists runs, in which a list of values sweeps."""

import itertools
import math
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from saddlepath.base.errors import InputError, shorten, unknown_name
from saddlepath.base.files import read_text
from saddlepath.study.spec import RunSpec, with_files

T = TypeVar("T")

FORMAT = 1
MAX_RUNS = 100_000

_STUDY_KEYS = {"format": int, "title": str, "run": list, "files": dict}
_RUN_KEYS = {"model": str, "method": str, "label": str, "parameters": dict, "settings": dict}
_KINDS = {
    int: "a whole number",
    str: "text in quotes",
    list: "tables headed [[run]]",
    dict: "a table, { a = 1 }",
}


@dataclass(frozen=True)
class Study:
    title: str
    runs: tuple[RunSpec, ...]


def read_study(path: Path) -> Study:
    """Checks the shape of the file. A bad value belongs to its run, and stops no other."""
    return read_toml(path, _study)


def read_toml(path: Path, build: Callable[[dict[str, Any], Path], T]) -> T:
    text = read_text(path)
    try:
        return build(tomllib.loads(text), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Mend it there; text needs quotes.") from None


def check_format(content: dict[str, Any], kinds: Mapping[str, type]) -> None:
    version = content.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"It has format {version}, and this Saddlepath reads up to {FORMAT}. Upgrade Saddlepath.")
    check_keys(content, kinds)
    if version != FORMAT:
        raise InputError(f"It must begin with the line: format = {FORMAT}")
    check_keys(files := content.get("files", {}), dict.fromkeys(files, str))


def _study(content: dict[str, Any], path: Path) -> Study:
    check_format(content, _STUDY_KEYS)
    if not content.get("run"):
        raise InputError("It has no runs. Add a [[run]] table with a model and a method.")
    return Study(content.get("title", path.stem), read_runs(content["run"], content, path, MAX_RUNS))


def read_runs(tables: Iterable[Any], content: dict[str, Any], path: Path, most: int) -> tuple[RunSpec, ...]:
    runs: list[RunSpec] = []
    for number, table in enumerate(tables, 1):
        try:
            runs += _runs(table, most - len(runs), most)
        except InputError as error:
            raise InputError(f"run {number}: {error}") from None
    return tuple(_carrying_files(runs, content.get("files", {}), str(path.resolve().parent)))


def _carrying_files(runs: list[RunSpec], files: Mapping[str, str], folder: str) -> Iterator[RunSpec]:
    """Runs that differ only in numbers read the same files, so those are read once."""
    carried: dict[tuple[str, ...], Mapping[str, str]] = {}
    for spec in runs:
        key = spec.model, spec.method, *(f"{name}={v}" for name, v in spec.settings.items() if isinstance(v, str))
        if key not in carried:
            carried[key] = with_files(replace(spec, files=files, folder=folder)).files
        yield replace(spec, files=carried[key], folder=folder)


def check_keys(table: object, kinds: Mapping[str, type]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"Write runs as {_KINDS[list]}.")
    for key, value in table.items():
        if key not in kinds:
            raise unknown_name("key", key, kinds)
        if not isinstance(value, kinds[key]):
            raise InputError(f"{key} = {shorten(value)} should be {_KINDS[kinds[key]]}.")


def _runs(table: dict[str, Any], room: int, most: int) -> list[RunSpec]:
    check_keys(table, _RUN_KEYS)
    for key in ("model", "method"):
        if key not in table:
            raise InputError(f'It names no {key}. Add {key} = "..."; `saddlepath list` gives the names.')
    parameters, settings = table.get("parameters", {}), table.get("settings", {})
    options = []
    for name, value in [*parameters.items(), *settings.items()]:
        if value == []:
            raise InputError(f"{name} is an empty list. Give it at least one value.")
        options.append(value if isinstance(value, list) else [value])
    if math.prod(map(len, options)) > room:
        raise InputError(f"Its lists take it past the limit of {most:,} runs. Shorten them.")
    return [
        RunSpec(
            table["model"],
            table["method"],
            dict(zip(parameters, values, strict=False)),
            dict(zip(settings, values[len(parameters) :], strict=True)),
            table.get("label", ""),
        )
        for values in itertools.product(*options)
    ]

"""The `list` command."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.base.fields import Field, fields_of, show
from saddlepath.base.files import Folder
from saddlepath.contracts.model import Description, Model
from saddlepath.contracts.registry import METHODS, MODELS, find_model
from saddlepath.language.tex_text import plain_prose
from saddlepath.replications import REPLICATIONS, Replication
from saddlepath.study.spec import fitting_methods
from saddlepath_workbench.cli.output import SOLVED, print_json, print_prose, refuse


def _entry(name: str, description: Description, key: str, fields: Iterable[Field]) -> dict[str, Any]:
    declared = [{"name": f.name, "default": f.default, "allowed": f.allowed, "help": f.help} for f in fields]
    return {"name": name, "title": description.title, "summary": plain_prose(description.summary), key: declared}


def _model_entry(model: Model) -> dict[str, Any]:
    values = model.economy({field.name: field.default for field in model.fields}).parameters
    fields = [replace(field, default=values[field.name]) for field in model.fields]
    return _entry(model.name, model.description, "parameters", fields) | {"methods": list(fitting_methods(model))}


def _replication_entry(replication: Replication) -> dict[str, Any]:
    lines = replication.lines()
    specs = {spec.key: spec for line in lines for spec in line.specs}
    quick = {spec.key for line in lines if not line.slow for spec in line.specs}
    return {
        "name": replication.name,
        "title": replication.title,
        "explanation": replication.explanation,
        "models": sorted({spec.model for spec in specs.values()}),
        "methods": sorted({spec.method for spec in specs.values()}),
        "columns": [quantity.heading for quantity in replication.quantities],
        "published_cells": sum(bool(text) for line in lines for text in line.published),
        "runs": len(quick),
        "slow_runs": len(specs) - len(quick),
        "draws": replication.draws,
        "improvements": replication.improvements,
        "fitted": list(dict.fromkeys(quantity.fitted for quantity in replication.quantities if quantity.fitted)),
    }


def _print_replication(entry: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(entry)
        return
    rows = [
        (key.replace("_", " ").capitalize(), "; ".join(value) if isinstance(value, list) else str(value))
        for key, value in entry.items()
        if value and key not in ("name", "title")
    ]
    print_prose(("Replication", entry["name"]), rows, entry["title"])
    print(f"`saddlepath replicate {entry['name']}` runs it.")


def print_catalogue(name: str | None, as_json: bool) -> int:
    models = [_model_entry(model) for model in MODELS.values()]
    methods = [_entry(m.name, m.description, "settings", fields_of(m)) for m in METHODS.values()]
    if name in REPLICATIONS:
        _print_replication(_replication_entry(REPLICATIONS[name]), as_json)
    elif name is not None:
        try:
            folder = Folder({}, str(Path.cwd()))
            file_entries = [_model_entry(find_model(name, folder)) | {"name": name}] if folder.has(name) else []
            _print_entry(_find(name, file_entries + models + methods), as_json)
        except InputError as error:
            return refuse(error)
    elif as_json:
        print_json(
            {
                "models": models,
                "methods": methods,
                "replications": [{"name": r.name, "title": r.title} for r in REPLICATIONS.values()],
            }
        )
    else:
        rows = ((model["name"], model["title"], ", ".join(model["methods"])) for model in models)
        print_prose(("Model", "What it is", "Methods"), rows)
        print_prose(("Method", "What it does"), ((m["name"], m["summary"]) for m in methods))
        print_prose(("Replication", "What it is"), ((r.name, r.title) for r in REPLICATIONS.values()))
        print("`saddlepath list NAME` describes one, and shows what can be set.")
    return SOLVED


def _find(name: str, entries: list[dict[str, Any]]) -> dict[str, Any]:
    by_name = {entry["name"]: entry for entry in entries}
    if name not in by_name:
        raise unknown_name("model, method or replication", name, [*by_name, *REPLICATIONS])
    return by_name[name]


def _print_entry(entry: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(entry)
        return
    kind = "parameters" if "parameters" in entry else "settings"
    rows = ((f["name"], show(f["default"]), f["allowed"], f["help"]) for f in entry[kind])
    print_prose((kind.capitalize(), "Default", "Allowed", "Meaning"), rows, entry["title"])
    if kind == "settings":
        steps = METHODS[entry["name"]].description.details
        print_prose(("Step", "Algorithm"), ((str(number), plain_prose(step)) for number, step in enumerate(steps, 1)))

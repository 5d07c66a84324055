"""Turning a model name or a file into a workspace."""

from pathlib import Path

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.models import MODELS
from saddlepath.study.driver import Run
from saddlepath.study.study_file import Study, read_study
from saddlepath.study.workspace import SUFFIX, SavedRun, Workspace, load_workspace
from saddlepath_resources import opening_study

OPENING_MODEL = "growth"


def comparison_for(model: str) -> Study:
    """The runs with which a model opens."""
    return read_study(opening_study(model))


def saved_at(name: str) -> Path | None:
    """Where Save writes what was opened from `name`: there for a workspace, and nowhere yet for the rest."""
    return Path(name) if name.lower().endswith(SUFFIX) else None


def open_workspace(name: str) -> Workspace:
    """`name` is a built-in model, or the path of a study or workspace. Raises InputError."""
    path = Path(name)
    if name in MODELS:
        study = comparison_for(name)
    elif saved_at(name):
        return load_workspace(path)
    elif path.suffix.lower() == ".toml":
        study = read_study(path)
    elif path.suffix or path.exists():
        raise InputError(f"Cannot open {path}: give a study (.toml) or a workspace ({SUFFIX}).")
    else:
        raise unknown_name("model", name, MODELS)
    return Workspace(study.title, [SavedRun(Run(spec), at) for at, spec in enumerate(study.runs)])

"""Turning a model name or a file into a workspace."""

from pathlib import Path

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.contracts.registry import MODELS
from saddlepath.study import lessons
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, default_method
from saddlepath.study.study_file import Study, read_study, study_of_file
from saddlepath.study.sweep import MOST_SIDE_BY_SIDE, Sweep
from saddlepath.study.workspace import SUFFIX, SavedRun, Workspace, beside_samples, load_workspace
from saddlepath_resources import opening_study

OPENING_MODEL = "growth"
MODEL_SUFFIXES = (".mod", ".dyn", ".txt")


def comparison_for(model: str) -> Study:
    """The runs with which a model opens."""
    if not opening_study(model).exists():
        return Study(model, (RunSpec(model, default_method(RunSpec(model, ""))),))
    return read_study(opening_study(model))


def saved_at(name: str) -> Path | None:
    """Where Save writes what was opened from `name`: there for a workspace, and nowhere yet for the rest."""
    return Path(name) if name.lower().endswith(SUFFIX) else None


def lesson_at(name: str) -> lessons.Lesson | None:
    return lessons.read_lesson(Path(name)) if name.lower().endswith(lessons.SUFFIX) else None


def open_workspace(name: str) -> Workspace:
    """`name` is a built-in model, or the path of a model file, a study or a workspace. Raises InputError."""
    path = Path(name)
    if name in MODELS:
        study = comparison_for(name)
    elif saved_at(name):
        return load_workspace(path)
    elif path.suffix.lower() == ".toml":
        study = read_study(path)
    elif lesson := lesson_at(name):
        study = Study(lesson.title, lesson.steps[0].runs)
    elif path.suffix.lower() in MODEL_SUFFIXES:
        study = study_of_file(path)
    elif path.suffix or path.exists():
        raise InputError(
            f"Cannot open {path}: give a model (.mod), a study (.toml), a .lesson or a workspace ({SUFFIX})."
        )
    else:
        raise unknown_name("model", name, MODELS)
    return workspace_for(study)


def workspace_for(study: Study) -> Workspace:
    if len(study.runs) > MOST_SIDE_BY_SIDE:
        return beside_samples(study.title, Sweep(study.runs))
    return Workspace(study.title, [SavedRun(Run(spec), at) for at, spec in enumerate(study.runs)])

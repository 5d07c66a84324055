"""Lessons: TOML files of a question, steps that set up runs, and an exercise."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from saddlepath.base.errors import InputError, shorten, unknown_name
from saddlepath.study.spec import RunSpec, model_of, settings_of
from saddlepath.study.study_file import checked_format, checked_keys, read_runs, read_toml

SUFFIX = ".lesson"
_MOST_RUNS = 48
_LESSON_KEYS = {"format": int, "title": str, "question": str, "exercise": str, "step": list, "files": dict}
_STEP_KEYS = {
    "text": str,
    "tab": str,
    "run": list,
    "figures": list,
    "show": dict,
    "controls": list,
    "annotation": list,
    "prediction": dict,
}
_ANNOTATION_KEYS = {"figure": str, "text": str, "x": object, "y": object}
_PREDICTION_KEYS = {"question": str, "options": list, "answer": int}


@dataclass(frozen=True)
class Annotation:
    """A few words on the figure of that title. With x and y, they point there."""

    figure: str
    text: str
    x: float | None
    y: float | None


@dataclass(frozen=True)
class Prediction:
    """Asked before a step's runs and text are revealed. `answer` counts from 0."""

    question: str
    options: tuple[str, ...]
    answer: int


@dataclass(frozen=True)
class LessonStep:
    """`figures` are the titles to show, if not all of the tab's, and `show` the choices made beside them.

    `controls` names the parameters and settings that the reader is invited to change.
    """

    text: str
    tab: str
    runs: tuple[RunSpec, ...]
    figures: tuple[str, ...] = ()
    show: tuple[tuple[str, str], ...] = ()
    controls: tuple[str, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    prediction: Prediction | None = None


@dataclass(frozen=True)
class Lesson:
    title: str
    question: str
    steps: tuple[LessonStep, ...]
    exercise: str


def read_lesson(path: Path) -> Lesson:
    return read_toml(path, _lesson)


def _lesson(content: dict[str, Any], path: Path) -> Lesson:
    content = checked_format(content, _LESSON_KEYS)
    steps: list[LessonStep] = []
    for number, table in enumerate(content.get("step", ()), 1):
        try:
            table = checked_keys(table, _STEP_KEYS)
            runs = read_runs(table.get("run", ()), content, path, _MOST_RUNS) or (steps[-1].runs if steps else ())
            steps.append(_step(table, runs))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    if not steps:
        raise InputError("It has no steps. Add a [[step]] table with some text.")
    return Lesson(
        content.get("title", path.stem), content.get("question", ""), tuple(steps), content.get("exercise", "")
    )


def _step(table: dict[str, Any], runs: tuple[RunSpec, ...]) -> LessonStep:
    if not runs:
        raise InputError("It has no runs. Add a [[step.run]] table with a model and a method.")
    return LessonStep(
        text=table.get("text", ""),
        tab=table.get("tab", "Overview"),
        runs=runs,
        figures=_words(table, "figures"),
        show=tuple((name, str(value)) for name, value in table.get("show", {}).items()),
        controls=_controls(_words(table, "controls"), runs),
        annotations=tuple(map(_annotation, table.get("annotation", ()))),
        prediction=_prediction(table["prediction"]) if "prediction" in table else None,
    )


def _words(table: dict[str, Any], key: str) -> tuple[str, ...]:
    for entry in table.get(key, ()):
        if not isinstance(entry, str):
            raise InputError(f"{key} holds {shorten(entry)}, which is not text. Put it in quotes.")
    return tuple(table.get(key, ()))


def _controls(names: tuple[str, ...], runs: tuple[RunSpec, ...]) -> tuple[str, ...]:
    if not names:
        return ()
    known = {field.name for run in runs for field in settings_of(run.method)}
    known |= {field.name for field in model_of(runs[0]).fields}
    for name in names:
        if name not in known:
            raise unknown_name("control", name, known)
    return names


def _part(table: object, keys: dict[str, type], heading: str, needed: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"Write {shorten(table)} as a {heading} table.")
    checked = checked_keys(table, keys)
    for key in needed:
        if key not in checked:
            raise InputError(f"Its {heading} table has no {key}. Add one.")
    return checked


def _annotation(table: object) -> Annotation:
    checked = _part(table, _ANNOTATION_KEYS, "[[step.annotation]]", ("figure", "text"))
    x, y = checked.get("x"), checked.get("y")
    is_point = all(isinstance(value, int | float) and math.isfinite(value) for value in (x, y))
    if not is_point and (x, y) != (None, None):
        raise InputError("An annotation points at two numbers. Give both x and y, or neither.")
    return Annotation(checked["figure"], checked["text"], x, y)


def _prediction(table: object) -> Prediction:
    checked = _part(table, _PREDICTION_KEYS, "[step.prediction]", tuple(_PREDICTION_KEYS))
    options, answer = _words(checked, "options"), checked["answer"]
    if len(options) < 2:
        raise InputError("A prediction needs something to choose between. Give it at least two options.")
    if not 1 <= answer <= len(options):
        raise InputError(f"answer = {answer} is no option's number. Use a whole number from 1 to {len(options)}.")
    return Prediction(checked["question"], options, answer - 1)

"""Lessons: TOML files of a question, steps that set up runs, and an exercise."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from saddlepath.base.errors import InputError
from saddlepath.study.spec import RunSpec
from saddlepath.study.study_file import checked_format, checked_keys, read_runs, read_toml

SUFFIX = ".lesson"
_MOST_RUNS = 48
_LESSON_KEYS = {"format": int, "title": str, "question": str, "exercise": str, "step": list, "files": dict}
_STEP_KEYS = {"text": str, "tab": str, "run": list}


@dataclass(frozen=True)
class LessonStep:
    text: str
    tab: str
    runs: tuple[RunSpec, ...]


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
            if not runs:
                raise InputError("It has no runs. Add a [[step.run]] table with a model and a method.")
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
        steps.append(LessonStep(table.get("text", ""), table.get("tab", "Overview"), runs))
    if not steps:
        raise InputError("It has no steps. Add a [[step]] table with some text.")
    return Lesson(
        content.get("title", path.stem), content.get("question", ""), tuple(steps), content.get("exercise", "")
    )

"""What a release has saved or published must keep working."""

import inspect
import json
import runpy
from pathlib import Path

import pytest

import saddlepath
from saddlepath import extend, figures
from saddlepath.base.fields import fields_of
from saddlepath.contracts.registry import METHODS, METRICS, MODELS
from saddlepath.figures import figures_for
from saddlepath.figures.sweeps import SWEEP_FIGURES
from saddlepath.figures.view import views_of
from saddlepath.replications import REPLICATIONS
from saddlepath.study.lessons import read_lesson
from saddlepath.study.workspace import load_workspace
from saddlepath_workbench.cli.commands import app

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"


def test_files_of_format_1_open_whole_and_give_the_same_numbers():
    saved = load_workspace(FORMAT_1 / "workspace.saddle").runs
    for old, new in zip(saved, saddlepath.run_study(FORMAT_1 / "study.toml"), strict=True):
        assert old.run.record.status == new.status == "solved"
        kept = {name: new.metrics[name] for name in old.run.record.metrics}
        assert kept or old.run.record.method == "bounds"  # which had no metrics then
        assert kept == pytest.approx(old.run.record.metrics, rel=1e-4, abs=1e-9)
        assert new.results.keys() >= old.run.record.results.keys()
        views = views_of([old.run])
        drawings = [figure.draw(views, {}).content for figure in figures_for(views)["Overview"]]
        assert any(getattr(each, "series", None) for each in drawings)


def test_a_sweep_of_format_1_opens_whole():
    sweep = load_workspace(FORMAT_1 / "sweep.saddle").sweep
    records = [sweep.record(number) for number in range(len(sweep.specs))]
    sweep.close()
    assert [record.status for record in records] == ["solved", "solved", "invalid"]
    assert [record.parameters["alpha"] for record in records] == [0.3, 0.4, 2]


def test_a_lesson_of_format_1_opens_whole():
    lesson = read_lesson(FORMAT_1 / "lesson.lesson")
    assert [(step.tab, len(step.runs)) for step in lesson.steps] == [("Accuracy", 2), ("Overview", 2)]
    assert (lesson.question, lesson.exercise) == ("What does a higher order buy?", "Double the shocks.")


def signature(function):
    return [f"{each.name} {each.kind.name.lower()}" for each in inspect.signature(function).parameters.values()]


def offered(fields):
    return [name for field in fields for name in (field.name, *(f"{field.name}={each}" for each in field.choices))]


def interface():
    """Every name that a program may rely on, by where it is used."""
    names = {"saddlepath": saddlepath.__all__, "saddlepath.extend": extend.__all__}
    names |= {f"saddlepath.{name}": signature(getattr(saddlepath, name)) for name in saddlepath.__all__[1:]}
    names |= {
        f"command {name}": [flag for each in own.params for flag in each.opts] for name, own in app.commands.items()
    }
    names |= {f"model {name}": offered(model.fields) for name, model in MODELS.items()}
    names |= {f"method {name}": offered(fields_of(method)) for name, method in METHODS.items()}
    return names | {
        "metrics": list(METRICS),
        "statuses": list(map(str, extend.Status)),
        "replications": list(REPLICATIONS),
    }


def test_nothing_is_public_by_accident_and_nothing_public_is_lost():
    """A new name is added to interface.json. None may ever leave it, and no argument may move."""
    assert interface() == json.loads((Path(__file__).parent / "interface.json").read_text())


def test_the_reference_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "make_reference.py"))
    for path, text in script["pages"]().items():
        assert path.read_text("utf-8") == text, "Run python tools/make_reference.py"


def test_every_setting_and_figure_has_a_line_of_help():
    assert all(method.name == name for name, method in METHODS.items())
    assert all(field.help for method in METHODS.values() for field in fields_of(method))
    assert all(each.help for each in (*figures.all_figures(), *SWEEP_FIGURES))
    assert all(method.description.details and method.description.citation for method in METHODS.values())

"""What a release has saved or published must keep working."""

import runpy
from pathlib import Path

import pytest

import saddlepath
from saddlepath import figures
from saddlepath.base.fields import fields_of
from saddlepath.figures import figures_for
from saddlepath.figures.sweeps import SWEEP_FIGURES
from saddlepath.figures.view import views_of
from saddlepath.methods import METHODS
from saddlepath.study.workspace import load_workspace

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"


def test_files_of_format_1_open_whole_and_give_the_same_numbers():
    saved = load_workspace(FORMAT_1 / "workspace.saddle").runs
    for old, new in zip(saved, saddlepath.run_study(FORMAT_1 / "study.toml"), strict=True):
        assert old.run.record.status == new.status == "solved"
        assert new.metrics == pytest.approx(old.run.record.metrics, rel=1e-4, abs=1e-9)
        views = views_of([old.run])
        drawings = [figure.draw(views, {}).content for figure in figures_for(views)["Overview"]]
        assert any(getattr(each, "series", None) for each in drawings)


def test_the_public_names():
    assert saddlepath.__all__ == ["InputError", "Record", "run_study", "solve", "solve_lcp", "solve_market"]
    assert all(callable(getattr(saddlepath, name)) for name in saddlepath.__all__)


def test_the_reference_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "make_reference.py"))
    assert script["PATH"].read_text("utf-8") == script["reference"]()


def test_every_setting_and_figure_has_a_line_of_help():
    assert all(field.help for method in METHODS.values() for field in fields_of(method))
    assert all(each.help for each in (*figures._FIGURES, *SWEEP_FIGURES))
    assert all(method.description.details and method.description.citation for method in METHODS.values())

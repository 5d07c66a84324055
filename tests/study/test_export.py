import base64
import csv
import json
import re
import runpy
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from saddlepath import run_study
from saddlepath.export.plots import drawn
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath_workbench.cli.commands import app

NAMES = ["=1+1", "<b>x</b>", "a_b%\\", '_$x$ """ γ|é']
MODEL = """// "é" \\
var x; varexo e; parameters a; a = 0.5; model; x = a*x(-1) + x(-1)^2/10 + e; end;
shocks; var e; stderr 0.1; end;"""


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def exported(tmp_path):
    (tmp_path / "own.mod").write_text(MODEL, "utf-8")
    runs = (
        f'[[run]]\nmodel = "own.mod"\nmethod = "perturbation"\nlabel = {json.dumps(name)}\nparameters.a = 0.{at}'
        for at, name in enumerate(NAMES, 1)
    )
    (study := tmp_path / "study.toml").write_text("\n".join(["format = 1", "title = \"<i>'''\"", *runs]))
    (tmp_path / "elsewhere").mkdir()

    def export(name, *options):
        done = command("export", study, tmp_path / "elsewhere" / name, *options)
        assert done.exit_code == 0, done.output
        return tmp_path / "elsewhere" / name

    export.study = study
    return export


def test_the_study_and_the_script_give_the_same_numbers_away_from_the_model_file(exported):
    expected = [(record.metrics, record.results) for record in run_study(exported.study)]
    again = run_study(exported("again.toml"))
    assert [record.label for record in again] == NAMES
    assert "&lt;b&gt;x" in again._repr_html_()
    scripted = runpy.run_path(str(exported("again.py")))["records"]
    for records in (again, scripted.values()):
        assert [(record.metrics, record.results) for record in records] == expected
    assert list(scripted) == NAMES
    assert again[0].environment["numpy"] == np.__version__


def test_names_stay_text_in_tables(exported):
    rows = list(csv.reader(exported("errors.csv").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:]] == ["'=1+1", *NAMES[1:]]
    assert float(rows[1][3]) == run_study(exported.study)[0].metrics["euler_mean"]
    assert r"| \<b\>x\</b\> |" in exported("errors.md").read_text("utf-8")
    assert r"a\_b\%\textbackslash{} &" in exported("errors.tex").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(exported):
    folder = exported("errors.tex").parent
    (folder / "main.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{errors}\end{document}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "main"], cwd=folder, capture_output=True, input=b"", timeout=60
    )
    assert done.returncode == 0, done.stdout


def test_pictures_open(exported):
    assert exported("plot.pdf", "--figure", "response").read_bytes().startswith(b"%PDF")
    assert (
        ElementTree.parse(exported("plot.svg", "--figure", "Policy", "--pick", "argument=e"))
        .getroot()
        .tag.endswith("svg")
    )
    with Image.open(exported("plot.png", "--figure", "Mean error")) as image:
        assert image.width == 1800
        assert (213, 94, 0, 255) in {colour for _, colour in image.getcolors(2**16)}


def test_a_picture_holds_the_plots_own_data_and_names():
    series = [Series(name, at, np.arange(3.0), np.array([1.0, 0, at + 2]), "curve") for at, name in enumerate(NAMES)]
    figure = drawn(Plot(Axis("across"), Axis("up", log=True), series))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == NAMES
    assert figure.axes[0].lines[2].get_ydata() == pytest.approx([1, np.nan, 4], nan_ok=True)
    assert (figure.axes[0].get_yscale(), figure.axes[0].get_xlabel()) == ("log", "across")


def test_the_report_stands_alone(exported):
    page = exported("report.html").read_text("utf-8")
    assert ("<b>x</b>" in page, "<i>" in page, "test_seed = 1" in page, "processor = " in page) == (
        False,
        False,
        True,
        True,
    )
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(sources) > 4
    for source in sources:
        ElementTree.fromstring(base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["x.pdf"], "--figure"), (["x.doc"], ".csv"), (["x.png", "--figure", "respons"], "response")],
)
def test_an_export_that_cannot_be_made_says_what_can(exported, tmp_path, arguments, words):
    done = command("export", exported.study, tmp_path / arguments[0], *arguments[1:])
    assert (done.exit_code, words in done.output) == (2, True)

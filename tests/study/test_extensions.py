"""The example family and a method for model files, installed as another package's would be."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "search_family"
FOR_FILES = """
from dataclasses import dataclass
import numpy as np
from scipy.optimize import root
from saddlepath import extend as sp

@dataclass(frozen=True, kw_only=True)
class Powell(sp.Method):
    name, form, yields, on_test_path = "powell", sp.EquationForm, sp.StaticSolution, False
    description = sp.Description("Powell", "SciPy's hybrid method.")
    lazy: bool = sp.flag(False, "Lazy", "Claim the guess.")

    def steps(self, problem):
        values = 1.05 * sp.steady_state_guess(problem)
        yield sp.Step(0, 1.0, arrays={"values": values})
        if not self.lazy:
            values = root(lambda values: sp.static_residuals(problem, values), values, tol=1e-13).x
        yield sp.Step(1, float(np.abs(sp.static_residuals(problem, values)).max()), arrays={"values": values})
        return "Done."

    def solution(self, problem, step):
        return sp.StaticSolution(problem, step.arrays["values"])
"""
WINDOW = """
from PySide6.QtWidgets import QApplication
from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.window.application import open_window

window = open_window(open_workspace("growth-countries"), None)
window.session.stop()
window.session.choose_model("mccall")
window.session.add_run("search-newton")
while not window.settled:
    QApplication.processEvents()
print([(title, [series.label for series in plot.series]) for title, plot in window.tabs.on_show()])
window.shut_down()
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python with the packages in place. Building a wheel would need the network, so this lays out its files."""
    shutil.copy(EXAMPLE / "job_search.py", tmp_path)
    (tmp_path / "for_files.py").write_text(FOR_FILES)
    points = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]["entry-points"]["saddlepath"]
    lines = [f"{name} = {home}" for name, home in (points | {"powell": "for_files:Powell"}).items()]
    (info := tmp_path / "example-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: example\nVersion: 1\n")
    (info / "entry_points.txt").write_text("\n".join(["[saddlepath]", *lines]))
    paths = [str(tmp_path), *map(os.path.abspath, filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep)))]
    own = {"PYTHONPATH": os.pathsep.join(paths), "XDG_CONFIG_HOME": str(tmp_path), "XDG_STATE_HOME": str(tmp_path)}

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, env=os.environ | own, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return run


def test_a_whole_family_is_ranked_exported_and_conforms(python, tmp_path):
    runs = json.loads(python("-m", "saddlepath_workbench", "compare", "mccall", "--json").stdout)["runs"]
    assert [run["method"] for run in runs] == ["search-newton", "search-iteration"]
    for run in runs:
        wage = run["results"]["reservation_wage"]
        assert wage == pytest.approx(0.05 * 0.3 + 0.95 * (1 + wage**2) / 2) and run["metrics"]["wage_error"] < 1e-9
    assert python("-m", "saddlepath_workbench", "export", "mccall", "report.html").returncode == 0
    assert re.search("Wage error.*Value of an offer", (tmp_path / "report.html").read_text("utf-8"), re.DOTALL)
    checked = python("-c", "from saddlepath.extend import check_method; check_method('mccall', 'search-newton')")
    assert checked.returncode == 0, checked.stderr


def test_it_appears_in_the_window(python):
    pytest.importorskip("PySide6.QtWidgets")
    shown = python("-c", WINDOW)
    assert "('Value of an offer', ['Iteration', 'Newton'])" in shown.stdout, shown.stderr


def test_a_method_for_model_files_meets_the_judge(python):
    def solved(*arguments):
        return json.loads(python("-m", "saddlepath_workbench", "solve", "rbc", "--json", *arguments).stdout)

    ours, theirs = solved("--method", "steady-state"), solved("--method", "powell")
    assert theirs["results"]["steady_state"] == pytest.approx(ours["results"]["steady_state"], abs=1e-8)
    assert theirs["metrics"]["residual"] < 1e-10
    assert solved("--method", "powell", "--set", "lazy=true")["status"] == "failed"

"""Work is not lost, limits hold, and files that are passed on work elsewhere."""

import json
import os
import runpy
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import saddlepath
from saddlepath.base.apart import apart
from saddlepath.base.errors import Failure
from saddlepath.base.runtime import Monitor, monitored
from saddlepath.export import export_comparison
from saddlepath.export.tables import as_latex
from saddlepath.families.equations.methods.steady_state import SteadyStateMethod
from saddlepath.figures.shapes import Column, Row, Table
from saddlepath.figures.view import views_of
from saddlepath.numerics import saddle
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec
from saddlepath.study.workspace import load_workspace
from saddlepath_workbench.cli.commands import app

ROOT = Path(__file__).parents[2]
MODEL = 'var x; varexo e;\n@#include "parts/rho.inc"\nmodel; x = rho*x(-1) + e; end;\nclose all\nstoch_simul(order=1);'


@pytest.mark.parametrize(
    "command", [["solve", "rbc"], ["compare", "rbc"], ["run", "study.toml"], ["replicate", "holden-table-1"]]
)
def test_a_mistyped_folder_is_found_before_anything_is_solved(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Run, "_solve", lambda *_: pytest.fail("It began to solve."))
    Path("study.toml").write_text('format = 1\n[[run]]\nmodel = "rbc"\nmethod = "perturbation"')
    ended = CliRunner().invoke(app, [*command, "--out", "resutls/all.csv", "--json"], catch_exceptions=False)
    assert ended.exit_code == 2 and json.loads(ended.stdout) is not None
    assert "there is no folder resutls" in ended.output


def test_a_time_limit_leaves_behind_a_call_that_has_no_checkpoint(monkeypatch):
    released = threading.Event()

    def stuck(*_):
        released.wait()
        yield from ()

    monkeypatch.setattr(SteadyStateMethod, "steps", stuck)
    record = saddlepath.solve("rbc", "steady-state", timeout=0.1)
    released.set()
    assert (record.status, record.message[:23]) == ("timeout", "Not solved within 0.1 s")


def test_a_call_apart_gives_its_result_or_its_error_and_ends_with_its_run():
    assert apart(divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        apart(divmod, 7, 0)
    with pytest.raises(ChildProcessError):
        apart(os._exit, 3)
    monitor = Monitor()
    monitor.stop()
    with monitored(monitor), pytest.raises(Failure):
        apart(time.sleep, 3600)


def test_a_large_qz_is_solved_apart_with_the_same_answer(monkeypatch):
    here = saddlepath.solve("rbc", "perturbation", settings={"order": 1})
    calls = []
    monkeypatch.setattr(saddle, "_LONG_QZ", 0)
    monkeypatch.setattr(saddle, "apart", lambda *arguments: calls.append(1) or apart(*arguments))
    there = saddlepath.solve("rbc", "perturbation", {"gamma": 2}, {"order": 1})
    assert calls
    np.testing.assert_allclose(there.results["irf"]["e_z"]["k"], here.results["irf"]["e_z"]["k"], rtol=1e-10)


def test_an_edit_to_a_callee_in_another_file_reaches_a_cached_kernel(tmp_path):
    package = tmp_path / "saddlepath"
    shutil.copytree(ROOT / "core" / "saddlepath" / "base", package / "base")
    (package / "__init__.py").touch()
    declare = "from saddlepath.base.compiled import kernel\n"
    (package / "outer.py").write_text(f"{declare}from saddlepath.inner import g\n@kernel\ndef f(): return g()")
    for value in (1, 22):
        (package / "inner.py").write_text(f"{declare}@kernel\ndef g(): return {value}")
        command = [sys.executable, "-c", "from saddlepath.outer import f; print(f())"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == value


def test_an_interrupted_installation_starts_afresh(tmp_path, monkeypatch):
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    script, made = runpy.run_path(str(tmp_path / "start.py")), []

    def create(folder, clear, **_):
        made.append(clear)
        script["PYTHON"].parent.mkdir(parents=True, exist_ok=True)
        script["PYTHON"].touch()

    def pip(command, **_):
        if "install" in command and len(made) == 1:
            raise KeyboardInterrupt
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr("venv.create", create)
    monkeypatch.setattr("subprocess.run", pip)
    with pytest.raises(KeyboardInterrupt):
        script["install"]("")
    script["install"]("")
    script["install"]("")
    assert made == [True, True]


def test_an_exported_script_prints_greek_under_a_windows_code_page(tmp_path):
    export_comparison("β", views_of([Run(RunSpec("rbc", "steady-state", label="ω = 1"))]), tmp_path / "again.py")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"\\u03c9 = 1: solved" in subprocess.check_output([sys.executable, tmp_path / "again.py"], env=environment)


def test_latex_keeps_accented_letters():
    table = Table((Column("Run"),), (Row(("Erdős, Łoś, Dvořák, Ąș, e\u0301",)),))
    assert r"Erd\H{o}s, \L{}o\'{s}, Dvo\v{r}ák, \c{A}\c{s}, é" in as_latex(table)


def test_a_workspace_names_no_folder_and_moves_with_its_model(tmp_path):
    (parts := tmp_path / "alice" / "models" / "parts").mkdir(parents=True)
    (parts / "rho.inc").write_text("parameters rho; rho = 0.5;")
    (model := parts.parent / "m.mod").write_text(MODEL)
    (shocks := parts.parent / "s.csv").write_text("e\n1\n")
    arguments = ["solve", str(model), "--set", f"shocks={shocks}", "--out", str(tmp_path / "alice" / "w.saddle")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    moved = (tmp_path / "alice").rename(tmp_path / "bob")
    with zipfile.ZipFile(moved / "w.saddle") as archive:
        assert b"alice" not in archive.read("workspace.json")
    (saved,) = load_workspace(moved / "w.saddle").runs
    assert Path(saved.run.spec.folder) == moved.resolve() / "models"
    assert Run(saved.run.spec).execute().results["paths"] == saved.run.record.results["paths"]

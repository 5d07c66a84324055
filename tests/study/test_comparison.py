import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


def command(*arguments, path=""):
    code = "from saddlepath_workbench.cli import main; main()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(path), os.getenv("PYTHONPATH")]))}
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, env=environment)


@pytest.fixture
def package(tmp_path):
    """The manual's method and its model, installed as one package beside an entry point that is broken."""
    points = {"broken": "no_such_module:Method"}
    for page in ("guides/add-a-method.md", "reference/extending.md"):
        files = dict(re.findall(r"```\w+\n# (\S+)\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL))
        points |= tomllib.loads(files.pop("pyproject.toml"))["project"]["entry-points"]["saddlepath"]
        for name, code in files.items():
            (tmp_path / name).write_text(code, "utf-8")
    (info := tmp_path / "my_methods-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-methods\nVersion: 1\n")
    (info / "entry_points.txt").write_text("\n".join(["[saddlepath]", *map(" = ".join, points.items())]))
    return tmp_path


def test_every_method_is_ranked_with_one_from_another_package(package):
    done = command("compare", "growth", "--param", "delta=1", "--json", path=package)
    runs = json.loads(done.stdout)["runs"]
    # The true rule is linear in logs, so Galerkin finds it exactly too.
    assert (done.returncode, {run["method"] for run in runs[:2]}) == (0, {"saving-rate", "galerkin"})
    assert runs[1]["metrics"]["policy_mean"] < 1e-10
    assert "no_such_module:Method is left out" in done.stderr
    assert {run["method"] for run in runs} >= {
        *("perturbation", "simulation", "ergodic", "collocation"),
        *("galerkin", "extended-path", "time-iteration", "endogenous-grid", "value-iteration", "evolutionary"),
    }
    errors = [float(f"{run['metrics']['policy_mean']:.1e}") for run in runs]
    assert errors == sorted(errors)
    for method in ("value-iteration", "evolutionary"):
        points = [run["settings"]["points"] for run in runs if run["method"] == method]
        assert points == sorted(points, reverse=True)


def test_a_model_from_another_package(package):
    record = json.loads(command("solve", "solow", "--json", path=package).stdout)
    assert record["results"]["steady_state"]["k"] == pytest.approx(0.2 ** (1 / 0.7))


def test_a_setting_that_no_method_has_is_refused():
    done = command("compare", "rbc", "--set", "degre=2")
    assert done.returncode == 2
    assert "degree" in done.stderr


def test_the_steps_of_another_packages_method_are_drawn(package):
    (study := package / "s.toml").write_text('format = 1\n[[run]]\nmodel = "growth"\nmethod = "saving-rate"\n')
    done = command("export", str(study), str(package / "rule.svg"), "--figure", "Policy function", path=package)
    assert done.returncode == 0
    assert "Saving rate" in (package / "rule.svg").read_text("utf-8")

import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from saddlepath.study.workspace import load_workspace
from saddlepath_workbench.cli import screen
from saddlepath_workbench.cli.commands import app

SOLVE = ["solve", "growth", "--method", "simulation", "--set", "periods=500"]


def saddlepath(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_list():
    listed = strict(saddlepath("list", "--json").stdout)
    assert {"growth", "growth-countries"} <= {model["name"] for model in listed["models"]}
    assert "simulation" in [method["name"] for method in listed["methods"]]
    assert "replications" in listed
    assert "growth-countries" in saddlepath("list").stdout
    assert "tikhonov" in saddlepath("list", "simulation").stdout
    assert saddlepath("list", "simulaton").exit_code == 2


def test_solve_prints_a_whole_record():
    done = saddlepath(*SOLVE, "--param", "delta=1", "--set", "degree=2", "--json")
    record = strict(done.stdout)
    assert (done.exit_code, record["status"], record["model"], record["method"]) == (
        0,
        "solved",
        "growth",
        "simulation",
    )
    assert record["parameters"] == {"alpha": 0.36, "beta": 0.99, "delta": 1, "gamma": 1, "rho": 0.95, "sigma": 0.01}
    assert (record["settings"]["acceleration"], record["settings"]["damping"]) == ("anderson", 0.1)
    assert {"message", "warnings", "iterations", "seconds", "metrics", "results"} <= set(record)


@pytest.mark.parametrize(
    ("options", "code", "status"),
    [
        (["--set", "max_iterations=1"], 1, "iteration-limit"),
        (["--timeout", "0"], 1, "timeout"),
        (["--param", "beta=1.2"], 2, "invalid"),
        (["--param", "beta"], 2, "invalid"),
        (["--method", "simulaton"], 2, "invalid"),
    ],
)
def test_exit_status(options, code, status):
    done = saddlepath(*SOLVE, *options, "--json")
    assert (done.exit_code, strict(done.stdout)["status"]) == (code, status)
    plain = saddlepath(*SOLVE, *options)
    assert plain.exit_code == code and strict(done.stdout)["message"] in plain.output


def test_run_prints_a_table_and_saves_a_workspace(tmp_path):
    study = tmp_path / "s.toml"
    study.write_text(
        'format = 1\n[[run]]\nmodel = "growth"\nmethod = "simulation"\nlabel = "[red]x"\n'
        'settings = { regression = ["qr", "lad"], degree = 2, periods = 300 }'
    )
    done = saddlepath("run", study, "--out", tmp_path / "s.saddle")
    assert done.exit_code == 0 and done.stdout.count("[red]x, LAD") == 2
    records = strict(saddlepath("run", study, "--json").stdout)["runs"]
    saved = load_workspace(tmp_path / "s.saddle").runs
    assert any(record["metrics"] for record in records)
    assert [record["metrics"] for record in records] == [each.run.record.metrics for each in saved]
    assert saved[0].run.history.steps


@pytest.mark.parametrize("command", [["run", "none.toml"], ["open", "none.saddle"], ["open", "none.txt"], ["run", "."]])
def test_a_missing_file_is_bad_input(command):
    done = saddlepath(*command)
    assert done.exit_code == 2 and command[1] in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("display", ["", ":not-a-display"])
def test_without_a_display_the_opening_comparison_is_printed(monkeypatch, display):
    monkeypatch.delenv("QT_QPA_PLATFORM")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setenv("DISPLAY", display)
    done = saddlepath(*(["open", "growth-countries"] if display else []))
    assert done.exit_code == 0 and "no display" in done.stderr
    assert ("Monomial" if display else "ill-conditioned") in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Qt brings its libraries along")
def test_a_missing_library_is_named_with_its_package(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(screen, "_load_error", lambda name: "gone" * ("xcb-cursor" in name or "libqxcb" in name))
    assert "sudo apt install libxcb-cursor0\n" in screen.missing_libraries()


def test_help_and_list_load_nothing_heavy():
    for option, absent in (("--help", ["numpy"]), ("list", ["numba", "PySide6", "cvxpy", "scipy"])):
        command = [sys.executable, "-X", "importtime", "-m", "saddlepath_workbench", option]
        imports = subprocess.run(command, capture_output=True, text=True, env=os.environ, check=True).stderr
        assert "click" in imports and not [name for name in absent if f" {name}\n" in imports]


def test_control_characters_in_a_name_do_not_break_its_row(tmp_path):
    study = tmp_path / "study.toml"
    run = 'model = "rbc"\nmethod = "perturbation"\nsettings = { order = 1 }\nlabel = "a\\rb\\u0007c\\nd [red]"'
    study.write_text(f"format = 1\n[[run]]\n{run}\n")
    heading, _, row = saddlepath("run", study).stdout.splitlines()[1:4]
    assert row.startswith("a b c d [red]")
    assert row.index("solved") == heading.index("Status")

"""Runs every command and example of the README and the manual, page by page and in order."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner

from saddlepath.contracts.registry import METHODS
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths, manual_folder
from saddlepath_workbench.cli.commands import app
from saddlepath_workbench.session import manual

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(manual_folder().rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) ([\w.-]+\.\w+)\n")
# .ci/run installs in these ways, the benchmarks need their peers, and Dask's own commands have a stand-in below.
ELSEWHERE = ("python3 start.py", "pip install", "uv tool install", "python benchmarks/", "dask ")


class Reader:
    """Follows one page, in a folder of its own."""

    def __init__(self, folder, resources):
        self.folder, self.resources = folder, resources
        self.names, self.installed, self.address = {}, False, ""

    def save(self, name, text):
        (self.folder / name).write_text(text, "utf-8")
        if name == "pyproject.toml":  # as pip would install it
            points = tomllib.loads(text)["project"]["entry-points"]["saddlepath"]
            (info := self.folder / "example-1.dist-info").mkdir()
            (info / "METADATA").write_text("Name: example\nVersion: 1\n")
            (info / "entry_points.txt").write_text("\n".join(["[saddlepath]", *map(" = ".join, points.items())]))
            self.installed = True

    def apart(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(self.folder)}
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment)
        return done.returncode, done.stdout + done.stderr

    def python(self, code):
        if self.installed:
            status, printed = self.apart("-c", code)
            assert status == 0, printed
        else:
            exec(code, self.names)

    def shell(self, line):
        if line.startswith("dask scheduler"):
            from distributed import LocalCluster

            cluster = LocalCluster(
                n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", dashboard_address=None
            )
            self.address = self.resources.enter_context(cluster).scheduler_address
        if line.startswith(ELSEWHERE):
            return
        program, *arguments = shlex.split(line.replace("ADDRESS", self.address), comments=True)
        assert program == "saddlepath"
        if self.installed:
            status, printed = self.apart("-m", "saddlepath_workbench", *arguments)
        else:
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
            status, printed = result.exit_code, result.output
        assert status == int("# exits with 1" in line), f"{line}\n{printed}"
        assert "has no effect" not in printed


def examples(page):
    return [(kind, text) for kind, text in BLOCK.findall(page.read_text("utf-8")) if kind not in ("", "text")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_every_command_and_example_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    # As on a computer without a display, where a command that would open the window prints its runs.
    monkeypatch.setattr("saddlepath_workbench.cli.launch.has_display", lambda: False)
    matplotlib.use("agg")
    with ExitStack() as resources:
        reader = Reader(tmp_path, resources)
        for kind, text in examples(page):
            if named := FILE_NAME.match(text):
                reader.save(named[1], text)
            elif kind == "python":
                reader.python(text)
            else:
                assert kind == "sh", f"Nothing tries this block. Name its file in a first comment:\n{text}"
                for line in text.splitlines():
                    reader.shell(line)


def test_the_readmes_links_lead_somewhere():
    """MkDocs checks the manual's own."""
    for page in (ROOT / "README.md", ROOT / "CONTRIBUTING.md"):
        links = re.findall(r"]\((?!https:)([^)#]+)", page.read_text("utf-8"))
        assert links and [link for link in links if not (ROOT / link).exists()] == []


def test_every_method_has_a_page_and_every_lesson_a_mention():
    assert [name for name in METHODS if manual.page_of_method(name) is None] == []
    guide = (manual_folder() / "guides" / "teaching.md").read_text("utf-8")
    assert [title for path in lesson_paths() if (title := read_lesson(path).title) not in guide] == []

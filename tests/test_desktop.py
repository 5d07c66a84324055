import configparser
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from saddlepath_workbench import windowed
from saddlepath_workbench.cli import desktop
from saddlepath_workbench.cli.commands import app

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It writes a Linux desktop's files.")


def test_the_menu_entry_and_file_types_come_and_go(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert CliRunner().invoke(app, ["desktop"]).exit_code == 0
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "saddlepath.desktop")
    assert shlex.split(entry["Desktop Entry"]["Exec"]) == [sys.executable, "-P", "-m", windowed.__name__, "%f"]
    declared = {each.get("type") for each in ElementTree.parse(tmp_path / "mime/packages/saddlepath.xml").getroot()}
    assert set(entry["Desktop Entry"]["MimeType"].split(";")) == declared | {""}
    assert CliRunner().invoke(app, ["desktop", "--remove"]).exit_code == 0
    assert list(tmp_path.rglob("saddlepath.*")) == []


def test_a_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "file"))
    ended = CliRunner().invoke(app, ["desktop"])
    assert ended.exit_code == 2 and "XDG_DATA_HOME" in ended.output


def test_an_awkward_path_is_quoted_as_the_specification_says():
    assert desktop.quoted('/a b/100%/$x"\\') == r'"/a b/100%%/\\$x\\"\\\\"'


def test_without_a_console_a_refusal_is_not_lost(tmp_path):
    """As on Windows, where such a program has no standard streams."""
    code = (
        "import pathlib, sys; from saddlepath_workbench import windowed; sys.stdout = sys.stderr = None; "
        "windowed._report = pathlib.Path('reported').write_text; windowed.main()"
    )
    assert subprocess.run([sys.executable, "-c", code, "missing.mod"], cwd=tmp_path).returncode == 2
    assert "missing.mod" in (tmp_path / "reported").read_text()

"""The `desktop` command: a menu entry, an icon and file types, as the freedesktop.org specifications lay them out."""

import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from saddlepath.base.errors import InputError
from saddlepath_resources import icon_path
from saddlepath_workbench.cli.output import SOLVED, refuse, say

_ENTRY = """[Desktop Entry]
Type=Application
Name=Saddlepath
Comment=Compare the methods that solve dynamic economic models
Exec={python} -P -m saddlepath_workbench.windowed %f
Icon=saddlepath
Terminal=false
Categories=Education;Economy;
Keywords=economics;DSGE;Dynare;
MimeType=application/x-saddlepath-workspace;text/x-saddlepath-lesson;text/x-dynare;
StartupWMClass=saddlepath
"""
# Music and Fortran use the ending .mod too, so a model file is also recognised by what it says.
_TYPES = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-saddlepath-workspace">
    <comment>Saddlepath workspace</comment>
    <sub-class-of type="application/zip"/>
    <icon name="saddlepath"/>
    <glob pattern="*.saddle"/>
  </mime-type>
  <mime-type type="text/x-saddlepath-lesson">
    <comment>Saddlepath lesson</comment>
    <sub-class-of type="text/plain"/>
    <icon name="saddlepath"/>
    <glob pattern="*.lesson"/>
  </mime-type>
  <mime-type type="text/x-dynare">
    <comment>Dynare model</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.mod"/>
    <magic priority="20"><match type="string" value="varexo" offset="0:4096"/></magic>
  </mime-type>
</mime-info>
"""
_DATABASES = {"update-mime-database": "mime", "update-desktop-database": "applications"}


def quoted(argument: str) -> str:
    """For the key Exec, whose backslashes are read twice: once as a string's, and once as a command line's."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", argument)
    return '"' + escaped.replace("\\", "\\\\").replace("%", "%%") + '"'


def _files(data: Path) -> dict[Path, str]:
    return {
        data / "applications" / "saddlepath.desktop": _ENTRY.format(python=quoted(sys.executable)),
        data / "mime" / "packages" / "saddlepath.xml": _TYPES,
        data / "icons" / "hicolor" / "scalable" / "apps" / "saddlepath.svg": icon_path().read_text("utf-8"),
    }


def integrate(remove: bool) -> int:
    if sys.platform in ("win32", "darwin"):
        advice = "On Windows, make a shortcut to saddlepath-window.exe, which stands beside saddlepath.exe."
        return refuse(InputError(f"This command is for Linux desktops. {advice}"))
    data = user_data_path()
    for path, content in _files(data).items():
        try:
            if remove:
                path.unlink(missing_ok=True)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(content, "utf-8")
        except OSError as error:
            return refuse(
                InputError(f"Cannot change {path}: {error.strerror}. Set XDG_DATA_HOME to a folder of yours.")
            )
        print(f"{'Removed' if remove else 'Wrote'} {path}")
    for program, folder in _DATABASES.items():
        if (data / folder).is_dir() and not _ran(program, data / folder):
            say(f"Warning: {program} is missing or failed, so the desktop may not know the file types yet.")
    return SOLVED


def _ran(program: str, folder: Path) -> bool:
    with suppress(OSError, subprocess.TimeoutExpired):
        found = shutil.which(program)
        return found is not None and subprocess.run([found, folder], capture_output=True, timeout=60).returncode == 0
    return False

"""Sets Saddlepath up in .venv and starts it. Needs only Python 3.11 or newer.

python start.py [arguments of saddlepath]
python start.py --test [--quick] [arguments of pytest]
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = ENVIRONMENT / "unfinished"


def has_pip() -> bool:
    probe = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(probe, capture_output=True).returncode == 0


def create_environment() -> None:
    try:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        sys.exit(f"Could not create {ENVIRONMENT}. On Debian or Ubuntu, first run: sudo apt install python3-venv")


def install(extras: str) -> None:
    """Does nothing if these extras were installed from this folder and this pyproject.toml."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and not UNFINISHED.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Installing Saddlepath into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    stamp.unlink(missing_ok=True)
    if UNFINISHED.exists() or not has_pip():
        create_environment()
    UNFINISHED.touch()  # left behind by an interruption, after which any package may be half there
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    failed = subprocess.run(pip, cwd=ROOT, stdout=sys.stderr).returncode
    if failed >= 0:
        UNFINISHED.unlink()
    if failed:
        sys.exit("The installation failed; pip's reason is above. Mend that and run this again.")
    stamp.write_bytes(wanted)


def run_tests(arguments: "list[str]") -> int:
    arguments = ["@tests/quick.txt" if argument == "--quick" else argument for argument in arguments]
    probe = "from saddlepath_workbench.cli.screen import missing_libraries as m; print(m(), end='')"
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    advice = subprocess.check_output([str(PYTHON), "-c", probe], env=environment, text=True)
    if advice:
        print(f"{advice}\nThe tests of the window are left out until then.\n", file=sys.stderr, flush=True)
        arguments = ["-p", "no:pytest-qt", "--ignore", "tests/window", *arguments]
    return subprocess.call(
        [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal", *arguments],
        cwd=ROOT,
    )


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Saddlepath needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["--test"]:
        install("[test]")
        return run_tests(arguments[1:])
    install("")
    command = [str(PYTHON), "-m", "saddlepath_workbench", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        print("\nInterrupted. Run this again to go on.", file=sys.stderr)
        sys.exit(130)

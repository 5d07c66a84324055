"""Fills the compile cache for the built-in models, in a process of the lowest priority that ends with the window.

numba compiles a kernel for the types that it is called with, so the process simply solves each model's opening study.
It leaves a mark in the cache for each, and the next window goes on where this one stopped.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module

from saddlepath.base.compiled import cache_folder
from saddlepath.contracts.registry import MODELS
from saddlepath.study.driver import Run
from saddlepath_resources import opening_study
from saddlepath_workbench.session.opening import comparison_for

SWITCH = "SADDLEPATH_COMPILE_AHEAD"  # 0 turns it off
_LOWEST_PRIORITY = 19
_SECONDS_A_RUN = 5.0  # apart from compiling. A longer run has met its kernels by then.


def is_compiled(model: str) -> bool:
    folder = cache_folder()
    return folder is not None and (folder / f"{model}.ready").exists()


def mark_compiled(model: str) -> None:
    if folder := cache_folder():
        with suppress(OSError):  # without its mark it is merely solved again
            (folder / f"{model}.ready").touch()


def uncompiled_models() -> list[str]:
    return [model for model in MODELS if opening_study(model).exists() and not is_compiled(model)]


class CompilingAhead:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def start(self, models: list[str]) -> None:
        """Does nothing if the work could not be kept."""
        if not models or cache_folder() is None or os.environ.get(SWITCH) == "0":
            return
        with suppress(OSError):  # the kernels still compile when they are needed
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *models],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # on Windows
            )

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None


def _end_with_parent() -> None:
    """Its end of the pipe closes however the parent ends, even if it is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _compile(models: list[str]) -> None:
    if sys.platform != "win32":
        os.nice(_LOWEST_PRIORITY)
    # On Windows, loading a library can wait for a read of standard input that is under way. So these come first.
    else:
        import numba  # noqa: F401
        import scipy.linalg  # noqa: F401
    threading.Thread(target=_end_with_parent, daemon=True).start()
    import_module("matplotlib.font_manager")  # which lists the fonts once, and would make the first formula wait
    for model in models:
        for spec in comparison_for(model).runs:
            Run(spec, _SECONDS_A_RUN).execute()
        mark_compiled(model)


if __name__ == "__main__":
    _compile(sys.argv[1:])

"""The command line."""

import os
import sys

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS")


def main() -> None:
    # One BLAS thread for each run: side-by-side runs would multiply them, and results would depend on cores.
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")

    from saddlepath_workbench.cli.commands import app

    app(prog_name="saddlepath")

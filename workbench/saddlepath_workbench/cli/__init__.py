"""The command line."""

import gc
import logging
import os
import sys
import threading

from saddlepath_workbench.cli.deferred_imports import defer_unused_imports

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS")
# Importing and compiling make little garbage but many objects, and at the default spend a quarter of their time on it.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def _leave(status: object) -> None:
    """At once, if a run that was cut short is still inside a long call: an orderly exit would pull the rug from it."""
    if isinstance(status, int) and any(thread.name in ("run", "long call") for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


def main() -> None:
    # One BLAS thread for each run: side-by-side runs would multiply them, and results would depend on cores.
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    defer_unused_imports()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")

    from saddlepath_workbench.cli.commands import app

    try:
        app(prog_name="saddlepath")
    except SystemExit as leaving:
        _leave(leaving.code)
        gc.freeze()  # or Python would search every module for garbage on its way out
        raise
    except MemoryError:
        sys.exit("Error: The computer ran out of memory. Make the problem smaller.")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        logging.getLogger("saddlepath").debug("The command ended on an unexpected error", exc_info=True)
        sys.exit(f"Internal error ({error!r}). Please report it; --debug shows where.")

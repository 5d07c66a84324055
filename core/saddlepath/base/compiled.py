"""The `kernel` decorator: numba compilation that is lazy, cached, thread-friendly and off the clock.

A new user waits for every kernel to compile. So kernels keep to plain loops over arrays that their callers allocate:
each NumPy function inside one costs up to a second, and a constant passed to another kernel compiles that again.

Code that cannot wait may run its kernels as the Python that they are written in: see `interpreting`.
"""

import functools
import hashlib
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from saddlepath.base.runtime import COMPILING, checkpoint, current_monitor, off_clock

Function = TypeVar("Function", bound=Callable[..., Any])
_lock = threading.RLock()
_CACHE_PREFIX = "saddlepath-"
_ABANDONED_SECONDS = 30 * 24 * 3600


class _Thread(threading.local):
    interpreting = False


_thread = _Thread()


@contextmanager
def interpreting() -> Iterator[None]:
    """Meanwhile this thread compiles nothing, and runs kernels some hundreds of times more slowly.

    The last digits may differ from the compiled code's, and so may what a division by zero does. So this is for a
    picture to look at while waiting, and never for a result.
    """
    outer, _thread.interpreting = _thread.interpreting, True
    try:
        yield
    finally:
        _thread.interpreting = outer


def is_interpreting() -> bool:
    return _thread.interpreting


@functools.cache
def _fingerprint() -> str:
    """Of every file that declares a kernel. numba notices an edit to a kernel's own file, but not to its callee's."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if __name__.encode() in source)).hexdigest()[:16]


def cache_folder() -> Path | None:
    """A writable folder outside the installation, which may be read-only."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) if chosen else user_cache_path("saddlepath", appauthor=False) / "kernels"
    name = _CACHE_PREFIX + _fingerprint()
    folder = (root.parent if root.name.startswith(_CACHE_PREFIX) else root) / name  # a worker inherits its parent's
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        for other in folder.parent.glob(f"{_CACHE_PREFIX}*"):
            if other.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    except OSError:
        return None
    return folder


@functools.cache
def _numba() -> tuple[ModuleType, bool]:
    """numba, set up to report its compiling, and whether its work can be cached."""
    folder = cache_folder()
    if folder:
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
    import numba
    from numba.core import config, event

    config.reload_config()

    class Stopwatch(event.Listener):
        def on_start(self, _: object) -> None:
            current_monitor().suspend(COMPILING)

        def on_end(self, _: object) -> None:
            current_monitor().resume()

    event.register("numba:compiler_lock", Stopwatch())
    return numba, folder is not None


class _Kernel:
    """Stands in for the compiled function, so that declaring one does not import numba."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = self.interpreted = function
        self._options = options
        self._compiled: Any = None

    @property
    def dispatcher(self) -> Any:
        if self._compiled is None:
            with off_clock(COMPILING), _lock:
                if self._compiled is None:
                    numba, cache = _numba()
                    options = {"cache": cache, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
                    self._compiled = numba.njit(**options | self._options)(self._function)
        return self._compiled

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        if _thread.interpreting:
            checkpoint()
            return self.interpreted(*arguments)
        return self.dispatcher(*arguments)


class _InnerKernel(_Kernel):
    def __call__(self, *arguments: Any) -> Any:
        """The compiled code has no entry from Python, and would crash."""
        return self._function(*arguments)


def kernel(function: Function) -> Function:
    """Compiles `function` on first use. It releases the GIL, and dividing by zero gives inf or NaN."""
    return cast(Function, _Kernel(function, {}))


def inner_kernel(function: Function) -> Function:
    """A kernel for other kernels to call, which compiles sooner. Called from Python it is interpreted."""
    return cast(Function, _InnerKernel(function, {"no_cpython_wrapper": True, "cache": False}))


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered and fused, so that they use vector instructions."""
    return cast(Function, _Kernel(function, {"fastmath": {"reassoc", "contract"}}))


def numpy_form_of(compiled: Callable[..., Any]) -> Callable[[Function], Function]:
    """Declares what stands in for a kernel while `interpreting`, where its loops would be too slow even for that."""

    def declare(function: Function) -> Function:
        cast(_Kernel, compiled).interpreted = function
        return function

    return declare

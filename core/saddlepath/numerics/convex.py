"""cvxpy, which is slow to import and not thread-safe."""

import threading
from collections.abc import Callable
from types import ModuleType
from typing import TypeVar

from saddlepath.base.runtime import checkpoint, off_clock

T = TypeVar("T")
_lock = threading.Lock()


def with_cvxpy(work: Callable[[ModuleType], T]) -> T:
    with off_clock("loading cvxpy"):
        import cvxpy
    with off_clock("loading cvxpy"):  # or waiting for another run to be done with it
        _lock.acquire()
    try:
        checkpoint()
        return work(cvxpy)
    finally:
        _lock.release()

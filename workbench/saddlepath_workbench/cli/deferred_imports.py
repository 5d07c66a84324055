"""Parts of NumPy that SciPy imports without using them, and that are loaded here only if someone does use them.

Any part of SciPy begins with `from numpy import *`, which brings in the Fortran wrapper and the testing tools. That is
a fifth of the time of a whole first-order solution. Only the program does this: the library leaves imports alone.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

_DEFERRED = ("numpy.f2py", "numpy.testing")


class _Deferring:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name in _DEFERRED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def defer_unused_imports() -> None:
    if not any(isinstance(finder, _Deferring) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Deferring())

"""SciPy's LAPACK, without the rest of scipy.linalg, whose import takes longer than solving most model files."""

import functools
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

from saddlepath.base.runtime import off_clock


@functools.cache
def lapack() -> ModuleType:
    """The routines of scipy.linalg.lapack, which is the fallback should SciPy move them."""
    with off_clock("loading"):
        import scipy

        with suppress(ImportError):
            if spec := PathFinder.find_spec("scipy.linalg._flapack", [str(Path(scipy.__file__).with_name("linalg"))]):
                return module_from_spec(spec)
        import scipy.linalg

        return scipy.linalg.lapack

"""SciPy's LAPACK, imported on first use and off the run's clock, since that takes longer than many solutions."""

import functools
from types import ModuleType

from saddlepath.base.runtime import LOADING, off_clock


@functools.cache
def lapack() -> ModuleType:
    with off_clock(LOADING):
        import scipy.linalg.lapack

    return scipy.linalg.lapack

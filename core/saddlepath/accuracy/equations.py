"""Residuals of a steady state or a path, in the equations as the file has them."""

import numpy as np

from saddlepath.accuracy.verdict import Verdict
from saddlepath.base.arrays import Floats
from saddlepath.forms.equations import ForeseenPaths, SteadyState
from saddlepath.language.one_period import path_lookup
from saddlepath.language.statements import VARIABLE
from saddlepath.numerics.symbolic.graph import Symbol
from saddlepath.numerics.symbolic.program import evaluate

# No solver imposes the equations at these dates.
_DATES = np.array([1, 2])


def _verdict(residuals: Floats) -> Verdict:
    return Verdict({"residual": float(np.abs(residuals).max(initial=0))})


def judge_steady_state(found: SteadyState) -> Verdict:
    equations, point = found.form.equations, found.point
    if not found.growing or equations.expectations:
        return _verdict(evaluate([equation.residual for equation in equations.static], point.lookup))

    def lookup(symbol: Symbol) -> Floats | float:
        if not symbol.kind.endswith(VARIABLE):
            return point.lookup(symbol)
        level, change, dates = point.values[symbol.place], found.changes[symbol.place], _DATES + symbol.shift
        return level * change**dates if found.logged[symbol.place] else level + change * dates

    return _verdict(evaluate([equation.residual for equation in equations.dynamic], lookup, len(_DATES)))


def judge_path(found: ForeseenPaths) -> Verdict:
    """With the leads that the path itself goes on to have."""
    lookup = path_lookup(found.levels, found.shocks, found.point)
    return _verdict(evaluate(found.system.residuals, lookup, found.levels.shape[1] - 2))

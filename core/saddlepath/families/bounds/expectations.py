"""A file's expressions as expected along a path with bounds, for its judges."""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.runtime import checkpoint
from saddlepath.families.bounds.solutions import Beliefs, Bounded
from saddlepath.families.equations.expected import BOUNDS
from saddlepath.families.equations.regimes import regime_wanted
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.language.translation import EXPECTATION, shifted
from saddlepath.numerics.symbolic.graph import Node, Symbol, topological_order
from saddlepath.numerics.symbolic.operations import OPERATIONS


def in_regime(path: Bounded, form: Equation) -> AnyArray:
    """For each period, whether the occbin constraints call for this form of an equation."""
    binding, names = path.binding(), list(path.form.equations.constraints)
    applies = np.ones(binding.shape[1], dtype=bool)
    for name, binds in regime_wanted(form).items():
        applies &= binding[names.index(name)] == binds
    return applies


def on_the_future(node: Node, equations: Equations) -> bool:
    """A kink in leads alone is a later period's bound, so that its expectation is taken outside it."""
    return all(symbol.value.shift > 0 for symbol in node.symbols(equations.moving))


class Expectations:
    """Expressions as expected at each of `dates`, which count from 0 and have a column of `beliefs.futures` each.

    Without `weights`, the draws of next period's shocks are equally likely.
    """

    def __init__(self, path: Bounded, beliefs: Beliefs, dates: Integers, weights: Floats | None = None) -> None:
        self._equations, self._levels, self._beliefs = path.form.equations, path.paths(), beliefs
        self._dates, self._weights = dates, weights

    def _lagged(self, series: Floats, symbol: Symbol, resting: float) -> Floats:
        history, dates = self._beliefs.history, range(symbol.shift + 1, 1)
        before = [resting if history is None else history.get(symbol._replace(shift=date), 0.0) for date in dates]
        return np.concatenate([before, series])[self._dates]

    def _symbol(self, symbol: Symbol) -> Floats | float:
        beliefs, (kind, index, shift) = self._beliefs, symbol
        if kind == EXPECTATION:
            expected = shifted(self._equations.expectations[index], max(shift, 0))
            if shift >= 0:
                return self._mean(expected)
            at_rest = self._mean(self._equations.resting(expected), at_rest=True)
            return self._lagged(self([expected])[0], symbol, float(at_rest))
        resting = beliefs.point.lookup(symbol)
        if kind not in (VARIABLE, SHOCK):
            return resting
        if shift > 0:
            return beliefs.futures[shift - 1, index + len(self._levels) * (kind == SHOCK), :, : len(self._dates)]
        return self._lagged((self._levels if kind == VARIABLE else beliefs.shocks)[index], symbol, resting)

    def _mean(self, root: Node, at_rest: bool = False) -> Floats:
        """A value that depends on next period's shocks has a row for each of them until it is averaged."""

        def averaged(value: Floats) -> Floats:
            return np.average(value, axis=0, weights=self._weights) if np.ndim(value) == 2 else value

        checkpoint()
        values: dict[Node, Floats] = {}
        for node in topological_order([root]):
            arguments = [values[part] for part in node.arguments]
            if node.op in BOUNDS and not on_the_future(node, self._equations):
                arguments = [averaged(argument) for argument in arguments]
            if arguments:
                value = OPERATIONS[node.op](*arguments)
            elif node.op == "symbol":
                value = self._beliefs.point.lookup(node.value) if at_rest else self._symbol(node.value)
            else:
                value = node.value
            values[node] = np.asarray(value, dtype=float)
        return averaged(values[root])

    def __call__(self, nodes: Sequence[Node]) -> Floats:
        return np.array([np.broadcast_to(self._mean(node), len(self._dates)) for node in nodes])

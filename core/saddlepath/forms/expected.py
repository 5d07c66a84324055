"""A model's equations in expectation, at many states at once.

A max, min or abs acts on the expectation of its arguments, as a constraint on today's choice does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.numerics.quadrature import Quadrature, gauss_hermite, monomial_3, monomial_5
from saddlepath.numerics.symbolic.graph import Node, Symbol, mask_of, rewrite
from saddlepath.numerics.symbolic.program import evaluate

BOUNDS = ("max", "min", "abs")
_MEAN = "mean"
_LARGE_SHOCK = 0.2


@dataclass(eq=False)
class Periods:
    """Arrays have a row for each variable or shock, and a column for each state.

    `after` has those columns once for each of the `weights`.
    """

    before: Floats
    now: Floats
    shocks: Floats
    after: Floats | None = None
    weights: Floats | None = None


class Expected:
    """`written` are the system's residuals with their mcp tags, and `residuals` the same, ready for `values`."""

    def __init__(self, system: OnePeriod) -> None:
        graph, self.written = system.equations.graph, list(system.residuals)
        for row, equation in enumerate(system.equations.dynamic):
            if equation.bound:
                self.written[row] = equation.bound[1].call(equation.bound[0], self.written[row])
        self.leads = mask_of(graph.symbol(VARIABLE, at, 1) for at in system.jumps.tolist())
        self._means: list[Node] = []

        def mean(argument: Node) -> Node:
            self._means.append(argument)
            return graph.symbol(_MEAN, len(self._means) - 1)

        def on_means(node: Node) -> Node | None:
            if node.op not in BOUNDS or not node.mask & self.leads:
                return None
            return graph.apply(node.op, *(mean(part) if part.mask & self.leads else part for part in node.arguments))

        self.residuals = rewrite(self.written, on_means)

    def values(self, nodes: Sequence[Node], point: Point, at: Periods) -> Floats:
        """The expectation of each node, as a row."""
        count, known = at.now.shape[1], dict[int, Floats]()

        def today(symbol: Symbol) -> Floats | float:
            if symbol.kind == _MEAN:
                if symbol.place not in known:
                    known[symbol.place] = self.values([self._means[symbol.place]], point, at)[0]
                return known[symbol.place]
            if symbol.kind == VARIABLE:
                return (at.before if symbol.shift else at.now)[symbol.place]
            return point.lookup(symbol) + (at.shocks[symbol.place] if symbol.kind == SHOCK else 0.0)

        def at_nodes(symbol: Symbol) -> Floats | float:
            assert at.after is not None
            if symbol.kind == VARIABLE and symbol.shift > 0:
                return at.after[symbol.place]
            return np.tile(value, at.after.shape[1] // count) if np.ndim(value := today(symbol)) else value

        found = np.empty((len(nodes), count))
        ahead = [row for row, node in enumerate(nodes) if node.mask & self.leads]
        present = [row for row, node in enumerate(nodes) if not node.mask & self.leads]
        found[present] = evaluate([nodes[row] for row in present], today, count)
        if ahead:
            assert at.weights is not None
            spread = evaluate([nodes[row] for row in ahead], at_nodes, count * len(at.weights))
            found[ahead] = at.weights @ spread.reshape(len(ahead), len(at.weights), count)
        return found


def expected(system: OnePeriod) -> Expected:
    return system.equations.graph.remember(Expected, system)


def shock_nodes(factor: Floats, points: int) -> Quadrature:
    """Gauss-Hermite with that many `points` for each shock that has a variance, or for many shocks a monomial rule."""
    factor = factor[:, factor.any(axis=0)]
    count = factor.shape[1]
    rule = gauss_hermite(count, points) if count <= 3 else monomial_5(count) if count <= 5 else monomial_3(count)
    return Quadrature(rule.nodes @ factor.T, rule.weights)


def shock_advice(names: Sequence[str], factor: Floats) -> str:
    """What to try when a nonlinear solution cannot bear its shocks."""
    sizes = np.linalg.norm(factor, axis=1)
    if sizes.max(initial=0) < _LARGE_SHOCK:
        return "Try smaller shocks, with shock_scale."
    return (
        f"{names[sizes.argmax()]} has a standard deviation of {sizes.max():.3g}. If the file gives shocks in percent "
        "or with unit variance, which only a linear solution survives, set shock_scale = 0.01."
    )

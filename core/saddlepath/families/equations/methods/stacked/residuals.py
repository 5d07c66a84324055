"""The residuals that a deterministic simulation drives to zero."""

import copy

from saddlepath.language.equations import Equations
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.language.translation import STEADY_SHOCK, STEADY_VARIABLE
from saddlepath.numerics.symbolic.derivatives import Differentiator
from saddlepath.numerics.symbolic.graph import Node, Symbol, substitute


def _linearised(residual: Node) -> Node:
    graph, differentiate = residual.graph, Differentiator()
    resting = {VARIABLE: STEADY_VARIABLE, SHOCK: STEADY_SHOCK}

    def at_rest(symbol: Symbol) -> Node | None:
        return graph.symbol(resting[symbol.kind], symbol.index) if symbol.kind in resting else None

    moving = [symbol for symbol in residual.symbols() if symbol.value.kind in resting]
    slopes = substitute([differentiate(residual, symbol) for symbol in moving], at_rest)
    gaps = [symbol - rest for symbol, rest in zip(moving, substitute(moving, at_rest), strict=True)]
    return graph.sum([("+", slope * gap) for slope, gap in zip(slopes, gaps, strict=True)])


def residuals_of(equations: Equations, linear: bool) -> list[Node]:
    written = equations.dynamic
    if linear:
        written = [each._replace(left=_linearised(each.residual), right=equations.graph.zero) for each in written]
    return [each.complementarity for each in written]


def with_sides_swapped(system: OnePeriod, row: int) -> OnePeriod:
    """A tagged equation's residual is min or max of the distance from the bound and its left side less its right."""
    swapped, tagged = copy.copy(system), system.residuals[row]
    swapped.residuals = list(system.residuals)
    swapped.residuals[row] = tagged.arguments[0].call(tagged.op, -tagged.arguments[1])
    return swapped

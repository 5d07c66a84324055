"""Rewrites a model without its bounds, and with a variable for its distance from each.

max(a, b), with b the larger in the steady state, becomes a + w with the new equation w = b − a + y. The bound is
w ≥ 0, and y is the news that enforces it (Holden 2016, section 3.1).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.errors import Failure, InputError, Status, listing
from saddlepath.families.bounds.methods import regimes
from saddlepath.families.equations.methods.common.sides import regime_at
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.one_period import OnePeriod, one_period
from saddlepath.language.setup import Point
from saddlepath.language.statements import VARIABLE
from saddlepath.language.translation import shifted
from saddlepath.numerics.symbolic.graph import Node, topological_order
from saddlepath.numerics.symbolic.operations import KINKS
from saddlepath.numerics.symbolic.program import evaluate

_JUST_BINDS = 1e-11  # branches this close in the steady state differ only by its own error


@dataclass(frozen=True, eq=False)
class Unbounded:
    """`watched` are the variables that are forecast, and `news` the equations, with signs, that news enters.

    If `switches` is None they pair up as w and y. Otherwise the file's regimes are no complementarity problem.
    For a constraint that is `resting_at_bound`, w is its multiplier and y lifts the economy off the bound.
    """

    written: Equations
    system: OnePeriod
    point: Point
    titles: Sequence[str]
    watched: Sequence[int]
    news: Sequence[tuple[int, float]]
    repeated: Sequence[str]
    switches: regimes.Switches | None
    resting_at_bound: Sequence[bool]


def _in_reading_order(root: Node, moving: int) -> Iterator[Node]:
    stack, seen = [root], set()
    while stack:
        if (node := stack.pop()) not in seen and node.mask & moving:
            seen.add(node)
            yield node
            stack += reversed(node.arguments)


def _kinks(equations: Equations) -> dict[Node, str]:
    """Each with the name that messages give it."""
    titles: dict[Node, str] = {}
    for equation in equations.dynamic:
        for node in _in_reading_order(equation.complementarity, equations.moving):
            if node.op in KINKS - {"max", "min", "abs"}:
                raise InputError(
                    f"The {'sign' if node.op == 'sign' else 'comparison'} in {equation.title} makes the model jump, "
                    "and method bounds needs it continuous. Write it with max or min, or use method stacked."
                )
            if node.op in KINKS:
                word = "mcp tag" if equation.bound and node is equation.complementarity else node.op
                count = sum(title.startswith(word) and title.endswith(equation.title) for title in titles.values())
                name = f"{word} {count + 1}" if count else word
                titles.setdefault(node, f"{name} in {equation.title}")
    return titles


def _branches(node: Node) -> tuple[Node, Node]:
    return node.arguments[0], -node.arguments[0] if node.op == "abs" else node.arguments[1]


def just_binds(title: str) -> Failure:
    return Failure(
        Status.FAILED,
        f"The {title} just binds in the steady state, so the model has no derivative there to expand round. Move the "
        "bound by a hair, as in max(-1e-6, x), to say which side the steady state is on.",
    )


def _first_holds(equations: Equations, point: Point) -> tuple[bool, ...]:
    """For each kink, whether its first branch is the one taken in the steady state."""
    kinks = equations.graph.remember(_kinks, equations)
    values = evaluate([equations.resting(branch) for node in kinks for branch in _branches(node)], point.lookup)
    taken = []
    for (node, title), (first, second) in zip(kinks.items(), values.reshape(-1, 2), strict=True):
        if not np.isfinite(first - second):
            raise Failure(
                Status.FAILED, f"A branch of the {title} is not finite in the steady state. Give it a finite one."
            )
        if abs(first - second) <= _JUST_BINDS * max(1, abs(first)):
            raise just_binds(title)
        taken.append(bool(first > second) != (node.op == "min"))
    return tuple(taken)


def _without_kinks(equations: Equations, first_holds: tuple[bool, ...]) -> tuple[list[Node], dict[Node, list[Node]]]:
    """The residuals, and each distinct gap b − a with the kinks that have it, in the order of their variables."""
    graph, kinks = equations.graph, equations.graph.remember(_kinks, equations)
    holds, roots = dict(zip(kinks, first_holds, strict=True)), [each.complementarity for each in equations.dynamic]
    new: dict[Node, Node] = {}
    gaps: dict[Node, list[Node]] = {}
    for node in topological_order(roots):
        new[node] = graph.apply(node.op, *map(new.__getitem__, node.arguments)) if node.arguments else node
        if node in kinks:
            first = new[node.arguments[0]]
            second = -first if node.op == "abs" else new[node.arguments[1]]
            taken, other = (first, second) if holds[node] else (second, first)
            gap = other - taken if node.op == "min" else taken - other
            # A bound on the future is next period's own bound, so its expectation is taken outside the max.
            dates = [symbol.value.shift for symbol in gap.symbols(equations.moving)]
            date = max(min(dates, default=0), 0)
            gaps.setdefault(gap := shifted(gap, -date), []).append(node)
            w = graph.symbol(VARIABLE, len(equations.variables) + list(gaps).index(gap), date)
            new[node] = other - w if node.op == "min" else other + w
    return [new[root] for root in roots], gaps


def _extended(equations: Equations, residuals: tuple[Node, ...], added: tuple[tuple[Node, str], ...]) -> OnePeriod:
    graph, count = equations.graph, len(equations.variables)
    dynamic = [
        *(
            each._replace(left=residual, right=graph.zero, bound=None)
            for each, residual in zip(equations.dynamic, residuals, strict=True)
        ),
        *(
            Equation(graph.symbol(VARIABLE, count + at), node, f"the {title}", "", {})
            for at, (node, title) in enumerate(added)
        ),
    ]
    names = (*equations.variables, *(f"gap {at + 1}" for at in range(len(added))))
    static = [equation._replace(bound=None) for equation in equations.static]
    extended = replace(equations, variables=names, dynamic=dynamic, static=static, binding=(), constraints={})
    return one_period(extended, [each.residual for each in dynamic], True)


def _repeated(equations: Equations, kinks: dict[Node, str], same: list[Node]) -> str:
    if len(same) > 1:
        return listing(f"the {kinks[node]}" for node in same)
    return f"the {kinks[same[0]]}" if same[0] in equations.repeated else ""


def _rests_at_bound(equations: Equations, kink: Node, first_holds: bool) -> bool:
    """Whether a variable is at its mcp bound, or at the constant in x = max(constant, ...) or the same with min."""
    for equation in equations.dynamic:
        if equation.bound and kink is equation.complementarity:
            return first_holds
        if kink.op != "abs" and kink in equation[:2] and "symbol" in (equation.left.op, equation.right.op):
            return not kink.arguments[not first_holds].mask & equations.moving
    return False


def without_bounds(written: Equations, point: Point) -> Unbounded:
    """`point` is the steady state."""
    graph, count = written.graph, len(written.variables)
    binding = regime_at(written, point).intersection(written.constraints)
    equations = graph.remember(regimes.seen_from, written, binding) if binding else written
    kinks, first_holds = graph.remember(_kinks, equations), _first_holds(equations, point)
    residuals, gaps = graph.remember(_without_kinks, equations, first_holds)
    added = [(gap, kinks[same[0]]) for gap, same in gaps.items()]
    news = [(count + at, 1.0) for at in range(len(added))]
    order = sorted(range(len(added)), key=lambda at: list(kinks.values()).index(added[at][1]))
    switches = None
    if equations.constraints:
        if kinks:
            raise InputError(
                f"The model has both occbin_constraints and the {added[0][1]}. Write all bounds in one way."
            )
        added, news, switches = regimes.rewritten(equations, point, binding, just_binds)
        order = list(range(len(added)))
    values = np.append(point.values, np.zeros(len(added)))
    point = replace(point, values=values)
    for at, (gap, _) in enumerate(added):  # in turn, since a gap may hold an earlier one
        values[count + at] = evaluate([equations.resting(gap)], point.lookup)[0]
    system = graph.remember(_extended, equations, tuple(residuals), tuple(added))
    repeated = [text for same in gaps.values() if (text := _repeated(equations, kinks, same))]
    titles = [f"constraint '{name}'" for name in equations.constraints] or [added[at][1] for at in order]
    watched = [count + at for at in order]
    holds, first_kinks = dict(zip(kinks, first_holds, strict=True)), [same[0] for same in gaps.values()]
    at_bound = [name in binding for name in equations.constraints] or [
        _rests_at_bound(equations, first_kinks[at], holds[first_kinks[at]]) for at in order
    ]
    news = news if switches else [news[at] for at in order]
    return Unbounded(written, system, point, titles, watched, news, repeated, switches, at_bound)

"""Dynare's occbin_constraints: equations that switch with a regime.

Most are a complementarity problem in other words, and are handed to its solvers. For the rest, news frees each
equation that is switched off, and regimes are guessed and verified by the file's own conditions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError
from saddlepath.base.runtime import checkpoint
from saddlepath.families.equations.methods.common.sides import Regime, form_in
from saddlepath.families.equations.regimes import conditions as conditions_of
from saddlepath.families.equations.regimes import margin, regime_wanted
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.setup import Point
from saddlepath.language.statements import VARIABLE
from saddlepath.numerics.lcp.problem import Ending
from saddlepath.numerics.roots.system import solve_regular
from saddlepath.numerics.symbolic.derivatives import Differentiator
from saddlepath.numerics.symbolic.graph import Node, Symbol, mask_of
from saddlepath.numerics.symbolic.program import evaluate

_MOST_GUESSES = 100  # a cap for a cycle too long to be seen
_SAME = 1e-9  # a relative difference between linear conditions that is only rounding
_ON_EDGE = 1e-12  # a condition's margin in the steady state that is zero but for rounding


class _Variant(NamedTuple):
    """It replaces the equation that takes news number `news`, in the regimes that `wants` describes."""

    news: int
    wants: Mapping[int, bool]


@dataclass(frozen=True, eq=False)
class Switches:
    """The watched variables are each variant's residual, and then the variables `named` in the conditions."""

    variants: Sequence[_Variant]
    named: Sequence[int]
    conditions: Sequence[Node]  # to bind and to relax, for each constraint in turn
    point: Point

    def _verdicts(self, watched: Floats) -> AnyArray:
        def lookup(symbol: Symbol) -> Floats | float:
            if symbol.kind != VARIABLE:
                return self.point.lookup(symbol)
            return watched[:, len(self.variants) + self.named.index(symbol.index)]

        return evaluate(self.conditions, lookup, len(watched)).T != 0

    def solve(self, q: Floats, m: Floats, horizon: int) -> tuple[Floats, AnyArray] | Ending:
        """The news, and which constraints bind now. Rows and columns run through the periods in turn.

        From a guess of "never binds": find the news that makes each binding form hold in its periods, and let the bind
        and relax conditions on that path give the next guess.
        """
        width, news = len(self.variants) + len(self.named), m.shape[1] // horizon
        binding, seen = np.zeros((len(q) // width, len(self.conditions) // 2), dtype=bool), set()
        for _ in range(_MOST_GUESSES):
            checkpoint()
            if binding[horizon:].any():
                return Ending.BEYOND
            rows, columns = [], []
            for at, variant in enumerate(self.variants):
                applies = np.all([binding[:, which] == wanted for which, wanted in variant.wants.items()], axis=0)
                rows += list(np.flatnonzero(applies) * width + at)
                columns += list(np.flatnonzero(applies) * news + variant.news)
            y = np.zeros(m.shape[1])
            pushes = solve_regular(m[np.ix_(rows, columns)], -q[rows]) if rows else np.empty(0)
            if pushes is None:
                return Ending.SINGULAR
            y[columns] = pushes
            verdicts = self._verdicts((q + m @ y).reshape(-1, width))
            following = np.where(binding, ~verdicts[:, 1::2], verdicts[:, ::2])
            if (following == binding).all():
                return y, binding[0]
            seen.add(binding.tobytes())
            if (binding := following).tobytes() in seen:
                return Ending.CYCLE
        return Ending.TOO_LONG


def _wants(equation: Equation, names: Sequence[str]) -> dict[int, bool]:
    return {names.index(name): binds for name, binds in regime_wanted(equation).items()}


def seen_from(equations: Equations, regime: Regime) -> Equations:
    """The same model with the names bind and relax exchanged for the constraints in `regime`, so that none binds."""

    def retagged(form: Equation) -> Equation:
        wanted = {name: binds != (name in regime) for name, binds in regime_wanted(form).items()}
        names = {word: [name for name in wanted if wanted[name] == (word == "bind")] for word in ("bind", "relax")}
        tags = {key: text for key, text in form.tags.items() if key not in names}
        return form._replace(tags=tags | {word: ",".join(listed) for word, listed in names.items() if listed})

    resting = [form_in(equations, equation, regime) for equation in equations.dynamic]
    others = [form for form in (*equations.dynamic, *equations.binding) if not any(form is each for each in resting)]
    constraints = {
        name: {"bind": relax, "relax": bind} if name in regime else {"bind": bind, "relax": relax}
        for name, (bind, relax) in conditions_of(equations).items()
    }
    return replace(
        equations, dynamic=list(map(retagged, resting)), binding=list(map(retagged, others)), constraints=constraints
    )


def _row(equations: Equations, variant: Equation) -> int:
    name = variant.tags.get("name")
    rows = [at for at, each in enumerate(equations.dynamic) if each.tags.get("name") == name and "relax" in each.tags]
    if name is None or len(rows) != 1:
        raise InputError(f"The bind tag of {variant.title} needs one equation with the same name tag and a relax tag.")
    return rows[0]


def _signs(
    equations: Equations, point: Point, slack: Node, bound: Node, bind: Node, relax: Node
) -> tuple[float, float] | None:
    """s and t such that y = s slack and w = t bound, if the conditions say just that w ≥ 0 and y ≥ 0."""
    margins = margin(bind), margin(relax)
    if margins[0] is None or margins[1] is None:
        return None
    nodes, differentiate = [slack, bound, margins[0], margins[1]], Differentiator()
    symbols = [
        equations.graph.symbols[bit] for bit in equations.graph.symbols if bit & mask_of(nodes) & equations.moving
    ]
    rows = [[node, *(differentiate(node, symbol) for symbol in symbols)] for node in nodes]
    if mask_of(slope for row in rows[2:] for slope in row[1:]) & equations.moving:
        return None
    linear = evaluate([equations.resting(node) for row in rows for node in row], point.lookup).reshape(4, -1)
    if not np.isfinite(linear).all():
        return None
    (_, relax_on_slack), (bind_on_bound, _) = weights = np.linalg.lstsq(linear[:2].T, linear[2:].T)[0]
    if np.abs(weights.T @ linear[:2] - linear[2:]).max() > _SAME * np.abs(linear[2:]).max():
        return None
    t = -np.sign(bind_on_bound) if abs(bind_on_bound) > _SAME else np.sign(linear[1, 0])
    # "relax r > bound" can never hold while r is at the bound. It means the side on which the news raises r.
    s = -np.sign(relax_on_slack) if abs(relax_on_slack) > _SAME else np.sign(t * linear[0, 1:] @ linear[1, 1:])
    return (float(s), float(t)) if s and t * linear[1, 0] > 0 else None


def rewritten(
    equations: Equations, point: Point, exchanged: Regime, just_binds: Callable[[str], Failure]
) -> tuple[list[tuple[Node, str]], list[tuple[int, float]], Switches | None]:
    """The expressions to watch with their titles, the equations that take news, and the switches if they are needed."""
    names, written = list(equations.constraints), conditions_of(equations)
    conditions = [condition for pair in written.values() for condition in pair]
    for name in names:
        if name not in written:
            raise InputError(f"The constraint '{name}' has no bind condition. Add one to occbin_constraints.")
        bind = written[name][0]
        on_edge = (edge := margin(bind)) and abs(evaluate([equations.resting(edge)], point.lookup)[0]) < _ON_EDGE
        if on_edge and bind.op[-1] == "=" and name not in exchanged:
            raise just_binds(f"constraint '{name}'")
    variants = sorted(equations.binding, key=lambda each: list(_wants(each, names)))
    rows = [_row(equations, variant) for variant in variants]
    titles = [f"binding form of {variant.title}" for variant in variants]
    one_for_each = [_wants(each, names) for each in variants] == [{at: True} for at in range(len(names))]
    if one_for_each and len(set(rows)) == len(rows):
        signs = [
            _signs(
                equations, point, equations.dynamic[row].residual, variant.residual, *conditions[2 * at : 2 * at + 2]
            )
            for at, (row, variant) in enumerate(zip(rows, variants, strict=True))
        ]
        if len(pairs := [pair for pair in signs if pair]) == len(signs):
            gaps = [(each.residual * t, title) for each, title, (_, t) in zip(variants, titles, pairs, strict=True)]
            return gaps, [(row, s) for row, (s, _) in zip(rows, pairs, strict=True)], None
    symbols = {symbol for condition in conditions for symbol in condition.symbols(equations.moving)}
    if any(symbol.value.kind != VARIABLE or symbol.value.shift for symbol in symbols):
        raise InputError("An occbin condition may use only this period's variables. Define a variable for the rest.")
    named, slots = sorted(symbol.value.index for symbol in symbols), sorted(set(rows))
    watched = [(variant.residual, title) for variant, title in zip(variants, titles, strict=True)]
    watched += [(equations.graph.symbol(VARIABLE, at), "condition") for at in named]
    listed = [_Variant(slots.index(row), _wants(each, names)) for row, each in zip(rows, variants, strict=True)]
    return watched, [(row, 1.0) for row in slots], Switches(listed, named, conditions, point)

"""Which side of each constraint holds in a steady state.

An equation F = 0 tagged mcp = 'x > b' means x ≥ b, F ≥ 0 and (x − b) F = 0; with 'x < b' both signs are reversed.
An occbin constraint switches equations: it starts to bind when its bind condition holds, and stops when its relax
condition does. A regime says which of them bind, and so leaves a system of plain equations.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import listing
from saddlepath.families.equations.regimes import conditions, forms_of, margin, regime_wanted
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.setup import Point
from saddlepath.numerics.symbolic.derivatives import Differentiator
from saddlepath.numerics.symbolic.graph import Node
from saddlepath.numerics.symbolic.program import evaluate

# The constraints that bind: an occbin constraint by its name, and an mcp tag by its equation's title.
Regime: TypeAlias = frozenset[str]
Valuation: TypeAlias = Callable[[Sequence[Node]], Floats]

SLACK: Regime = frozenset()
_ROUNDING = 1e-9  # what a solver at its default tolerance may leave


def tagged(equations: Equations) -> list[Equation]:
    return [equation for equation in equations.static if equation.bound]


def constraint_names(equations: Equations) -> list[str]:
    return [*(equation.title for equation in tagged(equations)), *equations.constraints]


def described(equations: Equations, regime: Regime) -> str:
    names = (name for name in constraint_names(equations) if name in regime)
    return listing(f"constraint '{n}'" if n in equations.constraints else f"the mcp tag of {n}" for n in names)


def resting_values(equations: Equations, point: Point) -> Valuation:
    return lambda nodes: evaluate([equations.resting(node) for node in nodes], point.lookup)


def form_in(equations: Equations, equation: Equation, regime: Regime) -> Equation:
    """The form that an equation takes in a regime."""
    if equation.bound and equation.title in regime:
        return equation._replace(left=equation.bound[1], right=equations.graph.zero)
    for form in forms_of(equations, equation)[1:]:
        if all((name in regime) == binds for name, binds in regime_wanted(form).items()):
            return form
    return equation


def _in_regime(equations: Equations, regime: Regime) -> Equations:
    def undated(form: Equation) -> Equation:
        return form._replace(left=equations.resting(form.left), right=equations.resting(form.right))

    dynamic = [form_in(equations, equation, regime) for equation in equations.dynamic]
    static = [undated(form_in(equations, equation, regime)) for equation in equations.static]
    return replace(equations, dynamic=dynamic, static=static)


def in_regime(equations: Equations, regime: Regime) -> Equations:
    return equations.graph.remember(_in_regime, equations, regime) if regime else equations


def _unconstrained(equations: Equations, tags: bool) -> Equations:
    def kept(listed: Sequence[Equation]) -> list[Equation]:
        return [equation._replace(bound=None) if tags else equation for equation in listed]

    return replace(
        equations, dynamic=kept(equations.dynamic), static=kept(equations.static), binding=(), constraints={}
    )


def without_constraints(equations: Equations, tags: bool) -> Equations:
    """Without its occbin constraints and, if `tags`, without its mcp tags."""
    if equations.constraints or (tags and any(each.bound for each in (*equations.dynamic, *equations.static))):
        return equations.graph.remember(_unconstrained, equations, tags)
    return equations


def regime_at(equations: Equations, point: Point) -> Regime:
    """The regime whose equations fit `point` best. A tie goes to the slack side."""
    if not equations.binding and not any(equation.bound for equation in equations.static):
        return frozenset()
    values, binding = resting_values(equations, point), set[str]()
    for equation in equations.static:
        if equation.bound:
            distance, residual = np.abs(values([equation.bound[1], equation.residual]))
            if not residual <= distance + _ROUNDING:
                binding.add(equation.title)
        elif len(forms := forms_of(equations, equation)) > 1:
            misses = np.nan_to_num(np.abs(values([form.residual for form in forms])), nan=np.inf)
            best = forms[int((misses <= misses.min() + _ROUNDING).argmax())]
            binding.update(name for name, binds in regime_wanted(best).items() if binds)
    return frozenset(binding)


def revised(equations: Equations, regime: Regime, values: Valuation, solved: bool = True) -> Regime:
    """The regime that these values call for. Unless they are `solved`, an equation may still push to its bound."""
    switching = set()
    dynamic = {equation.title: equation for equation in equations.dynamic}
    for equation in tagged(equations):
        assert equation.bound
        sign = 1 if equation.bound[0] == "min" else -1
        distance, push = sign * values([equation.bound[1], dynamic.get(equation.title, equation).residual])
        if equation.title in regime:
            wrong_side = not push >= -_ROUNDING
        else:
            wrong_side = distance < -_ROUNDING or (not solved and push > _ROUNDING)
        if wrong_side:
            switching.add(equation.title)
    for name, (bind, relax) in conditions(equations).items():
        condition = relax if name in regime else bind
        if values([margin(condition) or condition])[0] > _ROUNDING:
            switching.add(name)
    return regime ^ switching


def swapped_sides(equations: Equations, point: Point) -> str:
    """A sentence on the tagged equations that fall as their variable rises, or nothing.

    Such an equation pushes away from a bound exactly when it should push against it.
    """
    differentiate, values = Differentiator(), resting_values(equations, point)
    for equation in equations.dynamic:
        if equation.bound:
            distance = equation.bound[1]
            variable = distance.arguments[0] if distance.arguments else distance
            if values([differentiate(equation.residual, variable)])[0] < 0:
                name = equations.variables[variable.value.index]
                return (
                    f"In {equation.title} the left side less the right falls as {name} rises, so its mcp condition "
                    "probably has the wrong sign. Swap the two sides of that equation."
                )
    return ""

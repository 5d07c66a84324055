"""The errors of a path with occasionally binding constraints, in the equations and inequalities as written.

Leads are the method's own forecasts, averaged over next period's shocks where it allows for them. Where that makes
an equation exact, because it is linear apart from its kinks, a miss is a fault and not an error of approximation.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from saddlepath.contracts.judge import Judge, Verdict
from saddlepath.families.bounds.expectations import Expectations, in_regime, on_the_future
from saddlepath.families.bounds.jin_judd import judge_outcomes
from saddlepath.families.bounds.solutions import Bounded
from saddlepath.families.equations.expected import BOUNDS
from saddlepath.families.equations.judge import written
from saddlepath.families.equations.judge.written import LARGEST_MISS, LARGEST_VIOLATION, Miss
from saddlepath.families.equations.regimes import conditions, forms_of
from saddlepath.language.equations import Equation, Equations
from saddlepath.language.translation import EXPECTATION
from saddlepath.numerics.symbolic.graph import Node, topological_order

_POSITIVE_WEIGHTS = "A rule with negative weights can do that: use cubature = monomial."


def _is_exact(equation: Equation, equations: Equations) -> bool:
    """Whether it is linear apart from bounds on this period's choices, and looks at most one period ahead."""
    for node in topological_order([equation.complementarity], lambda node: node.mask & equations.moving):
        moving = [bool(part.mask & equations.moving) for part in node.arguments]
        if node.op == "symbol":
            linear = node.value.kind != EXPECTATION and node.value.shift <= 1
        elif node.op in BOUNDS:
            linear = not on_the_future(node, equations)
        else:
            scaled = (node.op == "*" and not all(moving)) or (node.op == "/" and not moving[1])
            linear = scaled or node.op in ("+", "-", "negative")
        if not linear:
            return False
    return True


def _kink_violations(equation: Equation, equations: Equations, values: written.Valuation) -> Iterator[Miss]:
    """In x = max(a, b), how far x is below the simpler of a and b, which is the bound. Likewise for min."""
    for side, kink in (equation[:2], equation[1::-1]):
        if kink.op in ("max", "min") and kink.mask & equations.moving:
            bound = min(kink.arguments, key=lambda branch: (branch.mask & equations.moving).bit_count())
            level, limit = values([side, bound])
            past = np.maximum(limit - level if kink.op == "max" else level - limit, 0)
            yield Miss(f"the {kink.op} in {equation.title}", past, past)


def _finite(misses: Sequence[Miss]) -> list[Miss]:
    return [miss._replace(amounts=miss.amounts[np.isfinite(miss.amounts)]) for miss in misses]


def judge_bounded(path: Bounded) -> Verdict:
    """What has no lead is checked in every period, and the rest in those for which forecasts are on record."""
    beliefs, binding, equations = path.beliefs(), path.binding(), path.form.equations
    if beliefs is None:
        return Verdict()
    if not np.isfinite(path.paths()).all():
        return Verdict(fault="The path is no solution: some of its values are not finite. Try smaller shocks.")
    regimes = dict(zip(equations.constraints, binding, strict=False))

    def span(*nodes: Node) -> int:
        symbols = [symbol.value for node in nodes for symbol in node.symbols(equations.moving)]
        ahead = any(symbol.shift > 0 or symbol.kind == EXPECTATION for symbol in symbols)
        return beliefs.futures.shape[-1] if ahead else binding.shape[1]

    def expected_in(first_periods: int) -> Expectations:
        return Expectations(path, beliefs, np.arange(first_periods))

    # A histval that reads a steady state is known here only from guesses.
    exactly = beliefs.certain and (beliefs.history is None or not path.form.outline.provisional)
    misses, exact, tags, kinks = (list[Miss]() for _ in range(4))
    for form in (form for equation in equations.dynamic for form in forms_of(equations, equation)):
        periods = span(form.complementarity)
        values, applies = expected_in(periods), in_regime(path, form)[:periods]
        title, amounts, shares = written.equation_misses([form], values)[0]
        misses.append(Miss(title, np.where(applies, amounts, 0), np.where(applies, shares, 0)))
        if exactly and _is_exact(form, equations):
            exact.append(misses[-1])
        kinks += _kink_violations(form, equations, values)
        if form.bound:
            tags += written.tag_violations([form], expected_in(span(form.bound[1])))
    periods = span(*(condition for pair in conditions(equations).values() for condition in pair))
    regimes = {name: binds[:periods] for name, binds in regimes.items()}
    switches = written.condition_violations(equations, regimes, expected_in(periods))

    metrics = {
        "residual": written.largest(_finite(misses)),
        "bound_violation": written.largest(_finite(tags + kinks + switches)),
    }
    warnings: tuple[str, ...] = ()
    if undefined := written.worst_beyond(misses, np.finfo(float).max / 2):
        warnings = (f"The path leaves the model's domain, at {undefined}. Its error figures leave such periods out.",)
    fault = ""
    if broken := written.worst_beyond(tags + (switches if beliefs.certain else []), LARGEST_VIOLATION):
        remedy = "Use method stacked, or order = 1." if beliefs.certain else _POSITIVE_WEIGHTS
        fault = f"The path is no solution: it breaks {broken}. {remedy}"
    elif missed := written.worst_beyond(exact, LARGEST_MISS):
        fault = f"The path is no solution: it misses {missed}. Use method stacked."
    return Verdict(metrics, warnings=warnings, fault=fault)


JUDGES = [
    Judge(Bounded, lambda solution, _: judge_bounded(solution)),
    Judge(Bounded, lambda solution, _: judge_outcomes(solution)),
]

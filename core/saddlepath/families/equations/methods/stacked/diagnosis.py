"""What makes a deterministic path doubtful although it solves the equations, and why none was found."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, listing
from saddlepath.base.limits import MAX_PERIODS
from saddlepath.base.runtime import checkpoint, muted, warn
from saddlepath.families.equations.methods.common import blockwise, undefined
from saddlepath.families.equations.methods.common.first_order import Expansion, Linearised, equation_title
from saddlepath.families.equations.methods.common.sides import swapped_sides
from saddlepath.families.equations.methods.common.steady import broken_constraints, settle, static_residuals
from saddlepath.families.equations.methods.stacked.scenario import Scenario
from saddlepath.families.equations.methods.stacked.stack import Stack
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.setup import Point, Setup
from saddlepath.language.statements import SHOCK, VARIABLE
from saddlepath.numerics.symbolic.graph import Symbol

# Whether there is a path with the dated shocks at some size, and perhaps the sides of one equation swapped.
Solvable: TypeAlias = Callable[[float, int | None], bool]

USUAL_PERIODS = 200
_MOST_SWAPS = 4
_UNSETTLED_SHARE = 0.01  # of its largest gap, left in a variable's last period
# Up to these sizes the QZ decomposition takes about a second.
_MOST_ROOTS, _MOST_VARIABLES = 400, 1000
_SMALLER_SHOCKS = (0.5, 0.25, 0.1, 0.01)


def _is_small(system: OnePeriod) -> bool:
    return len(system.states) + len(system.jumps) <= _MOST_ROOTS and system.size <= _MOST_VARIABLES


def _blanchard_kahn(system: OnePeriod, steady: Point, setup: Setup) -> str:
    """How the conditions fail at a steady state, or nothing."""
    try:
        return Linearised(Expansion(system, steady), setup).blanchard_kahn_fault()
    except Failure:  # no derivatives there, which a path does not need
        checkpoint()
        return ""


def _not_resting(system: OnePeriod, point: Point, setup: Setup) -> str:
    equations = system.equations
    residuals = np.nan_to_num(np.abs(static_residuals(equations, point)), nan=np.inf)
    title, worst = equations.static[int(residuals.argmax())].title, residuals.max()
    broken = broken_constraints(equations, point)
    miss = (
        f"break {broken}" if broken else f"miss {title} by {worst:.2g}" if worst < 1e300 else f"leave {title} undefined"
    )
    text = (
        f"The terminal values are not a steady state under the final exogenous values: they {miss}. They bend the "
        "path, most of all near its end."
    )
    if not _is_small(system):
        return f"{text} If the economy should come to rest, add steady after endval, or after initval if that is last."
    try:
        with muted():
            Linearised(Expansion(system, settle(equations, point)), setup).solution()
    except Failure:
        checkpoint()
        return (
            f"{text} No steady state with one stable path was found from them. If the model grows, that is to be "
            "expected: check that a longer horizon leaves the early periods alone."
        )
    return f"{text} Add steady after endval (after initval, if there is none), or use terminal = first-order."


def terminal_doubt(system: OnePeriod, plan: Scenario, setup: Setup, foresight: bool) -> str:
    """What is wrong with the terminal values as an end for the path, or nothing."""
    if plan.closure or not len(system.jumps):
        return ""
    if not plan.resting:
        return _not_resting(system, plan.point, setup)
    if foresight and _is_small(system) and (fault := _blanchard_kahn(system, plan.point, setup)):
        return f"The path may depend on where it is cut off, since at the terminal steady state: {fault}"
    return ""


def warn_of_doubts(system: OnePeriod, plan: Scenario, setup: Setup, levels: Floats) -> None:
    if swapped := swapped_sides(system.equations, plan.point):
        warn(swapped)
    if doubt := terminal_doubt(system, plan, setup, foresight=True):
        warn(doubt)
    elif len(system.jumps) and not plan.closure:
        _warn_if_unsettled(system, levels)
        if not _is_small(system):
            warn("The Blanchard-Kahn conditions were not checked, as the model is large. Perturbation checks them.")


def warn_if_not_unique(system: OnePeriod, stack: Stack) -> None:
    names = system.equations.variables
    periods, free = np.nonzero(blockwise.undetermined(stack).reshape(-1, system.size)[:, : len(names)])
    if len(free):
        warn(
            f"The path is not unique: the equations leave {listing(names[at] for at in np.unique(free))} free in some "
            f"of periods {periods.min() + 1} to {periods.max() + 1}. Those values are arbitrary, and other programs "
            "will give others."
        )


def _warn_if_unsettled(system: OnePeriod, levels: Floats) -> None:
    jumps = system.jumps[system.jumps < len(system.equations.variables)]
    gaps = np.abs(levels[jumps, 1:-1] - levels[jumps, -1:])
    late = gaps[:, -1] > np.maximum(_UNSETTLED_SHARE * gaps.max(axis=1), 1e-8 * (1 + np.abs(levels[jumps, -1])))
    if late.any():
        names = listing(system.equations.variables[at] for at in jumps[late])
        longer = min(max(4 * gaps.shape[1], USUAL_PERIODS), MAX_PERIODS)
        warn(
            f"In the last period {names} {'has' if late.sum() == 1 else 'have'} not settled, so the terminal "
            f"values bend the path. Use terminal = first-order, or periods = {longer}."
        )


def _undefined(system: OnePeriod, stack: Stack) -> str:
    """An operation that fails where the search ended, and the kind of value that it fails on."""
    equations, residuals = system.equations, stack.current().residuals.reshape(-1, system.size)
    if np.isfinite(residuals).all():
        return ""
    period, row = np.argwhere(~np.isfinite(residuals))[0].tolist()

    def lookup(symbol: Symbol) -> float:
        if symbol.kind not in (VARIABLE, SHOCK):
            return stack.point.lookup(symbol)
        return (stack.levels if symbol.kind == VARIABLE else stack.shocks)[symbol.index, period + 1 + symbol.shift]

    if not (fault := undefined.bad_operation(system.residuals[row], lookup)):
        return ""
    what, argument = fault
    dates = {
        period + stack.first_period + node.value.shift for node in argument.symbols() if node.value.kind == VARIABLE
    }
    text = f"There {equation_title(system, row)} {what}{undefined.with_values(equations, argument, lookup)}."
    now = Point(stack.levels[:, period + 1], stack.shocks[:, period + 1], stack.point.parameters)
    if dates == {0}:
        return f"{text} That is an initial value: give it in initval or histval."
    if zeros := undefined.zeros_behind(equations, now, argument):
        return f"{text} {undefined.zero_advice(equations, zeros)}"
    if dates:
        return f"{text} The search starts from the terminal values: give them in initval or endval, and add steady."
    return f"{text} Check the shocks and the parameters in it."


def cause_of_failure(
    system: OnePeriod, plan: Scenario, setup: Setup, stack: Stack, size: float, solves: Solvable
) -> str:
    """Sentences with the cause and its remedy. A remedy is tried before it is advised."""
    if cause := swapped_sides(system.equations, plan.point) or _undefined(system, stack):
        return cause
    tagged = [row for row, equation in enumerate(system.equations.dynamic) if equation.bound]
    for row in tagged[:_MOST_SWAPS]:
        if solves(size, row):
            return (
                f"The mcp condition of {equation_title(system, row)} may have the wrong sign: there is a path once the "
                "two sides of that equation are swapped."
            )
    if doubt := terminal_doubt(system, plan, setup, foresight=stack.first_period == 1):
        return doubt
    if (plan.shocks[:, 1:] != plan.shocks[:, -1:]).any():
        for share in _SMALLER_SHOCKS:
            if solves(size * share, None):
                return f"The shocks seem too large: there is a path for smaller ones (size = {size * share:g})."
    if (plan.levels[system.states, 0] != plan.levels[system.states, -1]).any():
        return "The initial values may be too far from the terminal ones, or infeasible. Try a start nearer the end."
    return "Check those equations in those periods."

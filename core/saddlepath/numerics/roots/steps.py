"""One step of each solver. Newton with step control and QNSD follow Beneš, Nonlinear Equations Solver, IRIS Toolbox.

Every step is x ← x − s D, with the direction D = (J'J + μ I)⁻¹ J'F, where F and J are the residuals and their
Jacobian at x. Without damping μ, D is Newton's J⁻¹F; as μ grows, it turns towards the gradient of ‖F‖².

    plain Newton           μ = 0 and s = 1
    step control           μ = 0, and a search for the length s that lowers ‖F‖
    QNSD                   the same, but a tiny μ if J is singular or Newton's full step does not help; or a given μ
    Levenberg-Marquardt    s = 1, and μ > 0 rises until a step helps and falls again after it

Unlike in IRIS, a point at which F is undefined counts as infinitely bad, so that the search backs away from it.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Status
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.roots.system import Iterate, Jacobian, Stall, System

StepRule: TypeAlias = Callable[[System, Iterate, Jacobian], Iterate]

# The line search and the dampings of QNSD have IRIS's default values.
_SHRINK, _STRETCH = 0.8, 1.2
_SHORTEST, _LONGEST = 1e-8, 2.0
_MOST_SHRINKS = 40
_QNSD_MULTIPLES = (1.0, 1e2, 1e4, 1e6)  # of the size below which a singular value of J is rounding

# The lengths to try when the full step fails: ever shorter, and then the few longer ones below _LONGEST.
_RESCUE_LENGTHS = (*(_SHRINK**power for power in range(1, _MOST_SHRINKS + 1)), _STRETCH, _STRETCH**2, _STRETCH**3)

# Levenberg-Marquardt's damping, over ‖J‖². It starts near Newton's step, and the least is about the square of rounding.
_LEAST_DAMPING, _FIRST_DAMPING, _MOST_DAMPING = 1e-32, 1e-6, 1e10
_DAMPING_RISE, _DAMPING_FALL = 4, 5  # unequal, so that it does not cycle between the same values
_SUFFICIENT_GAIN = 0.05  # the share of the predicted fall in ‖F‖² that a step must achieve


def _moved(system: System, start: Iterate, direction: Floats, length: float, damping: float = 0.0) -> Iterate:
    checkpoint()
    x = start.x - length * direction
    return Iterate(x, system.residuals(x), length, damping)


def _newton_direction(current: Iterate, jacobian: Jacobian) -> Floats:
    direction = jacobian.newton(current.residuals)
    if direction is None:
        raise Stall(Status.FAILED, "met a singular Jacobian", current)
    return direction


def _no_progress(current: Iterate) -> Stall:
    return Stall(Status.FAILED, "found no step that lowers the residuals", current)


def _line_search(system: System, current: Iterate, direction: Floats, full: Iterate) -> Iterate:
    """Searches along `direction`, from the `full` step. A point outside the domain counts as infinitely bad."""

    def at(length: float) -> Iterate:
        return _moved(system, current, direction, length, full.damping)

    if full.norm > current.norm:  # take the first length that does no harm
        for candidate in map(at, _RESCUE_LENGTHS):
            if candidate.norm <= current.norm:
                return candidate
        raise _no_progress(current)
    for factor in (_STRETCH, _SHRINK):  # the full step helps: go on in either direction while that helps more
        best = full
        while _SHORTEST <= best.length * factor <= _LONGEST:
            candidate = at(best.length * factor)
            if candidate.norm >= best.norm:
                break
            best = candidate
        if best is not full:
            return best
    return full


def plain_newton(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    following = _moved(system, current, _newton_direction(current, jacobian), 1.0)
    if following.norm == np.inf:
        raise Stall(Status.DIVERGED, "stepped to a point where the equations cannot be evaluated", current)
    return following


def controlled_newton(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    direction = _newton_direction(current, jacobian)
    return _line_search(system, current, direction, _moved(system, current, direction, 1.0))


def qnsd(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    """Newton's step if it helps, else one damped just enough to be close to the shortest Gauss-Newton step."""
    direction = jacobian.newton(current.residuals)
    if direction is not None:
        full = _moved(system, current, direction, 1.0)
        if full.norm < current.norm:
            return _line_search(system, current, direction, full)
    unit = len(current.x) * float(np.spacing(jacobian.norm))
    for multiple in _QNSD_MULTIPLES:
        direction = jacobian.damped(current.residuals, multiple * unit)
        full = _moved(system, current, direction, 1.0, multiple * unit)
        if full.norm < current.norm:
            break
    assert direction is not None
    return _line_search(system, current, direction, full)


def weighted_qnsd(weight: float) -> StepRule:
    """QNSD with the slides' λ held at `weight`: Newton's direction at 0, and nearer steepest descent as it grows."""

    def step(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
        direction = jacobian.damped(current.residuals, weight) if weight else _newton_direction(current, jacobian)
        return _line_search(system, current, direction, _moved(system, current, direction, 1.0, weight))

    return step


def levenberg_marquardt(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    """Damping over its whole range, from Newton's step to steepest descent, carried from step to step."""
    scale = jacobian.norm**2
    damping = _FIRST_DAMPING * scale
    if current.damping:
        damping = max(current.damping / _DAMPING_FALL, _LEAST_DAMPING * scale)
    while 0 < damping < _MOST_DAMPING * scale:
        direction = jacobian.damped(current.residuals, damping)
        candidate = _moved(system, current, direction, 1.0, damping)
        predicted = current.norm**2 - np.sum((current.residuals - jacobian.times(direction)) ** 2)
        if candidate.norm < current.norm and current.norm**2 - candidate.norm**2 > _SUFFICIENT_GAIN * predicted:
            return candidate
        damping *= _DAMPING_RISE
    raise _no_progress(current)

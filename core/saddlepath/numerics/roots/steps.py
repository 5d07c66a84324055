"""One step of each solver. Newton with step control and QNSD follow the IRIS Toolbox."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Status
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.roots.system import Iterate, Jacobian, Stall, System

StepRule: TypeAlias = Callable[[System, Iterate, Jacobian], Iterate]

_SHRINK, _STRETCH = 0.8, 1.2
_SHORTEST, _LONGEST = 1e-8, 2.0
_MOST_SHRINKS = 40
_QNSD_MULTIPLES = (1.0, 1e2, 1e4, 1e6)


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


def _controlled(system: System, current: Iterate, direction: Floats, full: Iterate) -> Iterate:
    """Searches along `direction`, from the `full` step. A point outside the domain counts as infinitely bad."""

    def at(length: float) -> Iterate:
        return _moved(system, current, direction, length, full.damping)

    if full.norm > current.norm:
        lengths = [_SHRINK**power for power in range(1, _MOST_SHRINKS + 1)] + [_STRETCH**power for power in (1, 2, 3)]
        for trial in map(at, lengths):
            if trial.norm <= current.norm:
                return trial
        raise _no_progress(current)
    for factor in (_STRETCH, _SHRINK):
        best = full
        while _SHORTEST <= best.length * factor <= _LONGEST and (trial := at(best.length * factor)).norm < best.norm:
            best = trial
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
    return _controlled(system, current, direction, _moved(system, current, direction, 1.0))


def qnsd(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    """Newton's step if it helps, else one damped just enough to be close to the shortest Gauss-Newton step."""
    direction = jacobian.newton(current.residuals)
    if direction is not None and (full := _moved(system, current, direction, 1.0)).norm < current.norm:
        return _controlled(system, current, direction, full)
    unit = len(current.x) * float(np.spacing(jacobian.norm))
    for multiple in _QNSD_MULTIPLES:
        direction = jacobian.damped(current.residuals, multiple * unit)
        if (full := _moved(system, current, direction, 1.0, multiple * unit)).norm < current.norm:
            break
    assert direction is not None
    return _controlled(system, current, direction, full)


def levenberg_marquardt(system: System, current: Iterate, jacobian: Jacobian) -> Iterate:
    """Damping over its whole range, from Newton's step to steepest descent, carried from step to step."""
    scale = jacobian.norm**2
    damping = max(current.damping / 5, 1e-32 * scale) if current.damping else 1e-6 * scale
    while 0 < damping < 1e10 * scale:
        direction = jacobian.damped(current.residuals, damping)
        trial = _moved(system, current, direction, 1.0, damping)
        predicted = current.norm**2 - np.sum((current.residuals - jacobian.times(direction)) ** 2)
        if trial.norm < current.norm and current.norm**2 - trial.norm**2 > 0.05 * predicted:
            return trial
        damping *= 4
    raise _no_progress(current)

"""Newton's method and its kin for F(x) = 0: one loop, a homotopy round it, and a chain that falls back through them.

Steps of the loop.
1. Stop if max |F(x)| is within the tolerance. Only the residual decides success, never the size of a step.
2. Evaluate the Jacobian J at x.
3. Move x by one of the rules in `steps`, and go back to step 1.

Safeguards. A residual that is as small as rounding allows counts as zero. A solver gives up, by raising `Stall`, at
its iteration limit, at an undefined derivative, when it cannot move, or when it crawls while others are waiting.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Status
from saddlepath.numerics.roots import steps
from saddlepath.numerics.roots.system import Iterate, Iterates, Jacobian, Stall, System

T = TypeVar("T")

SOLVERS = {
    "newton": "Plain Newton",
    "step-control": "Newton with step control",
    "qnsd": "QNSD",
    "levenberg-marquardt": "Levenberg-Marquardt",
    "homotopy": "Homotopy",
}
DAMPING_SOLVERS = ("qnsd", "levenberg-marquardt")
_RULES: dict[str, steps.StepRule] = {
    "newton": steps.plain_newton,
    "step-control": steps.controlled_newton,
    "qnsd": steps.qnsd,
    "levenberg-marquardt": steps.levenberg_marquardt,
}
_ROUNDING = 32 * np.finfo(float).eps  # the relative error that a few dozen operations leave in a residual
_LARGEST_ROUNDING = 1e-5  # no larger residual is put down to rounding, however large the terms
_CRAWL_ITERATIONS, _CRAWL_GAIN = 25, 0.9  # a solver crawls if that many iterations gain less than a tenth
# A point on the way need only be rough, and one that takes long says that the stride was too long.
_HOMOTOPY_ITERATIONS, _HOMOTOPY_TOLERANCE = 12, 1e-7
_FIRST_STRIDE, _STRIDE_GROWTH, _SHORTEST_STRIDE = 0.5, 1.5, 1e-4  # as shares of the way; a failure halves the stride


def _at_rounding_level(current: Iterate, jacobian: Jacobian, tolerance: float) -> bool:
    """Whether no nearby floating-point number could do better, as when the terms of an equation are large."""
    floor = np.minimum(_ROUNDING * jacobian.times(np.abs(current.x) + 1, absolute=True), _LARGEST_ROUNDING)
    return bool((np.abs(current.residuals) <= np.maximum(floor, tolerance)).all())


def _newton(
    rule: steps.StepRule, system: System, current: Iterate, tolerance: float, limit: int, patient: bool = True
) -> Iterates:
    if current.norm == np.inf:
        raise Stall(Status.FAILED, "cannot evaluate the equations at its starting point", current)
    lowest = [current.norm]  # so far, at each iteration
    while current.worst > tolerance:
        _check_progress(lowest, current, limit, patient)
        following = _next_iterate(rule, system, current, tolerance)
        if following is None:
            break
        current = following
        yield current
        lowest.append(min(current.norm, lowest[-1]))
    return current


def _next_iterate(rule: steps.StepRule, system: System, current: Iterate, tolerance: float) -> Iterate | None:
    """Steps 2 and 3. None if the step gains little or nothing because only rounding is left."""
    jacobian = system.jacobian(current.x)
    if not jacobian.finite:
        raise Stall(Status.FAILED, "met an infinite or undefined derivative", current)
    try:
        following = rule(system, current, jacobian)
    except Stall:
        if _at_rounding_level(current, jacobian, tolerance):
            return None
        raise
    if following.norm > current.norm / 2 and _at_rounding_level(current, jacobian, tolerance):
        return None
    if np.array_equal(following.x, current.x):
        raise Stall(Status.FAILED, "found no step that lowers the residuals", current)
    return following


def _check_progress(lowest: Sequence[float], current: Iterate, limit: int, patient: bool) -> None:
    if len(lowest) > limit:
        raise Stall(Status.ITERATION_LIMIT, f"used all of its {limit} iterations", current)
    crawling = len(lowest) > _CRAWL_ITERATIONS and lowest[-1] > _CRAWL_GAIN * lowest[-_CRAWL_ITERATIONS]
    if crawling and not patient:
        raise Stall(Status.FAILED, "stopped gaining", current)


def _homotopy(system: System, start: Iterate, tolerance: float, limit: int) -> Iterates:
    """Follows solutions from an easy system to this one: by default of F(x) = (1 − s) F(start)."""

    def shifted(share: float) -> System:
        return System(lambda x: system.residuals(x) - (1 - share) * start.residuals, system.jacobian)

    reached, stride, current = 0.0, _FIRST_STRIDE, start
    for _ in range(limit):
        share = min(reached + stride, 1.0)
        eased = (system.eased or shifted)(share)
        begin = Iterate(current.x, eased.residuals(current.x))
        try:
            on_the_way = finish(_newton(steps.qnsd, eased, begin, _HOMOTOPY_TOLERANCE, _HOMOTOPY_ITERATIONS))
        except Stall:
            stride = (share - reached) / 2
            if stride < _SHORTEST_STRIDE:
                break
            continue
        current = Iterate(on_the_way.x, system.residuals(on_the_way.x), share - reached)
        yield current
        if share == 1:
            return (yield from _newton(steps.qnsd, system, current, tolerance, limit))
        reached, stride = share, stride * _STRIDE_GROWTH
    raise Stall(Status.FAILED, f"got only {int(100 * reached)}% of the way", current)


def finish(generator: Generator[object, None, T]) -> T:
    """What a generator of iterates ends with, without watching them."""
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


@dataclass
class Solver:
    """Tries each solver of `chain` from the same start. `successful` gathers the names of those that won."""

    chain: Sequence[str]
    tolerance: float
    max_iterations: int
    descent_weight: float | None = None  # QNSD's damping, if it is not to choose its own
    successful: list[str] = field(default_factory=list)

    def solve(self, system: System, start: Floats, suspect: Callable[[Floats], bool] = lambda _: False) -> Iterates:
        """A `suspect` solution is returned only if no solver finds another."""
        first = Iterate(start, system.residuals(start))
        if first.worst <= self.tolerance:
            return first
        stalls: dict[str, Stall] = {}
        winner: tuple[str, Iterate] | None = None
        for name in self.chain:
            try:
                solution = yield from self._attempt(name, system, first)
            except Stall as stall:
                stalls[name] = stall
                continue
            if not suspect(solution.x):
                winner = name, solution
                break
            winner = winner or (name, solution)
        if winner is None:
            raise _combined(stalls)
        name, solution = winner
        if SOLVERS[name] not in self.successful:
            self.successful.append(SOLVERS[name])
        return solution

    def _attempt(self, name: str, system: System, first: Iterate) -> Iterates:
        if name == "homotopy":
            return _homotopy(system, first, self.tolerance, self.max_iterations)
        alone = len(self.chain) == 1
        rule = _RULES[name]
        if name == "qnsd" and self.descent_weight is not None:
            rule = steps.weighted_qnsd(self.descent_weight)
        return _newton(rule, system, first, self.tolerance, self.max_iterations, patient=alone)


def _combined(stalls: dict[str, Stall]) -> Stall:
    name, closest = min(stalls.items(), key=lambda item: item[1].last.norm)
    if len(stalls) == 1:
        return Stall(closest.status, f"{SOLVERS[name]} {closest}", closest.last)
    if closest.last.norm == np.inf:
        return Stall(Status.FAILED, "The equations cannot be evaluated at the starting point", closest.last)
    return Stall(Status.FAILED, f"Every solver failed. {SOLVERS[name]} came closest, and {closest}", closest.last)

"""The solvers by name, and the chain that falls back through them. Only the residual decides success."""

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
_ROUNDING = 32 * np.finfo(float).eps
_LARGEST_ROUNDING = 1e-5
_CRAWL_ITERATIONS, _CRAWL_GAIN = 25, 0.9
_HOMOTOPY_ITERATIONS, _HOMOTOPY_TOLERANCE, _SHORTEST_STRIDE = 12, 1e-7, 1e-4


def _at_rounding_level(current: Iterate, jacobian: Jacobian, tolerance: float) -> bool:
    """Whether no nearby floating-point number could do better, as when the terms of an equation are large."""
    floor = np.minimum(_ROUNDING * jacobian.times(np.abs(current.x) + 1, absolute=True), _LARGEST_ROUNDING)
    return bool((np.abs(current.residuals) <= np.maximum(floor, tolerance)).all())


def _iterate(
    rule: steps.StepRule, system: System, current: Iterate, tolerance: float, limit: int, patient: bool = True
) -> Iterates:
    if current.norm == np.inf:
        raise Stall(Status.FAILED, "cannot evaluate the equations at its starting point", current)
    lowest = [current.norm]
    while current.worst > tolerance:
        if len(lowest) > limit:
            raise Stall(Status.ITERATION_LIMIT, f"used all of its {limit} iterations", current)
        if not patient and len(lowest) > _CRAWL_ITERATIONS and lowest[-1] > _CRAWL_GAIN * lowest[-_CRAWL_ITERATIONS]:
            raise Stall(Status.FAILED, "stopped gaining", current)
        jacobian = system.jacobian(current.x)
        if not jacobian.finite:
            raise Stall(Status.FAILED, "met an infinite or undefined derivative", current)
        try:
            following = rule(system, current, jacobian)
        except Stall:
            if _at_rounding_level(current, jacobian, tolerance):
                break
            raise
        if following.norm > current.norm / 2 and _at_rounding_level(current, jacobian, tolerance):
            break
        if np.array_equal(following.x, current.x):
            raise Stall(Status.FAILED, "found no step that lowers the residuals", current)
        yield (current := following)
        lowest.append(min(current.norm, lowest[-1]))
    return current


def _homotopy(system: System, start: Iterate, tolerance: float, limit: int) -> Iterates:
    """Follows solutions from an easy system to this one: by default of F(x) = (1 − s) F(start)."""

    def shifted(share: float) -> System:
        return System(lambda x: system.residuals(x) - (1 - share) * start.residuals, system.jacobian)

    reached, stride, current = 0.0, 0.5, start
    for _ in range(limit):
        share = min(reached + stride, 1.0)
        eased = (system.eased or shifted)(share)
        begin = Iterate(current.x, eased.residuals(current.x))
        try:
            found = finish(_iterate(steps.qnsd, eased, begin, _HOMOTOPY_TOLERANCE, _HOMOTOPY_ITERATIONS))
        except Stall:
            if (stride := (share - reached) / 2) < _SHORTEST_STRIDE:
                break
            continue
        yield (current := Iterate(found.x, system.residuals(found.x), share - reached))
        if share == 1:
            return (yield from _iterate(steps.qnsd, system, current, tolerance, limit))
        reached, stride = share, stride * 1.5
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
    successful: list[str] = field(default_factory=list)

    def solve(self, system: System, start: Floats, suspect: Callable[[Floats], bool] = lambda _: False) -> Iterates:
        """A `suspect` solution is returned only if no solver finds another."""
        first = Iterate(start, system.residuals(start))
        if first.worst <= self.tolerance:
            return first
        stalls: dict[str, Stall] = {}
        found: tuple[str, Iterate] | None = None
        for name in self.chain:
            try:
                solution = yield from self._attempt(name, system, first)
            except Stall as stall:
                stalls[name] = stall
                continue
            if not suspect(solution.x):
                found = name, solution
                break
            found = found or (name, solution)
        if found is None:
            raise _combined(stalls)
        if SOLVERS[found[0]] not in self.successful:
            self.successful.append(SOLVERS[found[0]])
        return found[1]

    def _attempt(self, name: str, system: System, first: Iterate) -> Iterates:
        if name == "homotopy":
            return _homotopy(system, first, self.tolerance, self.max_iterations)
        return _iterate(_RULES[name], system, first, self.tolerance, self.max_iterations, len(self.chain) == 1)


def _combined(stalls: dict[str, Stall]) -> Stall:
    name, closest = min(stalls.items(), key=lambda item: item[1].last.norm)
    if len(stalls) == 1:
        return Stall(closest.status, f"{SOLVERS[name]} {closest}", closest.last)
    if closest.last.norm == np.inf:
        return Stall(Status.FAILED, "The equations cannot be evaluated at the starting point", closest.last)
    return Stall(Status.FAILED, f"Every solver failed. {SOLVERS[name]} came closest, and {closest}", closest.last)

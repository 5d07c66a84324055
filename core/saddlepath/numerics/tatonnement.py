"""Damped Gauss-Seidel, GSQN and Anderson mixing. Equation numbers are those of Ludwig (2004).

The problem is G(Q) = Q − H(Q) = 0 (6), where Q has a row for each of m variables and a column for each of T periods.
Newton's step (7) needs the mT by mT Jacobian of G. All three methods replace it by one m by m matrix J that serves
every period (13), and step by −J⁻¹ G. Gauss-Seidel takes J = I / w, for a damping w (12). GSQN learns J:

1. Begin with J⁰, from differences (18), from a steady state, or as I / w.
2. Try the step −J⁻¹ G, and take it if the merit ½ |G|² falls.
3. If it does not, try J⁰ in place of J; then shorter steps (19); then take differences again.
4. Update J by Broyden's rule, J += (ΔG − J ΔQ) ΔQ' / (ΔQ' ΔQ), from one period's changes, and return to step 2.
   As printed, (17) has levels of Q where the secant condition needs changes.

Anderson mixing keeps J fixed, and accelerates the steps. Each method yields iterates without end, and leaves stopping
to its caller.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.anderson import Anderson, Safeguarded, Safeguards

# The paper gives no values for its h, its η or its limit on the condition number.
_DIFFERENCE = 1e-6  # h in (18); the variables are ratios of order 1
_SMALLEST_CHANGE = 1e-10  # η: a smaller ΔQ is mostly rounding, and would spoil an update
_WORST_CONDITION = 1e8  # of an updated J, which may then cost half the digits
_SINGULAR = 1e15  # a condition number that leaves none
_SHORTEST_STEP, _BACKTRACKS = 0.1, 3  # limits of the line search, after which a fresh J is the better buy
_HALVINGS = 60  # more than a float has bits
_SAFEGUARDS = Safeguards(stale=8)  # no retreats: a wild step teaches it about the Jacobian


class Guess(NamedTuple):
    """Q, and G(Q)."""

    q: Floats
    gap: Floats

    @property
    def merit(self) -> float:
        """Infinite outside the domain."""
        merit = float(np.vdot(self.gap, self.gap)) / 2
        return merit if np.isfinite(merit) else np.inf

    @property
    def worst(self) -> float:
        return float(np.abs(self.gap).max()) if self.merit < np.inf else np.inf


class Stuck(Exception):
    """Continues a sentence that begins with the method's name."""


@dataclass
class Market:
    """H, with a count of its evaluations."""

    image: Callable[[Floats], Floats]
    evaluations: int = 0

    def at(self, q: Floats) -> Guess:
        checkpoint()
        self.evaluations += 1
        return Guess(q, q - self.image(q))

    def differences(self, base: Guess, period: int = -1) -> Floats:
        """The m by m Jacobian: a variable's whole path is shifted, and the effect is read in one period."""
        columns = []
        for shift in _DIFFERENCE * np.eye(len(base.q))[:, :, None]:
            moved = self.at(base.q + shift)
            change = moved.gap - base.gap if moved.merit < np.inf else base.gap - self.at(base.q - shift).gap
            columns.append(change[:, period] / _DIFFERENCE)
        return np.column_stack(columns)

    def inside(self, start: Guess, step: Floats) -> Guess:
        """Takes the step, halved until it ends inside the domain."""
        for halvings in range(_HALVINGS):
            if (tried := self.at(start.q + step / 2**halvings)).merit < np.inf:
                return tried
        raise Stuck("found no step that stays inside the domain of the map")


def direction(jacobian: Floats, gap: Floats) -> Floats:
    if not (np.isfinite(jacobian).all() and np.linalg.cond(jacobian) < _SINGULAR):
        raise Stuck("met a singular Jacobian")
    return -np.linalg.solve(jacobian, gap)


def largest_stable_damping(jacobian: Floats) -> float:
    """Q − w G converges locally for w below this. It is 0 if no w will do."""
    roots = np.linalg.eigvals(jacobian)
    return max(float(np.min(2 * roots.real / np.maximum(np.abs(roots) ** 2, 1e-300))), 0.0)


def damped(market: Market, current: Guess, damping: float) -> Iterator[Guess]:
    """Gauss-Seidel (12)."""
    while True:
        current = market.at(current.q - damping * current.gap)
        yield current


def accelerated(market: Market, current: Guess, jacobian: Floats, memory: int) -> Iterator[Guess]:
    """Anderson mixing of the steps −J⁻¹ G."""
    anderson = Anderson(min(memory, current.q.size), 1.0)
    accelerator = Safeguarded[Guess](anderson, _SAFEGUARDS, lowest=current.merit)

    def corrected(correction: Floats) -> Guess:
        return market.inside(current, step + correction)

    while True:
        accelerator.review(current, current.merit)
        step = direction(jacobian, current.gap)
        current = accelerator.accelerate(current.q, step, corrected) or market.inside(current, step)
        yield current


def polished(market: Market, near: Guess, steps: int) -> Guess:
    """A steady state that is nearly solved, after some Newton steps with one Jacobian. None may raise the merit."""
    jacobian = market.differences(near)
    for _ in range(steps):
        tried = market.at(near.q + direction(jacobian, near.gap))
        if tried.merit < near.merit:
            near = tried
    return near


def lowest_point(merit: float, latest: tuple[float, float], earlier: tuple[float, float] | None = None) -> float:
    """The step length s that minimises a model of the merit g(s), given g(0) and one or two trials (s, g(s)).

    Along a Newton step g'(0) = −2 g(0), so the model is g(0) (1 − 2 s) + b s² + a s³. One trial fixes the parabola,
    with a = 0, and two the cubic. The answer is infinite where the model has no minimum.
    """

    def curvature(length: float, value: float) -> float:
        """b + a s."""
        return (value - merit + 2 * merit * length) / length**2

    if latest[1] == np.inf:
        return np.inf
    a = (curvature(*latest) - curvature(*earlier)) / (latest[0] - earlier[0]) if earlier else 0.0
    b = curvature(*latest) - a * latest[0]
    discriminant = b * b + 6 * a * merit
    if not discriminant >= 0 or b + math.sqrt(discriminant) <= 0:
        return np.inf
    return 2 * merit / (b + math.sqrt(discriminant))


@dataclass
class QuasiNewton:
    """GSQN. `jacobian` is the current matrix and `first` the one that it falls back on.

    Broyden's update reads `period`, or is not made if that is None. After a rejected update, it returns to `first` if
    that is `trusted`, and otherwise takes differences again. The paper's line search is `cubic`.
    """

    market: Market
    jacobian: Floats
    first: Floats
    period: int | None
    trusted: bool
    cubic: bool = False

    def iterates(self, current: Guess) -> Iterator[Guess]:
        while True:
            earlier, current = current, self._step(current)
            updated = self._broyden(earlier, current)
            self.jacobian = self.first if updated is None else updated
            yield current
            if updated is None and not self.trusted:
                self._start_afresh(current)

    def _start_afresh(self, current: Guess) -> None:
        self.jacobian = self.first = self.market.differences(current, -1 if self.period is None else self.period)

    def _step(self, current: Guess) -> Guess:
        """Steps 2 and 3."""
        step, merit = direction(self.jacobian, current.gap), current.merit
        tried = self.market.at(current.q + step)
        if tried.merit >= merit and self.jacobian is not self.first:
            self.jacobian = self.first
            step = direction(self.jacobian, current.gap)
            tried = self.market.at(current.q + step)
        length, earlier = 1.0, None
        for _ in range(_BACKTRACKS):
            if tried.merit < merit or length <= _SHORTEST_STEP:
                break
            fitted = lowest_point(merit, (length, tried.merit), earlier)
            if self.cubic and tried.merit < np.inf:
                earlier = length, tried.merit
            length = max(_SHORTEST_STEP, min(length / 2, fitted))
            tried = self.market.at(current.q + length * step)
        if tried.merit < merit:
            return tried
        self._start_afresh(current)
        return self.market.inside(current, direction(self.jacobian, current.gap))

    def _broyden(self, earlier: Guess, current: Guess) -> Floats | None:
        """Step 4. None if the update is rejected."""
        if self.period is None:
            return self.jacobian
        moved = (current.q - earlier.q)[:, self.period]
        changed = (current.gap - earlier.gap)[:, self.period]
        if np.abs(moved).max() <= _SMALLEST_CHANGE:
            return None
        updated = self.jacobian + np.outer(changed - self.jacobian @ moved, moved) / (moved @ moved)
        sound = (
            np.isfinite(updated).all() and (np.diag(updated) > 0).all() and np.linalg.cond(updated) < _WORST_CONDITION
        )
        return updated if sound else None

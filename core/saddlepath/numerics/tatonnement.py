"""Iterations on Q = H(Q), where Q has a row for each variable and a column for each period (Ludwig 2004).

They step by −W G, where G = Q − H(Q) and one small matrix W serves every period. Each yields iterates without end,
and leaves stopping to its caller.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.anderson import Anderson

_STALE = 8
_DIFFERENCE = 1e-6
_SHORTEST_STEP, _BACKTRACKS = 0.1, 3
_SMALLEST_CHANGE, _WORST_CONDITION = 1e-10, 1e8
_HALVINGS = 60


class Trial(NamedTuple):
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
    image: Callable[[Floats], Floats]
    evaluations: int = 0

    def at(self, q: Floats) -> Trial:
        checkpoint()
        self.evaluations += 1
        return Trial(q, q - self.image(q))

    def differences(self, base: Trial, period: int = -1) -> Floats:
        """The m by m Jacobian: a variable's whole path is shifted, and the effect is read in one period."""
        columns = []
        for shift in _DIFFERENCE * np.eye(len(base.q))[:, :, None]:
            moved = self.at(base.q + shift)
            change = moved.gap - base.gap if moved.merit < np.inf else base.gap - self.at(base.q - shift).gap
            columns.append(change[:, period] / _DIFFERENCE)
        return np.column_stack(columns)

    def inside(self, start: Trial, step: Floats) -> Trial:
        for halvings in range(_HALVINGS):
            if (trial := self.at(start.q + step / 2**halvings)).merit < np.inf:
                return trial
        raise Stuck("found no step that stays inside the domain of the map")


def direction(jacobian: Floats, gap: Floats) -> Floats:
    if not (np.isfinite(jacobian).all() and np.linalg.cond(jacobian) < 1e15):
        raise Stuck("met a singular Jacobian")
    return -np.linalg.solve(jacobian, gap)


def largest_stable_damping(jacobian: Floats) -> float:
    """Q − w G converges locally for w below this. It is 0 if no w will do."""
    roots = np.linalg.eigvals(jacobian)
    return max(float(np.min(2 * roots.real / np.maximum(np.abs(roots) ** 2, 1e-300))), 0.0)


def damped(market: Market, current: Trial, damping: float) -> Iterator[Trial]:
    while True:
        yield (current := market.at(current.q - damping * current.gap))


def accelerated(market: Market, current: Trial, jacobian: Floats, memory: int) -> Iterator[Trial]:
    mixer, best, idle = Anderson(min(memory, current.q.size), 1.0), current.merit, 0
    while True:
        best, idle = (current.merit, 0) if current.merit < best else (best, idle + 1)
        if idle > _STALE:  # its memory keeps leading it back to a hollow that is no root
            mixer.forget()
            best, idle = current.merit, 0
        step = direction(jacobian, current.gap)
        correction = mixer.correction(current.q, step)
        yield (current := market.inside(current, step if correction is None else step + correction))


@dataclass
class QuasiNewton:
    """GSQN. `jacobian` is the current matrix and `first` the one that it falls back on.

    Broyden's update reads `period`, or is not made if that is None. After a rejected update, it returns to `first` if
    that is `trusted`, and otherwise takes differences again.
    """

    market: Market
    jacobian: Floats
    first: Floats
    period: int | None
    trusted: bool

    def iterates(self, current: Trial) -> Iterator[Trial]:
        while True:
            earlier, current = current, self._step(current)
            updated = self._broyden(earlier, current)
            self.jacobian = self.first if updated is None else updated
            yield current
            if updated is None and not self.trusted:
                self._start_afresh(current)

    def _start_afresh(self, current: Trial) -> None:
        self.jacobian = self.first = self.market.differences(current, -1 if self.period is None else self.period)

    def _step(self, current: Trial) -> Trial:
        step, merit = direction(self.jacobian, current.gap), current.merit
        trial = self.market.at(current.q + step)
        if trial.merit >= merit and self.jacobian is not self.first:
            self.jacobian = self.first
            step = direction(self.jacobian, current.gap)
            trial = self.market.at(current.q + step)
        length = 1.0
        for _ in range(_BACKTRACKS):
            if trial.merit < merit or length <= _SHORTEST_STEP:
                break
            fitted = merit * length**2 / (trial.merit - merit + 2 * merit * length) if trial.merit < np.inf else 1
            length = max(_SHORTEST_STEP, min(length / 2, fitted))
            trial = self.market.at(current.q + length * step)
        if trial.merit < merit:
            return trial
        self._start_afresh(current)
        return self.market.inside(current, direction(self.jacobian, current.gap))

    def _broyden(self, earlier: Trial, current: Trial) -> Floats | None:
        """None if the update is rejected."""
        if self.period is None:
            return self.jacobian
        moved, changed = ((new - old)[:, self.period] for new, old in zip(current, earlier, strict=True))
        if np.abs(moved).max() <= _SMALLEST_CHANGE:
            return None
        updated = self.jacobian + np.outer(changed - self.jacobian @ moved, moved) / (moved @ moved)
        sound = (
            np.isfinite(updated).all() and (np.diag(updated) > 0).all() and np.linalg.cond(updated) < _WORST_CONDITION
        )
        return updated if sound else None

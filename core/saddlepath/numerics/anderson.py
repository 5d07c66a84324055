"""Anderson acceleration (type II) of a damped fixed-point iteration x <- x + mixing * f(x)."""

import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from saddlepath.base.arrays import Floats, Integers

_RANK_CUTOFF = 1e-10
_MOST_COMPARED = 5000
_SETBACK = 5.0


@functools.lru_cache(maxsize=8)
def _sample(length: int) -> Integers:
    """At random, since an even stride could fall in step with the rows of a grid."""
    return np.sort(np.random.default_rng(0).choice(length, _MOST_COMPARED, replace=False))


class Anderson:
    """Remembers recent iterates, and offers the correction that best cancels the current residual.

    Residuals are compared as |metric @ f|, and very long ones by a sample of their entries. The caller decides
    whether to take a correction.
    """

    def __init__(self, memory: int, mixing: float, metric: Floats | None = None) -> None:
        self._mixing = mixing
        self._metric = metric
        self._targets: deque[Floats] = deque(maxlen=memory + 1)
        self._residuals: deque[Floats] = deque(maxlen=memory + 1)

    def forget(self) -> None:
        self._targets.clear()
        self._residuals.clear()

    def correction(self, x: Floats, residual: Floats) -> Floats | None:
        """What to add to the damped step from `x`; None until there are two iterates to compare."""
        self._targets.append((x + self._mixing * residual).ravel())
        compared = (residual if self._metric is None else self._metric @ residual).ravel()
        self._residuals.append(compared if len(compared) <= _MOST_COMPARED else compared[_sample(len(compared))])
        if len(self._residuals) < 2:
            return None
        differences = np.diff(self._residuals, axis=0).T
        lengths = np.linalg.norm(differences, axis=0)
        if not np.isfinite(lengths).all():
            return None
        lengths[lengths == 0] = 1.0
        weights = np.linalg.lstsq(differences / lengths, self._residuals[-1], rcond=_RANK_CUTOFF)[0]
        moves = zip(weights / lengths, itertools.pairwise(self._targets), strict=True)
        return np.reshape(sum(weight * (earlier - later) for weight, (earlier, later) in moves), x.shape)


def fixed_point(
    image: Callable[[Floats], tuple[Floats, float]], start: Floats, scale: Floats, memory: int
) -> Iterator[tuple[Floats, float]]:
    """Iterates without end, yielding what `image` gives: the next point, and the size of the change to it.

    An accelerated point that makes the change much larger, or not finite, is dropped for the plain one. Entries are
    compared in units of `scale`. With no `memory` nothing is accelerated.
    """
    mixer, current, plain, best = Anderson(memory, 1.0), start, None, np.inf
    while True:
        following, change = image(current)
        if plain is not None and not change < _SETBACK * best:
            mixer.forget()
            current, plain = plain, None
            continue
        yield following, change
        correction = mixer.correction(current / scale, (following - current) / scale) if memory else None
        current, plain = (following, None) if correction is None else (following + correction * scale, following)
        best = change if plain is None else min(best, change)

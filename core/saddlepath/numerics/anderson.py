"""Anderson acceleration (type II) of a damped fixed-point iteration x <- x + mixing * f(x)."""

from collections import deque

import numpy as np

from saddlepath.base.arrays import Floats

_RANK_CUTOFF = 1e-10


class Anderson:
    """Remembers recent iterates, and offers the correction that best cancels the current residual.

    Residuals are compared as |metric @ f|. The caller decides whether to take a correction.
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
        self._residuals.append((residual if self._metric is None else self._metric @ residual).ravel())
        if len(self._residuals) < 2:
            return None
        differences = np.diff(self._residuals, axis=0).T
        lengths = np.linalg.norm(differences, axis=0)
        if not np.isfinite(lengths).all():
            return None
        lengths[lengths == 0] = 1.0
        weights = np.linalg.lstsq(differences / lengths, self._residuals[-1], rcond=_RANK_CUTOFF)[0]
        return -((weights / lengths) @ np.diff(self._targets, axis=0)).reshape(x.shape)

"""How news of a bound moves the economy, to first order, and so the matrix M.

Entries of y and of the watched variables run through the periods in turn, so the first periods are a leading block.
"""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.limits import require_memory
from saddlepath.families.bounds.methods.constraints import Unbounded
from saddlepath.families.equations.methods.common.first_order import FirstOrder

_ROUNDING = 1e-13


class News:
    """With y and last period's effect z on the states: this period's effect is `on_states` z + `today` y, and the
    watched variables over the lookahead move by `ahead` z + `m` y.
    """

    def __init__(self, model: Unbounded, first: FirstOrder, horizon: int, lookahead: int) -> None:
        system, watched, count = model.system, list(model.watched), len(model.news)
        require_memory(
            16 * (len(watched) * lookahead + system.size) * count * horizon,
            "M",
            f"Use horizon = {max(horizon // 4, 1)}.",
            "horizon",
        )
        self.horizon, self.lookahead, self._count, self._states = horizon, lookahead, count, system.states
        self.on_states = np.ascontiguousarray(first.rule[:, : len(system.states)])
        pushes = np.zeros((system.size, count))
        for column, (row, sign) in enumerate(model.news):
            pushes[row, column] = sign
        effect, feedback = np.split(np.linalg.solve(first.impact, np.hstack([pushes, first.leading])), [count], axis=1)
        self.today = np.empty((system.size, count * horizon))
        for period in range(horizon):
            self.today[:, period * count : (period + 1) * count] = effect
            effect = -feedback @ effect[system.jumps]

        rows = [*watched, *system.states]
        law, direct, width = self.on_states[rows], self.today[rows], count * horizon
        both = np.empty((lookahead, len(watched), width + len(system.states)))
        state = np.eye(len(system.states), both.shape[2], width)
        for period in range(lookahead):
            now = law @ state
            now[:, min(period * count, width) : width] += direct[:, : max(width - period * count, 0)]
            both[period], state = now[: len(watched)], now[len(watched) :]
        # A pivot that is rounding would give an enormous false solution.
        m = both[:, :, :width].reshape(lookahead, len(watched), horizon, count)
        sizes = np.sqrt(np.outer(*(np.abs(m).max(axis=axes, initial=0) for axes in ((0, 2, 3), (0, 1, 2)))))
        m = np.where(np.abs(m) > _ROUNDING * sizes[:, None], m, 0.0)
        self.m = np.ascontiguousarray(m.reshape(lookahead * len(watched), width))
        self.ahead = np.ascontiguousarray(both[:, :, width:].reshape(lookahead * len(watched), len(system.states)))

    def effect(self, y: Floats, periods: int) -> Floats:
        """Of a plan that is kept, on every variable: a row for each period from the one in which it is made."""
        path, state = np.empty((periods, len(self.today))), np.zeros(len(self._states))
        for period in range(periods):
            rest = y[period * self._count :]
            path[period] = self.on_states @ state + self.today[:, : len(rest)] @ rest
            state = path[period, self._states]
        return path

    def square(self) -> Floats:
        """M as the paper has it, with a block for each pair of constraints."""
        blocks = self.m.reshape(self.lookahead, -1, self.horizon, self._count)[: self.horizon]
        return blocks.transpose(1, 0, 3, 2).reshape(-1, self._count * self.horizon)

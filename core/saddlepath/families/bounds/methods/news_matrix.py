"""How news of a bound moves the economy, to first order, and so the matrix M (Holden 2016, section 2.2).

In deviations, with a push y(t) in the equations that e picks out (Problem 3):

    A x(t−1) + B x(t) + C x(t+1) + e y(t) = 0

Without pushes the solution is x(t) = F x(t−1). With them it is x(t) = F x(t−1) + Σ d(k) y(t+k), over k ≥ 0.

1. A push now has the effect d(0) = −(B + C F)⁻¹ e. News of one k periods ahead has d(k) = −(B + C F)⁻¹ C d(k−1).
2. Run the solution forward for a unit push in each period k. The gap's response is column k of M (equation 2).

The paper's M is square. Here it has a row for each period of a longer lookahead, so that a path which breaks a bound
after the horizon is seen to. Entries of y and of the watched variables run through the periods in turn, so the first
periods are a leading block.
"""

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.limits import require_memory
from saddlepath.families.bounds.methods.constraints import Unbounded
from saddlepath.families.equations.methods.common.first_order import FirstOrder

_ROUNDING = 1e-13  # some hundreds of units in the last place, as a share of a block's largest entries


def _effects_today(model: Unbounded, first: FirstOrder, horizon: int) -> Floats:
    """Step 1: d(0), d(1), … side by side, each with a column for each push. `first.impact` is B + C F."""
    system, count = model.system, len(model.news)
    pushes = np.zeros((system.size, count))  # −e
    for column, (row, sign) in enumerate(model.news):
        pushes[row, column] = sign
    solved = np.linalg.solve(first.impact, np.hstack([pushes, first.leading]))
    effect, feedback = solved[:, :count], solved[:, count:]
    effects = np.empty((system.size, count * horizon))
    for period in range(horizon):
        effects[:, period * count : (period + 1) * count] = effect
        effect = -feedback @ effect[system.jumps]
    return effects


def _without_rounding(m: Floats) -> Floats:
    """A pivot that is rounding would give an enormous false solution. The axes are period, gap, period and push."""
    by_gap = np.abs(m).max(axis=(0, 2, 3), initial=0)
    by_push = np.abs(m).max(axis=(0, 1, 2), initial=0)
    sizes = np.sqrt(np.outer(by_gap, by_push))
    return np.where(np.abs(m) > _ROUNDING * sizes[:, None], m, 0.0)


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
        self.today = _effects_today(model, first, horizon)
        responses = self._responses(watched)
        to_news, to_states = np.split(responses, [count * horizon], axis=2)
        m = _without_rounding(to_news.reshape(lookahead, len(watched), horizon, count))
        self.m = np.ascontiguousarray(m.reshape(lookahead * len(watched), count * horizon))
        self.ahead = np.ascontiguousarray(to_states.reshape(lookahead * len(watched), len(system.states)))

    def _responses(self, watched: list[int]) -> Floats:
        """Step 2. By period, watched variable, and cause: each entry of y, and then each of last period's states."""
        rows = [*watched, *self._states]
        law, direct = self.on_states[rows], self.today[rows]
        width = self._count * self.horizon
        responses = np.empty((self.lookahead, len(watched), width + len(self._states)))
        state = np.eye(len(self._states), responses.shape[2], width)
        for period in range(self.lookahead):
            now = law @ state
            past = min(period * self._count, width)  # pushes that now act only through the states
            now[:, past:width] += direct[:, : width - past]
            responses[period], state = now[: len(watched)], now[len(watched) :]
        return responses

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

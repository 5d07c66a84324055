"""A perturbation solution: a polynomial in z = (last period's states, shocks), as deviations from the steady state.

    y = g_z z + (g_zz z² + g_σσ) / 2 + g_zzz z³ / 6 + g_zσσ z / 2

Iterating it feeds squares into squares, which can explode. Pruning (Andreasen, Fernández-Villaverde and
Rubio-Ramírez 2018) instead adds up a part for each order. With x_k the lagged states of part k and z₁ = (x₁, u),

    y₁ = g_x x₁ + g_u u
    y₂ = g_x x₂ + (g_zz z₁² + g_σσ) / 2
    y₃ = g_x x₃ + g_zx(z₁, x₂) + g_zzz z₁³ / 6 + g_zσσ z₁ / 2
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.tensors import three_ways

TERMS = ("z", "zz", "ss", "zzz", "zss")
UNIT_ROOT = 1 - 1e-6  # a larger modulus counts as 1: the mirror image of the largest that counts as stable
_BATCH_ENTRIES = 2**20  # 8 MB of products at a time
PERIODS_PER_CHECK = 4096  # between two looks at whether the run has been stopped


def at_points(tensor: Floats, *points: Floats) -> Floats:
    """The tensor applied to one vector for each axis but the first. Vectors and results have a row for each point."""
    size, width = len(points[0]), tensor.shape[-1]
    result = np.zeros((size, len(tensor)))
    flat = tensor.reshape(len(tensor), width ** len(points))
    batch = max(1, _BATCH_ENTRIES // max(flat.shape[1], 1))
    for start in range(0, size, batch):
        checkpoint()
        products = points[0][start : start + batch]
        for factor in points[1:]:
            products = (products[:, :, None] * factor[start : start + batch, None]).reshape(len(products), -1)
        result[start : start + batch] = products @ flat.T
    return result


@dataclass(frozen=True, eq=False)
class Rule:
    """`terms` has the derivatives of g by their subscripts, with s for σ. `states` are the indices of the states."""

    states: Integers
    terms: Mapping[str, Floats]

    @classmethod
    def stored(cls, states: Integers, arrays: Mapping[str, AnyArray]) -> Self:
        return cls(states, {name: arrays[name] for name in TERMS if name in arrays})

    @property
    def order(self) -> int:
        return 1 + ("zz" in self.terms) + ("zzz" in self.terms)

    @property
    def on_states(self) -> Floats:
        return self.terms["z"][:, : len(self.states)]

    @property
    def on_shocks(self) -> Floats:
        return self.terms["z"][:, len(self.states) :]

    def __call__(self, z: Floats) -> Floats:
        y = z @ self.terms["z"].T
        if self.order >= 2:
            y += (at_points(self.terms["zz"], z, z) + self.terms["ss"]) / 2
        if self.order >= 3:
            y += at_points(self.terms["zzz"], z, z, z) / 6 + z @ self.terms["zss"].T / 2
        return y

    def with_logs(self, levels: Floats) -> "Rule":
        """This rule, with further rows for ln(y / level) to the same order. An infinite level gives a row of zeros.

        They follow from ln(1 + d) = d − d²/2 + d³/3 − …, where d is the relative deviation.
        """
        d = {name: (term.T / levels).T for name, term in self.terms.items()}
        logs = dict(d)
        if self.order >= 2:
            squared = d["z"][:, :, None] * d["z"][:, None]
            logs["zz"] = d["zz"] - squared
        if self.order >= 3:
            last = d["z"][:, None, None]
            logs["zzz"] = d["zzz"] - three_ways(d["zz"][..., None] * last) + 2 * squared[..., None] * last
            logs["zss"] = d["zss"] - d["ss"][:, None] * d["z"]
        return Rule(self.states, {name: np.concatenate([term, logs[name]]) for name, term in self.terms.items()})

    def accumulated(self, pushes: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
        """y(t) = on_states @ y(t−1)[states] + pushes(t), from the states `start` or rest; and those lagged states."""
        lagged = np.zeros((len(pushes), len(self.states)))
        if start is not None:
            lagged[:1] = start
        transition, pushes_on_states = self.on_states[self.states], pushes[:, self.states]
        for t in range(1, len(pushes)):
            if not t % PERIODS_PER_CHECK:
                checkpoint()
            lagged[t] = transition @ lagged[t - 1] + pushes_on_states[t - 1]
        return lagged @ self.on_states.T + pushes, lagged

    def components(self, shocks: Floats, start: Floats | None = None) -> list[Floats]:
        """Each order's part of the deviations from the deterministic steady state, with a row for each period.

        Each is linear in its own past and driven by the lower ones (Andreasen, Fernández-Villaverde and
        Rubio-Ramírez 2018), so that a stable first order keeps them all stable. The states' deviations in period 0,
        `start`, count as first-order ones.
        """
        part, lagged = self.accumulated(shocks @ self.on_shocks.T, start)
        parts, first = [part], np.hstack([lagged, shocks])
        if self.order >= 2:
            part, lagged = self.accumulated((at_points(self.terms["zz"], first, first) + self.terms["ss"]) / 2)
            parts.append(part)
        if self.order >= 3:
            pushes = at_points(self.terms["zz"], first, np.hstack([lagged, 0 * shocks]))
            pushes += at_points(self.terms["zzz"], first, first, first) / 6 + first @ self.terms["zss"].T / 2
            parts.append(self.accumulated(pushes)[0])
        return parts

    def pruned(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return np.sum(self.components(shocks, start), axis=0)

    def unpruned(self, shocks: Floats, start: Floats | None = None) -> Floats:
        path = np.empty((len(shocks), len(self.terms["z"])))
        states = np.zeros(len(self.states)) if start is None else start
        for t, shock in enumerate(shocks):
            path[t] = self(np.concatenate([states, shock])[None])
            states = path[t, self.states]
        return path

"""The mean and covariance of the watched variables' future if there were no bounds (Holden 2016, appendices D, E).

News enters only the highest order of a pruned solution, which is linear. So these depend on the path without
bounds alone, and are found for many periods at once.

The mean is exact: each order's law of motion is averaged, which needs only the covariance of z, the first-order states
with the shocks. The risk round it is taken as normal (section 3.2):

1. Scale the variance of the shock k periods ahead by the cosine window (1 + cos(π (k − 1) / S)) / 2, for k = 1, …, S.
2. Find the covariance Ω that those shocks give the watched variables. The paper prints it for S periods; here it spans
   the whole lookahead, since their effects outlast them.
3. Write Ω = U D U', drop the small eigenvalues, and take Λ = U √D. A future is the mean plus Λ ζ, with ζ ~ N(0, I).
"""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.families.equations.methods.perturbation.rule import Rule, at_points
from saddlepath.numerics.tensors import apply, contract

_SMALLEST_EIGENVALUE = 0.01  # as a share of the largest: the cut-off that section 3.2 suggests


def conditional_means(
    rule: Rule, watched: Sequence[int], covariance: Floats, components: Sequence[Floats], lookahead: int
) -> Floats:
    """Deviations now and ahead, from each order's component now. There is a row for each starting period."""
    count, rows = len(rule.states), [*watched, *rule.states]
    seen, x = slice(len(watched)), slice(len(watched), None)
    terms = {name: tensor[rows] for name, tensor in rule.terms.items()}
    law, points = terms["z"][:, :count], len(components[0])
    means = np.empty((points, lookahead, len(watched)))
    now = [component[:, rows] for component in components]
    spread = np.zeros((count + len(covariance),) * 2)  # of z, given the starting period
    spread[count:, count:] = covariance
    together = np.zeros((points, count, count)) if rule.order == 3 else np.empty(0)  # of the states' orders 1 and 2
    for period in range(lookahead):
        means[:, period] = sum(now)[:, seen]  # type: ignore[index]
        states = [component[:, x] for component in now]
        first, now = states[0], [state @ law.T for state in states]
        if rule.order >= 2:
            checkpoint()
            g_xx = terms["zz"][:, :count, :count]
            now[1] += (at_points(g_xx, first, first) + np.tensordot(terms["zz"], spread, 2) + terms["ss"]) / 2
        if rule.order == 3:
            slope = (np.tensordot(terms["zzz"][:, :count], spread, 2) + terms["zss"][:, :count]) / 2
            now[2] += at_points(g_xx, first, states[1]) + np.tensordot(together, g_xx, ([1, 2], [1, 2]))
            now[2] += at_points(terms["zzz"][:, :count, :count, :count], first, first, first) / 6 + first @ slope.T
            bend = np.einsum("az,bxz->xab", terms["z"][x] @ spread, terms["zz"][x, :count])
            together = law[x] @ together @ law[x].T + np.tensordot(first, bend, 1)
        if rule.order >= 2:
            spread[:count, :count] = terms["z"][x] @ spread @ terms["z"][x].T
    return means.reshape(points, -1)


class Uncertainty:
    """The watched variables over the lookahead as a function of `periods` of future shocks, under the cosine window.

    With `curved` the covariance is of second order, and so depends on the first-order states.
    """

    def __init__(
        self, rule: Rule, watched: Sequence[int], factor: Floats, periods: int, lookahead: int, curved: bool, most: int
    ) -> None:
        count, factor = len(rule.states), factor[:, factor.any(axis=0)]
        shocks, rows, x = factor.shape[1], [*watched, *rule.states], slice(len(watched), None)
        width, self._most, self.curved = count + periods * shocks, most, curved
        window = np.sqrt((1 + np.cos(np.pi * np.arange(periods) / periods)) / 2)
        slopes = np.zeros((lookahead, len(watched), width))
        bends = np.zeros((lookahead, len(watched), *[width * curved] * 2))
        state, bent = np.eye(count, width), np.zeros((count, *bends.shape[2:]))
        for period in range(1, lookahead):
            z = np.vstack([state, np.zeros((len(factor), width))])
            if period <= periods:
                z[count:, count + (period - 1) * shocks :][:, :shocks] = window[period - 1] * factor
            slopes[period], state = np.split(rule.terms["z"][rows] @ z, [x.start])
            if curved:
                now = apply(rule.on_states[rows], bent) + contract(rule.terms["zz"][rows], z, z)
                bends[period], bent = np.split(now, [x.start])
        size = lookahead * len(watched)
        self._slopes = slopes.reshape(size, width)[:, count:]
        bends = bends.reshape(size, *bends.shape[2:])
        self._tilts, squares = bends[:, count:, :count], bends[:, count:, count:].reshape(size, -1)
        self._constant = squares @ squares.T / 2 if curved else None

    def directions(self, first_order_states: Floats) -> Floats:
        """Λ', a row for each principal direction that matters, scaled so that its weight is standard normal."""
        if self._constant is None:
            vectors, deviations, _ = np.linalg.svd(self._slopes, full_matrices=False)
            variances = deviations**2
        else:
            slopes = self._slopes + self._tilts @ first_order_states
            variances, vectors = (each[..., ::-1] for each in np.linalg.eigh(slopes @ slopes.T + self._constant))
        kept = min(int((variances > _SMALLEST_EIGENVALUE * variances.max(initial=0)).sum()), self._most)
        directions = (vectors[:, :kept] * np.sqrt(variances[:kept])).T
        # Sobol points are not symmetric, so the sign that the decomposition happens to give would matter.
        return directions * np.sign(directions[np.arange(kept), np.abs(directions).argmax(axis=1)])[:, None]

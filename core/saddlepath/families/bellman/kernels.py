"""Compiled sweeps over a discrete growth model. Arrays over states are indexed [shock, capital].

`preferences` holds alpha, gamma and the weight on consumption, which is 1 without labour. `output` is z k^alpha,
`kept` is (1 − delta) k, and `lowest` is the first choice that each capital stock allows.
"""

import math

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel, vector_kernel

Preferences = tuple[float, float, float]
_SHIFT_EVERY = 10  # sweeps between shifts of the value, since a sweep that measures its change is slower
_SHORT_RANGE = 4  # so few choices are quicker to try than to bound, which takes two rewards
_SLACK = 1e-13  # some hundreds of rounding errors, so that the bound never rules out the best choice


@inner_kernel
def utility(preferences: Preferences, output: float, rest: float, hours: float) -> float:
    """`rest` is undepreciated capital less the capital chosen. An infeasible choice gives −inf."""
    alpha, gamma, weight = preferences
    c = (output if weight == 1.0 else output * hours ** (1 - alpha)) + rest
    if not c > 0.0 or (weight < 1.0 and hours >= 1.0):
        return -np.inf
    if weight < 1.0:
        return weight * math.log(c) + (1 - weight) * math.log(1 - hours)
    return math.log(c) if gamma == 1.0 else (c ** (1 - gamma) - 1) / (1 - gamma)


@inner_kernel
def best_hours(preferences: Preferences, output: float, rest: float) -> float:
    """From the first-order condition, (27) in Gomme (1997), by Newton's method inside a bracket."""
    alpha, _, weight = preferences
    if weight == 1.0 or output + rest <= 0.0:
        return 1.0
    gain, tilt = weight * (1 - alpha), (1 - weight) * rest / output
    low, high, hours = 0.0, 1.0, gain / (gain + 1 - weight)
    for _ in range(100):
        bent = tilt * hours**alpha
        excess = gain * (1 - hours) - (1 - weight) * hours - bent
        step = excess / (gain + 1 - weight + alpha * bent / hours)
        if abs(step) <= 1e-8 * hours * (1 - hours):
            return hours + step
        low, high = (hours, high) if excess > 0.0 else (low, hours)
        hours = hours + step if low < hours + step < high else (low + high) / 2
    return hours


@inner_kernel
def _reward(preferences: Preferences, output: float, rest: float) -> float:
    return utility(preferences, output, rest, 1.0 if preferences[2] == 1.0 else best_hours(preferences, output, rest))


@kernel
def hours_of(preferences: Preferences, output: Floats, kept: Floats, grid: Floats, policy: Integers) -> Floats:
    hours = np.empty(policy.shape)
    for z in range(len(output)):
        for k in range(len(grid)):
            hours[z, k] = best_hours(preferences, output[z, k], kept[k] - grid[policy[z, k]])
    return hours


@kernel
def rewards_of(
    preferences: Preferences,
    output: Floats,
    kept: Floats,
    grid: Floats,
    lowest: Integers,
    policy: Integers,
    hours: Floats,
) -> Floats:
    rewards = np.empty(policy.shape)
    for z in range(len(output)):
        for k in range(len(grid)):
            allowed = policy[z, k] >= lowest[k]
            rewards[z, k] = (
                utility(preferences, output[z, k], kept[k] - grid[policy[z, k]], hours[z, k]) if allowed else -np.inf
            )
    return rewards


@kernel
def fill_rewards(
    preferences: Preferences, output: Floats, kept: Floats, grid: Floats, lowest: Integers, table: Floats
) -> None:
    """The reward of every choice, for some capital stocks under one shock."""
    for k in range(len(table)):
        for choice in range(len(grid)):
            table[k, choice] = (
                _reward(preferences, output[k], kept[k] - grid[choice]) if choice >= lowest[k] else -np.inf
            )


@kernel
def search_fully(table: Floats, future: Floats, guess: Integers) -> tuple[Integers, Floats]:
    """The best choices and their rewards. `future` is the discounted expected value of each choice.

    Every choice is first compared with `guess`, which vector instructions can do. Only if one is as good does the
    slower search follow, so the guess changes the time taken and never the answer.
    """
    policy, rewards = np.empty(future.shape, np.int32), np.empty(future.shape)
    for z in range(len(future)):
        for k in range(future.shape[1]):
            row, ahead, chosen = table[z, k], future[z], guess[z, k]
            best, as_good = row[chosen] + ahead[chosen], 0
            for choice in range(len(row)):
                as_good += row[choice] + ahead[choice] >= best
            if as_good != 1 or best == -np.inf:  # the guess itself counts as one
                best, chosen = -np.inf, 0
                for choice in range(len(row)):
                    if row[choice] + ahead[choice] > best:
                        best, chosen = row[choice] + ahead[choice], choice
            policy[z, k], rewards[z, k] = chosen, row[chosen]
    return policy, rewards


@kernel
def search_monotone(
    preferences: Preferences, output: Floats, kept: Floats, grid: Floats, lowest: Integers, future: Floats
) -> tuple[Integers, Floats]:
    """The same by divide and conquer (Gordon and Qiu 2018): a state's choice lies between those of its neighbours.

    It does not stop at the first decline, since on a grid the objective need not have a single peak. But rewards
    are concave, so the line through two neighbours bounds the rest, and most choices are ruled out unevaluated.
    """
    size, stride = len(grid), 1
    policy, rewards = np.empty(future.shape, np.int32), np.empty(future.shape)
    while 2 * stride <= size:
        stride *= 2
    while stride:
        for z in range(len(future)):
            for k in range(stride - 1, size, 2 * stride):
                first = max(lowest[k], policy[z, k - stride] if k >= stride else 0)
                last = policy[z, k + stride] if k + stride < size else size - 1
                best, policy[z, k], rewards[z, k] = -np.inf, first, -np.inf
                middle, slope, needed = (first + last) // 2, 0.0, -np.inf
                if last - first > _SHORT_RANGE:
                    here = _reward(preferences, output[z, k], kept[k] - grid[middle])
                    beside = _reward(preferences, output[z, k], kept[k] - grid[middle + 1])
                    if beside > -np.inf:
                        slope = (beside - here) / (grid[middle + 1] - grid[middle])
                        reach = (grid[last] - grid[first]) / (grid[middle + 1] - grid[middle])
                        needed = future[z, middle] - _SLACK * (reach * (abs(here) + 1) + abs(future[z, middle]))
                for choice in range(first, last + 1):
                    if slope * (grid[choice] - grid[middle]) + future[z, choice] < needed:
                        continue
                    reward = _reward(preferences, output[z, k], kept[k] - grid[choice])
                    if reward == -np.inf:
                        break
                    if reward + future[z, choice] > best:
                        best, policy[z, k], rewards[z, k] = reward + future[z, choice], choice, reward
        stride //= 2
    return policy, rewards


def follow(discounted: Floats, policy: Integers, rewards: Floats, value: Floats, sweeps: int) -> tuple[Floats, float]:
    """The value after keeping to a policy for some periods, and its last change. `discounted` is beta times the chain.

    Now and then it adds the constant that the changes are summing to (MacQueen and Porteus), which alters no choice.
    """
    value = value.copy()
    change = _follow(discounted, discounted.sum() / len(value), policy, rewards, value, np.empty_like(value), sweeps)
    return value, change


@vector_kernel
def _follow(
    discounted: Floats, beta: float, policy: Integers, rewards: Floats, value: Floats, future: Floats, sweeps: int
) -> float:
    shocks, size = value.shape
    low = high = 0.0
    for sweep in range(sweeps):
        for z in range(shocks):
            for k in range(size):
                future[z, k] = discounted[z, 0] * value[0, k]
            for after in range(1, shocks):
                for k in range(size if discounted[z, after] else 0):
                    future[z, k] += discounted[z, after] * value[after, k]
        if (sweeps - 1 - sweep) % _SHIFT_EVERY:
            for z in range(shocks):
                for k in range(size):
                    value[z, k] = rewards[z, k] + future[z, np.uint32(policy[z, k])]
            continue
        low, high = np.inf, -np.inf
        for z in range(shocks):
            for k in range(size):
                new = rewards[z, k] + future[z, np.uint32(policy[z, k])]
                low, high, value[z, k] = min(low, new - value[z, k]), max(high, new - value[z, k]), new
        if low * high > 0.0:
            for z in range(shocks):
                for k in range(size):
                    value[z, k] += beta / (1 - beta) * (low + high) / 2
    return max(abs(low), abs(high))


def spread(chain: Floats, policy: Integers, mass: Floats, sweeps: int) -> tuple[Floats, float]:
    """The distribution some periods on, and its last change. A tenth stays put in each, so that cycles die out."""
    mass, held = mass.copy(), np.flatnonzero(mass.any(axis=0))
    return mass, _spread(chain, policy, mass, np.zeros_like(mass), int(held[0]), int(held[-1]) + 1, sweeps)


@kernel
def _spread(chain: Floats, policy: Integers, mass: Floats, moved: Floats, low: int, high: int, sweeps: int) -> float:
    """All the mass lies from capital `low` up to `high`."""
    shocks, change = len(mass), 0.0
    for _ in range(sweeps):
        first, last, change = low, high, 0.0
        for z in range(shocks):
            for k in range(first, last):
                low, high = min(low, policy[z, k]), max(high, policy[z, k] + 1)
                for after in range(shocks):
                    moved[after, policy[z, k]] += chain[z, after] * mass[z, k]
        for z in range(shocks):
            for k in range(low, high):
                change += abs(moved[z, k] - mass[z, k])
                mass[z, k], moved[z, k] = 0.1 * mass[z, k] + 0.9 * moved[z, k], 0.0
    return change


@inner_kernel
def _locate(knots: Floats, x: float) -> tuple[int, int, float]:
    if len(knots) == 1:
        return 0, 0, 0.0
    below, above = 0, len(knots) - 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if knots[middle] < x else (below, middle)
    return below, below + 1, (x - knots[below]) / (knots[below + 1] - knots[below])


@kernel
def interpolate(grid: Floats, shocks: Floats, table: Floats, k: Floats, z: Floats, chained: bool) -> Floats:
    """Bilinear, flat beyond the grid and straight beyond the shocks. If `chained`, each result is the next k."""
    result = np.empty(len(z))
    for t in range(len(z)):
        left, right, across = _locate(grid, result[t - 1] if chained and t else k[t])
        low, high, up = _locate(shocks, z[t])
        across = min(max(across, 0.0), 1.0)
        below = table[low, left] + across * (table[low, right] - table[low, left])
        above = table[high, left] + across * (table[high, right] - table[high, left])
        result[t] = below + up * (above - below)
    return result

"""The inner loops: choices by the endogenous grid (Carroll 2006), and Young's (2010) lotteries.

A table has a row for each skill e and a column for each node a of the asset grid. The budget is

    c + a′ = (1 + r) a + (w n + transfer) e,   a′ ≥ the first node.

`preferences` holds β, γ, the Frisch elasticity and ψ; with an elasticity of 0, hours n are 1. `prices` holds r, w
and the transfer. A path of tables that is shorter than the path of prices is written round and round.
Indices are unsigned where speed matters, which spares the test for a negative one.
"""

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import inner_kernel, kernel, numpy_form_of, vector_kernel
from saddlepath.numerics.powers import powers

_MOST_NEWTON_STEPS, _NEWTON_SETTLED = 200, 1e-8  # the step after one this small would be rounding
_ONE = np.uint64(1)


@vector_kernel
def mix(matrix: Floats, table: Floats, scale: float, out: Floats) -> None:
    """out = scale * matrix @ table. Three rows at a time, since storing costs more than multiplying."""
    rows = len(table)
    for s in range(len(out)):
        target = out[s]
        for i in range(len(target)):
            target[i] = 0.0
        for k in range(0, rows - 2, 3):
            p, q, r = scale * matrix[s, k], scale * matrix[s, k + 1], scale * matrix[s, k + 2]
            for i in range(len(target)):
                target[i] += p * table[k, i] + q * table[k + 1, i] + r * table[k + 2, i]
        for k in range(rows - rows % 3, rows):
            p = scale * matrix[s, k]
            for i in range(len(target)):
                target[i] += p * table[k, i]


@numpy_form_of(mix)
def _mix_at_once(matrix: Floats, table: Floats, scale: float, out: Floats) -> None:
    out[:] = scale * matrix @ table


@numpy_form_of(powers)
def _powers_at_once(x: Floats, exponent: float, out: Floats) -> None:
    out[:] = x**exponent


@inner_kernel
def _at_the_limit(unearned: float, earnings: float, elasticity: float, c: float) -> float:
    """Newton's method from c on the budget c = unearned + earnings c^(−elasticity), with hours substituted in."""
    for _ in range(_MOST_NEWTON_STEPS):
        earned = earnings / c if elasticity == 1 else earnings * c**-elasticity
        step = (unearned + earned - c) / (1 + elasticity * earned / c)
        c = c + step if step > -c / 2 else c / 2
        if not abs(step) > _NEWTON_SETTLED * c:
            break
    return c


@kernel
def choose(
    expected: Floats,
    knots: Floats,
    grid: Floats,
    skills: Floats,
    preferences: Floats,
    prices: Floats,
    work: Floats,
    saving: Floats,
    consumption: Floats,
    hours: Floats,
) -> None:
    """Choices on `grid`, if saving each of `knots` is worth `expected` at the margin. `work` has 3 rows like `knots`.

    Where nothing is left to consume, the choices are NaN.
    """
    gamma, frisch, disutility = preferences[1], preferences[2], preferences[3]
    gross, last = 1 + prices[0], np.uint64(len(knots) - 2)
    wanted, worked, wealth = work[0], work[1], work[2]
    for s in range(len(skills)):
        wage, transfer = prices[1] * skills[s], prices[2] * skills[s]
        # The first-order conditions give c and n at each knot, and the budget the (1 + r) a that leads there.
        powers(expected[s], -1 / gamma, wanted)
        effort = 1.0
        if frisch > 0:
            effort = (wage / disutility) ** frisch
            powers(wanted, -gamma * frisch, worked)
            for j in range(len(knots)):
                worked[j] *= effort
                wealth[j] = wanted[j] + knots[j] - wage * worked[j] - transfer
        else:
            for j in range(len(knots)):
                wealth[j] = wanted[j] + knots[j] - wage - transfer

        first, c = 0, wanted[0]
        while first < len(grid) and gross * grid[first] < wealth[0]:
            unearned = gross * grid[first] + transfer - grid[0]
            if frisch > 0:
                c = _at_the_limit(unearned, wage * effort, gamma * frisch, c)
                hours[s, first] = (c - unearned) / wage
            else:
                c = unearned + wage
            saving[s, first], consumption[s, first] = (grid[0], c) if c > 0 else (np.nan, np.nan)
            first += 1

        at = np.uint64(0)
        for i in range(np.uint64(first), np.uint64(len(grid))):
            held = gross * grid[i]
            while at < last and wealth[at + _ONE] < held:
                at += _ONE
            share = (held - wealth[at]) / (wealth[at + _ONE] - wealth[at])
            saved = knots[at] + share * (knots[at + _ONE] - knots[at])
            n = 1.0
            if frisch > 0:
                n = hours[s, i] = worked[at] + share * (worked[at + _ONE] - worked[at])
            saving[s, i], consumption[s, i] = saved, held + wage * n + transfer - saved


@numpy_form_of(choose)
def _choose_at_once(
    expected: Floats,
    knots: Floats,
    grid: Floats,
    skills: Floats,
    preferences: Floats,
    prices: Floats,
    work: Floats,
    saving: Floats,
    consumption: Floats,
    hours: Floats,
) -> None:
    _, gamma, frisch, disutility = preferences
    held = (1 + prices[0]) * grid
    wage, transfer = prices[1] * skills[:, None], prices[2] * skills[:, None]
    effort = (wage / disutility) ** frisch if frisch > 0 else np.ones_like(wage)
    wanted = expected ** (-1 / gamma)
    worked = effort * wanted ** (-gamma * frisch)
    wealth = wanted + knots - wage * worked - transfer

    rows = np.arange(len(skills))[:, None]
    at = np.array([row[1:-1].searchsorted(held) for row in wealth])
    share = (held - wealth[rows, at]) / (wealth[rows, at + 1] - wealth[rows, at])
    saving[:] = knots[at] + share * (knots[at + 1] - knots[at])
    n = worked[rows, at] + share * (worked[rows, at + 1] - worked[rows, at])
    at_limit = held < wealth[:, :1]
    saving[at_limit] = grid[0]
    if frisch > 0:
        for s, i in np.argwhere(at_limit).tolist():
            unearned = float(held[i] + transfer[s, 0] - grid[0])
            c = _at_the_limit(unearned, float(wage[s, 0] * effort[s, 0]), float(gamma * frisch), float(wanted[s, 0]))
            n[s, i] = (c - unearned) / wage[s, 0]
        hours[:] = n
    consumption[:] = held + wage * n + transfer - saving
    starving = at_limit & ~(consumption > 0)
    saving[starving] = consumption[starving] = np.nan


@kernel
def backward(
    marginal: Floats,
    drift: Floats,
    chain: Floats,
    grid: Floats,
    skills: Floats,
    preferences: Floats,
    prices: Floats,
    work: Floats,
    expected: Floats,
    saving: Floats,
    consumption: Floats,
    hours: Floats,
) -> None:
    """From the last prices to the first. `marginal` is (1 + r) c^(−γ), and is updated with `drift` added."""
    for t in range(len(prices) - 1, -1, -1):
        mix(chain, marginal, preferences[0], expected)
        a, n = saving[t % len(saving)], hours[t % len(hours)]
        choose(expected, grid, grid, skills, preferences, prices[t], work, a, consumption, n)
        gross = 1 + prices[t, 0]
        for s in range(len(skills)):
            powers(consumption[s], -preferences[1], marginal[s])
            for i in range(len(grid)):
                marginal[s, i] = gross * marginal[s, i] + drift[s, i]


@kernel
def locate(grid: Floats, saving: Floats, below: Integers, share: Floats) -> None:
    """The node below each a′, and the share of its mass that goes to the one above. The search starts from `below`."""
    last = np.uint64(len(grid) - 2)
    for s in range(len(saving)):
        for i in range(saving.shape[1]):
            a, at = saving[s, i], np.uint64(below[s, i])
            while at < last and grid[at + _ONE] <= a:
                at += _ONE
            while at >= _ONE and grid[at] > a:
                at -= _ONE
            part = (a - grid[at]) / (grid[at + _ONE] - grid[at])
            below[s, i], share[s, i] = at, 0.0 if part < 0 else 1.0 if part > 1 else part


@kernel
def push(mass: Floats, below: Integers, share: Floats, arrivals: Floats, periods: int, moved: Floats) -> None:
    """Moves `mass` on by the lotteries, and then by the chain, whose transpose is `arrivals`."""
    for _ in range(periods):
        for s in range(len(mass)):
            for i in range(moved.shape[1]):
                moved[s, i] = 0.0
        for i in range(mass.shape[1]):  # skills within assets, so that no sum waits for the one before
            for s in range(len(mass)):
                at, up = np.uint64(below[s, i]), share[s, i] * mass[s, i]
                moved[s, at] += mass[s, i] - up
                moved[s, at + _ONE] += up
        mix(arrivals, moved, 1.0, mass)


@numpy_form_of(push)
def _push_at_once(mass: Floats, below: Integers, share: Floats, arrivals: Floats, periods: int, moved: Floats) -> None:
    lower = (below + moved.shape[1] * np.arange(len(mass))[:, None]).ravel()
    for _ in range(periods):
        up = (share * mass).ravel()
        cells = np.bincount(lower, mass.ravel() - up, moved.size) + np.bincount(lower + 1, up, moved.size)
        mass[:] = arrivals @ cells.reshape(moved.shape)


@kernel
def pull(
    value: Floats,
    reward: Floats,
    discount: float,
    below: Integers,
    share: Floats,
    chain: Floats,
    periods: int,
    mixed: Floats,
) -> None:
    """The transpose of `push`: value ← reward + discount E[value next period], so many times."""
    for _ in range(periods):
        mix(chain, value, discount, mixed)
        for s in range(len(value)):
            for i in range(value.shape[1]):
                at = np.uint64(below[s, i])
                value[s, i] = reward[s, i] + mixed[s, at] + share[s, i] * (mixed[s, at + _ONE] - mixed[s, at])


@kernel
def follow_panel(
    saving: Floats, grid: Floats, thresholds: Floats, draws: Floats, skill: Integers, node: Integers, assets: Floats
) -> None:
    """Moves each household on by a period for each row of uniform `draws`. `thresholds` is the cumulated chain."""
    for t in range(len(draws)):
        for h in range(len(assets)):
            s, at, a = skill[h], node[h], assets[h]
            while at < len(grid) - 2 and grid[at + 1] <= a:
                at += 1
            while at > 0 and grid[at] > a:
                at -= 1
            a = saving[s, at] + (a - grid[at]) / (grid[at + 1] - grid[at]) * (saving[s, at + 1] - saving[s, at])
            drawn = 0
            for k in range(len(thresholds) - 1):
                drawn += draws[t, h] > thresholds[s, k]
            skill[h], node[h], assets[h] = drawn, at, a if a < grid[-1] else grid[-1]

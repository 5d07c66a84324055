"""Households' life-cycle plans, each solved exactly. Amounts are per unit of the country's current productivity.

`preferences` holds beta, sigma, the weight on consumption and gross growth, all for a period. A weight of 1 means that
work is fixed, at one unit for the first half of adult life.
"""

import math

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import inner_kernel, kernel

Preferences = tuple[float, float, float, float]


@inner_kernel
def _spending_level(wealth: float, power: float, phi: float, count: int, work: Floats) -> float:
    """The z that exhausts the budget, where consumption is free * z at work and retired * z^power without."""
    discount, wage, free, retired = work[0], work[1], work[2], work[3]
    resources, outlay = wealth, 0.0
    for j in range(count):
        resources, outlay = resources + discount[j] * wage[j], outlay + discount[j] * free[j] / phi
    if not resources > 0.0:
        return np.nan
    low, high, z = 0.0, np.inf, resources / outlay
    for _ in range(0 if phi == 1.0 else 200):
        balance, slope, bent = wealth, 0.0, z**power
        for j in range(count):
            if (1 - phi) * free[j] * z < phi * wage[j]:
                balance += discount[j] * (wage[j] - free[j] * z / phi)
                slope += discount[j] * free[j] / phi
            else:
                balance -= discount[j] * retired[j] * bent
                slope += discount[j] * retired[j] * power * bent / z
        step = balance / slope
        if abs(step) <= 1e-13 * z:
            return z + step
        low, high = (z, high) if balance > 0.0 else (low, z)
        z = z + step if low < z + step < high else (low + high) / 2
    return z


@inner_kernel
def _plan(
    preferences: Preferences,
    prices: Floats,
    survival: Floats,
    start: int,
    age: int,
    assets: float,
    work: Floats,
    out: Floats,
) -> None:
    """One cohort from period `start` and `age` on. It writes assets, labour and consumption into `out`.

    `prices` has rows for 1 + r, its log, the wage and its log. They, and survival, stay at their last values.
    """
    beta, sigma, phi, growth = preferences
    ages, last = survival.shape[1], prices.shape[1] - 1
    count, curvature = ages - age, 1 - phi * (1 - sigma)
    log_beta, log_growth, log_phi = math.log(beta), math.log(growth), math.log(phi)
    log_ratio = math.log((1 - phi) / phi) if phi < 1.0 else 0.0
    discount, log_marginal, trend = 1.0, 0.0, 1.0
    for j in range(count):
        t = min(start + j, last)
        if j:
            discount *= survival[min(start + j - 1, last), age + j - 1] / prices[0, t]
            log_marginal, trend = log_marginal - log_beta - prices[1, t], trend * growth
        leisure_term = (1 - phi) * (1 - sigma) * (log_ratio - prices[3, t] - j * log_growth)
        work[0, j], work[4, j] = discount, trend
        work[1, j] = prices[2, t] * trend if phi < 1.0 or age + j < ages // 2 else 0.0
        work[2, j] = math.exp((log_phi + leisure_term - log_marginal) / sigma)
        work[3, j] = math.exp((log_phi - log_marginal) / curvature) if phi < 1.0 else 0.0
    z = _spending_level(prices[0, start] * assets, sigma / curvature, phi, count, work)
    bent = z ** (sigma / curvature)
    for j in range(min(count, out.shape[1] - start)):
        t, wage, consumption = min(start + j, last), work[1, j], work[2, j] * z
        labour = 1.0 - (1 - phi) * consumption / (phi * wage) if wage > 0.0 else 0.0
        if labour < 0.0:
            labour, consumption = 0.0, work[3, j] * bent
        out[0, start + j, age + j], out[1, start + j, age + j] = assets / work[4, j], labour
        out[2, start + j, age + j] = consumption / work[4, j]
        assets = (prices[0, t] * assets + wage * labour - consumption) / survival[t, age + j]


@kernel
def _plan_cohorts(
    preferences: Preferences,
    prices: Floats,
    survival: Floats,
    cohorts: tuple[int, int],
    assets: Floats,
    work: Floats,
    out: Floats,
) -> None:
    """Cohorts are numbered by their first period. Those from before period 0 start in it, with `assets` by age."""
    for country in range(len(survival)):
        for cohort in range(cohorts[0], cohorts[1]):
            start, age = max(cohort, 0), max(-cohort, 0)
            _plan(preferences, prices, survival[country], start, age, assets[country, age], work, out[country])


def _profiles(
    preferences: Preferences, prices: Floats, survival: Floats, cohorts: tuple[int, int], assets: Floats, periods: int
) -> Floats:
    countries, _, ages = survival.shape
    profiles = np.empty((countries, 3, periods, ages))
    _plan_cohorts(preferences, prices, survival, cohorts, np.array(assets, order="C"), np.empty((5, ages)), profiles)
    return profiles.swapaxes(0, 1)


def steady_profiles(preferences: Preferences, prices: Floats, survival: Floats) -> Floats:
    """Assets, labour and consumption by country, a single period and age."""
    life = _profiles(preferences, prices, survival, (0, 1), np.zeros((len(survival), 1)), survival.shape[2])
    return life.diagonal(axis1=2, axis2=3)[:, :, None]


def transition_profiles(preferences: Preferences, prices: Floats, survival: Floats, first_assets: Floats) -> Floats:
    """The same for each period. Those alive in period 1 plan afresh from `first_assets`."""
    return _profiles(
        preferences, prices, survival, (1 - survival.shape[2], prices.shape[1]), first_assets, prices.shape[1]
    )

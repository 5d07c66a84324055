"""Survival, fertility and population.

Ages, dates and life expectancies are given in fives of years. Each five years has `generations` periods, and as many
cohorts.
"""

import functools
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats

AGES, FIRST_ADULT_AGE = 20, 4  # in fives of years: life ends at 100
_BIRTHS_PER_GIRL = 2.05  # 105 boys are born for 100 girls


class Demography(NamedTuple):
    """Each is indexed by country, period and age. `survival` is the chance of reaching the next age."""

    population: Floats
    survival: Floats


def _birth_shares(generations: int) -> Floats:
    """By the mother's age: rising in a line to a peak in her early thirties, and falling as fast."""
    ages = (np.arange(AGES * generations) + 0.5) / generations - 0.5
    shares = np.interp(ages, [2, 6, 10], [0, 4, 0])
    return shares / shares.sum()


def _alive(expectancy: Floats, generations: int) -> Floats:
    """The Gompertz curve with each life expectancy, by bisection on the log of its level."""
    ageing = np.expm1(0.45 * np.arange(AGES * generations) / generations)
    low, high = np.full_like(expectancy, -30.0), np.full_like(expectancy, 5.0)
    for _ in range(64):
        middle = (low + high) / 2
        alive = np.exp(-np.exp(middle)[..., None] * ageing)
        longer = alive.sum(axis=-1) - 0.5 > expectancy * generations
        low, high = np.where(longer, middle, low), np.where(longer, high, middle)
    return alive


def _survival(alive: Floats) -> Floats:
    ratios = np.divide(alive[..., 1:], alive[..., :-1], out=np.zeros_like(alive[..., 1:]), where=alive[..., :-1] > 0)
    return np.concatenate([ratios, np.zeros_like(alive[..., :1])], axis=-1)


def stationary(expectancies: Floats, sizes: Floats, generations: int) -> Demography:
    alive = _alive(expectancies[:, None], generations)
    return Demography(alive * (sizes / alive.sum(axis=(1, 2)))[:, None, None], _survival(alive))


@functools.lru_cache(maxsize=16)
def transition(
    expectancies: tuple[float, ...],
    final_expectancy: float,
    sizes: tuple[float, ...],
    dates: tuple[int, int, int],
    boom: float,
    bust: float,
    generations: int,
) -> Demography:
    """`dates` are the onset, duration and horizon. Country 1 has a baby boom and a bust, and country 3 a boom."""
    onset, duration, horizon = (date * generations for date in dates)
    births = _birth_shares(generations)
    progress = np.clip((np.arange(1, horizon + 1) - onset) / duration, 0, 1)
    first = np.array(expectancies)[:, None]
    alive = _alive(first + progress * (final_expectancy - first), generations)
    survival, fertility = _survival(alive), _BIRTHS_PER_GIRL / (alive @ births)
    for country, knots in ((0, {1 / 3: boom, 2 / 3: bust}), (2, {1 / 3: boom})):
        if country < len(sizes):
            levels = [fertility[country, 0], *knots.values(), fertility[country, -1]]
            fertility[country] = np.interp(progress, [0, *knots, 1], levels)
    population = np.empty_like(alive)
    population[:, :1] = stationary(first[:, 0], np.array(sizes), generations).population
    for t in range(1, horizon):
        population[:, t, 1:] = (survival[:, t - 1] * population[:, t - 1])[:, :-1]
        population[:, t, 0] = fertility[:, t] / _BIRTHS_PER_GIRL * (population[:, t, 1:] @ births[1:])
    return Demography(population, survival)

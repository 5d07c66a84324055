"""Expectations of a kinked function of n independent standard normal variables (Holden 2016, section 3.3).

Each is E f(ζ) ≈ Σ weight × f(node). `monomial` and `sobol` have equal weights, so an average of paths that respect a
bound respects it too. `genz_keister` is exact to a higher degree, at the price of negative weights.

The fully symmetric rule of degree 2K + 1 (Genz and Keister 1996) is built from generators g₀ = 0, g₁, g₂, …

1. Let aᵢ = E Π (ζ² − gⱼ²), over j < i. The generators are chosen so that many of these vanish.
2. Each vector of levels p with |p| ≤ K gives the nodes (±g[p₁], …, ±g[pₙ]).
3. Their weight is the sum, over vectors k with |k| ≤ K − |p|, of the product over coordinates i of

       a[pᵢ + kᵢ] / Π (g[pᵢ]² − gⱼ²), over j ≤ pᵢ + kᵢ with j ≠ pᵢ,

   halved for each nonzero level. Nodes whose weight is zero are dropped.

Step 3 is computed as a product of power series, one for each coordinate, whose partial sums give all degrees at once.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint

# Genz and Keister (1996). Their order matters: each batch alternates its largest and smallest.
GENERATORS = (
    *(0.0, 1.7320508075688772, 4.184956017672732, 0.7410953499945409, 2.861279576057058, 6.36339449433637),
    *(1.230423634027306, 5.187016039913656, 2.5960831150492023, 3.2053337944991944, 9.016939789890303),
    *(0.2489922975799606, 7.980771798590561, 2.2336260616769414, 7.122106700804617, 3.6353185190372783),
    *(5.69817776848811, 4.736433085952297),
)
HIGHEST_DEGREE = 51  # that these generators reach
# The i for which aᵢ is zero. From rounded generators it would only be small, and its nodes would not drop out.
_VANISHING = {2, *range(5, 8), *range(10, 15), *range(18, 26)}


class Cubature(NamedTuple):
    """Nested rules of rising accuracy: row r of `weights` uses the first `counts[r]` nodes. The first node is 0."""

    nodes: Floats
    weights: Floats
    counts: tuple[int, ...]


def _equal_weights(nodes: Floats) -> Cubature:
    return Cubature(nodes, np.full((1, len(nodes)), 1 / len(nodes)), (len(nodes),))


def monomial(dimension: int) -> Cubature:
    """2n + 1 nodes, exact to degree 3: the origin, and ±√(n + ½) on each axis (Holden 2016, footnote 8)."""
    axes = math.sqrt(dimension + 0.5) * np.eye(dimension)
    return _equal_weights(np.vstack([np.zeros((1, dimension)), axes, -axes]))


def sobol(dimension: int, points: int) -> Cubature:
    """Unscrambled, without the point at the corner. `points` is one less than a power of two, so the mean is 0."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    return _equal_weights(ndtri(qmc.Sobol(dimension, scramble=False).random(points + 1)[1:]))


@functools.cache
def _series(level: int, length: int) -> Floats:
    """The terms that one coordinate at generator `level` adds to a weight, by how far the rule goes beyond it."""
    squares = [Fraction(generator) ** 2 for generator in GENERATORS]
    terms = np.zeros(length)
    polynomial = [Fraction(1)]  # Π (ζ² − gⱼ²) over j < reach, by powers of ζ², in exact arithmetic
    for reach in range(min(level + length, len(squares))):
        if reach >= level and reach not in _VANISHING:
            # Step 1, from E ζ²ᵏ = 1 · 3 ··· (2k − 1).
            moment = sum(c * math.prod(range(1, 2 * power, 2)) for power, c in enumerate(polynomial))
            spread = math.prod(squares[level] - squares[j] for j in range(reach + 1) if j != level)
            terms[reach - level] = moment / spread
        polynomial = [
            a - squares[reach] * b for a, b in zip([Fraction(), *polynomial], [*polynomial, Fraction()], strict=True)
        ]
    return terms


def _partitions(total: int, most_parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    """The ways to write `total` as a sum of falling positive parts."""
    if total == 0:
        yield ()
    for first in range(min(total, largest), 0, -1) if most_parts else ():
        yield from ((first, *rest) for rest in _partitions(total - first, most_parts - 1, first))


def _families(dimension: int, degree: int) -> list[tuple[tuple[int, ...], Floats]]:
    """Each set of generators whose signed placements are nodes, with their weight at degrees 1, 3, … `degree`."""
    top, families = degree // 2, []
    for total in range(top + 1):
        checkpoint()
        for levels in _partitions(total, dimension, len(GENERATORS) - 1):
            product = np.eye(1, top - total + 1)[0]
            for level in (*levels, *[0] * (dimension - len(levels))):
                product = np.convolve(product, _series(level, len(product)))[: len(product)]
            if product.any():
                by_degree = np.concatenate([np.zeros(total), np.cumsum(product)])
                families.append((levels, by_degree / 2 ** len(levels)))
    return sorted(families, key=lambda family: np.flatnonzero(family[1])[0])


def _family_size(dimension: int, levels: tuple[int, ...]) -> int:
    repeats = math.prod(math.factorial(count) for count in Counter(levels).values())
    return math.perm(dimension, len(levels)) // repeats * 2 ** len(levels)


def genz_keister_size(dimension: int, degree: int) -> int:
    return sum(_family_size(dimension, levels) for levels, _ in _families(dimension, degree))


def _placements(levels: tuple[int, ...], axes: tuple[int, ...]) -> Iterator[dict[int, int]]:
    """The distinct ways to put these levels on the axes, each as a level by axis."""
    if not levels:
        yield {}
        return
    count = levels.count(levels[0])
    for chosen in itertools.combinations(axes, count):
        for rest in _placements(levels[count:], tuple(axis for axis in axes if axis not in chosen)):
            yield dict.fromkeys(chosen, levels[0]) | rest


def genz_keister(dimension: int, degree: int, averaged: bool = False) -> Cubature:
    """The sparse rules of degrees 1, 3, … `degree`. If `averaged`, each is averaged with the one before."""
    nodes, weights = [], []
    for levels, weight in _families(dimension, degree):
        for placed in _placements(levels, tuple(range(dimension))):
            block = np.zeros((2 ** len(placed), dimension))
            signed = [(GENERATORS[level], -GENERATORS[level]) for level in placed.values()]
            block[:, list(placed)] = list(itertools.product(*signed))
            nodes.append(block)
            weights.append(np.tile(weight, (len(block), 1)))
    rows = np.vstack(weights).T
    if averaged:
        rows = np.vstack([rows[:1], (rows[1:] + rows[:-1]) / 2])
    counts = tuple(int(np.flatnonzero(row)[-1]) + 1 for row in rows)
    return Cubature(np.vstack(nodes), np.ascontiguousarray(rows), counts)

"""Rules for expectations over independent standard normal variables."""

import itertools
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats


class Quadrature(NamedTuple):
    nodes: Floats  # one to a row
    weights: Floats


def gauss_hermite(dimension: int, points: int) -> Quadrature:
    """The product rule: points ** dimension nodes, exact to degree 2 points - 1 in each variable."""
    if points == 1:
        return Quadrature(np.zeros((1, dimension)), np.ones(1))
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    index = np.array(list(itertools.product(range(points), repeat=dimension)))
    return Quadrature(nodes[index], (weights / weights.sum())[index].prod(axis=1))


def _axes(dimension: int, radius: float) -> Floats:
    return radius * np.vstack([np.eye(dimension), -np.eye(dimension)])


def monomial_3(dimension: int) -> Quadrature:
    """2n nodes, exact to total degree 3."""
    return Quadrature(_axes(dimension, np.sqrt(dimension)), np.full(2 * dimension, 0.5 / dimension))


def monomial_5(dimension: int) -> Quadrature:
    """2n² + 1 nodes, exact to total degree 5. Beyond four dimensions some weights are negative."""
    n = dimension
    first, second = np.triu_indices(n, 1)
    unit = np.eye(n)
    pairs = [a * unit[first] + b * unit[second] for a, b in itertools.product((1, -1), repeat=2)]
    nodes = np.vstack([np.zeros((1, n)), _axes(n, np.sqrt(n + 2)), np.sqrt(n / 2 + 1) * np.vstack(pairs)])
    weights = [2 / (n + 2), (4 - n) / (2 * (n + 2) ** 2), 1 / (n + 2) ** 2]
    return Quadrature(nodes, np.repeat(weights, [1, 2 * n, 4 * len(first)]))

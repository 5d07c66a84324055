import itertools
import math

import numpy as np
import pytest

from saddlepath.numerics.quadrature import (
    affordable_rule,
    gauss_hermite,
    monomial_3,
    monomial_5,
    node_count,
    quadrature,
)


def largest_error(rule, degree):
    nodes, weights = rule
    errors = []
    for term in itertools.combinations_with_replacement(range(nodes.shape[1]), degree):
        powers = np.bincount(term, minlength=nodes.shape[1]) if term else np.zeros(nodes.shape[1], int)
        moment = math.prod(0 if power % 2 else math.prod(range(1, power, 2)) for power in powers)
        errors.append(abs(weights @ (nodes**powers).prod(axis=1) - moment))
    return max(errors)


@pytest.mark.parametrize("dimension", [1, 2, 5])
@pytest.mark.parametrize(
    ("rule", "degree", "count"),
    [
        (lambda n: gauss_hermite(n, 1), 1, lambda n: 1),
        (lambda n: gauss_hermite(n, 3), 5, lambda n: 3**n),
        (monomial_3, 3, lambda n: 2 * n),
        (monomial_5, 5, lambda n: 2 * n * n + 1),
    ],
)
def test_rules_are_exact_to_their_degree_and_no_further(rule, degree, count, dimension):
    built = rule(dimension)
    assert len(built.weights) == count(dimension)
    assert max(largest_error(built, power) for power in range(degree + 1)) < 1e-12
    assert largest_error(built, degree + 1) > 0.1


@pytest.mark.parametrize(("dimension", "nodes"), [(1, 4), (3, 64), (4, 33), (5, 51), (6, 12)])
def test_more_variables_get_a_leaner_rule_whose_size_is_known_beforehand(dimension, nodes):
    rule = affordable_rule(dimension)
    assert len(quadrature(rule, dimension, 4).weights) == node_count(rule, dimension, 4) == nodes

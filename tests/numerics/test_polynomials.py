import itertools

import numpy as np
import pytest
from numpy.polynomial import chebyshev, hermite_e, legendre, polynomial

from saddlepath.numerics.polynomials import Basis, term_count, terms_at

VANDERMONDE = {
    "ordinary": polynomial.polyvander,
    "hermite": hermite_e.hermevander,
    "chebyshev": chebyshev.chebvander,
    "legendre": legendre.legvander,
}


def test_hermite_values_at_two():
    assert Basis("hermite", 5, np.zeros(1), np.ones(1)).terms(np.array([[2.0]])).tolist() == [[1, 2, 3, 2, -5, -18]]


def test_term_counts_of_the_paper():
    assert [term_count(2, degree) for degree in range(1, 6)] == [3, 6, 10, 15, 21]


@pytest.mark.parametrize("family", VANDERMONDE)
@pytest.mark.parametrize(("variables", "degree"), [(1, 9), (2, 5), (4, 3), (7, 1)])
def test_terms_are_products_of_numpys_polynomials(family, variables, degree):
    random = np.random.default_rng(degree)
    points = random.normal(2, 0.5, (300, variables))
    basis = Basis.over(points, family, degree)
    single = VANDERMONDE[family]((points - basis.centre) / basis.scale, degree)
    expected = np.column_stack(
        [
            np.prod([single[:, v, term.count(v)] for v in range(variables)], axis=0)
            for total in range(degree + 1)
            for term in itertools.combinations_with_replacement(range(variables), total)
        ]
    )
    np.testing.assert_allclose(basis.terms(points), expected, rtol=1e-9, atol=1e-10)

    coefficients = random.normal(size=(basis.size, 3))
    np.testing.assert_allclose(basis.combine(points, coefficients), expected @ coefficients, rtol=1e-9, atol=1e-9)
    at_one_point = np.empty(basis.size)
    terms_at(basis.recipe, points[7], np.empty(variables * (degree + 1)), at_one_point)
    np.testing.assert_allclose(at_one_point, expected[7], rtol=1e-9, atol=1e-10)


def test_each_family_scales_its_arguments():
    points = np.random.default_rng(0).normal(40, 3, (500, 2))
    linear = {family: Basis.over(points, family, 1).terms(points)[:, 1:] for family in VANDERMONDE}
    assert (linear["ordinary"] == points).all()
    np.testing.assert_allclose([linear["hermite"].mean(0) + 1, linear["hermite"].std(0, ddof=1)], 1)
    np.testing.assert_allclose([-linear["chebyshev"].min(0), linear["legendre"].max(0)], 1)

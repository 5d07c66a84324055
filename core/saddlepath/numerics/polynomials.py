"""Complete polynomials in any number of variables.

Terms are ordered by total degree, so the coefficients of a lower degree are a prefix of those of a
higher one. Each term is an earlier term times one univariate polynomial, and so costs one product.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import inner_kernel, numpy_form_of, vector_kernel

FAMILIES = {"ordinary": "Ordinary", "hermite": "Hermite", "chebyshev": "Chebyshev", "legendre": "Legendre"}
_BLOCK = 128  # points at a time, so that their powers stay in the processor's cache


def term_count(variables: int, degree: int) -> int:
    return math.comb(variables + degree, degree)


class Recipe(NamedTuple):
    """A basis as kernels take it. P(m+1) = lead[m] x P(m) - lag[m] P(m-1), in x = (value - centre) / scale."""

    centre: Floats
    scale: Floats
    lead: Floats
    lag: Floats
    parent: Integers
    factor: Integers  # variable * (degree + 1) + power


def _recurrence(family: str, degree: int) -> tuple[Floats, Floats]:
    m = np.arange(degree, dtype=float)
    return {
        "ordinary": (np.ones(degree), np.zeros(degree)),
        "hermite": (np.ones(degree), m),
        "chebyshev": (np.where(m > 0, 2.0, 1.0), np.where(m > 0, 1.0, 0.0)),
        "legendre": ((2 * m + 1) / (m + 1), m / (m + 1)),
    }[family]


@functools.lru_cache(maxsize=64)
def _term_tree(variables: int, degree: int) -> tuple[Integers, Integers]:
    position: dict[tuple[int, ...], int] = {(): 0}
    parent, factor = [0], [0]
    for total in range(1, degree + 1):
        for term in itertools.combinations_with_replacement(range(variables), total):
            power = term.count(term[-1])
            position[term] = len(parent)
            parent.append(position[term[:-power]])
            factor.append(term[-1] * (degree + 1) + power)
    return np.array(parent, dtype=np.uint64), np.array(factor, dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class Basis:
    family: str
    degree: int
    centre: Floats
    scale: Floats

    @classmethod
    def over(cls, points: Floats, family: str, degree: int) -> "Basis":
        """The basis placed on a cloud of points, one to a row.

        Ordinary polynomials take their arguments as they are, Hermite's are standardised, and the
        others' are mapped to [-1, 1].
        """
        if family == "ordinary":
            centre, scale = np.zeros(points.shape[1]), np.ones(points.shape[1])
        elif family == "hermite":
            centre, scale = points.mean(axis=0), points.std(axis=0, ddof=1)
        else:
            low, high = points.min(axis=0), points.max(axis=0)
            centre, scale = (high + low) / 2, (high - low) / 2
        return cls(family, degree, centre, np.where(scale > 0, scale, 1.0))

    @property
    def size(self) -> int:
        return term_count(len(self.centre), self.degree)

    @functools.cached_property
    def recipe(self) -> Recipe:
        return Recipe(
            np.array(self.centre, dtype=float),
            np.array(self.scale, dtype=float),
            *_recurrence(self.family, self.degree),
            *_term_tree(len(self.centre), self.degree),
        )

    def terms(self, points: Floats) -> Floats:
        """The design matrix: a row for each point, a column for each term, the constant first."""
        return self._evaluated(points, np.empty((0, 0)), self.size)

    def combine(self, points: Floats, coefficients: Floats) -> Floats:
        """`terms(points) @ coefficients`, without holding the design matrix."""
        return self._evaluated(points, np.array(coefficients.T, dtype=float, order="C"), coefficients.shape[1])

    def _evaluated(self, points: Floats, weights: Floats, columns: int) -> Floats:
        values = np.zeros((columns, len(points)))
        powers, terms = (
            np.ones((len(self.centre) * (self.degree + 1), _BLOCK)),
            np.empty((len(self.recipe.parent), _BLOCK)),
        )
        _evaluate(self.recipe, np.require(points, float, ["C", "W"]), weights, powers, terms, values)
        return values.T


def checked_combination(basis: Basis, coefficients: Floats) -> Callable[[Floats], Floats]:
    """Kernels check no bounds, and coefficients may come from a damaged workspace."""
    if basis.degree < 1 or coefficients.ndim != 2 or len(coefficients) != basis.size:
        raise ValueError("the coefficients do not fit the basis")
    return lambda points: basis.combine(points, coefficients)


@vector_kernel
def _evaluate(recipe: Recipe, points: Floats, weights: Floats, powers: Floats, terms: Floats, out: Floats) -> None:
    """Fills `out` with weighted sums of the terms or, given no weights, with the terms themselves.

    `powers`, which starts as ones, and `terms` are scratch for one block of points.
    """
    centre, scale, leads, lags, parents, factors = recipe
    count, variables = points.shape
    width = len(leads) + 1
    for start in range(0, count, _BLOCK):
        size = min(_BLOCK, count - start)
        for v in range(variables):
            first = v * width + 1
            for i in range(size):
                powers[first, i] = (points[start + i, v] - centre[v]) / scale[v]
            x = powers[first]
            for m in range(1, width - 1):
                new, last, before, lead, lag = (
                    powers[first + m],
                    powers[first + m - 1],
                    powers[first + m - 2],
                    leads[m],
                    lags[m],
                )
                for i in range(size):
                    new[i] = lead * x[i] * last[i] - lag * before[i]
        for j in range(len(terms)):
            new, parent, factor = terms[j], terms[parents[j]] if j else powers[0], powers[factors[j]]
            for i in range(size):
                new[i] = parent[i] * factor[i]
        for r in range(len(out)):
            target, summed = out[r, start : start + size], len(weights) > 0
            for j in range(weights.shape[1] if summed else 1):
                source, weight = (terms[j], weights[r, j]) if summed else (terms[r], 1.0)
                for i in range(size):
                    target[i] += weight * source[i]


@numpy_form_of(_evaluate)
def _evaluate_at_once(
    recipe: Recipe, points: Floats, weights: Floats, powers: Floats, terms: Floats, out: Floats
) -> None:
    """`terms_at` does the same arithmetic on whole columns as on single numbers."""
    all_powers, all_terms = np.ones((len(powers), len(points))), np.empty((len(terms), len(points)))
    terms_at(recipe, points.T, all_powers, all_terms)
    out += weights @ all_terms if len(weights) else all_terms


@inner_kernel
def terms_at(recipe: Recipe, point: Floats, powers: Floats, terms: Floats) -> None:
    """The terms at one point, for kernels that simulate. `powers` is variables * (degree + 1) scratch."""
    width = len(recipe.lead) + 1
    for v in range(len(point)):
        x = (point[v] - recipe.centre[v]) / recipe.scale[v]
        before, last = 0.0, 1.0
        for m in range(width - 1):
            before, last = last, recipe.lead[m] * x * last - recipe.lag[m] * before
            powers[v * width + m + 1] = last
    terms[0] = 1.0
    for j in range(1, len(terms)):
        terms[j] = terms[recipe.parent[j]] * powers[recipe.factor[j]]

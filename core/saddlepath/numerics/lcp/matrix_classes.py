"""The classes of square matrices that decide whether solutions exist and are unique (Cottle, Pang and Stone 1992).

    class                    definition                                       the problem (q, M) then has
    P                        every principal minor is positive                one solution, for every q
    strictly semi-monotone   each y ≥ 0, y ≠ 0 has a yᵢ > 0 with (M y)ᵢ > 0   a solution, for every q
    semi-monotone            the same with (M y)ᵢ ≥ 0                         only y = 0, for every q > 0
    S                        some y ≥ 0 has M y > 0                           a y ≥ 0 with q + M y ≥ 0, for every q

A P-matrix is strictly semi-monotone, and such a matrix is both semi-monotone and S. Only the test for S is a linear
program. The others are co-NP-complete (Holden 2016, appendix C), so `diagnose` may leave them undecided:

1. Try to certify P, by sufficient conditions or, if M is small, by all of its minors. That settles every class.
2. Search by an integer program for a y that refutes semi-monotonicity.
3. Test for S, unless step 2 implies it.
4. Refute P if a weaker class is refuted, or one of a sample of minors is not positive.
"""

import functools
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.numerics.lcp.highs import Answer, LinearProgram, given_its_time, minimise
from saddlepath.numerics.lcp.principal_minors import leading_p_block

_ENUMERATED = 16  # the largest block whose 2^size minors are all examined
_LARGEST_SAMPLED_MINOR = 64  # each costs a factorisation
_SEARCH_SECONDS = 1.0  # for each program, after which its class is undecided
# These apply to M with a unit diagonal, so they do not depend on units.
_MARGIN = 1e-9  # by which a strict inequality must hold, to be more than rounding
_ZERO_MINOR = 1e-12  # what rounding leaves of a singular pair
_CLEAR_REFUTATION = 1e-6  # a t that the integer program's tolerances cannot explain
_LOWEST_T = -1e-5  # only the sign of t matters, so the search need not go far below zero


def _balanced(m: Floats) -> Floats:
    """Scaled to a unit diagonal where that is not zero, which changes none of the classes."""
    scales = np.sqrt(np.abs(np.diag(m)))
    scales[scales == 0] = 1.0
    return m / scales / scales[:, None]


def _surely_p(m: Floats) -> bool:
    """By conditions that are sufficient: triangular, positive definite, or diagonally dominant after scaling."""
    if not (np.diag(m) > 0).all():
        return False
    if not np.triu(m, 1).any() or not np.tril(m, -1).any():
        return True
    m = _balanced(m)
    if np.linalg.eigvalsh(m + m.T)[0] > _MARGIN:
        return True
    return bool(np.abs(np.linalg.eigvals(np.abs(m) - np.eye(len(m)))).max() < 1 - _MARGIN)


def certified_size(m: Floats) -> int:
    """The size of a leading block that is known to be a P-matrix."""
    if _surely_p(m):
        return len(m)
    known = leading_p_block(m[:_ENUMERATED, :_ENUMERATED])
    doubtful = len(m) if known == _ENUMERATED else known
    while doubtful - known > 1:  # bisection, by the sufficient conditions
        middle = (known + doubtful) // 2
        known, doubtful = (middle, doubtful) if _surely_p(m[:middle, :middle]) else (known, middle)
    return known


class Diagnosis(NamedTuple):
    """None is undecided: these tests take exponential time in general."""

    p_matrix: bool | None
    s_matrix: bool | None
    semi_monotone: bool | None
    strictly_semi_monotone: bool | None


def _has_bad_minor(m: Floats) -> bool:
    """Looks among the pairs and the runs of neighbouring indices."""
    m, sizes = _balanced(m), range(1, min(len(m), _LARGEST_SAMPLED_MINOR) + 1)
    pairs = (np.outer(np.diag(m), np.diag(m)) - m * m.T)[np.triu_indices(len(m), 1)]
    runs = (m[start : start + size, start : start + size] for size in sizes for start in {0, len(m) - size})
    return bool(
        (np.diag(m) <= 0).any() or (pairs <= _ZERO_MINOR).any() or any(np.linalg.slogdet(run)[0] <= 0 for run in runs)
    )


def _search(program: LinearProgram) -> Answer:
    return given_its_time(functools.partial(minimise, program), _SEARCH_SECONDS)


def _is_s_matrix(m: Floats) -> bool | None:
    """Whether some y ≥ 0 has M y ≥ 1."""
    size = len(m)
    program = LinearProgram(np.zeros(size), -m, -np.ones(size), np.zeros(size), np.full(size, np.inf))
    x, finished = _search(program)
    return (x is not None) if finished else None


def _semi_monotone(m: Floats) -> tuple[bool | None, bool | None]:
    """Searches for y ≥ 0, summing to 1, with (M y)ᵢ ≤ −t wherever yᵢ > 0, and t as large as can be.

    The unknowns are y, binaries z ≥ y, and t, with M y + t ≤ big (1 − z). A positive t refutes semi-monotonicity, and
    t = 0 its strict form. It gives the two verdicts in that order.
    """
    if (np.diag(m) < 0).any():
        return False, False
    size, big = len(m), 2 * np.abs(m).max() + 1
    eye, ones, zeros = np.eye(size), np.ones((1, size)), np.zeros((1, size + 1))
    matrix = np.block([[m, big * eye, ones.T], [eye, -eye, 0 * ones.T], [ones, zeros], [-ones, zeros]])
    limits = np.concatenate([np.full(size, big), np.zeros(size), [1, -1]])
    lower, upper = np.append(np.zeros(2 * size), _LOWEST_T), np.ones(2 * size + 1)
    cost = np.append(np.zeros(2 * size), -1.0)
    program = LinearProgram(cost, matrix, limits, lower, upper, range(size, 2 * size))
    x, finished = _search(program)
    if x is not None and x[-1] > _CLEAR_REFUTATION:
        return False, False
    weak = x is not None and x[-1] > -_MARGIN
    return (True, not weak) if finished else (None, False if weak else None)


def diagnose(m: Floats) -> Diagnosis:
    return _diagnosed(m.tobytes(), len(m))


@functools.lru_cache(maxsize=4)
def _diagnosed(entries: bytes, size: int) -> Diagnosis:
    """Runs side by side, and the positions of a slider, mostly share their M."""
    m = np.frombuffer(entries).reshape(size, size)
    certified = certified_size(m)
    if certified == len(m):
        return Diagnosis(True, True, True, True)
    semi_monotone, strictly = _semi_monotone(_balanced(m))
    s_matrix = strictly or _is_s_matrix(_balanced(m))
    refuted = certified < min(len(m), _ENUMERATED) or strictly is False or s_matrix is False or _has_bad_minor(m)
    return Diagnosis(False if refuted else None, s_matrix, semi_monotone, strictly)

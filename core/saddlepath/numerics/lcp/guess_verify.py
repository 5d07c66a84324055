"""Guess-and-verify: the iteration of OccBin (Guerrieri and Iacoviello 2015), as it acts on a complementarity problem.

1. Guess that the bound never binds.
2. Find the y that makes w = q + M y zero in the periods guessed, and is itself zero in the others.
3. Verify: a period stays at the bound if its y ≥ 0, and joins if its w < 0. Stop if that is the same guess.
4. Otherwise it is the next guess: go to 2.

It can return to an earlier guess, or meet singular equations, although a solution exists. Where there are several,
it gives the first that it meets.
"""

from collections.abc import Iterator

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.numerics.lcp.problem import Ending, Outcome, Problem

_MOST_GUESSES = 200  # a cap for a cycle too long to be seen; guesses that settle do so far sooner


def guesses(problem: Problem) -> Iterator[tuple[AnyArray, Floats | None]]:
    """Each guess with its y, until one holds, repeats or is singular."""
    binding = np.zeros(problem.size, dtype=bool)
    seen = set()
    for _ in range(_MOST_GUESSES):
        y = problem.on(binding)
        yield binding, y
        if y is None or binding.tobytes() in seen:
            return
        seen.add(binding.tobytes())
        w = problem.slack(y)[: problem.size]
        following = np.where(binding, y >= 0, w < 0)
        if (following == binding).all():
            return
        binding = following


def guess_and_verify(problem: Problem) -> Outcome:
    *earlier, (binding, y) = guesses(problem)
    if y is None:
        return Outcome(Ending.SINGULAR)
    if any((guess == binding).all() for guess, _ in earlier):
        return Outcome(Ending.CYCLE)
    if len(earlier) + 1 == _MOST_GUESSES:
        return Outcome(Ending.TOO_LONG)
    return problem.judged(y)

"""A path that respects occasionally binding constraints, with the complementarity problem behind it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats, Integers
from saddlepath.families.equations.form import Paths
from saddlepath.language.setup import Point
from saddlepath.numerics.lcp.matrix_classes import Diagnosis
from saddlepath.numerics.symbolic.graph import Symbol


class Equilibrium(NamedTuple):
    """One plan at the first shock: a row of `news` for each constraint, and of `levels` for each variable."""

    news: Floats
    levels: Floats


class Beliefs(NamedTuple):
    """What people knew and expected along a path. Before period 1 all is at `point` or, given a `history`, there or 0.

    `shocks` has their levels, a row for each. `futures` has forecasts of levels by lead, variable and then shock,
    equally likely draw of next period's shocks, and period; only for the first periods of a long path. If people are
    `certain`, the news is one plan and not an average of many.
    """

    point: Point
    history: Mapping[Symbol, float] | None
    shocks: Floats
    futures: Floats
    certain: bool


class Outcomes(NamedTuple):
    """What the method would do after the periods `dates`, which count from 0. `levels` is laid out as the `futures` of
    Beliefs, but its draws have `weights`, and it is NaN in a period after which some shock has no known solution.
    """

    dates: Integers
    weights: Floats
    levels: Floats


class Gaps(NamedTuple):
    """Each constraint's distance from its bound, a row for each: w on the path, and on the path without bounds."""

    imposed: Floats
    unconstrained: Floats


class Bounded(Paths, ABC):
    """`titles` name its constraints. Its arrays have a column for each period from 1."""

    titles: Sequence[str]

    @abstractmethod
    def unconstrained(self) -> Floats: ...

    @abstractmethod
    def binding(self) -> AnyArray:
        """Whether each constraint binds, a row for each."""

    def at_bound(self) -> AnyArray:
        return np.asarray(self.binding().any(axis=0))

    @abstractmethod
    def news(self) -> Floats:
        """The push y that takes effect in each period, a row for each equation that takes news."""

    @abstractmethod
    def gaps(self) -> Gaps | None:
        """None if the regimes are no complementarity problem."""

    @abstractmethod
    def news_matrix(self) -> Floats | None:
        """M, with a block for each pair of constraints. None until the run ends, and wherever `gaps` is."""

    @abstractmethod
    def beliefs(self) -> Beliefs | None:
        """None until the path is complete."""

    @abstractmethod
    def outcomes(self) -> Outcomes | None:
        """None until the path is complete, and if no period is to be checked."""

    @abstractmethod
    def diagnosis(self) -> Diagnosis | None: ...

    @property
    @abstractmethod
    def searched(self) -> int:
        """`equilibria` lists all that leave the bound within this many periods."""

    @abstractmethod
    def equilibria(self) -> list[Equilibrium]:
        """The chosen one first."""


class Guessed(Bounded, ABC):
    """Found by guessing the periods at the bound, and verifying the guess."""

    @abstractmethod
    def guesses(self) -> AnyArray | None:
        """A row for each guess so far: whether each period binds, constraint after constraint. None if none is kept."""


_MEANINGS = {
    "P-matrix": (
        "There is exactly one solution, whatever the shock.",
        "For some states of the economy there are several solutions.",
    ),
    "S-matrix": (
        "Some news can always lift the economy off the bound, as existence requires.",
        "For some states of the economy there is no solution.",
    ),
    "Semi-monotone": (
        "If the path without the bound stays clear of it, that path is the only solution.",
        "A spell at the bound can be self-fulfilling, even when the path without the bound stays clear of it.",
    ),
    "Strictly semi-monotone": ("A solution always exists.", "This does not guarantee that a solution exists."),
}


def consequences(diagnosis: Diagnosis) -> list[tuple[str, bool | None, str]]:
    """Each class, whether M is in it, and what follows within the horizon."""
    return [
        (name, verdict, f"{name}: undecided." if verdict is None else meanings[not verdict])
        for (name, meanings), verdict in zip(_MEANINGS.items(), diagnosis, strict=True)
    ]

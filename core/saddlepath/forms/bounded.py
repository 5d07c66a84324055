"""A path that respects occasionally binding constraints, with the complementarity problem behind it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.forms.equations import Paths
from saddlepath.numerics.lcp.classes import Diagnosis


class Equilibrium(NamedTuple):
    """One plan at the first shock: a row of `news` for each constraint, and of `levels` for each variable."""

    news: Floats
    levels: Floats


class Bounded(Paths, ABC):
    """`titles` name its constraints."""

    titles: Sequence[str]

    @abstractmethod
    def part(self, name: str) -> AnyArray | None:
        """An array with a column for each period, or None if there is none yet.

        `unbounded` has a row for each variable. `gaps`, `unbounded_gaps`, `news` and `binding` have one for each
        constraint. `guesses` has one for each guess, constraint after constraint. `m` is the matrix M.
        """

    @abstractmethod
    def diagnosis(self) -> Diagnosis | None: ...

    @property
    @abstractmethod
    def searched(self) -> int:
        """`equilibria` lists all that leave the bound within this many periods."""

    @abstractmethod
    def equilibria(self) -> list[Equilibrium]:
        """The chosen one first."""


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

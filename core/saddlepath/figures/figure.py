"""How a figure is declared, and how it asks the reader for a choice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from saddlepath.base.fields import Field, Values
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView


class Picks:
    """The reader's choices. Asking for one puts its control beside the figure; figures share them by name."""

    def __init__(self, made: Values) -> None:
        self._made = made
        self.asked: list[Field] = []

    def choose(self, name: str, label: str, options: Mapping[str, str], default: int = 0) -> str:
        made = str(self._made.get(name))
        chosen = made if made in options else list(options)[default % len(options)]
        if len(options) > 1:
            self.asked.append(Field(name, "choice", chosen, label, choices=options))
        return chosen


# It is given views of runs or, for the figures of a sweep, the view of that.
Builder: TypeAlias = Callable[[Sequence[Any], Picks], Plot | Table]


@dataclass(frozen=True)
class Drawing:
    content: Plot | Table
    controls: Sequence[Field] = ()  # each one's default is its current value


@dataclass(frozen=True)
class Figure:
    tab: str
    title: str
    help: str
    shows: Callable[[RunView], bool]
    build: Builder

    def draw(self, views: Sequence[Any], made: Values) -> Drawing:
        picks = Picks(made)
        with np.errstate(all="ignore"):
            content = self.build([view for view in views if self.shows(view)], picks)
        return Drawing(content, picks.asked)


def figure(tab: str, title: str, shows: Callable[[RunView], bool]) -> Callable[[Builder], Figure]:
    """Declares a figure of the runs for which `shows` holds. The builder's docstring is its line of help."""
    return lambda build: Figure(tab, title, " ".join((build.__doc__ or "").split()), shows, build)

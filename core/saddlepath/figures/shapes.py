"""Plots and tables as plain data, for any renderer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from saddlepath.base.arrays import AnyArray
from saddlepath.base.fields import Values

FAINT = 0.35  # the opacity of a faint series
WAITING = "Waiting for the first iteration…"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: float) -> str:
    return "10" + str(round(exponent)).translate(_SUPERSCRIPTS)


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    whole: bool = False  # only whole numbers make sense on it
    reversed: bool = False
    names: tuple[str, ...] = ()  # of the places 1, 2, …, in place of those numbers
    limits: tuple[float, float] | None = None  # its range, whatever the data


@dataclass(frozen=True, eq=False)
class Series:
    """`colour` is a run's number. A series without one is a reference, drawn dashed and named by `label`.

    A `curve` carries a few markers, staggered from run to run so that curves that coincide stay visible;
    `joined` marks every point. `points` are many and small, `marks` few and large, and `cells` unit squares.
    """

    label: str
    colour: int | None
    x: AnyArray
    y: AnyArray
    style: Literal["line", "curve", "points", "marks", "joined", "cells"] = "line"
    faint: bool = False
    sets_axes: bool = True
    iterations: AnyArray | None = None  # the iterate that each point stands for, to which a click goes
    dash: int = 0  # tells references apart
    in_legend: bool = True


@dataclass(frozen=True, eq=False)
class Handle:
    """A point that the reader can drag, such as a starting guess. `settings` gives those that put it at (x, y)."""

    label: str
    x: float
    y: float
    settings: Callable[[float, float], Values]
    moves: Literal["x", "y", "both"] = "y"


@dataclass(frozen=True)
class Callout:
    """A few words that point at (x, y) or, without those, stand in a corner of the plot."""

    text: str
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, eq=False)
class Band:
    """Shades one unit round each of `x`, from top to bottom, in a run's colour."""

    colour: int
    x: AnyArray


@dataclass(frozen=True, eq=False)
class Plot:
    x: Axis
    y: Axis
    series: Sequence[Series]
    empty: str = WAITING  # shown while there is nothing to draw
    square: bool = False  # one unit is as long across as up
    bands: Sequence[Band] = ()
    heat: AnyArray | None = None  # entry [i, j] fills the unit square at x = j + 1, y = i + 1; zero is blank
    note: str = ""  # a few words beside the title
    handles: Sequence[Handle] = ()
    callouts: Sequence[Callout] = ()


Cell: TypeAlias = str | int | float | None


@dataclass(frozen=True)
class Column:
    heading: str
    format: str = ""  # for numbers, or "s" for figures kept as printed; a column without one holds prose
    help: str = ""

    def text(self, cell: Cell) -> str:
        if cell is None:
            return ""
        return cell if isinstance(cell, str) else format(cell, self.format)


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    colour: int | None = None
    parts: tuple["Row", ...] = ()  # into which it unfolds


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]

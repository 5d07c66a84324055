"""Holden (2016), Figures 3 to 7: the value and policy functions of the two global solutions.

The published points are a sample of the curves in the author's own files of these figures. Curves are numbered from 1,
the lowest productivity of the grid, to 16, the highest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.replications.replication import Found, Line, Outcome, Quantity, Replication, published, status_note
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_MARGIN = 1e-3  # of the range that a figure's curves cover, which is less than the width of its lines

# The points across, and a row of heights for each curve.
Curves = tuple[Floats, Floats]


def _function(record: Record, name: str) -> Floats:
    return np.array(record.results["functions"][name], dtype=float)


def _value(record: Record) -> Curves:
    return _function(record, "stocks"), _function(record, "value")


def _consumption(record: Record) -> Curves:
    return _function(record, "stocks"), np.exp(_function(record, "policy"))


def _spending(record: Record) -> Curves:
    return _function(record, "stocks"), _function(record, "policy")


def _satiation(record: Record) -> Curves:
    """The bonds at which X = 1. Beyond them all further wealth is thrown away, so X rises along a line of slope R."""
    most_bonds, most_spending = _function(record, "stocks")[-1], _function(record, "policy")[:, -1]
    bonds = most_bonds - (most_spending - 1) / record.parameters["R"]
    return _function(record, "states"), np.where(most_spending >= 1, bonds, np.nan)[None]


@dataclass(frozen=True)
class _Figure:
    number: int
    subject: str
    model: str
    curves: Callable[[Record], Curves]
    across: str
    up: Quantity

    def found(self, curve: int, place: float, records: Sequence[Record]) -> Found:
        if note := status_note(records[0]):
            return Found([None], note)
        across, heights = self.curves(records[0])
        return Found([float(np.interp(place, across, heights[curve - 1]))])

    def lines(self) -> list[Line]:
        specs = [RunSpec(self.model, "fine-grid")]
        return [
            Line(
                (row["curve"], row["across"]),
                (row["up"],),
                specs,
                partial(self.found, int(row["curve"]), float(row["across"])),
            )
            for row in published("holden_functions", f"figure-{self.number}")
        ]

    def draw(self, outcomes: Sequence[Outcome]) -> dict[str, Plot]:
        series, note = [], ""
        for record in outcomes[0].records:
            if not status_note(record):
                across, heights = self.curves(record)
                # One series, broken between its curves, so that the legend names it once.
                broken = np.pad(heights, ((0, 0), (0, 1)), constant_values=np.nan)
                series.append(Series("Here", 0, np.tile(np.append(across, np.nan), len(heights)), broken.ravel()))
                note = "a curve for each level of productivity, the lowest at the bottom" if len(heights) > 1 else ""
        points = np.array([(outcome.line.names[1], outcome.line.published[0]) for outcome in outcomes], dtype=float)
        series.append(Series("Published", 1, points[:, 0], points[:, 1], "marks"))
        return {self.up.heading: Plot(Axis(self.across), Axis(self.up.heading), series, note=note)}

    def replication(self) -> Replication:
        return Replication(
            f"holden-figure-{self.number}",
            f"Holden, Figure {self.number}: {self.subject}",
            "The published points are from the author's file of the figure. The margin is a thousandth of the range "
            "that its curves cover. The paper iterates on the value function. Method fine-grid iterates on its slope, "
            "on a grid of the same size, and integrates that afterwards.",
            ("Curve", self.across),
            (self.up,),
            self.lines,
            self.draw,
            results=("functions",),
        )


def _height(heading: str, digits: str, covered: float) -> Quantity:
    return Quantity(heading, digits, _MARGIN * covered)


_FLOOR, _LIMIT = "with a floor under capital", "with a borrowing limit"
_FIGURES = (
    _Figure(3, f"the value function, {_FLOOR}", "capital-floor", _value, "ln K", _height("Value V", ".4f", 8)),
    _Figure(4, f"consumption, {_FLOOR}", "capital-floor", _consumption, "ln K", _height("Consumption C", ".5f", 0.2)),
    _Figure(5, f"the value function, {_LIMIT}", "borrowing-limit", _value, "Bonds B", _height("Value V", ".3f", 160)),
    _Figure(6, f"spending, {_LIMIT}", "borrowing-limit", _spending, "Bonds B", _height("Spending X", ".4f", 7.7)),
    _Figure(
        7,
        f"satiation, {_LIMIT}",
        "borrowing-limit",
        _satiation,
        "Productivity A",
        _height("Bonds at X = 1", ".4f", 6.4),
    ),
)

REPLICATIONS = tuple(figure.replication() for figure in _FIGURES)

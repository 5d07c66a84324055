"""Judd, Maliar and Maliar (2009), Table 1 and Figures 1 to 4: the ergodic set, its share of a box, and polynomials."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.numerics.polynomials import FAMILIES, Basis
from saddlepath.replications.replication import Found, Line, Outcome, Quantity, Replication, published, status_note
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_AUTHORS = "Judd, Maliar and Maliar"
_PERIODS = 10_000  # the length of the paper's sequence of shocks
_SHARES = (Quantity("Share", ".3g", log=True), Quantity("Log₁₀ of share", ".2f"))
_ROUNDED_TWICE = ("10", "20")  # dimensions
_DEGREES = range(1, 6)
_REACH = 2.0  # of the polynomials' argument, each way


def _ergodic_specs(draw: int) -> list[RunSpec]:
    settings = {
        "degree": 3,
        "integration": "monte-carlo",
        "acceleration": "none",
        "periods": 3000,
        "test_periods": _PERIODS,
        "seed": 2 * draw,
        "test_seed": 2 * draw + 1,
    }
    return [RunSpec("growth", "simulation", {"delta": 1.0}, settings)]


def _visited(record: Record) -> Floats:
    """Capital and productivity, with a row for each period."""
    return np.column_stack([record.results["policy"]["k"], record.results["policy"]["z"]])


def _share_of_box(records: Sequence[Record]) -> Found:
    from scipy.spatial import ConvexHull

    if records[0].status != "solved":
        return Found([None], status_note(records[0]))
    states = _visited(records[0])
    area = ConvexHull(states).volume  # in two dimensions, SciPy's volume is the area
    return Found([float(area / np.ptp(states, axis=0).prod())])


def _ergodic_lines() -> list[Line]:
    return [Line(("Convex hull",), ("< 0.79",), _ergodic_specs(0), _share_of_box, redrawn=_ergodic_specs)]


def _draw_ergodic_set(outcomes: Sequence[Outcome]) -> dict[str, Plot]:
    series = []
    for record in outcomes[0].records:
        if record.status == "solved":
            k, z = _visited(record).T
            box_k = np.array([k.min(), k.max(), k.max(), k.min(), k.min()])
            box_z = np.array([z.min(), z.min(), z.max(), z.max(), z.min()])
            series = [Series("States visited", 0, k, z, "points"), Series("Their box", None, box_k, box_z)]
    return {"Ergodic set": Plot(Axis("Capital k"), Axis("Productivity z"), series)}


def _ball_share(dimensions: int) -> float:
    """Equation (1), whose two cases the gamma function joins."""
    return (math.pi / 4) ** (dimensions / 2) / math.gamma(dimensions / 2 + 1)


def _ball_values(dimensions: str, _: Sequence[Record]) -> Found:
    share, reasons = _ball_share(int(dimensions)), {}
    if dimensions in _ROUNDED_TWICE:
        reasons["Share"] = f"the paper's figure is ours rounded twice, by way of {share:.1e}"
    return Found([share, math.log10(share)], reasons=reasons)


def _ball_lines() -> list[Line]:
    return [
        Line((row["dimensions"],), (row["share"], row["log_share"]), (), partial(_ball_values, row["dimensions"]))
        for row in published("jmm-ball", 1)
    ]


def _draw_ball_shares(outcomes: Sequence[Outcome]) -> dict[str, Plot]:
    tabled = np.array([int(outcome.line.names[0]) for outcome in outcomes])
    printed = np.array([float(outcome.line.published[0]) for outcome in outcomes])
    dimensions = np.arange(1, tabled.max() + 1)
    series = [
        Series("Here", 0, dimensions, np.array([_ball_share(int(n)) for n in dimensions])),
        Series("Published in Table 1", 1, tabled, printed, "marks"),
    ]
    x, label = Axis("Dimensions", whole=True), "Volume of the ball / volume of the cube"
    return {"Share": Plot(x, Axis(label), series), "Share, in logs": Plot(x, Axis(label, log=True), series)}


def _polynomials(family: str, x: Floats) -> Floats:
    """A column for each degree from 0, by the code that `simulation` uses."""
    return Basis(family, max(_DEGREES), np.zeros(1), np.ones(1)).terms(x[:, None])


def _value_at_two(family: str, degree: int, _: Sequence[Record]) -> Found:
    return Found([float(_polynomials(family, np.array([2.0]))[0, degree])])


def _polynomial_lines(family: str) -> list[Line]:
    return [Line((str(degree),), ("",), (), partial(_value_at_two, family, degree)) for degree in _DEGREES]


def _draw_polynomials(family: str, _: Sequence[Outcome]) -> dict[str, Plot]:
    x = np.linspace(-_REACH, _REACH, 201)
    values = _polynomials(family, x)
    series = [Series(f"Degree {degree}", degree - 1, x, values[:, degree], "curve") for degree in _DEGREES]
    return {f"{FAMILIES[family]} polynomials": Plot(Axis("x"), Axis("Value"), series)}


def _polynomial_figure(number: int, family: str, name: str, lesson: str) -> Replication:
    return Replication(
        f"jmm-figure-{number}",
        f"{_AUTHORS}, Figure {number}: {name}",
        f"{lesson} We have no points from the paper's picture, and the range of x is our choice.",
        ("Degree",),
        (Quantity("Value at 2", ".4g"),),
        partial(_polynomial_lines, family),
        partial(_draw_polynomials, family),
    )


TABLE_1 = Replication(
    "jmm-table-1",
    f"{_AUTHORS}, Table 1: a ball's share of its cube",
    "Equation (1): the part of a box that a method confined to the ergodic set must cover, if that set is round.",
    ("Dimensions",),
    _SHARES,
    _ball_lines,
)

REPLICATIONS = (
    Replication(
        "jmm-figure-1",
        f"{_AUTHORS}, Figure 1: the ergodic set",
        f"The states that the closed-form model visits in {_PERIODS:,} periods, under the rule of degree 3. We have no "
        "points from the paper's picture. Its text says that the oval fills less of its box than a circle would.",
        ("Outline",),
        (Quantity("Share of the box", ".2f"),),
        _ergodic_lines,
        _draw_ergodic_set,
        draws=5,
        results=("policy",),
    ),
    Replication(
        "jmm-figure-2",
        f"{_AUTHORS}, Figure 2: a ball's share of its cube, by dimension",
        "Equation (1) at every dimension up to 30. The published points are those of Table 1.",
        ("Dimensions",),
        _SHARES,
        _ball_lines,
        _draw_ball_shares,
    ),
    _polynomial_figure(
        3,
        "ordinary",
        "ordinary polynomials",
        "The even powers look alike, and so do the odd: they are nearly collinear.",
    ),
    _polynomial_figure(
        4, "hermite", "Hermite polynomials", "Each has a shape of its own, so a regression can tell them apart."
    ),
)

"""Holden (2016), Figures 1 and 2: the error against the periods of uncertainty, for each cubature rule.

The published points are the numbers from which the author drew the figures, in the spreadsheets that accompany the
paper. These also hold the largest errors, which he does not draw. The times are those in the paper's text.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.replications.holden_runs import (
    ABOUT_TIMES,
    ANOTHER_DRAW,
    SECONDS,
    bounds_run,
    log_errors,
    on_draw,
    seconds_of,
)
from saddlepath.replications.replication import Found, Line, Outcome, Quantity, Replication, published, status_note
from saddlepath.study.record import Record

_MARGIN = 0.01  # in log10: about the height of a marker in the printed figures
_QUANTITIES = (Quantity("log10 mean", ".3f", _MARGIN), Quantity("log10 max", ".3f", _MARGIN), SECONDS)
_RULES = {"monomial": "Monomial", "sparse 5": "Sparse, degree 5", "sobol 1023": "1023 Sobol points"}
_REDRAWN_PERIODS = (0, 10, 22)  # of Figure 1, whose runs are too slow to repeat everywhere


def _explained_by_the_draw(record: Record) -> list[str]:
    """With a floor under capital, the largest errors still differ on the author's own shocks, and the sparse and Sobol
    rules have been tried on them at only a few points."""
    if record.status != "solved":
        return []
    if record.model == "borrowing-limit":
        return ["log10 mean", "log10 max"]
    return ["log10 mean"] if record.settings["cubature"] in ("none", "monomial") else []


def _found(records: Sequence[Record]) -> Found:
    record = records[0]
    reasons = dict.fromkeys(_explained_by_the_draw(record), ANOTHER_DRAW)
    return Found([*log_errors(record, ("mean", "max")), seconds_of(record)], status_note(record), reasons)


def _line(model: str, row: dict[str, str], **settings: int) -> Line:
    spec = bounds_run(model, row["cubature"], int(row["uncertainty"]), horizon=int(row["horizon"]), **settings)
    names, cells = (row["uncertainty"], row["cubature"]), (row["mean"], row["max"], row["seconds"])
    return Line(names, cells, [spec], _found, redrawn=partial(on_draw, spec))


def _capital_lines() -> list[Line]:
    lines = []
    for row in published("holden", "figure-1"):
        periods, sobol = int(row["uncertainty"]), row["cubature"].startswith("sobol")
        line = _line("capital-floor", row)
        if periods:
            line = replace(_line("capital-floor", row, covariance_order=2), improved=line.specs)
        if sobol or periods not in _REDRAWN_PERIODS:
            line = replace(line, redrawn=None)
        lines.append(replace(line, slow=sobol and periods > 1 and periods % 2 == 1))
    return lines


def _borrowing_lines() -> list[Line]:
    return [_line("borrowing-limit", row) for row in published("holden", "figure-2")]


def _curves(outcomes: Sequence[Outcome], column: int, label: str) -> Plot:
    """A rule's curve starts from the run without cubature, which is its case of no periods."""
    series = []
    for colour, (rule, title) in enumerate(_RULES.items()):
        if not any(outcome.line.names[1] == rule for outcome in outcomes):
            continue
        rows = [outcome for outcome in outcomes if outcome.line.names[1] in ("none", rule)]
        periods = np.array([int(row.line.names[0]) for row in rows])
        theirs = np.array([float(row.line.published[column]) for row in rows])
        ours = np.array([row.found.values[column] if row.found else None for row in rows], dtype=float)
        known = np.isfinite(ours)
        series.append(Series(f"{title}, here", colour, periods[known], ours[known]))
        series.append(Series(f"{title}, published", colour, periods, theirs, "marks"))
    x = Axis("Periods of uncertainty S", whole=True)
    return Plot(x, Axis(label), series, note="the two sides' shocks are different draws")


def _draw(variable: str, outcomes: Sequence[Outcome]) -> dict[str, Plot]:
    return {
        "Mean error": _curves(outcomes, 0, f"log10 mean error in {variable}"),
        "Largest error": _curves(outcomes, 1, f"log10 largest error in {variable}"),
    }


_SOURCE = (
    "The published points are from the author's data for the figure. His shocks are another draw, and the yardstick is "
    "computed afresh. All rows share one draw, so their verdicts are not independent."
)

REPLICATIONS = (
    Replication(
        "holden-figure-1",
        "Holden, Figure 1: error against periods of uncertainty, with a floor under capital",
        f"{_SOURCE} To save time, only the monomial and sparse rules at 0, 10 and 22 periods are repeated over draws. "
        f"{ABOUT_TIMES}",
        ("Periods", "Cubature"),
        _QUANTITIES,
        _capital_lines,
        partial(_draw, "ln C"),
        draws=5,
        improvements="The covariance of the future is of first order, which is quicker. The paper's is of second.",
    ),
    Replication(
        "holden-figure-2",
        "Holden, Figure 2: error against periods of uncertainty, with a borrowing limit",
        f"{_SOURCE} The paper's text speaks of the largest error, but its figure shows the mean. {ABOUT_TIMES}",
        ("Periods", "Cubature"),
        _QUANTITIES,
        _borrowing_lines,
        partial(_draw, "X"),
        draws=5,
    ),
)

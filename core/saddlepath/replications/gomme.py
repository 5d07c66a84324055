"""Gomme (1997): Tables 2 to 5, and Figures 1 to 4, which draw their times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from saddlepath.families.bellman.models import Markov
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.replications.replication import Found, Line, Outcome, Quantity, Replication, published, status_note
from saddlepath.replications.verdicts import compare
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_MOST_POINTS_SEARCHED = 2000  # by default; the time of full search grows with the square of this
# The paper's Bellman iteration: every choice is tried, from V = 0 (20). It gives no tolerance, so that one is ours.
_PLAIN_ITERATION = {"search": "full", "howard": 0, "tolerance": 1e-6}

_SECONDS = Quantity("Seconds", ".3f", factor=2, time=True)
_STEPS_FROM_EXACT = Quantity("Steps from exact", ".2f")
_STATES_WRONG = Quantity("States wrong", ".0f")
_STEPS_FROM_OPTIMUM = Quantity("Steps from optimum", ".0f")
_HOURS = Quantity("Hours error, %", ".4f")
_HOURS_FROM_EXACT = Quantity("Hours from exact, %", ".4f")
_METRICS = {
    _STEPS_FROM_EXACT: "steps_from_exact",
    _STATES_WRONG: "states_wrong",
    _STEPS_FROM_OPTIMUM: "steps_from_optimum",
}
# Bounds that the text and the notes under the tables give for the evolutionary program, at every size of grid.
_STATED = {_STEPS_FROM_OPTIMUM: "within 1", _HOURS: "< 0.01", _HOURS_FROM_EXACT: "< 0.01"}
_STATED_HOURS_ERROR = 0.01  # in percent
_GRID_MOVES_HOURS = (
    "Rounding capital to the grid moves hours from the closed form: the grid's exact optimum misses the bound too."
)


def _percent_apart(hours: Any, truth: Any) -> float:
    return 100 * float(np.abs(np.divide(hours, truth) - 1).max(initial=0))


def _hours_from_optimum(record: Record, optimum: Record) -> float:
    """As under Table 5, this leaves out the states in which the two choose different capital."""
    same = np.equal(record.results["policy_index"], optimum.results["policy_index"])
    return _percent_apart(np.array(record.results["hours"])[same], np.array(optimum.results["hours"])[same])


def _hours_from_exact(record: Record) -> float:
    """With full depreciation, hours are always at their steady state: (26), as the Fortran listing has it."""
    _, steady_hours = Markov(**record.parameters).bellman_form().steady_state
    return _percent_apart(record.results["hours"], steady_hours)


def _found(quantities: Sequence[Quantity], records: Sequence[Record]) -> Found:
    """Where hours mutate, a second record holds the grid's optimum."""
    if note := next(filter(None, map(status_note, records)), ""):
        return Found([None] * len(quantities), note)
    record, reasons = records[0], {}
    values: dict[Quantity, float | None] = {quantity: record.metrics.get(name) for quantity, name in _METRICS.items()}
    values[_SECONDS] = record.seconds
    if _HOURS_FROM_EXACT in quantities:
        values[_HOURS_FROM_EXACT] = _hours_from_exact(record)
    if len(records) > 1:
        values[_HOURS] = _hours_from_optimum(record, records[1])
        if _HOURS_FROM_EXACT in quantities and _hours_from_exact(records[1]) > _STATED_HOURS_ERROR:
            reasons[_HOURS_FROM_EXACT.heading] = _GRID_MOVES_HOURS
    return Found([values.get(quantity) for quantity in quantities], reasons=reasons)


def _on_draw(specs: Sequence[RunSpec], draw: int) -> list[RunSpec]:
    return [replace(specs[0], settings={**specs[0].settings, "seed": draw}), *specs[1:]]


@dataclass(frozen=True)
class _Case:
    """A table, and the figure of its times."""

    table: int
    delta: float
    labour: bool
    errors: tuple[Quantity, ...]  # the first is the column `error` of the published rows

    @property
    def subject(self) -> str:
        return f"time by grid size, δ = {self.delta:g}{', with labour' if self.labour else ''}"

    def _line(self, row: dict[str, str], quantities: Sequence[Quantity]) -> Line:
        names, grid = (row["points"], row["shocks"], row["method"]), {"points": int(row["points"])}
        parameters: dict[str, Any] = {"delta": self.delta, "labour": self.labour}
        if row["shocks"] == "no":
            parameters["log_shock"] = 0
        run, found = partial(RunSpec, "growth-markov", parameters=parameters), partial(_found, quantities)
        printed = {_SECONDS: row["time"], self.errors[0]: row["error"]}
        if row["method"] == "evolutionary":
            specs = [run("evolutionary", settings=grid)]
            if _HOURS in quantities:
                specs.append(run("policy-iteration", settings=grid))
            cells = tuple((_STATED | printed)[quantity] for quantity in quantities)
            return Line(names, cells, specs, found, redrawn=partial(_on_draw, specs))
        return Line(
            names,
            tuple(printed.get(quantity, "") for quantity in quantities),
            [run("value-iteration", settings=grid | _PLAIN_ITERATION)],
            found,
            slow=grid["points"] > _MOST_POINTS_SEARCHED,
            improved=[run("value-iteration", settings=grid)],
        )

    def lines(self, quantities: Sequence[Quantity]) -> list[Line]:
        return [self._line(row, quantities) for row in published("gomme", self.table)]


_CASES = (
    _Case(2, 1.0, False, (_STEPS_FROM_EXACT,)),
    _Case(3, 0.025, False, (_STATES_WRONG, _STEPS_FROM_OPTIMUM)),
    _Case(4, 1.0, True, (_STEPS_FROM_EXACT, _HOURS, _HOURS_FROM_EXACT)),
    _Case(5, 0.025, True, (_STATES_WRONG, _STEPS_FROM_OPTIMUM, _HOURS)),
)
_HEADINGS = ("Points", "Shocks", "Method")
_METHODS = {"evolutionary": "Evolutionary program", "value-iteration": "Bellman iteration"}
_ABOUT_TIMES = (
    "Published times are hours, minutes and seconds on a 100 MHz SPARCstation. Value iteration tries every choice from "
    "V = 0, as in the paper, and stores the rewards. It stops when V changes by under 1e-6; the paper gives no rule."
)
_ABOUT_HOURS = (
    " The hours error is the largest distance from the hours of the grid's optimum, where the two choose the same "
    "capital."
)
_ABOUT_EXACT_HOURS = " The note under the table could mean that or the distance from the closed form, so both appear."
_IMPROVEMENTS = "Value iteration uses monotone search and Howard's steps, to a tolerance of 1e-10."


def _table(case: _Case) -> Replication:
    quantities = (_SECONDS, *case.errors)
    explanation = f"{_ABOUT_TIMES} The evolutionary program's mutations are another draw than the author's."
    explanation += _ABOUT_HOURS * (_HOURS in quantities) + _ABOUT_EXACT_HOURS * (_HOURS_FROM_EXACT in quantities)
    return Replication(
        f"gomme-table-{case.table}",
        f"Gomme, Table {case.table}: {case.subject}",
        explanation,
        _HEADINGS,
        quantities,
        partial(case.lines, quantities),
        draws=10 if _STATES_WRONG in quantities else 5,  # that count varies most from draw to draw
        improvements=_IMPROVEMENTS,
        results=("policy_index", "hours") if case.labour else (),
    )


def _times(outcomes: Sequence[Outcome], shocks: str) -> Plot:
    """Each side's times are divided by their own median, as for the verdicts."""
    cells = [row[0] for row in compare([_SECONDS], outcomes)]
    units, series = cells[0].units, []
    for colour, (method, title) in enumerate(_METHODS.items()):
        rows = [row for row, outcome in enumerate(outcomes) if outcome.line.names[1:] == (shocks, method)]
        points = np.array([int(outcomes[row].line.names[0]) for row in rows])
        theirs = np.array([printed.value if (printed := cells[row].printed) else None for row in rows], dtype=float)
        ours = np.array([cells[row].value for row in rows], dtype=float)
        series.append(Series(f"{title}, here", colour, points, ours / units.here))
        series.append(Series(f"{title}, published", colour, points, theirs / units.published, "marks"))
        improved = [outcomes[row].improved for row in rows]
        if any(improved):
            quicker = np.array([found.values[0] if found else None for found in improved], dtype=float)
            series.append(Series(f"{title}, improved", len(_METHODS), points, quicker / units.here))
    return Plot(Axis("Grid points", log=True), Axis("Time ÷ that side's median", log=True), series)


def _draw(outcomes: Sequence[Outcome]) -> dict[str, Plot]:
    return {"Time without shocks": _times(outcomes, "no"), "Time with shocks": _times(outcomes, "yes")}


def _figure(case: _Case) -> Replication:
    return Replication(
        f"gomme-figure-{case.table - 1}",
        f"Gomme, Figure {case.table - 1}: {case.subject}",
        f"The published points are the times of Table {case.table}. {_ABOUT_TIMES}",
        _HEADINGS,
        (_SECONDS,),
        partial(case.lines, (_SECONDS,)),
        _draw,
        improvements=_IMPROVEMENTS,
    )


REPLICATIONS = (*map(_table, _CASES), *map(_figure, _CASES))

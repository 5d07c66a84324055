"""Gomme (1997), Tables 2 to 5."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from saddlepath.replications.replication import Found, Line, Quantity, Replication, published, status_note
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_CASES = {2: (1.0, False), 3: (0.025, False), 4: (1.0, True), 5: (0.025, True)}
_MOST_POINTS_SEARCHED = 1000


def _computed(metric: str, records: Sequence[Record]) -> Found:
    return Found([records[0].seconds, records[0].metrics.get(metric)], status_note(records[0]))


def _lines(table: int) -> list[Line]:
    (delta, labour), lines = _CASES[table], []
    for row in published("gomme", table):
        points, evolves = int(row["points"]), row["method"] == "evolutionary"
        parameters: dict[str, Any] = {"delta": delta, "labour": labour} | (
            {"log_shock": 0} if row["shocks"] == "no" else {}
        )
        settings = {"points": points} | ({} if evolves else {"search": "full", "tolerance": 1e-6})
        spec = RunSpec("growth-markov", row["method"], parameters, settings)
        computed = partial(_computed, "steps_from_exact" if delta == 1 else "states_wrong")
        names, slow = (row["points"], row["shocks"], row["method"]), points > _MOST_POINTS_SEARCHED and not evolves
        lines.append(Line(names, (row["time"], row["error"]), [spec], computed, slow))
    return lines


REPLICATIONS = tuple(
    Replication(
        f"gomme-table-{table}",
        f"Gomme, Table {table}: time by grid size, δ = {delta:g}{', with labour' if labour else ''}",
        "Published times are hours, minutes and seconds on a 100 MHz SPARCstation, so compare only how they grow. "
        "Value iteration searches every choice, as in the paper; its default here is far quicker than both. The "
        "evolutionary program's errors depend on its seed.",
        ("Points", "Shocks", "Method"),
        (
            Quantity("Seconds", ".3f", factor=2, time=True),
            Quantity("Steps from exact", ".2f") if delta == 1 else Quantity("States wrong", ".0f"),
        ),
        partial(_lines, table),
    )
    for table, (delta, labour) in _CASES.items()
)

"""Ludwig (2004), Tables 2 and 3."""

import itertools
from functools import partial
from typing import Any

from saddlepath.figures.sweeps import outcome_cells
from saddlepath.replications.replication import Found, Line, Quantity, Replication, published
from saddlepath.study.spec import RunSpec

_GRID = {"alpha": (0.3, 0.4, 0.5), "elasticity": (0.8, 1.0, 1.2), "sigma": (1.0, 2.0, 3.0), "rho": (0.01, 0.02, 0.03)}
_TARGETS = {2: "steady-state", 3: "transition"}


def _lines(table: int) -> list[Line]:
    lines = []
    for row in published("ludwig", table):
        settings: dict[str, Any] = {"target": _TARGETS[table]} | (
            {"damping": float(row["damping"])} if row["damping"] else {}
        )
        cases = (
            dict(zip(_GRID, values, strict=True), m=int(row["m"])) for values in itertools.product(*_GRID.values())
        )
        specs = [RunSpec("olg", "gauss-seidel" if row["damping"] else "gsqn", case, settings) for case in cases]
        names = row["m"], f"FGS {row['damping']}" if row["damping"] else "GSQN"
        figures = tuple(
            row[name] for name in ("failed", "mean_iterations", "median_iterations", "mean_time", "median_time")
        )
        lines.append(Line(names, figures, specs, lambda records: Found(outcome_cells(records))))
    return lines


REPLICATIONS = tuple(
    Replication(
        f"ludwig-table-{table}",
        f"Ludwig, Table {table}: fixed damping against GSQN, {target.replace('-', ' ')}",
        "Each row covers 81 parameter sets; means are over those solved. The paper omits the weight on consumption and "
        "the details of its demography, so these are our choices, and only the pattern can agree. Its times are from "
        "another machine.",
        ("m", "Method"),
        (
            Quantity("Failed, %", ".2f"),
            *(Quantity(f"{kind} iterations", ".1f") for kind in ("Mean", "Median")),
            *(Quantity(f"{kind} seconds", ".4f") for kind in ("Mean", "Median")),
        ),
        partial(_lines, table),
    )
    for table, target in _TARGETS.items()
)

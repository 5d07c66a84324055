"""Ludwig (2004), Tables 2 and 3."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any

from saddlepath.figures.sweeps import outcome_cells
from saddlepath.replications.replication import UNTRIED, Found, Line, Quantity, Replication, published
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

# His Table 1.
_GRID = {"alpha": (0.3, 0.4, 0.5), "elasticity": (0.8, 1.0, 1.2), "sigma": (1.0, 2.0, 3.0), "rho": (0.01, 0.02, 0.03)}
_TARGETS = {2: "steady-state", 3: "transition"}
_COLUMNS = ("failed", "mean_iterations", "median_iterations", "mean_time", "median_time")
_ONE_CASE = 1.25  # of 81, in percentage points
_FITTED = (
    "The paper omits φ, the weight on consumption. Of 0.4, 0.6 and 0.8 we took 0.4 because its failure shares come "
    "nearest to the published ones, so for m > 1 their agreement is no evidence."
)


def _specs(table: int, m: int, method: str, **settings: Any) -> list[RunSpec]:
    cases = (dict(zip(_GRID, values, strict=True), m=m) for values in itertools.product(*_GRID.values()))
    return [RunSpec("olg", method, case, {"target": _TARGETS[table], **settings}) for case in cases]


def _outcomes(records: Sequence[Record]) -> Found:
    if any(record.status in UNTRIED for record in records):
        return Found([None] * len(_COLUMNS), "some runs were cut short")
    return Found(outcome_cells(records))


def _ratios(records: Sequence[Record]) -> Found:
    """Of Gauss-Seidel's runs, which come first, to the others, over the cases that both solve (section 4.1)."""
    if any(record.status in UNTRIED for record in records):
        return _outcomes(records)
    half = len(records) // 2
    pairs = zip(records[:half], records[half:], strict=True)
    solved = [pair for pair in pairs if all(record.status == "solved" for record in pair)]
    damped, quasi_newton = (outcome_cells([pair[side] for pair in solved])[1:] for side in (0, 1))
    ratios = [above / below if above and below else None for above, below in zip(damped, quasi_newton, strict=True)]
    return Found([None, *ratios])


def _line(table: int, row: dict[str, str]) -> Line:
    m, figures = int(row["m"]), tuple(row[name] for name in _COLUMNS)
    gsqn, anderson = _specs(table, m, "gsqn", backtracking="cubic"), _specs(table, m, "anderson")
    if not row["damping"]:
        return Line((row["m"], "GSQN"), figures, gsqn, _outcomes, improved=anderson)
    name, damped = f"FGS {row['damping']}", _specs(table, m, "gauss-seidel", damping=float(row["damping"]))
    if row["over_gsqn"]:
        names = row["m"], f"{name} / GSQN"
        return Line(names, figures, damped + gsqn, _ratios, improved=damped + anderson, ratios=True)
    return Line((row["m"], name), figures, damped, _outcomes)


def _lines(table: int) -> list[Line]:
    return [_line(table, row) for row in published("ludwig", table)]


REPLICATIONS = tuple(
    Replication(
        f"ludwig-table-{table}",
        f"Ludwig, Table {table}: fixed damping against GSQN, {target.replace('-', ' ')}",
        "Each row covers 81 parameter sets, and its means and medians are over those solved. FGS is Gauss-Seidel with "
        "that damping, and the last two rows for each m divide its figures by GSQN's on the same cases. The paper "
        "omits the weight on consumption and its curves of survival and fertility, so this economy is not exactly his. "
        "That may cause any of the differences, but cannot be tested, and so is not counted as a reason.",
        ("m", "Method"),
        (
            Quantity("Failed, %", ".2f", margin=_ONE_CASE, fitted=_FITTED),
            *(Quantity(f"{kind} iterations", ".1f", factor=1.1, log=True) for kind in ("Mean", "Median")),
            *(Quantity(f"{kind} seconds", ".4f", factor=1.5, time=True) for kind in ("Mean", "Median")),
        ),
        partial(_lines, table),
        improvements="Anderson mixing, from the same first matrix, takes the place of GSQN.",
    )
    for table, target in _TARGETS.items()
)

"""Judd, Maliar and Maliar (2009), Tables 2 to 5: Euler errors and times, by regression, polynomial and degree.

The runs follow section 7.1: one draw for each expectation, plain damping, and each degree started from the one below.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from saddlepath.replications.replication import Found, Line, Quantity, Replication, published
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

Row = Mapping[str, str]

# The paper solves its linear programs by an interior-point method. So do these: Frisch-Newton works on the dual.
_REGRESSIONS = {
    "OLS": "ols",
    "LS-SVD": "svd",
    "LAD-PP": "lad-primal",
    "LAD-DP": "lad",
    "RLS-Tikhonov": "tikhonov",
    "RLAD-PP": "rlad-primal",
    "RLAD-DP": "rlad",
    "RLS-TSVD": "tsvd",
    "Levenberg-Marquardt": "levenberg-marquardt",
}
# The errors get no allowance: on other shocks than the paper's, only the spread over draws can say what is near.
_QUANTITIES = (
    Quantity("Mean error", ".2e", log=True),
    Quantity("Max error", ".2e", log=True),
    Quantity("Seconds", ".2g", factor=2, time=True, log=True),
)
_HIGHEST_DEGREE = 5
_RESTART_DEGREE = 3  # of the marginal-utility rule, which is slow to converge and often has no start at a lower one
_MAX_ITERATIONS = 2000  # for each degree; the paper gives no limit, and that rule can need over 1,000

_COMMON = (
    "The paper's shocks are not available, so the runs are repeated on other draws, both of the shocks that are fitted "
    "and of those that test the rule. A table's cells share their draws, so their verdicts are not independent. "
    "A run fails if it diverges or stalls, and that ends its higher degrees. "
    "The paper does not give its first guess; ours is the linearised rule. Times are for one degree alone, as the "
    "paper's must be, since they can fall as the degree rises. They have one digit, come from a scan in which those "
    "from 1 to 9 are doubtful, and are marked ? where illegible. "
)
_LINEAR_PROGRAMS = "The linear programs are solved by interior-point methods, as in the paper, but not by Matlab's. "
_MARGINAL_UTILITY = (
    "With one draw for each expectation, sampling noise keeps the error from falling with the degree. Where a "
    "polynomial for marginal utility fails below degree 3, its higher degrees come from a second run begun there. "
)
_NO_FIRST_GUESS = "our first guess at this degree drives capital or consumption below zero on this draw"
# Why least squares fails at degree 2 with γ = 10 on the first draw, by rule. Each was found by damping from a point
# beside the answer that acceleration gives.
_AT_DEGREE_2 = {
    "capital": "on this draw damping is unstable at the answer: begun beside it, the iterates move away",
    "marginal-utility": "with no answer at degree 1, the start is too far off: from a near one, damping converges",
}


class _Variant(NamedTuple):
    draw: int = 0
    improved: bool = False


def _spec(row: Row, variant: _Variant, first_degree: int = 1, degree: int = _HIGHEST_DEGREE) -> RunSpec:
    closed_form, regression = row["depreciation"] == "1", _REGRESSIONS[row["method"]]
    settings: dict[str, Any] = {
        "regression": regression,
        "basis": row["family"],
        "normalise": row["normalised"] != "0",
        "rule": row["rule"],
        "specification": row["specification"],
        "first_degree": first_degree,
        "degree": degree,
        "integration": "monte-carlo",
        "periods": 3000 if closed_form else 10_000,
        "tolerance": 1e-9 if closed_form else 1e-6,
        "acceleration": "anderson" if variant.improved else "none",
        "max_iterations": _MAX_ITERATIONS,
        # No two paths share a seed, and draw 0 has the default pair.
        "seed": 2 * variant.draw,
        "test_seed": 2 * variant.draw + 1,
    }
    if row["penalty"]:
        settings["penalty"] = float(row["penalty"])
    if "LAD" in row["method"]:
        settings["precondition"] = variant.improved
    parameters = {"delta": float(row["depreciation"]), "gamma": float(row["gamma"])}
    return RunSpec("growth", "simulation", parameters, settings)


def _specs(row: Row, variant: _Variant) -> list[RunSpec]:
    """The paper's run from degree 1 and, for a marginal-utility rule's higher degrees, one to fall back on."""
    if row["rule"] == "capital":
        return [_spec(row, variant)]
    if int(row["degree"]) < _RESTART_DEGREE:
        return [_spec(row, variant, degree=_RESTART_DEGREE - 1)]
    if row["specification"] == "exponentiated":  # always positive, so that it can begin at degree 1
        return [_spec(row, variant)]
    return [_spec(row, variant), _spec(row, variant, first_degree=_RESTART_DEGREE)]


def _redrawn(row: Row, draw: int) -> list[RunSpec]:
    return _specs(row, _Variant(draw))


def _stage(record: Record, degree: int) -> dict[str, Any] | None:
    return next((stage for stage in record.stages if stage["level"] == degree), None)


def _at_degree(row: Row, records: Sequence[Record]) -> Found:
    degree, record, notes = int(row["degree"]), records[0], []
    if len(records) > 1 and _stage(record, _RESTART_DEGREE) is None:
        record = records[1]
        notes.append(f"begun at degree {_RESTART_DEGREE}")
    stage = _stage(record, degree)
    values: list[float | None] = [None] * len(_QUANTITIES)
    reason = ""
    if stage and stage["status"] == "solved":
        values = [stage["metrics"].get("euler_mean"), stage["metrics"].get("euler_max"), stage["seconds"]]
        if values[0] is None:
            notes.append("converged, but has no errors on the test path")
    elif stage:
        notes.append(stage["status"])
        linear_least_squares = "LAD" not in row["method"] and row["specification"] == "polynomial"
        if linear_least_squares and (degree, row["gamma"]) == (2, "10"):
            reason = _AT_DEGREE_2[row["rule"]]
    elif record.stages and record.stages[0]["level"] > degree:
        notes.append("no feasible first guess")
        reason = _NO_FIRST_GUESS
    else:
        notes.append(f"{record.status} before this degree")
    reasons = {quantity.heading: reason for quantity in _QUANTITIES if reason}
    return Found(values, "; ".join(filter(None, [*notes, row["note"]])), reasons)


def _is_slow(row: Row) -> bool:
    """Primal programs; dual ones on 10,000 periods, except where they fail early; the long marginal-utility runs."""
    if row["method"].endswith("PP"):
        return True
    if row["rule"] != "capital":
        return int(row["degree"]) >= _RESTART_DEGREE
    return row["table"] == "4" and row["method"] == "RLAD-DP" and row["gamma"] != "10"


def _case(row: Row) -> str:
    if row["table"] == "2":
        return "normalised" if row["normalised"] == "1" else "raw"
    if row["table"] == "3":
        return f"penalty {row['penalty']}"
    case = f"γ = {row['gamma']}, {row['rule']}"
    return case if row["table"] == "4" else f"{case}, {row['specification']}"


def _lines(table: int) -> list[Line]:
    return [
        Line(
            (row["method"], row["family"], _case(row), row["degree"]),
            (row["mean"], row["max"], row["seconds"]),
            _specs(row, _Variant()),
            partial(_at_degree, row),
            slow=_is_slow(row),
            improved=_specs(row, _Variant(improved=True)),
            redrawn=partial(_redrawn, row),
        )
        for row in published("jmm", table)
    ]


def _table(table: int, title: str, explanation: str, draws: int) -> Replication:
    return Replication(
        f"jmm-table-{table}",
        f"Judd, Maliar and Maliar, Table {table}: {title}",
        _COMMON + explanation,
        ("Method", "Polynomials", "Case", "Degree"),
        _QUANTITIES,
        partial(_lines, table),
        draws=draws,
        improvements="Anderson acceleration in place of plain damping, and QR preconditioning of any linear program.",
    )


# Each has as many draws as two cores solve in about two minutes.
REPLICATIONS = (
    _table(
        2,
        "regressions on the closed-form model",
        _LINEAR_PROGRAMS + "Where a regression breaks down depends on rounding, and so can vary by machine. For the "
        "mean error at degree 5 the paper has about 5e-9, and its 2011 version 8e-10.",
        draws=7,
    ),
    _table(
        3,
        "penalties on the closed-form model",
        _LINEAR_PROGRAMS + "The third panel is headed RLAD-PP, but is the dual by its timing.",
        draws=7,
    ),
    _table(4, "partial depreciation", _LINEAR_PROGRAMS + _MARGINAL_UTILITY.strip(), draws=3),
    _table(
        5,
        "nonlinear least squares",
        _MARGINAL_UTILITY + "The paper does not say whether it normalises; these runs do.",
        draws=2,
    ),
)

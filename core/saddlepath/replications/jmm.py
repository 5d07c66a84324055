"""Judd, Maliar and Maliar (2009), Tables 1 to 5."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from saddlepath.replications.replication import Found, Line, Quantity, Replication, published
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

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
_RATIOS = {3: "0.52", 4: "0.31", 5: "0.16", 10: "3e-3", 20: "3e-8", 30: "2e-14"}
_DRAWS = (
    "The paper's shocks are not available, and another draw moves an error by a factor of up to about three. Each "
    "degree starts from the one below, so a failure ends its run. The dual LAD is solved by the Frisch-Newton method. "
)
_ACCELERATED = (
    "Anderson acceleration reaches the same fixed point as the paper's damping, and also some that damping cannot. "
    "With one draw for each expectation, sampling noise keeps the error from falling with the degree. The "
    "marginal-utility rule begins at degree 3, since on most draws the lower degrees are infeasible."
)


def _ball_lines() -> list[Line]:
    def share(n: int, _: Sequence[Record]) -> Found:
        return Found([(math.pi / 4) ** (n / 2) / math.gamma(n / 2 + 1)], "")

    return [Line((str(n),), (ratio,), (), partial(share, n)) for n, ratio in _RATIOS.items()]


def _spec(row: dict[str, str]) -> RunSpec:
    closed_form, regression = row["depreciation"] == "1", _REGRESSIONS[row["method"]]
    settings: dict[str, Any] = {
        "regression": regression,
        "basis": row["family"],
        "normalise": row["normalised"] != "0",
        "rule": row["rule"],
        "specification": row["specification"],
        "degree": 5,
        "integration": "monte-carlo",
        "periods": 3000 if closed_form else 10_000,
        "tolerance": 1e-9 if closed_form else 1e-6,
        "acceleration": "none" if closed_form and "lad" not in regression else "anderson",
        "max_iterations": 400,
        "first_degree": 1 if row["rule"] == "capital" else 3,
    }
    settings |= {"penalty": float(row["penalty"])} if row["penalty"] else {}
    return RunSpec(
        "growth", "simulation", {"delta": float(row["depreciation"]), "gamma": float(row["gamma"])}, settings
    )


def _at_degree(degree: int, remark: str, records: Sequence[Record]) -> Found:
    stage = next((stage for stage in records[0].stages if stage["level"] == degree), {})
    status = stage.get("status", "not run" if records[0].status == "solved" else "failed before this degree")
    errors = [stage.get("metrics", {}).get(name) for name in ("euler_mean", "euler_max")]
    return Found(errors, "; ".join(filter(None, ["" if status == "solved" else status, remark])))


def _lines(table: int) -> list[Line]:
    lines = []
    for row in published("jmm", table):
        varied = {
            2: "normalised" if row["normalised"] == "1" else "raw",
            3: f"penalty {row['penalty']}",
            4: f"γ = {row['gamma']}, {row['rule']}",
            5: f"γ = {row['gamma']}, {row['rule']}, {row['specification']}",
        }[table]
        names, spec = (row["method"], row["family"], varied, row["degree"]), _spec(row)
        computed = partial(_at_degree, int(row["degree"]), row["note"])
        lines.append(Line(names, (row["mean"], row["max"]), [spec], computed, row["method"].endswith("PP")))
    return lines


def _errors(table: int, title: str, explanation: str) -> Replication:
    return Replication(
        f"jmm-table-{table}",
        f"Judd, Maliar and Maliar, Table {table}: {title}",
        _DRAWS + explanation,
        ("Method", "Polynomials", "Case", "Degree"),
        (Quantity("Mean error", ".2e"), Quantity("Max error", ".2e")),
        partial(_lines, table),
    )


REPLICATIONS = (
    Replication(
        "jmm-table-1",
        "Judd, Maliar and Maliar, Table 1: a ball's share of its cube",
        "The formula is right. The paper rounds up at 10 and 20 dimensions.",
        ("Dimensions",),
        (Quantity("Share", ".3g"),),
        _ball_lines,
    ),
    _errors(
        2,
        "regressions on the closed-form model",
        "Where OLS breaks down depends on rounding. At degree 5 the paper has about 5e-9, and its 2011 sequel 8e-10.",
    ),
    _errors(
        3, "penalties on the closed-form model", "The third panel is headed RLAD-PP, but is the dual by its timing."
    ),
    _errors(4, "partial depreciation", _ACCELERATED),
    _errors(
        5, "nonlinear least squares", _ACCELERATED + " The paper does not say whether it normalises; these runs do."
    ),
)

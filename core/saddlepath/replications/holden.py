"""Holden (2016), Table 1 and Figures 1 and 2."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from saddlepath.contracts.registry import MODELS
from saddlepath.families.equations.judge.yardstick import BURN_IN
from saddlepath.replications.replication import Found, Line, Quantity, Replication, published, status_note
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_METRICS = {"mean": "error_mean", "rms": "error_rms", "max": "error_max", "at_bound": "error_at_bound"}
_ROUNDING = 1e-17


def _rule(row: dict[str, str]) -> dict[str, Any]:
    rule, _, size = row["cubature"].partition(" ")
    return {"cubature": rule} | ({"degree" if rule == "sparse" else "points": int(size)} if size else {})


def _logs(names: Sequence[str], records: Sequence[Record]) -> Found:
    errors = (records[0].metrics.get(_METRICS[name]) for name in names)
    return Found([float(np.log10(error)) if error else None for error in errors], status_note(records[0]))


def _unbounded(order: int) -> RunSpec:
    text = re.sub(r"max\(0,\s*", "(", MODELS["bounded-growth"].text)
    return RunSpec("unbounded-growth.mod", "perturbation", {}, {"order": order}, files={"unbounded-growth.mod": text})


def _unbounded_logs(records: Sequence[Record]) -> Found:
    """Growth is then normal, so the interest rate is linear in its mean."""
    if note := status_note(record := records[0]):
        return Found([None] * len(_METRICS), note)
    g, r = (np.array(record.results["paths"][name][BURN_IN:]) for name in "gr")
    beta, gamma, mean, rho, sigma = (record.parameters[name] for name in ("betta", "gam", "gbar", "rho", "sig"))
    errors = np.abs(r + np.log(beta) - gamma * ((1 - rho) * mean + rho * g) + (gamma * sigma) ** 2 / 2)
    sizes = np.maximum([errors.mean(), np.sqrt((errors**2).mean()), errors.max()], _ROUNDING)
    return Found([*np.log10(sizes).tolist(), None], "")


def _table() -> list[Line]:
    lines = []
    for row in published("holden", "table-1"):
        names, figures = (row["bound"], row["order"], row["cubature"]), tuple(row[name] for name in _METRICS)
        order = int(row["order"])
        if row["bound"] == "no":
            lines.append(Line(names, figures, [_unbounded(order)], _unbounded_logs))
        else:
            spec = RunSpec("bounded-growth", "bounds", {}, {"order": order, "uncertainty": 1, **_rule(row)})
            lines.append(Line(names, figures, [spec], partial(_logs, tuple(_METRICS))))
    return lines


def _points(figure: int, model: str) -> list[Line]:
    return [
        Line(
            (row["uncertainty"], row["cubature"]),
            (row["mean"], row["max"]),
            [
                RunSpec(
                    model,
                    "bounds",
                    {},
                    {"horizon": int(row["horizon"]), "uncertainty": int(row["uncertainty"]), **_rule(row)},
                )
            ],
            partial(_logs, ("mean", "max")),
        )
        for row in published("holden", f"figure-{figure}")
    ]


def _figure(figure: int, model: str, subject: str) -> Replication:
    return Replication(
        f"holden-figure-{figure}",
        f"Holden, Figure {figure}: error against periods of uncertainty, {subject}",
        "Four points of the figure, from the author's data. The shocks here are another draw, which can move the mean "
        "by 0.1 to 0.3; the yardstick is computed afresh, and covariances are of first order.",
        ("Periods", "Cubature"),
        (Quantity("log10 mean", ".3f"), Quantity("log10 max", ".3f")),
        partial(_points, figure, model),
    )


REPLICATIONS = (
    Replication(
        "holden-table-1",
        "Holden, Table 1: accuracy with bounded growth",
        "The error at the bound does not depend on the shocks drawn, and should agree to the last digit. The mean and "
        "the root mean square do, by about 0.1. Below −14 there is only rounding error.",
        ("Bound", "Order", "Cubature"),
        tuple(Quantity(f"log10 {name.replace('_', ' ')}", ".3f") for name in _METRICS),
        _table,
        results=("paths",),
    ),
    _figure(1, "capital-floor", "with a floor under capital"),
    _figure(2, "borrowing-limit", "with a borrowing limit"),
)

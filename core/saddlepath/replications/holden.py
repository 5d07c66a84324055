"""Holden (2016): Table 1 here, Figures 1 and 2 in `holden_errors`, and Figures 3 to 7 in `holden_functions`."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from saddlepath.contracts.registry import MODELS
from saddlepath.families.equations.judge.yardstick import BURN_IN
from saddlepath.replications import holden_errors, holden_functions
from saddlepath.replications.holden_runs import (
    ABOUT_TIMES,
    ANOTHER_DRAW,
    SECONDS,
    bounds_run,
    log_errors,
    on_draw,
    seconds_of,
)
from saddlepath.replications.replication import Found, Line, Quantity, Replication, published, status_note
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

_ERRORS = ("mean", "rms", "max", "at_bound")
_QUANTITIES = tuple(Quantity(f"log10 {name.replace('_', ' ')}", ".3f") for name in _ERRORS)
_SMALLEST_ERROR = 1e-17  # stands for an error of exactly zero, which has no log
_ROUNDING = 1e-14  # some tens of units in the last place of numbers near 1
_ONLY_ROUNDING = "The solution is exact, so each side's error is its own rounding."


def _bounded_found(records: Sequence[Record]) -> Found:
    record = records[0]
    drawn = _QUANTITIES[:-1]  # the error at the bound is the same on every draw
    reasons = {quantity.heading: ANOTHER_DRAW for quantity in drawn if record.status == "solved"}
    return Found([*log_errors(record, _ERRORS), seconds_of(record)], status_note(record), reasons)


def _unbounded(order: int) -> RunSpec:
    text = re.sub(r"max\(0,\s*", "(", MODELS["bounded-growth"].text)
    return RunSpec("unbounded-growth.mod", "perturbation", {}, {"order": order}, files={"unbounded-growth.mod": text})


def _unbounded_found(records: Sequence[Record]) -> Found:
    """Growth is then normal, so the interest rate is linear in its mean."""
    record = records[0]
    if note := status_note(record):
        return Found([None] * (len(_ERRORS) + 1), note)
    g, r = (np.array(record.results["paths"][name][BURN_IN:]) for name in "gr")
    beta, gamma, mean, rho, sigma = (record.parameters[name] for name in ("betta", "gam", "gbar", "rho", "sig"))
    errors = np.abs(r + np.log(beta) - gamma * ((1 - rho) * mean + rho * g) + (gamma * sigma) ** 2 / 2)
    sizes = np.maximum([errors.mean(), np.sqrt((errors**2).mean()), errors.max()], _SMALLEST_ERROR)
    reasons = {quantity.heading: _ONLY_ROUNDING for quantity in _QUANTITIES if errors.max() < _ROUNDING}
    return Found([*np.log10(sizes).tolist(), None, record.seconds], reasons=reasons)


def _lines() -> list[Line]:
    lines = []
    for row in published("holden", "table-1"):
        names, order = (row["bound"], row["order"], row["cubature"]), int(row["order"])
        cells = tuple(row[name] for name in (*_ERRORS, "seconds"))
        if row["bound"] == "no":
            lines.append(Line(names, cells, [_unbounded(order)], _unbounded_found))
        else:
            spec = bounds_run("bounded-growth", row["cubature"], 1, order=order)
            lines.append(Line(names, cells, [spec], _bounded_found, redrawn=partial(on_draw, spec)))
    return lines


_TABLE = Replication(
    "holden-table-1",
    "Holden, Table 1: accuracy with bounded growth",
    "Errors in the log interest rate, against its closed form. Those at the bound, and those of the model without it, "
    f"do not depend on the shocks drawn; for the others, the author's draw is not ours. {ABOUT_TIMES}",
    ("Bound", "Order", "Cubature"),
    (*_QUANTITIES, SECONDS),
    _lines,
    draws=10,
    results=("paths",),
)

REPLICATIONS = (_TABLE, *holden_errors.REPLICATIONS, *holden_functions.REPLICATIONS)

"""What Holden's (2016) table and figures of errors share: the run for a published row, and its errors in logs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.replications.replication import Quantity
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec

SECONDS = Quantity("Seconds", ".3f", factor=2, time=True)
# Give this only for cells that come within their margin when the author's own shocks are fed in.
ANOTHER_DRAW = "The author's shocks are another draw. Fed in here, his remove the difference."
ABOUT_TIMES = (
    "Published times include starting MATLAB's workers, compiling and judging, on twenty cores. Ours are the solver's "
    "alone, and it pivots where the paper solves integer programs."
)


def bounds_run(model: str, cubature: str, periods: int, **settings: Any) -> RunSpec:
    """`cubature` is as in the published rows: "none", "monomial", "sparse 5" or "sobol 1023"."""
    rule, _, size = cubature.partition(" ")
    settings |= {"cubature": rule, "equilibria": 1, "checked_periods": 0}  # the yardstick is the only check wanted
    if rule != "none":
        settings["uncertainty"] = periods
    if size:
        settings["degree" if rule == "sparse" else "points"] = int(size)
    return RunSpec(model, "bounds", {}, settings)


def on_draw(spec: RunSpec, draw: int) -> list[RunSpec]:
    return [replace(spec, settings={**spec.settings, "seed": draw})]


def log_errors(record: Record, names: Sequence[str]) -> list[float | None]:
    metrics: Mapping[str, float | None] = record.metrics
    errors = [metrics.get(f"error_{name}") for name in names]
    return [float(np.log10(error)) if error else None for error in errors]


def seconds_of(record: Record) -> float | None:
    return record.seconds if record.status == "solved" else None

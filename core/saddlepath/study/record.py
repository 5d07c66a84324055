"""The outcome of a run, as plain data."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any

import numpy as np

from saddlepath.base.errors import InputError, Status
from saddlepath.study.environment import environment


def plain(value: Any) -> Any:
    """`value` as strict JSON holds it: lists for arrays, and None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            return np.where(np.isfinite(value), value, None).tolist()  # type: ignore[call-overload]
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


@dataclass(frozen=True, repr=False)
class Record:
    """What a run found. It holds exactly what `--json` prints.

    Attributes:
        parameters, settings: every value, defaults included.
        status: solved, diverged, iteration-limit, no-solution, failed, timeout, cancelled or invalid.
        message: one or two sentences on the outcome; after a failure, its cause and what to try.
        seconds: the solver's own processor time, without compiling, judging or drawing.
        metrics: the judge's figures.
        stages: `level`, `status`, `iterations`, `seconds` and `metrics` of each stage, for a method
            that refines in stages, such as degree by degree.
        environment: the versions and the hardware. The seeds are among the settings.
    """

    model: str
    method: str
    parameters: dict[str, Any]
    settings: dict[str, Any]
    status: str
    message: str
    warnings: list[str] = field(default_factory=list)
    iterations: int = 0
    seconds: float = 0.0
    metrics: dict[str, Any] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    stages: list[dict[str, Any]] = field(default_factory=list)
    label: str = ""
    environment: dict[str, Any] = field(default_factory=lambda: dict(environment()))

    def to_dict(self) -> dict[str, Any]:
        """The record for `json.dump`."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        return f"<Record {self.method} on {self.model}: {self.status}. {self.message} metrics={self.metrics}>"

    def _repr_html_(self) -> str:
        return Records([self])._repr_html_()


def refusal(model: str, method: str, error: InputError) -> Record:
    """For input that is too wrong to make a run of."""
    return Record(model, method, {}, {}, str(Status.INVALID), str(error))


class Records(list[Record]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        metrics = list(dict.fromkeys(name for record in self for name in record.metrics))
        rows = [["label", "model", "method", "status", *metrics, "iterations", "seconds", "message"]]
        for each in self:
            figures = ("" if value is None else f"{value:.3g}" for value in map(each.metrics.get, metrics))
            outcome = str(each.iterations), f"{each.seconds:.3f}", " ".join([each.message, *each.warnings])
            rows.append([each.label, each.model, each.method, each.status, *figures, *outcome])
        head, *body = ([escape(text) for text in row] for row in rows)
        lines = [f"<th>{'</th><th>'.join(head)}</th>", *(f"<td>{'</td><td>'.join(row)}</td>" for row in body)]
        return f'<table class="tex2jax_ignore mathjax_ignore"><tr>{"</tr><tr>".join(lines)}</tr></table>'

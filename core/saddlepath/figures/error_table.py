"""The error table: a row for each run and stage."""

from collections.abc import Sequence
from typing import Any

from saddlepath.accuracy.verdict import COUNTS, METRICS
from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath.figures.view import RunView
from saddlepath.study.driver import Run


def _parts(run: Run) -> list[dict[str, Any]]:
    """The run's stages, with the one under way or the run as a whole where they do not tell its end."""
    record, stages, steps = run.record, run.stages, run.history.steps
    if record and record.status == "solved" and stages and not any(stage["metrics"] for stage in stages):
        return [stages[-1] | {"iterations": record.iterations, "seconds": record.seconds}]
    if record and stages and stages[-1]["status"] == record.status:
        return stages
    if record:
        whole = {"iterations": record.iterations, "seconds": record.seconds, "metrics": record.metrics}
        return [*stages, {"status": record.status, **({} if stages else whole)}]
    if steps and not steps[-1].settled:
        return [*stages, run.open_stage(run.state)]
    return [*stages, {"status": run.state}]


def error_table(views: Sequence[RunView], notes: bool = True) -> Table:
    parts = [_parts(view.run) for view in views]
    present = {name for own in parts for part in own for name in part.get("metrics", {})}
    metrics = [name for name in METRICS if name in present]
    stage_names = {view.job.method.stage_name for view in views if view.run.job} - {""}
    columns = [Column("Run")]
    if stage_names:
        columns.append(Column(next(iter(stage_names)).capitalize() if len(stage_names) == 1 else "Stage", "d"))
    columns += [
        Column("Status"),
        *(Column(METRICS[name][0], ".6g" if name in COUNTS else ".2e", METRICS[name][1]) for name in metrics),
    ]
    columns += [Column("Iterations", "d"), Column("Seconds", ".3f", "The solver's own time for this row")]
    columns += [Column("Note")] if notes else []
    rows = []
    for view, own in zip(views, parts, strict=True):
        for part in own:
            cells: list[Cell] = [view.label, part.get("level") or None] if stage_names else [view.label]
            cells += [part["status"], *map(part.get("metrics", {}).get, metrics)]
            cells += [part.get("iterations"), part.get("seconds")]
            cells += [note(view.run) if part is own[-1] else ""] if notes else []
            rows.append(Row(tuple(cells), view.colour))
    return Table(tuple(columns), tuple(rows))


def note(run: Run) -> str:
    """What the user should know of a finished run: why it failed, and any warnings."""
    if not run.record:
        return ""
    return " ".join([*([] if run.record.status == "solved" else [run.record.message]), *run.record.warnings])

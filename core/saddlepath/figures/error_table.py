"""The error table: a row for each stage of each run, or a row for each run that unfolds into those."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from saddlepath.contracts.registry import METRICS
from saddlepath.figures.shapes import Cell, Column, Row, Table
from saddlepath.figures.view import RunView
from saddlepath.study.comparison import LONGEST_WATCHED, untimed
from saddlepath.study.driver import Run

Part: TypeAlias = dict[str, Any]  # as a record's stage; whatever is not known yet is left out
_FIRST_TIMING = Column("Seconds ≈", ".3f", "Timed beside other work. Once all is still, each run is timed again alone")


def _whole(view: RunView) -> Part:
    """Only a run that has ended has figures of error, and only then is its time known."""
    level = view.steps[-1].stage if view.steps else 0
    if record := view.record:
        spent = {"iterations": record.iterations, "seconds": record.seconds} if view.run.job else {}
        return {"level": level, "status": record.status, "metrics": record.metrics, **spent}
    return {"level": level, "status": view.state, "iterations": view.steps[-1].iteration if view.steps else None}


def _parts(view: RunView) -> list[Part]:
    """The run's stages, with the one under way or the run as a whole where they do not tell its end."""
    record, stages = view.record, view.stages
    if not stages or (record and record.status == "solved" and not any(stage["metrics"] for stage in stages)):
        return [_whole(view)]
    if record and stages[-1]["status"] == record.status:
        return stages
    if record or view.steps[-1].settled:
        return [*stages, {"status": view.state}]
    iterations = view.steps[-1].iteration - sum(stage["iterations"] for stage in stages)
    return [*stages, {"level": view.steps[-1].stage, "status": view.state, "iterations": iterations}]


def _needs_column(name: str, scores: dict[str, Any]) -> bool:
    metric = METRICS[name]
    stands_in = bool(metric.in_place_of) and scores.get(metric.in_place_of) is None
    return scores.get(name) is not None and (metric.tabled or stands_in)


class _Columns:
    """They go by all that the runs have reached, so that they stay put during a replay."""

    def __init__(self, views: Sequence[RunView], notes: bool, on_screen: bool = False) -> None:
        judged = [stage["metrics"] for view in views for stage in view.run.stages]
        judged += [view.run.record.metrics for view in views if view.run.record]
        self._metrics = [name for name in METRICS if any(_needs_column(name, scores) for scores in judged)]
        self._stage_names = {view.job.method.stage_name for view in views if view.run.job} - {""}
        self._notes, self._note = notes, note_on_screen if on_screen else note

    def headings(self) -> tuple[Column, ...]:
        columns = [Column("Run")]
        if names := self._stage_names:
            columns.append(Column(next(iter(names)).capitalize() if len(names) == 1 else "Stage", "d"))
        columns.append(Column("Status"))
        for name in self._metrics:
            heading, meaning, *_ = METRICS[name]
            columns.append(Column(heading, ".6g" if METRICS[name].whole else ".2e", meaning))
        columns += [Column("Iterations", "d"), Column("Seconds", ".3f", "The solver's own time for this row")]
        return (*columns, Column("Note")) if self._notes else tuple(columns)

    def row(self, view: RunView, part: Part, noted: bool) -> Row:
        cells: list[Cell] = [view.label]
        if self._stage_names:
            cells.append(part.get("level") or None)
        cells += [part["status"], *map(part.get("metrics", {}).get, self._metrics)]
        cells += [part.get("iterations"), part.get("seconds")]
        if self._notes:
            cells.append(self._note(view.run) if noted and view.record else "")
        return Row(tuple(cells), view.colour)


def error_table(views: Sequence[RunView], notes: bool = True) -> Table:
    columns, rows = _Columns(views, notes), []
    for view in views:
        parts = _parts(view)
        rows += [columns.row(view, part, noted=part is parts[-1]) for part in parts]
    return Table(columns.headings(), tuple(rows))


def run_table(views: Sequence[RunView]) -> Table:
    columns, rows = _Columns(views, notes=True, on_screen=True), []
    for view in views:
        stages = [columns.row(view, part, noted=False) for part in _parts(view) if part.get("level")]
        rows.append(replace(columns.row(view, _whole(view), noted=True), parts=tuple(stages) * (len(stages) > 1)))
    headings = columns.headings()
    if any(untimed(view.run, LONGEST_WATCHED) for view in views):
        headings = tuple(_FIRST_TIMING if each.heading == "Seconds" else each for each in headings)
    return Table(headings, tuple(rows))


def note(run: Run, without: Collection[str] = ()) -> str:
    """What the user should know of a finished run: why it failed, and any warnings."""
    if not run.record:
        return ""
    warnings = [warning for warning in run.record.warnings if warning not in without]
    return " ".join([*([] if run.record.status == "solved" else [run.record.message]), *warnings])


def note_on_screen(run: Run) -> str:
    """The window hides a setting that has no effect, and keeps its value for when it has one again."""
    return note(run, without=run.unheeded)

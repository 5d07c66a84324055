"""What every method must do, as one check for the built-in ones and for other packages' alike."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from saddlepath.base.errors import Status
from saddlepath.figures import figures_for
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView
from saddlepath.study.driver import Run
from saddlepath.study.record import Record
from saddlepath.study.spec import RunSpec, with_files
from saddlepath.study.workspace import SUFFIX, SavedRun, Workspace, load_workspace, save_workspace


def check_method(
    model: str, method: str, parameters: Mapping[str, Any] | None = None, settings: Mapping[str, Any] | None = None
) -> Record:
    """Checks that the method solves the model, is judged, stops, repeats, replays, draws, saves and reopens.

    Raises AssertionError with the first thing that it does not do. Gives the record, for checks of your own.
    """
    spec = with_files(RunSpec(model, method, dict(parameters or {}), dict(settings or {}), folder=str(Path.cwd())))
    run = Run(spec)
    record = run.execute()
    _require(record.status == Status.SOLVED, f"It must solve this case, but ended {record.status}: {record.message}")
    _require(record.metrics, f"No judge gives its solution a figure of error. {' '.join(record.warnings)}")
    iterations = [step.iteration for step in run.history.steps]
    _require(iterations == sorted(iterations), "Its steps' iterations must not fall.")
    _check_stopping(spec)
    again = Run(spec).execute()
    _require((again.metrics, again.iterations) == (record.metrics, record.iterations), "It must repeat exactly.")
    for iteration in dict.fromkeys([iterations[0] - 1, iterations[0], iterations[len(iterations) // 2]]):
        _drawings(run, iteration)
    drawn = _drawings(run, None)
    _require(any(drawn.values()), "No figure shows anything of it.")
    _check_reopening(run, drawn)
    return record


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def _check_stopping(spec: RunSpec) -> None:
    run = Run(spec)
    stopped = run.execute(lambda: run.stop() if run.history.steps else None)
    _require((stopped.status, len(run.history.steps)) == (Status.CANCELLED, 1), "It must stop after its first step.")


def _drawings(run: Run, iteration: int | None) -> dict[tuple[str, int], list[Any]]:
    """The numbers in every figure at that iteration, by the figure's tab and place."""
    views = [RunView(run, "Run", 0, iteration)]
    return {
        (tab, at): _numbers(figure.draw(views, {}).content)
        for tab, figures in figures_for(views).items()
        for at, figure in enumerate(figures)
        if tab != "Cost"
    }


def _numbers(content: Plot | Table) -> list[Any]:
    if isinstance(content, Table):
        return [[cell for cell in row.cells if isinstance(cell, float)] for row in content.rows]
    for series in content.series:
        _require(len(series.x) == len(series.y), f"The series {series.label} has more of x than of y, or fewer.")
    return [series.y for series in content.series if not series.faint]


def _check_reopening(run: Run, drawn: dict[tuple[str, int], list[Any]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"run{SUFFIX}")
        save_workspace(Workspace("Check", [SavedRun(run, 0)]), path)
        reopened = load_workspace(path).runs[0].run
    assert run.record
    assert reopened.record
    _require(reopened.record.results == run.record.results, "Its results must survive saving.")
    redrawn = _drawings(reopened, None)
    _require(redrawn.keys() == drawn.keys(), "It must have the same figures once it is reopened.")
    for key, before in drawn.items():
        same = len(before) == len(redrawn[key]) and all(
            np.shape(old) == np.shape(new) and np.allclose(old, new, equal_nan=True)
            for old, new in zip(before, redrawn[key], strict=True)
        )
        _require(same, f"A figure on the tab {key[0]} changes once it is reopened: a step must hold all that it needs.")

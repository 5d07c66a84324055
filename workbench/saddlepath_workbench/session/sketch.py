"""Something true to look at while a model's kernels compile, which takes some seconds on first use.

A sketch is the first iterate of each opening run, found with kernels that are interpreted. Where even one iterate is
too much for that, the model brings a smaller study to sketch instead. Sketches are only ever drawn. The real runs start
from nothing, so that no result, count or time depends on whether there was one.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.base.compiled import interpreting
from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import Values
from saddlepath.base.runtime import Monitor, monitored
from saddlepath.figures.figure import Drawing, Figure
from saddlepath.figures.shapes import WAITING, Axis, Plot
from saddlepath.figures.view import RunView, views_of
from saddlepath.study.driver import Run
from saddlepath.study.history import History
from saddlepath.study.study_file import read_study
from saddlepath_resources import sketch_study
from saddlepath_workbench.session.workers import LatestOnly

_LONGEST_SECONDS = 4.0  # for which a sketch may hold the real runs back, on a slow computer
_SECONDS_A_FIGURE = 0.15  # one that solves the model again, to have something to compare with, is left for later
_SHORTCOMINGS = (Failure, ArithmeticError, ValueError)  # interpreted code raises where compiled code gives NaN


class _FigureLimit(Monitor):
    """Counts the thread's own work, so that a busy computer draws the same figures as an idle one."""

    def __init__(self) -> None:
        super().__init__()
        self._deadline = time.thread_time() + _SECONDS_A_FIGURE

    def check(self) -> None:
        if time.thread_time() > self._deadline:
            raise Failure(Status.TIMEOUT, "This figure takes too long to sketch.")


def draw_sketch(figure: Figure, views: Sequence[Any], picks: Values) -> Drawing:
    """It says what it is on the plot, since the list of runs beside that is of the real ones."""
    try:
        with interpreting(), monitored(_FigureLimit()):
            drawing = figure.draw(views, picks)
    except _SHORTCOMINGS:
        return Drawing(Plot(Axis(""), Axis(""), [], WAITING))
    if not isinstance(drawing.content, Plot):
        return drawing
    label = views[0].run.spec.label if len(views) == 1 else ""
    return replace(drawing, content=replace(drawing.content, note=f"sketch: {label or 'the first iterate'}"))


class Sketch:
    """Stands in for `runs` in the figures until they have all begun."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._real = list(runs)
        smaller = sketch_study(runs[0].spec.model)
        self._smaller = smaller.exists()
        specs = read_study(smaller).runs if self._smaller else [run.spec for run in runs]
        self._runs = [Run(spec) for spec in specs]
        self._worker, self._monitor = LatestOnly[None]("sketch"), Monitor()
        self._began_at: float | None = None
        self._drawn = False

    def views(self) -> list[RunView]:
        return views_of(self._runs)

    def stands_for(self, runs: Sequence[Run]) -> bool:
        """Not once they have something to show themselves, or have been stopped or replaced."""
        return list(runs) == self._real and not all(run.history.steps or run.record for run in runs)

    def poll(self) -> None:
        if self._began_at is None:
            self._began_at = time.monotonic()
            self._worker.start(self._compute)

    def mark_drawn(self, views: Sequence[RunView]) -> None:
        self._drawn = any(view.steps for view in views)

    @property
    def goes_first(self) -> bool:
        """Compiling holds the GIL, so the real runs wait until there is a picture."""
        return not self._drawn and (self._began_at is None or time.monotonic() < self._began_at + _LONGEST_SECONDS)

    def close(self) -> None:
        self._monitor.stop()
        self._worker.close()

    def _compute(self) -> None:
        with interpreting(), monitored(self._monitor), np.errstate(all="ignore"):
            for run in self._runs:
                try:
                    self._take_steps(run)
                except _SHORTCOMINGS as error:  # the real run will say what is wrong
                    logging.getLogger("saddlepath").debug("A run could not be sketched: %r", error)
                # The other runs would compete with the drawing of this one.
                while self.goes_first and run.history.steps and not self._monitor.over:
                    time.sleep(0.02)

    def _take_steps(self, run: Run) -> None:
        """Up to the first iterate, or to the end where a smaller study gives `max_iterations`."""
        assert run.job, "the runs of a built-in study are valid"
        self._monitor.check()
        to_the_end = self._smaller and "max_iterations" in run.spec.settings
        steps = []
        for step in run.job.method.steps(run.job.problem):
            steps.append(step)
            if step.iteration >= 1 and not to_the_end:
                break
        run.history = History(steps)

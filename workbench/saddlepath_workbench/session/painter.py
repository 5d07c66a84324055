"""Prepares figures off the window's thread, since even a plot of a rule may have to compile a kernel."""

import logging
import traceback
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from saddlepath.base.fields import Value
from saddlepath.figures.extent import Extent, extent_of
from saddlepath.figures.figure import Drawing, Figure
from saddlepath.figures.shapes import Axis, Plot
from saddlepath.figures.sweeps import SweepView
from saddlepath.figures.view import RunView
from saddlepath_workbench.session.sketch import draw_sketch
from saddlepath_workbench.session.workers import LatestOnly

View: TypeAlias = RunView | SweepView
_log = logging.getLogger("saddlepath")


@dataclass(frozen=True)
class FailedDrawing(Drawing):
    """Stands in for a figure that raised an error, with its traceback."""

    trace: str = ""


@dataclass(frozen=True)
class Painting:
    """`ends` has each plot's extent at the first and the latest iterate, by which a replay keeps its axes still."""

    views: Sequence[View]
    drawings: dict[Figure, Drawing]
    ends: dict[Figure, list[Extent]]


class Painter:
    def __init__(self) -> None:
        self._worker = LatestOnly[Painting]("figures")
        self._views: dict[Hashable, View] = {}
        self._requested: Hashable = None
        self._surveyed: Hashable = None
        self._ends: dict[Figure, list[Extent]] = {}

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def request(
        self,
        figures: Sequence[Figure],
        views: Sequence[View],
        picks: dict[str, Value],
        replaying: bool,
        sketching: bool = False,
    ) -> bool:
        """Starts on these figures, unless it is busy or has just drawn the same. Says whether it started."""
        subject = tuple(figures), tuple(picks.items())
        wanted = subject, tuple(view.identity for view in views), replaying
        if self.busy or wanted == self._requested:
            return False
        self._requested = wanted
        self._views = {view.identity: self._views.get(view.identity, view) for view in views}
        kept, made = list(self._views.values()), dict(picks)

        def paint() -> Painting:
            if not sketching:
                return self._paint(figures, kept, made, subject if replaying else None)
            return Painting(kept, {figure: draw_sketch(figure, kept, made) for figure in figures}, {})

        self._worker.start(paint)
        return True

    def take(self, views: Sequence[View], patience: float = 0.0) -> Painting | None:
        """What has been prepared, unless it shows a run that is no longer among `views`."""
        painting = self._worker.take(patience)
        if painting and [view.run for view in painting.views] != [view.run for view in views]:
            self.forget()
            return None
        return painting

    def forget(self) -> None:
        self._requested = None

    def close(self) -> None:
        self._worker.close()

    def _paint(
        self, figures: Sequence[Figure], views: Sequence[Any], picks: dict[str, Value], replayed: Hashable
    ) -> Painting:
        drawings = {figure: _draw(figure, views, picks) for figure in figures}
        if replayed is None:
            return Painting(views, drawings, {})
        # A run that is still going is surveyed again each time that its history has doubled.
        progress = [(view.run, view.run.computed, len(view.run.history.steps).bit_length()) for view in views]
        if self._surveyed != (replayed, *progress):
            self._surveyed, self._ends = (replayed, *progress), _ends(drawings, views, picks)
        return Painting(views, drawings, self._ends)


def _ends(drawings: dict[Figure, Drawing], views: Sequence[RunView], picks: dict[str, Value]) -> dict[Figure, Any]:
    earliest = [view.at(view.run.history.steps[0].iteration) for view in views if view.run.history.steps]
    latest = [view.at(None) for view in views]
    ends: dict[Figure, list[Extent]] = {}
    for figure, drawing in drawings.items():
        if isinstance(now := drawing.content, Plot):
            plots = (_draw(figure, moment, picks).content for moment in (earliest, latest))
            alike = [each for each in plots if isinstance(each, Plot) and each.y == now.y and each.x == now.x]
            ends[figure] = list(filter(None, map(extent_of, alike)))
    return ends


def _draw(figure: Figure, views: Sequence[View], picks: dict[str, Value]) -> Drawing:
    try:
        return figure.draw(views, picks)
    except Exception as error:
        _log.debug("A figure could not be prepared", exc_info=True)
        blank = Plot(Axis(""), Axis(""), [], f"This could not be drawn: {error}")
        return FailedDrawing(blank, trace=traceback.format_exc())

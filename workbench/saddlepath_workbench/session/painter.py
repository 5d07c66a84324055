"""Prepares figures off the window's thread, since even a plot of a rule may have to compile a kernel."""

import logging
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from saddlepath.base.fields import Value
from saddlepath.figures.figure import Drawing, Figure
from saddlepath.figures.shapes import Axis, Plot
from saddlepath.figures.sweeps import SweepView
from saddlepath.figures.view import RunView
from saddlepath_workbench.session.workers import LatestOnly

View: TypeAlias = RunView | SweepView
_log = logging.getLogger("saddlepath")


@dataclass(frozen=True)
class Painting:
    runs: tuple[Hashable, ...]
    drawings: dict[Figure, Drawing]
    seconds: float


class Painter:
    """`seconds` is the processor time that it has used so far."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._worker = LatestOnly[Painting]("figures")
        self._views: dict[Hashable, View] = {}
        self._requested: Hashable = None

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def request(self, figures: Sequence[Figure], views: Sequence[View], picks: dict[str, Value]) -> bool:
        """Starts on these figures, unless it is busy or has just drawn the same. Says whether it started."""
        wanted = (tuple(figures), tuple(view.identity for view in views), tuple(picks.items()))
        if self.busy or wanted == self._requested:
            return False
        self._requested = wanted
        self._views = {view.identity: self._views.get(view.identity, view) for view in views}
        kept, made = list(self._views.values()), dict(picks)
        self._worker.start(lambda: _paint(figures, kept, made))
        return True

    def take(self, views: Sequence[View]) -> dict[Figure, Drawing]:
        """What has been prepared, unless it shows a run that is no longer among `views`."""
        painting = self._worker.take()
        self.seconds += painting.seconds if painting else 0.0
        if painting and painting.runs != tuple(view.run for view in views):
            self.forget()
            return {}
        return painting.drawings if painting else {}

    def forget(self) -> None:
        self._requested = None

    def close(self) -> None:
        self._worker.close()


def _paint(figures: Sequence[Figure], views: Sequence[View], picks: dict[str, Value]) -> Painting:
    began = time.thread_time()
    drawings = {figure: _draw(figure, views, picks) for figure in figures}
    return Painting(tuple(view.run for view in views), drawings, time.thread_time() - began)


def _draw(figure: Figure, views: Sequence[View], picks: dict[str, Value]) -> Drawing:
    try:
        return figure.draw(views, picks)
    except Exception as error:
        _log.debug("A figure could not be prepared", exc_info=True)
        return Drawing(Plot(Axis(""), Axis(""), [], f"This could not be drawn: {error}"))

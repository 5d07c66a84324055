"""The way to an answer: earlier iterates drawn faint, and the first guess as something to drag."""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import AnyArray
from saddlepath.base.fields import Values
from saddlepath.families.fitting import START, START_RANGE
from saddlepath.figures.shapes import Series
from saddlepath.figures.view import RunView

EARLIER = "faint: earlier iterates"
FIRST_GUESS = "first guess"


def trail(view: RunView, x: AnyArray, curves: Sequence[AnyArray]) -> list[Series]:
    """The curves as one faint series with gaps between them, which is far quicker to draw than one for each."""
    if not len(curves):
        return []
    y = np.column_stack([curves, np.full(len(curves), np.nan)])
    return [Series(view.label, view.colour, np.tile(np.append(x, x[-1]), len(y)), y.ravel(), faint=True)]


def key_to(series: Sequence[Series]) -> str:
    return EARLIER if any(each.faint for each in series) else ""


def first_guess(view: RunView) -> float | None:
    """The multiple of the steady state at which the run was told to start, if any."""
    multiple = view.job.settings.get(START)
    return float(multiple) if multiple else None


def starting_at(multiple: float) -> Values:
    """The setting for a first guess that was dragged to this multiple of the steady state."""
    return {START: round(float(np.clip(multiple, *START_RANGE)), 3)}

"""How hard each run's regression is."""

from collections.abc import Sequence

import numpy as np

from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.progress import ITERATION, over_iterations
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.forms.method import Fitted

_SQUARES_TO_ROUNDING = np.finfo(float).eps ** -0.5


def _fitted(view: RunView) -> bool:
    return view.yields(Fitted)


@figure("Conditioning", "Condition number", _fitted)
def condition_number(views: Sequence[RunView], _: Picks) -> Plot:
    """Largest over smallest singular value of the regressors X. OLS works with X′X, whose condition number is
    the square of this: at the dashed line no digit of it is left."""
    series = [view.remember(over_iterations, "condition") for view in views]
    if last := max((view.steps[-1].iteration for view in views if view.steps), default=0):
        series.append(Series("X′X singular", None, np.array([0, last]), np.full(2, _SQUARES_TO_ROUNDING)))
    return Plot(ITERATION, Axis("Condition number of X", log=True), series)


@figure("Conditioning", "Singular values", _fitted)
def singular_values(views: Sequence[RunView], _: Picks) -> Plot:
    """The spectrum of the regressors at this iteration. Small values are directions that the data hardly pin down."""
    series = []
    for view in views:
        values = view.step.arrays.get("singular_values") if view.step else None
        if values is not None:
            series.append(Series(view.label, view.colour, np.arange(len(values)) + 1, values / values[0], "joined"))
    return Plot(Axis("Component", whole=True), Axis("Singular value / largest", log=True), series)


FIGURES = [condition_number, singular_values]

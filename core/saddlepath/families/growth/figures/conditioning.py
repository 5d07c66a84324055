"""How hard each run's regression is."""

from collections.abc import Sequence

import numpy as np

from saddlepath.families.growth.solutions import Conditioning, FittedRule
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Callout, Plot, Series
from saddlepath.figures.view import RunView

_HEADROOM = 100  # above the largest condition number, for the words on a failure


def _fitted(view: RunView) -> bool:
    return view.yields(FittedRule)


def _conditioning(view: RunView) -> Conditioning | None:
    return view.solution_as(FittedRule).conditioning if view.step else None


def _forms_normal_equations(view: RunView) -> bool:
    conditioning = _conditioning(view)
    return conditioning is not None and conditioning.squared


def _by_degree(view: RunView) -> Series:
    """The last fit at each degree."""
    last = {step.stage: step for step in view.steps if FittedRule.CONDITION in step.values}
    condition = np.array([step.values[FittedRule.CONDITION] for step in last.values()])
    faced = condition**2 if _forms_normal_equations(view) else condition
    iterations = np.array([step.iteration for step in last.values()])
    return Series(view.label, view.colour, np.array(list(last)), faced, "joined", iterations=iterations)


@figure("Conditioning", "Condition number", _fitted)
def condition_number(views: Sequence[RunView], _: Picks) -> Plot:
    """Of the matrix that each regression works with, before any penalty: the regressors X or, for OLS, X′X, which
    squares it. Each power of ten can cost one of a computer's 16 digits, and a run fails once too few are left to meet
    its tolerance."""
    series = [view.remember(_by_degree) for view in views]
    callouts = [
        Callout("fails here", float(each.x[-1]), float(each.y[-1]))
        for view, each in zip(views, series, strict=True)
        if view.failed and view.record and len(each.x)
    ]
    # Here a failed run is the point, so the axes are fixed to take it in.
    top = max([1.0, *(value for each in series for value in each.y if value < 1e60)])
    limits = (0.5, top * _HEADROOM) if any(view.failed for view in views) else None
    degrees = [each.last_degree for each in map(_conditioning, views) if each]
    degrees += [degree for each in series for degree in each.x]
    x = Axis("Degree", whole=True, limits=(0.7, max(map(int, degrees), default=1) + 0.3))
    note = "OLS: of X′X; the rest: of X" if any(map(_forms_normal_equations, views)) else "of the regressors X"
    return Plot(x, Axis("Condition number", log=True, limits=limits), series, note=note, callouts=callouts)


@figure("Conditioning", "Singular values", _fitted)
def singular_values(views: Sequence[RunView], _: Picks) -> Plot:
    """The spectrum of the regressors at this iteration. Small values are directions that the data hardly pin down.
    Tikhonov's penalty η mutes those below √η."""
    series, cuts = [], []
    for view in views:
        conditioning = _conditioning(view)
        if conditioning is None or conditioning.singular_values is None:
            continue
        values = conditioning.singular_values
        series.append(Series(view.label, view.colour, np.arange(len(values)) + 1, values / values[0], "joined"))
        if conditioning.muted_below is not None:
            cut = conditioning.muted_below / values[0]
            cuts.append(Series(view.label, view.colour, np.array([1, len(values)]), np.full(2, cut), faint=True))
    note = "faint: the penalty mutes all below" if cuts else ""
    return Plot(
        Axis("Direction, largest first", whole=True),
        Axis("Singular value / largest", log=True),
        cuts + series,
        note=note,
    )


FIGURES = [condition_number, singular_values]

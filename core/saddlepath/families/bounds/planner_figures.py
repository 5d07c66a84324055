"""The value and policy functions of a planner's global solution, as in Holden (2016), Figures 3 to 6."""

from collections.abc import Callable, Sequence

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.figures.variables import form_of, level_label
from saddlepath.families.equations.planning import PlannedFunctions, PlannedPaths, Planner
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView

_CURVES = slice(None, None, 3)  # of the 16 states, six from the lowest to the highest
_MOST_POINTS = 256  # of a curve, which keeps it quick to draw


def _planned(view: RunView) -> bool:
    return view.yields(PlannedPaths)


def _planner(views: Sequence[RunView]) -> Planner:
    planner = form_of(views).yardstick
    assert isinstance(planner, Planner)
    return planner


def _against_stock(views: Sequence[RunView], label: str, function: Callable[[PlannedFunctions], Floats]) -> Plot:
    series = []
    for view in views:
        if view.has(PlannedPaths):
            functions = view.solution_as(PlannedPaths).functions()
            shown = slice(None, None, max(len(functions.stocks) // _MOST_POINTS, 1))
            for curve in function(functions)[_CURVES]:
                series.append(Series(view.label, view.colour, functions.stocks[shown], curve[shown]))
    planner = _planner(views)
    x = Axis(f"{level_label(form_of(views), planner.stock)}, held")
    return Plot(x, Axis(label), series, note="six exogenous states, the lowest at the bottom" if series else "")


@figure("Policy", "Planner's value", _planned)
def value_function(views: Sequence[RunView], _: Picks) -> Plot:
    """Discounted utility against the stock held, from the lowest exogenous state of the grid to the highest. It can
    fall as the stock rises, if a bound makes the stock costly to keep up."""
    return _against_stock(views, "Value", lambda functions: functions.value)


@figure("Policy", "Planner's choice", _planned)
def policy_function(views: Sequence[RunView], _: Picks) -> Plot:
    """The judged variable against the stock held, from the lowest exogenous state of the grid to the highest. Each kink
    is where a bound starts to bind."""
    label = level_label(form_of(views), _planner(views).variable)
    return _against_stock(views, label, lambda functions: functions.policy)

"""What to draw and tabulate, as data. Which figures appear follows from the kind of solution."""

from collections.abc import Sequence

from saddlepath.figures import (
    bounds,
    conditioning,
    cost,
    dynamics,
    grids,
    judged,
    markets,
    policies,
    progress,
    roots,
    rules,
    summaries,
)
from saddlepath.figures.figure import Figure
from saddlepath.figures.view import RunView

_TABS = (
    "Overview",
    "Responses",
    "Paths",
    "Solver",
    "Bounds",
    "Grid",
    "Economy",
    "Tables",
    "Conditioning",
    "Accuracy",
    "Judge",
    "Cost",
)
_MOST_IN_OVERVIEW = 6  # those that come after these stand on other tabs too
_MODULES = (rules, dynamics, bounds, grids, markets, roots, progress, summaries, conditioning, policies, judged, cost)
_FIGURES: list[Figure] = sorted((each for module in _MODULES for each in module.FIGURES), key=lambda each: each.place)


def figures_for(views: Sequence[RunView]) -> dict[str, list[Figure]]:
    """The figures that have something to say about these runs, tab by tab."""
    wanted = [figure for figure in _FIGURES if figure.worthwhile(list(filter(figure.shows, views)))]
    tabs = {tab: [figure for figure in wanted if figure.tab == tab] for tab in _TABS}
    del tabs["Overview"][_MOST_IN_OVERVIEW:]
    return {tab: figures for tab, figures in tabs.items() if figures}

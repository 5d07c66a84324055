"""What to draw and tabulate, as data. Which figures appear follows from the kind of solution."""

from collections.abc import Sequence

from saddlepath.figures import (
    bounds,
    conditioning,
    cost,
    dynamics,
    grids,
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
_MODULES = (rules, dynamics, bounds, grids, markets, roots, progress, summaries, conditioning, policies, cost)
_FIGURES: list[Figure] = sorted((each for module in _MODULES for each in module.FIGURES), key=lambda each: each.place)


def figures_for(views: Sequence[RunView]) -> dict[str, list[Figure]]:
    """The figures that have something to say about these runs, tab by tab."""
    wanted = [figure for figure in _FIGURES if any(map(figure.shows, views))]
    tabs = {tab: [figure for figure in wanted if figure.tab == tab] for tab in _TABS}
    return {tab: figures for tab, figures in tabs.items() if figures}

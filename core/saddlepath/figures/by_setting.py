"""A point for each run, and lines through the runs that differ in only one setting."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.figures.shapes import Series
from saddlepath.figures.view import RunView
from saddlepath.study.naming import name_runs
from saddlepath.study.record import Record


def against_setting(
    views: Sequence[RunView], setting: str, value: Callable[[Record], float | None], following: Collection[str] = ()
) -> list[Series]:
    """`following` are the settings whose automatic values follow that one. A lone run without it starts each line.

    Each line has its own dash, and stands in a legend for all of its points.
    """
    points: dict[RunView, tuple[float, float]] = {}
    families: dict[str, list[RunView]] = defaultdict(list)
    for view in views:
        if view.record and view.record.status == "solved" and (y := value(view.record)):
            points[view] = view.record.settings.get(setting) or 0, y
            rest = {name: given for name, given in view.record.settings.items() if name not in (setting, *following)}
            families[str((view.record.method, view.record.parameters, rest)) if points[view][0] else ""].append(view)
    origins = families.pop("", [])
    start = origins if len(origins) == 1 else []
    joined = [family for family in families.values() if len(start + family) > 1]
    series = []
    for dash, (family, name) in enumerate(zip(joined, _names(joined, (setting, *following)), strict=True)):
        x, y_values = np.array(sorted(points[view] for view in start + family)).T
        series.append(Series(name, None, x, y_values, dash=dash))
    on_line = {view for family in joined for view in family}
    for view, (across, up) in points.items():
        mark = Series(view.label, view.colour, np.array([across]), np.array([up]), "marks")
        series.append(replace(mark, in_legend=view not in on_line))
    return series


def _names(families: Sequence[Sequence[RunView]], varied: Collection[str]) -> list[str]:
    """By what sets the lines apart, which is not what varies along each."""
    firsts = [family[0].run for family in families]
    return name_runs([replace(run.spec, label="") for run in firsts], [run.job for run in firsts], unnamed=varied)

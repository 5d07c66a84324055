"""What the judge finds of finished rules for capital: errors, moments, and the distance from a reference run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.method import Solution
from saddlepath.families.equations.figures import judged
from saddlepath.families.growth.capital_rule import capital_rule
from saddlepath.families.growth.figures.rules import has_rule
from saddlepath.families.growth.judge import Visits, euler_errors, visits
from saddlepath.families.growth.solutions import DecisionRule
from saddlepath.figures.figure import Picks
from saddlepath.figures.shapes import Cell, Plot, Table
from saddlepath.figures.view import RunView

_VARIABLES = ("Capital k", "Consumption c", "Productivity z")


def _rule(view: RunView) -> DecisionRule:
    rule = capital_rule(view.solution_as(Solution))
    assert rule, "only runs that were scored are asked"
    return rule


def _visits(view: RunView) -> Visits:
    return visits(_rule(view), view.job.test_path)


def _percentiles(view: RunView) -> Floats:
    path = view.remember(_visits)
    return judged.percentiles_of(np.abs(euler_errors(_rule(view), path.k, path.z)))


def _moments(view: RunView, which: str) -> dict[str, Cell]:
    path = view.remember(_visits)
    consumption = _rule(view).form.consumption(path.k, path.z, path.k_next)
    statistic = np.std if which == "std" else np.mean
    series = zip(_VARIABLES, (path.k, consumption, path.z), strict=True)
    return {name: float(statistic(values[:, 0])) for name, values in series if len(values)}


def _gaps(view: RunView, reference: RunView) -> Floats:
    path = reference.remember(_visits)
    return np.abs(_rule(view).next_capital(path.k, path.z) / path.k_next - 1)


def _error_percentiles(views: Sequence[RunView], _: Picks) -> Plot:
    return judged.percentile_plot(views, _percentiles)


def _common_moments(views: Sequence[RunView], picks: Picks) -> Table:
    which, scored = judged.choose_moment(picks), judged.scored(views)
    columns = {view: view.remember(_moments, which) if view in scored else {} for view in views}
    return judged.table_by_run("Variable", _VARIABLES, columns, ".6g")


def _reference_distance(views: Sequence[RunView], picks: Picks) -> Table:
    return judged.distance_table(views, picks, _gaps)


FIGURES = [
    replace(judged.error_percentiles, shows=has_rule, build=_error_percentiles),
    replace(judged.common_moments, shows=has_rule, build=_common_moments),
    replace(judged.BETWEEN_RUNS, shows=has_rule, build=_reference_distance),
]

"""What accuracy costs: the work-precision diagram, and the runs in order of merit."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.registry import METRICS
from saddlepath.figures.error_table import note_on_screen
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView
from saddlepath.study.comparison import untimed

_ROUNDING = 1e-15


def _judged(view: RunView) -> bool:
    return view.run.job is not None


def _metric(views: Sequence[RunView], picks: Picks) -> str:
    scores = [view.metrics or (view.stages[-1]["metrics"] if view.stages else {}) for view in views]
    counts = {name: sum(metrics.get(name) is not None for metrics in scores) for name in METRICS}

    def preference(name: str) -> tuple[bool, int, int]:
        return METRICS[name].precedence is None, -counts[name], METRICS[name].precedence or 0

    names = sorted(filter(counts.__getitem__, counts), key=preference)
    return picks.choose("metric", "Error", {name: METRICS[name].heading for name in names or ["euler_mean"]})


def _costs(view: RunView, metric: str) -> Floats:
    """Rows of seconds and error: one for each solved stage, or else one for the run."""
    stages = [stage for stage in view.stages if stage["status"] == "solved"]
    errors = [stage["metrics"].get(metric) for stage in stages]
    rows = list(zip(np.cumsum([stage["seconds"] for stage in stages]), errors, strict=True))
    if not any(errors) and view.record and view.record.status == "solved":
        rows = [(view.record.seconds, view.metrics.get(metric))]
    return np.array([row for row in rows if row[1] is not None], dtype=float).reshape(-1, 2)


def _frontier(costs: Floats) -> Floats:
    """The rows that no quicker one matches."""
    costs = costs[np.lexsort(costs.T[::-1])]
    return costs[costs[:, 1] < np.minimum.accumulate(np.append(np.inf, costs[:-1, 1]))]


@figure("Cost", "Error against time", _judged)
def work_precision(views: Sequence[RunView], picks: Picks) -> Plot:
    """A line for each method, over its stages or runs. Down and to the left is better, and nothing beats the dashed
    frontier. Runs are timed again once all is still: warm, alone, and the short ones several times."""
    metric = _metric(views, picks)
    costs = {view: _costs(view, metric) for view in views}
    alone = defaultdict[str, list[RunView]](list)
    for view in views:
        if len(costs[view]) == 1:
            alone[view.run.spec.method].append(view)
    series = []
    for family in alone.values():
        line = np.array(sorted(costs[view][0].tolist() for view in family))
        series.append(Series(family[0].label, family[0].colour, line[:, 0], line[:, 1], faint=True))
    series += [Series(view.label, view.colour, points[:, 0], points[:, 1], "joined") for view, points in costs.items()]
    sound = [points for view, points in costs.items() if not view.failed]
    if len(best := _frontier(np.vstack([np.empty((0, 2)), *sound]))) > 1 and len(views) > 1:
        series.append(Series("frontier", None, best[:, 0].repeat(2)[1:], best[:, 1].repeat(2)[:-1]))
    busy = not all(view.record for view in views)
    return Plot(
        Axis("Solver time, seconds", log=True),
        Axis(METRICS[metric].heading, log=not METRICS[metric].whole),
        series,
        "No run has been judged yet." if busy else "The judge has no error figure for these runs.",
        note="first timings" if any(untimed(view.run) for view in views) else "",
    )


def _significant(error: float) -> float:
    """Two digits of it, and none of what is only rounding."""
    return max(float(f"{error:.1e}"), _ROUNDING)


def ranked(views: Sequence[RunView], metric: str) -> list[RunView]:
    def merit(view: RunView) -> tuple[bool, float, float]:
        error = view.metrics.get(metric)
        return view.state != "solved", np.inf if error is None else _significant(error), view.run.seconds

    return sorted(views, key=merit)


def _remark(view: RunView) -> str:
    if view.record and view.record.results.get("is_yardstick") and not note_on_screen(view.run):
        return "The yardstick: the others are measured from it."
    return note_on_screen(view.run) if view.record else ""


def ranking_of(views: Sequence[RunView], picks: Picks) -> tuple[list[RunView], Table]:
    metric = _metric(views, picks)
    judged = [view for view in views if view.state == "solved" and view.metrics.get(metric) is not None]
    # Whole runs, as the rows show them: a quick early stage does not put its run on the frontier.
    ends = {view: [view.run.seconds, _significant(view.metrics[metric])] for view in judged}
    best = _frontier(np.array(list(ends.values())).reshape(-1, 2)).tolist()
    order, rows = ranked(views, metric), []
    for rank, view in enumerate(order, 1):
        placed = view in ends
        remarks = view.state, "yes" if ends.get(view) in best else "", _remark(view)
        seconds = view.record.seconds if view.record else None
        cells = view.label, rank if placed else None, view.metrics.get(metric), seconds, *remarks
        rows.append(Row(cells, view.colour))
    error = Column(METRICS[metric].heading, ".6g" if METRICS[metric].whole else ".1e", METRICS[metric].meaning)
    columns = (
        Column("Run"),
        Column("Rank", "d"),
        error,
        Column("Seconds", ".3f"),
        Column("Status"),
        Column("Frontier", help="No other run is both quicker and as accurate"),
        Column("Note"),
    )
    return order, Table(columns, tuple(rows))


@figure("Cost", "Ranking", _judged)
def ranking(views: Sequence[RunView], picks: Picks) -> Table:
    """By error to two digits, and then by time. Failures come last, with their causes."""
    return ranking_of(views, picks)[1]


FIGURES = [work_precision, ranking]

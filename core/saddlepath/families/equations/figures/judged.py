"""What the judge finds of finished policies: errors, moments, and the distance from a reference run.

The family of a twin form draws the same figures of its rules, with the public functions here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.figures.policies import general, on_test_path, stochastic
from saddlepath.families.equations.figures.variables import form_of, heading, in_full, with_notes
from saddlepath.families.equations.form import Policy
from saddlepath.families.equations.reported import Reported
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Cell, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

_PERCENTILES = np.linspace(1, 100, 100)
_UNFINISHED = "The judge scores each run once it has finished."
_SMALLEST_SIZE = 1e-2  # a variable that is smaller on average is measured against this


def scored(views: Sequence[RunView]) -> list[RunView]:
    return [view for view in views if view.metrics.get("euler_mean") is not None and view.step]


def percentiles_of(errors: Floats) -> Floats:
    return np.percentile(errors, _PERCENTILES) if errors.size else np.full_like(_PERCENTILES, np.nan)


def _percentiles(view: RunView) -> Floats:
    return percentiles_of(view.remember(on_test_path).errors.max(axis=0))


def percentile_plot(views: Sequence[RunView], percentiles: Callable[[RunView], Floats]) -> Plot:
    series = [
        Series(view.label, view.colour, _PERCENTILES, view.remember(percentiles), "curve") for view in scored(views)
    ]
    empty = "The judge has no figures for these runs." if all(view.record for view in views) else _UNFINISHED
    return Plot(Axis("Share of the test periods, %"), Axis("Error, unit-free", log=True), series, empty)


@figure("Judge", "Errors by percentile", general, 10)
def error_percentiles(views: Sequence[RunView], _: Picks) -> Plot:
    """The error that is not exceeded in that share of the test path's periods. A steep end says that a rule is good
    in most states, and poor in rare ones."""
    return percentile_plot(views, _percentiles)


def _results(view: RunView, key: str) -> Any:
    return view.record.results.get(key) if view.record else None


def table_by_run(title: str, names: Sequence[str], columns: Mapping[RunView, Mapping[str, Cell]], format: str) -> Table:
    rows = tuple(Row((name, *(cells.get(name) for cells in columns.values()))) for name in names)
    return Table((Column(title), *(Column(heading(view), format) for view in columns)), rows)


@figure("Judge", "Errors by equation", stochastic, 40)
def equation_errors(views: Sequence[RunView], picks: Picks) -> Table:
    """Each equation's expected residual over the mean size of its largest term. A p-value near zero says that forecast
    errors are predictable, which under the true solution they are not."""
    which = picks.choose("extent", "Statistic", {"mean": "Mean", "max": "Largest"})
    names, columns = [equation.title for equation in form_of(views).equations.dynamic], {}
    for view in views:
        columns[view] = {each["equation"]: each[which] for each in _results(view, "equation_errors") or ()}
        if test := _results(view, "den_haan_marcet"):
            columns[view]["Den Haan-Marcet p-value"] = f"{test['p_value']:.3f}"
    names += [name for cells in columns.values() for name in cells]
    return table_by_run("Equation", list(dict.fromkeys(names)), columns, ".2e")


def choose_moment(picks: Picks) -> str:
    return picks.choose("moment", "Statistic", {"std": "Std. dev.", "mean": "Mean"})


def _moment_notes(views: Sequence[RunView], statistic: str) -> list[str]:
    reportings = [view.solution_as(Reported).reporting for view in views if view.has(Reported)]
    notes = ["not in logs"] if any(reporting.logs for reporting in reportings) else []
    filters = {reporting.filter for reporting in reportings if statistic == "std"}
    if len(filters) > 1:
        return [*notes, "each run's own filter"]
    return notes + [cycle.title for cycle in filters if cycle]


@figure("Judge", "Common moments", general, 20)
def common_moments(views: Sequence[RunView], picks: Picks) -> Table:
    """Along the test path, and of the first country if there are several. Its shocks are the same for every run, so a
    difference is not sampling noise."""
    which = choose_moment(picks)
    form = form_of(views)
    names = {name: in_full(form, name) for name in form.equations.variables}
    moments = {view: (_results(view, "test_moments") or {}).get(which, {}) for view in views}
    columns = {view: {names.get(name, name): value for name, value in cells.items()} for view, cells in moments.items()}
    return table_by_run(with_notes("Variable", _moment_notes(views, which)), list(names.values()), columns, ".6g")


def _gaps(view: RunView, reference: RunView) -> Floats:
    """In each period of the reference's test path, the largest gap in a variable over that variable's mean size."""
    policy, visited = view.solution_as(Policy), reference.remember(on_test_path).periods
    decided = policy.decide(visited.before[policy.system.states].T, visited.shocks.T)
    sizes = np.maximum(np.abs(visited.now).mean(axis=1), _SMALLEST_SIZE)
    gaps = np.abs(decided - visited.now.T) / sizes
    return gaps[:, : len(policy.form.equations.variables)].max(axis=1)


def distance_table(views: Sequence[RunView], picks: Picks, gaps_of: Callable[[RunView, RunView], Floats]) -> Table:
    """`gaps_of` takes a run and the reference."""
    ranked = sorted(scored(views), key=lambda view: view.metrics["euler_mean"])
    options = {str(view.colour): view.label for view in ranked}
    reference = ranked[list(options).index(picks.choose("reference", "Reference", options))] if ranked else None
    rows = []
    for view in views:
        cells: tuple[Cell, ...]
        if reference is None or view not in ranked:
            cells = None, None, "no error figures" if view.state == "solved" else view.state
        elif view is reference:
            cells = None, None, "the reference" if len(views) > 1 else "add a run to compare with this one"
        elif view.job.parameters != reference.job.parameters:
            cells = None, None, "other parameters"
        else:
            gaps = gaps_of(view, reference)
            cells = float(gaps.mean()), float(gaps.max()), "" if view.state == "solved" else view.state
        rows.append(Row((view.label, *cells), view.colour))
    columns = Column("Run"), Column("Mean gap", ".2e"), Column("Largest gap", ".2e"), Column("Note")
    return Table(columns, tuple(rows))


@figure("Judge", "Distance from a reference run", general, 30)
def reference_distance(views: Sequence[RunView], picks: Picks) -> Table:
    """At the states that the reference visits: the relative gap in capital or, for a model file, in the variable that
    differs most. By default the reference is the run with the smallest mean error."""
    return distance_table(views, picks, _gaps)


BETWEEN_RUNS = replace(reference_distance, worthwhile=lambda views: len(views) > 1)
FIGURES = [error_percentiles, common_moments, BETWEEN_RUNS, equation_errors]

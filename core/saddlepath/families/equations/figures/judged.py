"""What the judge finds of finished policies and rules: errors, moments, and the distance from a reference run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.judge import TestPath
from saddlepath.families.equations.figures.policies import stochastic, trial
from saddlepath.families.equations.figures.variables import form_of, heading, in_full, with_notes
from saddlepath.families.equations.methods.common.reported import Reported
from saddlepath.families.growth.capital_rule import capital_rule
from saddlepath.families.growth.figures.rules import has_rule
from saddlepath.families.growth.judge import Visits, euler_errors, visits
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Cell, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

_PERCENTILES = np.linspace(1, 100, 100)
_UNFINISHED = "The judge scores each run once it has finished."
_RULE_VARIABLES = ("Capital k", "Consumption c", "Productivity z")


def _judged(view: RunView) -> bool:
    return has_rule(view) or stochastic(view)


def _scored(views: Sequence[RunView]) -> list[RunView]:
    return [view for view in views if view.metrics.get("euler_mean") is not None and view.step]


def _rule(view: RunView) -> Any:
    return capital_rule(view.solution)


def _visits(view: RunView) -> Visits:
    test = view.job.method
    return visits(_rule(view), test if isinstance(test, TestPath) else TestPath())


def _percentiles(view: RunView) -> Floats:
    if has_rule(view):
        path = view.remember(_visits)
        errors = np.abs(euler_errors(_rule(view), path.k, path.z))
    else:
        errors = view.remember(trial).errors.max(axis=0)
    return np.percentile(errors, _PERCENTILES) if errors.size else np.full_like(_PERCENTILES, np.nan)


@figure("Judge", "Errors by percentile", _judged, 10)
def error_percentiles(views: Sequence[RunView], _: Picks) -> Plot:
    """The error that is not exceeded in that share of the test path's periods. A steep end says that a rule is good
    in most states, and poor in rare ones."""
    series = [
        Series(each.label, each.colour, _PERCENTILES, each.remember(_percentiles), "curve") for each in _scored(views)
    ]
    empty = "The judge has no figures for these runs." if all(view.record for view in views) else _UNFINISHED
    return Plot(Axis("Share of the test periods, %"), Axis("Error, unit-free", log=True), series, empty)


def _results(view: RunView, key: str) -> Any:
    return view.record.results.get(key) if view.record else None


def _table(title: str, names: Sequence[str], columns: Mapping[RunView, Mapping[str, Cell]], format: str) -> Table:
    rows = tuple(Row((name, *(own.get(name) for own in columns.values()))) for name in names)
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
    names += [name for own in columns.values() for name in own]
    return _table("Equation", list(dict.fromkeys(names)), columns, ".2e")


def _rule_moments(view: RunView, which: str) -> dict[str, Cell]:
    path = view.remember(_visits)
    consumption = _rule(view).form.consumption(path.k, path.z, path.k_next)
    statistic = np.std if which == "std" else np.mean
    found = zip(_RULE_VARIABLES, (path.k, consumption, path.z), strict=True)
    return {name: float(statistic(values[:, 0])) for name, values in found if len(values)}


def _moment_notes(views: Sequence[RunView], statistic: str) -> list[str]:
    reportings = [view.solution.reporting for view in views if view.has(Reported)]
    notes = ["not in logs"] if any(reporting.logs for reporting in reportings) else []
    filters = {reporting.filter for reporting in reportings if statistic == "std"}
    if len(filters) > 1:
        return [*notes, "each run's own filter"]
    return notes + [cycle.title for cycle in filters if cycle]


@figure("Judge", "Common moments", _judged, 20)
def common_moments(views: Sequence[RunView], picks: Picks) -> Table:
    """Along the test path, and of the first country if there are several. Its shocks are the same for every run, so a
    difference is not sampling noise."""
    which = picks.choose("moment", "Statistic", {"std": "Std. dev.", "mean": "Mean"})
    if has_rule(views[0]):
        scored = _scored(views)
        columns = {view: view.remember(_rule_moments, which) if view in scored else {} for view in views}
        return _table("Variable", _RULE_VARIABLES, columns, ".6g")
    form = form_of(views)
    names = {name: in_full(form, name) for name in form.equations.variables}
    found = {view: (_results(view, "test_moments") or {}).get(which, {}) for view in views}
    columns = {view: {names.get(name, name): value for name, value in own.items()} for view, own in found.items()}
    return _table(with_notes("Variable", _moment_notes(views, which)), list(names.values()), columns, ".6g")


def _gaps(view: RunView, reference: RunView) -> Floats:
    if has_rule(reference):
        path = reference.remember(_visits)
        return np.abs(_rule(view).next_capital(path.k, path.z) / path.k_next - 1)
    at, count = reference.remember(trial).periods, len(form_of([view]).equations.variables)
    gaps = view.solution.decide(at.before[view.solution.system.states].T, at.shocks.T).T - at.now
    return (np.abs(gaps).T / np.maximum(np.abs(at.now).mean(axis=1), 1e-2))[:, :count].max(axis=1)


@figure("Judge", "Distance from a reference run", _judged, 30)
def reference_distance(views: Sequence[RunView], picks: Picks) -> Table:
    """At the states that the reference visits: the relative gap in capital or, for a model file, in the variable that
    differs most. By default the reference is the run with the smallest mean error."""
    scored = sorted(_scored(views), key=lambda view: view.metrics["euler_mean"])
    options = {str(view.colour): view.label for view in scored}
    reference = scored[list(options).index(picks.choose("reference", "Reference", options))] if scored else None
    rows = []
    for view in views:
        cells: tuple[Cell, ...]
        if reference is None or view not in scored:
            cells = None, None, "no error figures" if view.state == "solved" else view.state
        elif view is reference:
            cells = None, None, "the reference" if len(views) > 1 else "add a run to compare with this one"
        elif view.job.parameters != reference.job.parameters:
            cells = None, None, "other parameters"
        else:
            gaps = _gaps(view, reference)
            cells = float(gaps.mean()), float(gaps.max()), "" if view.state == "solved" else view.state
        rows.append(Row((view.label, *cells), view.colour))
    columns = Column("Run"), Column("Mean gap", ".2e"), Column("Largest gap", ".2e"), Column("Note")
    return Table(columns, tuple(rows))


_BETWEEN_RUNS = replace(reference_distance, worthwhile=lambda views: len(views) > 1)
FIGURES = [error_percentiles, common_moments, _BETWEEN_RUNS, equation_errors]

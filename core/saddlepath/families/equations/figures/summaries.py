"""Tables with a row for each variable: steady states, moments and variance decompositions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.figures.policies import stochastic
from saddlepath.families.equations.figures.variables import (
    form_of,
    heading,
    in_full,
    root_search,
    shock_settings,
    with_notes,
)
from saddlepath.families.equations.form import EquationSolution, Moments, Policy, SteadyState
from saddlepath.families.equations.reported import Reported, Sampled
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Column, Row, Table
from saddlepath.figures.view import RunView


def _by_variable(views: Sequence[RunView], columns: Mapping[str, Floats | None], notes: Sequence[str] = ()) -> Table:
    """A figure that does not exist, such as the mean of a random walk, is left blank."""
    form, rows = form_of(views), []
    for at, name in enumerate(form.equations.variables):
        figures = (np.nan if values is None else float(values[at]) + 0.0 for values in columns.values())
        rows.append(Row((in_full(form, name), *(each if np.isfinite(each) else None for each in figures))))
    return Table((Column(with_notes("Variable", notes)), *(Column(title, ".6g") for title in columns)), tuple(rows))


def _tidy(values: Floats) -> Floats:
    """Rounding noise is shown as the zero that it stands for."""
    return np.where(np.abs(values) < 1e-14, 0.0, values)


def _values(view: RunView) -> Floats | None:
    steady_state = view.solution_as(EquationSolution).steady_state if view.has(EquationSolution) else None
    return None if steady_state is None else _tidy(steady_state)


def _changes(view: RunView) -> Floats | None:
    return _tidy(view.solution_as(SteadyState).changes) if view.has(SteadyState) else None


@figure("Tables", "Steady state", lambda view: view.yields(EquationSolution))
def steady_states(views: Sequence[RunView], picks: Picks) -> Table:
    """Each variable's value in the file's own units and, with balanced growth, its change in a period: a factor for a
    log-variable."""
    growing = any(root_search(view).growing for view in views)
    if len(views) == 1:
        (view,) = views
        state = "" if view.state == "solved" else f" ({view.state})"
        changes = {f"Change a period{state}": _changes(view)} if growing else {}
        return _by_variable(views, {f"Value{state}": _values(view)} | changes)
    options = {"values": "Values"} | ({"changes": "Changes a period"} if growing else {})
    column = _changes if picks.choose("steady", "Show", options) == "changes" else _values
    return _by_variable(views, {heading(view): column(view) for view in views})


steady_states_found = replace(steady_states, tab="Overview", shows=lambda view: view.yields(SteadyState), place=70)


def _has_moments(view: RunView) -> bool:
    """Only some kinds of policy have them in closed form."""
    if not stochastic(view):
        return False
    kind = view.job.method.yields
    return issubclass(kind, Policy) and kind.moments is not Policy.moments


def _in_logs(view: RunView) -> bool:
    return view.has(Reported) and view.solution_as(Reported).reporting.logs


def _statistics(view: RunView, moments: Moments) -> dict[str, Floats]:
    """The first autocorrelation, or as many as the file's option ar asks for."""
    form = form_of([view])
    columns = {"Mean": _tidy(moments.mean), "Std. dev.": moments.deviation}
    lags = moments.autocorrelation.T if "ar" in form.outline.options else moments.autocorrelation.T[:1]
    for lag, values in enumerate(lags, 1):
        columns["Autocorrelation" if lag == 1 else f"At lag {lag}"] = values
    if moments.shares.shape[1] > 1:
        order = " (order 1)" if any(note.startswith("pruned") for note in moments.notes) else ""
        for shock, share in zip(form.equations.shocks, moments.shares.T, strict=True):
            columns[f"Share of {shock}{order}"] = _tidy(share)
    return columns


def _moment_table(views: Sequence[RunView], picks: Picks, moments: Mapping[RunView, Moments]) -> Table:
    """What holds for all runs is noted over the variables, and the rest over each run's column."""
    if not moments:
        return _by_variable(views, {})
    statistics = {view: _statistics(view, each) for view, each in moments.items()}
    first = next(iter(moments))
    common = [note for note in moments[first].notes if all(note in each.notes for each in moments.values())]
    if len(moments) == 1:
        return _by_variable(views, statistics[first], common)
    offered = {name: name for columns in statistics.values() for name in columns}
    statistic, columns = picks.choose("statistic", "Statistic", offered), {}
    for view, each in moments.items():
        title = with_notes(heading(view), [note for note in each.notes if note not in common])
        columns[title] = statistics[view].get(statistic)
    return _by_variable(views, columns, common)


@figure("Tables", "Moments", _has_moments)
def moments(views: Sequence[RunView], picks: Picks) -> Table:
    """In closed form: the mean to second order and unfiltered, and the rest to first order unless marked as pruned.
    A share is of the variance."""
    closed = {view: view.solution_as(Policy).moments(_in_logs(view)) for view in views if view.has(Policy)}
    return _moment_table(views, picks, {view: each for view, each in closed.items() if each})


@figure("Tables", "Simulated moments", lambda view: view.yields(Sampled) and shock_settings(view).random)
def sample_moments(views: Sequence[RunView], picks: Picks) -> Table:
    """Of the run's own random path, less its first periods. The mean is unfiltered."""
    solutions = {view: view.solution_as(Sampled) for view in views if view.has(Sampled)}
    sampled = {view: solution.sample_moments(_in_logs(view)) for view, solution in solutions.items() if solution.random}
    return _moment_table(views, picks, sampled)


def _has_horizons(view: RunView) -> bool:
    return _has_moments(view) and bool(form_of([view]).outline.lists.get("conditional_variance_decomposition"))


@figure("Tables", "Conditional variance decomposition", _has_horizons)
def conditional_shares(views: Sequence[RunView], picks: Picks) -> Table:
    """Each shock's share of the variance of the error in a forecast that many periods ahead, to first order. No
    filter applies to a forecast."""
    form, view = form_of(views), picks.choose_run("run", "Run", views)
    by_horizon = view.solution_as(Policy).conditional_shares if view.has(Policy) else {}
    rows = []
    for index, name in enumerate(form.equations.variables):
        for horizon, shares in by_horizon.items():
            cells = [share if np.isfinite(share) else None for share in _tidy(shares[index]).tolist()]
            rows.append(Row((in_full(form, name), horizon, *cells)))
    filtered = view.has(Reported) and view.solution_as(Reported).reporting.filter
    notes = ["unfiltered"] if by_horizon and filtered else []
    shocks = (Column(f"Share of {shock}", ".6g") for shock in form.equations.shocks)
    return Table((Column(with_notes("Variable", notes)), Column("Periods ahead", "d"), *shocks), tuple(rows))


FIGURES = [steady_states_found, steady_states, moments, sample_moments, conditional_shares]

"""Tables with a row for each variable: steady states and moments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.policies import stochastic
from saddlepath.figures.shapes import Column, Row, Table
from saddlepath.figures.variables import form_of, heading, in_full
from saddlepath.figures.view import RunView
from saddlepath.forms.equations import EquationSolution, Moments, Policy, SteadyState


def _by_variable(views: Sequence[RunView], columns: Mapping[str, Floats | None]) -> Table:
    """A figure that does not exist, such as the mean of a random walk, is left blank."""
    form, rows = form_of(views), []
    for at, name in enumerate(form.equations.variables):
        figures = (np.nan if values is None else float(values[at]) + 0.0 for values in columns.values())
        rows.append(Row((in_full(form, name), *(each if np.isfinite(each) else None for each in figures))))
    return Table((Column("Variable"), *(Column(title, ".6g") for title in columns)), tuple(rows))


def _tidy(values: Floats) -> Floats:
    """Rounding noise is shown as the zero that it stands for."""
    return np.where(np.abs(values) < 1e-14, 0.0, values)


def _values(view: RunView) -> Floats | None:
    resting = view.has(EquationSolution) and view.solution.steady_state is not None
    return _tidy(view.solution.steady_state) if resting else None


def _changes(view: RunView) -> Floats | None:
    return _tidy(view.solution.changes) if view.has(SteadyState) else None


@figure("Tables", "Steady state", lambda view: view.yields(EquationSolution))
def steady_states(views: Sequence[RunView], picks: Picks) -> Table:
    """Each variable's value in the file's own units and, with balanced growth, its change in a period: a factor for a
    log-variable."""
    growing = any(view.job.settings.get("growth") for view in views)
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
    return stochastic(view) and view.job.method.yields.moments is not Policy.moments  # type: ignore[attr-defined]


def _statistics(found: Moments, shocks: Sequence[str]) -> dict[str, Floats]:
    columns = {"Mean": _tidy(found.mean), "Std. dev.": found.deviation, "Autocorrelation": found.autocorrelation[:, 0]}
    shares = {f"Share of {shock}": _tidy(share) for shock, share in zip(shocks, found.shares.T, strict=True)}
    return columns | (shares if len(shocks) > 1 else {})


@figure("Tables", "Moments", _has_moments)
def moments(views: Sequence[RunView], picks: Picks) -> Table:
    """In closed form: the mean to second order, and the rest to first. A share is of the variance."""
    found = {
        heading(view): _statistics(own, form_of(views).equations.shocks)
        for view in views
        if view.has(Policy) and (own := view.solution.moments())
    }
    if len(found) <= 1:
        return _by_variable(views, next(iter(found.values()), {}))
    statistic = picks.choose("statistic", "Statistic", {name: name for name in next(iter(found.values()))})
    return _by_variable(views, {label: own[statistic] for label, own in found.items()})


FIGURES = [steady_states_found, steady_states, moments]

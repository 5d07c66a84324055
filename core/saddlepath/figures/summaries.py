"""Tables with a row for each variable: steady states and moments."""

from collections.abc import Mapping, Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.dynamics import form_of
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Column, Row, Table
from saddlepath.figures.view import RunView
from saddlepath.forms.equations import EquationSolution, Moments, Policy, SteadyState


def _by_variable(views: Sequence[RunView], columns: Mapping[str, Floats]) -> Table:
    """A figure that does not exist, such as the mean of a random walk, is left blank."""
    names = form_of(views).equations.variables if columns else ()
    rows = (
        Row((name, *(float(values[at]) + 0.0 if np.isfinite(values[at]) else None for values in columns.values())))
        for at, name in enumerate(names)
    )
    return Table((Column("Variable"), *(Column(heading, ".6g") for heading in columns)), tuple(rows))


def _tidy(values: Floats) -> Floats:
    """Rounding noise is shown as the zero that it stands for."""
    return np.where(np.abs(values) < 1e-14, 0.0, values)


@figure("Tables", "Steady state", lambda view: view.yields(EquationSolution))
def steady_states(views: Sequence[RunView], _: Picks) -> Table:
    """Each variable's level and, with balanced growth, its change: a factor for a log-variable."""
    columns = {}
    for view in views:
        if view.has(EquationSolution) and view.solution.steady_state is not None:
            columns[view.label if len(views) > 1 else "Level"] = _tidy(view.solution.steady_state)
            if view.has(SteadyState) and view.solution.growing:
                columns[f"Change: {view.label}" if len(views) > 1 else "Change"] = _tidy(view.solution.changes)
    return _by_variable(views, columns)


@figure("Overview", "Steady state", lambda view: view.yields(SteadyState))
def steady_states_found(views: Sequence[RunView], picks: Picks) -> Table:
    """Each variable's level at this iteration and, with balanced growth, its change: a factor for a log-variable."""
    table = steady_states.build(views, picks)
    assert isinstance(table, Table)
    return table


def _statistics(found: Moments, shocks: Sequence[str]) -> dict[str, Floats]:
    columns = {"Mean": _tidy(found.mean), "Std. dev.": found.deviation, "Autocorrelation": found.autocorrelation[:, 0]}
    shares = {f"Share of {shock}": _tidy(share) for shock, share in zip(shocks, found.shares.T, strict=True)}
    return columns | (shares if len(shocks) > 1 else {})


@figure("Tables", "Moments", lambda view: view.yields(Policy))
def moments(views: Sequence[RunView], picks: Picks) -> Table:
    """In closed form: the mean to second order, and the rest to first. A share is of the variance."""
    found = {
        view.label: _statistics(own, form_of(views).equations.shocks)
        for view in views
        if view.has(Policy) and (own := view.solution.moments())
    }
    if len(found) <= 1:
        return _by_variable(views, next(iter(found.values()), {}))
    statistic = picks.choose("statistic", "Statistic", {name: name for name in next(iter(found.values()))})
    return _by_variable(views, {label: own[statistic] for label, own in found.items()})


FIGURES = [steady_states_found, steady_states, moments]

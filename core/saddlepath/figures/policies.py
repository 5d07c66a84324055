"""Figures of the policies of any model file, side by side on the judge's test path."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.euler import visits
from saddlepath.accuracy.policy import Trial
from saddlepath.base.arrays import Floats
from saddlepath.figures.dynamics import choose_variable, form_of
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.rules import has_rule
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView
from saddlepath.forms.equations import Policy

_GRID, _POINTS_IN_ALL = 120, 1500
_NO_SHOCKS = "No run has a policy, with shocks that have a variance."


def general(view: RunView) -> bool:
    return view.yields(Policy) and not has_rule(view)


def _trial(view: RunView) -> Trial:
    test: Any = view.job.method
    return Trial(view.solution, test)


def _tried(views: Sequence[RunView]) -> dict[RunView, Trial]:
    return {view: view.remember(_trial) for view in views if view.has(Policy) and view.solution.factor.any()}


def _arguments(trial: Trial) -> Floats:
    return np.vstack([trial.periods.before[trial.policy.system.states], trial.periods.shocks])


def _choose_argument(policy: Policy, picks: Picks) -> tuple[int, str]:
    names = [*policy.system.state_names(), *policy.form.equations.shocks]
    name = picks.choose("argument", "Against", {name: name for name in names})
    return names.index(name), name


@figure("Accuracy", "Policy", general)
def policy_slice(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable as one state or shock varies over its range, with the others at the steady state. The difference
    from a first-order run shows risk and precaution."""
    if not (trials := _tried(views)):
        return Plot(Axis(""), Axis(""), [], _NO_SHOCKS)
    first = next(iter(trials.values()))
    (place, label), (column, name) = choose_variable(views, picks), _choose_argument(first.policy, picks)
    visited = np.nan_to_num(_arguments(first)[column])
    grid, found = np.linspace(visited.min(), visited.max(), _GRID), {}
    for view, trial in trials.items():
        states = trial.policy.steady_state[trial.policy.system.states]
        at = np.tile(np.append(states, np.zeros(len(trial.policy.factor))), (_GRID, 1))
        at[:, column] = grid
        found[view.label] = trial.policy.decide(at[:, : len(states)], at[:, len(states) :])[:, place]
    options = {"": "Level"} | {label: f"− {label}" for label in found if len(found) > 1}
    less = picks.choose("less", "Show the difference from a run", options)
    series = [Series(view.label, view.colour, grid, found[view.label] - found.get(less, 0), "curve") for view in trials]
    return Plot(Axis(name), Axis("Difference" if less else label), series)


@figure("Accuracy", "Errors", general)
def errors_over_state(views: Sequence[RunView], picks: Picks) -> Plot:
    """The worst equation's unit-free error, at states visited on fresh shocks."""
    if not (trials := _tried(views)):
        return Plot(Axis(""), Axis(""), [], _NO_SHOCKS)
    column, name = _choose_argument(next(iter(trials.values())).policy, picks)
    series = []
    for at, (view, trial) in enumerate(trials.items()):
        some = slice(at, None, trial.errors.shape[1] * len(trials) // _POINTS_IN_ALL + 1)
        x, y = _arguments(trial)[column, some], trial.errors.max(axis=0)[some]
        series.append(Series(view.label, view.colour, x, y, "points"))
    return Plot(Axis(name), Axis("|Error|, unit-free", log=True), series)


def _findings(views: Sequence[RunView], key: str) -> dict[str, Any]:
    return {view.label or "Value": own for view in views if view.record and (own := view.record.results.get(key))}


def _table(heading: str, columns: dict[str, dict[str, Any]], format: str) -> Table:
    names = dict.fromkeys(name for own in columns.values() for name in own)
    rows = tuple(Row((name, *(own.get(name) for own in columns.values()))) for name in names)
    return Table((Column(heading), *(Column(label, format) for label in columns)), rows)


@figure("Judge", "Errors by equation", lambda view: view.yields(Policy))
def equation_errors(views: Sequence[RunView], picks: Picks) -> Table:
    """Each equation's expected residual over the mean size of its largest term. A p-value near zero says that forecast
    errors are predictable, which under the true solution they are not."""
    which = picks.choose("extent", "Statistic", {"mean": "Mean", "max": "Largest"})
    found = _findings(views, "equation_errors")
    columns = {label: {each["equation"]: each[which] for each in own} for label, own in found.items()}
    for label, test in _findings(views, "den_haan_marcet").items():
        columns[label]["Den Haan-Marcet p-value"] = f"{test['p_value']:.3f}"
    return _table("Equation", columns, ".2e")


@figure("Judge", "Common moments", lambda view: view.yields(Policy))
def common_moments(views: Sequence[RunView], picks: Picks) -> Table:
    """Along the test path. Its shocks are the same for every run, so a difference is not sampling noise."""
    which = picks.choose("moment", "Statistic", {"std": "Std. dev.", "mean": "Mean"})
    return _table("Variable", {label: own[which] for label, own in _findings(views, "test_moments").items()}, ".6g")


def _gaps(view: RunView, reference: RunView) -> Floats:
    if has_rule(reference) and (rule := capital_rule(reference.solution)) and (own := capital_rule(view.solution)):
        test: Any = reference.job.method
        path = reference.remember(lambda _: visits(rule, test))
        return np.abs(own.next_capital(path.k, path.z) / path.k_next - 1)
    at, count = reference.remember(_trial).periods, len(form_of([view]).equations.variables)
    gaps = view.solution.decide(at.before[view.solution.system.states].T, at.shocks.T).T - at.now
    return (np.abs(gaps).T / np.maximum(np.abs(at.now).mean(axis=1), 1e-2))[:, :count].max(axis=1)


@figure("Judge", "Distance from a reference run", lambda view: view.yields(Policy) or has_rule(view))
def reference_distance(views: Sequence[RunView], picks: Picks) -> Table:
    """At the states that the reference visits: the relative gap in capital or, for a model file, in the variable that
    differs most. Only runs with its parameters are listed. By default it is the run with the smallest mean error."""
    solved = [view for view in views if view.metrics.get("euler_mean") is not None and view.step]
    rows = []
    if len(solved) > 1:
        solved.sort(key=lambda view: view.metrics["euler_mean"])
        chosen = picks.choose("reference", "Reference", {view.label: view.label for view in solved})
        reference = next(view for view in solved if view.label == chosen)
        for view in solved:
            if view is not reference and view.job.parameters == reference.job.parameters:
                gaps = _gaps(view, reference)
                rows.append(Row((view.label, float(gaps.mean()), float(gaps.max())), view.colour))
    return Table((Column("Run"), Column("Mean", ".2e"), Column("Largest", ".2e")), tuple(rows))


FIGURES = [policy_slice, errors_over_state, common_moments, reference_distance, equation_errors]

"""Figures of decision rules for capital. With several countries they show the first."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.euler import Visits, euler_errors, visits
from saddlepath.base.arrays import Floats
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.forms.bellman import BellmanForm
from saddlepath.forms.equations import EquationForm, Policy
from saddlepath.forms.euler import DecisionRule, EulerForm, TestPath

_PERIODS = 1000
_POINTS_IN_ALL = 1200
_GRID = 80
_STATES = {"k": "Capital k", "z": "Productivity z"}
_EXACT = "closed form"


def _form(view: RunView) -> EulerForm | None:
    problem = view.job.problem
    if isinstance(problem, EquationForm | BellmanForm):
        return problem.euler
    return problem if isinstance(problem, EulerForm) else None


def has_rule(view: RunView) -> bool:
    return (view.yields(DecisionRule) or view.yields(Policy)) and _form(view) is not None


def has_closed_form(view: RunView) -> bool:
    return has_rule(view) and (form := _form(view)) is not None and form.exact_rule() is not None


def _rule(view: RunView) -> Any:
    return capital_rule(view.solution)


def _visits(view: RunView) -> Visits:
    test = view.job.method
    return visits(_rule(view), TestPath(test_seed=getattr(test, "test_seed", 1), test_periods=_PERIODS))


def _sample(view: RunView, place: int, runs: int) -> Visits:
    """Each run takes other periods of the path, or the last one drawn would hide the rest."""
    path = view.remember(_visits)
    stride = max(runs, -(-_PERIODS * runs // _POINTS_IN_ALL), path.k.shape[1] // 2)
    return Visits(path.k[place::stride], path.z[place::stride], path.k_next[place::stride])


def _errors(view: RunView, place: int, runs: int) -> Floats:
    sample = _sample(view, place, runs)
    return np.abs(euler_errors(_rule(view), sample.k, sample.z)[:, 0])


def _started(views: Sequence[RunView]) -> list[tuple[int, RunView]]:
    return [(place, view) for place, view in enumerate(views) if view.step and _rule(view)]


def _state_axis(views: Sequence[RunView], state: str) -> Axis:
    several = any(getattr(view.job.problem, "stocks", 1) > 1 for view in views)
    return Axis(_STATES[state] + (", country 1" if several else ""))


@figure("Overview", "Ergodic set", has_rule)
def ergodic_set(views: Sequence[RunView], _: Picks) -> Plot:
    """The states that the economy visits under each current rule. The corners of the box are never reached."""
    series = []
    for place, view in _started(views):
        sample = _sample(view, place, len(views))
        series.append(Series(view.label, view.colour, sample.k[:, 0], sample.z[:, 0], "points"))
    return Plot(_state_axis(views, "k"), _state_axis(views, "z"), series)


@figure("Overview", "Euler errors", has_rule, 80)
def errors_over_state(views: Sequence[RunView], picks: Picks) -> Plot:
    """The unit-free Euler error at states visited on fresh shocks. 10⁻⁶ is a mistake of a dollar in a million."""
    state = picks.choose("state", "Against", _STATES)
    series = []
    for place, view in _started(views):
        x = getattr(_sample(view, place, len(views)), state)[:, 0]
        series.append(Series(view.label, view.colour, x, view.remember(_errors, place, len(views)), "points"))
    return Plot(_state_axis(views, state), Axis("|Error|, unit-free", log=True), series)


@figure("Accuracy", "Distance from the closed form", has_closed_form)
def distance_over_state(views: Sequence[RunView], picks: Picks) -> Plot:
    """The relative gap between each rule and the exact one, k′ = αβ z k^α, at the states visited."""
    state = picks.choose("state", "Against", _STATES)
    series = []
    for place, view in _started(views):
        sample = _sample(view, place, len(views))
        gap = sample.k_next / _rule(view).form.exact_rule().next_capital(sample.k, sample.z) - 1
        series.append(Series(view.label, view.colour, getattr(sample, state)[:, 0], np.abs(gap[:, 0]), "points"))
    return Plot(_state_axis(views, state), Axis("|k′ / exact − 1|", log=True), series)


def _slice(rule: DecisionRule, grid: Floats) -> Floats:
    """k' as the first stock varies, with the others and productivity at their steady state."""
    k = np.full((len(grid), rule.form.stocks), rule.form.steady_capital)
    k[:, 0] = grid
    return rule.next_capital(k, np.ones_like(k))[:, 0]


def _capital_grid(view: RunView) -> Floats:
    """The range of the linearised model, which stays put while the rule moves."""
    form = _rule(view).form
    k = form.linearised_rule().simulate(form.productivity(1, _PERIODS))[:, 0]
    return np.linspace(max(k.min(), k[0] / 10), max(k.max(), k[0] * 1.001), _GRID)


@figure("Overview", "Policy function", has_rule, 70)
def policy_function(views: Sequence[RunView], picks: Picks) -> Plot:
    """Next period's capital at z = 1. Good rules coincide to the eye: show their difference to tell them apart."""
    rules = {view.label: _rule(view) for _, view in _started(views)}
    exact_rules = [rule.form.exact_rule() for rule in rules.values()]
    if rules and all(exact_rules) and len({(rule.form.alpha, rule.form.beta) for rule in exact_rules}) == 1:
        rules = {_EXACT: exact_rules[0], **rules}
    options = {"level": "k′", "change": "k′ − k"} | {f"less {name}": f"k′ − {name}" for name in rules}
    shown = picks.choose("policy", "Show", options)
    series = []
    for _, view in _started(views):
        grid = view.remember(_capital_grid)
        if shown in ("level", "change"):
            baseline = grid if shown == "change" else np.zeros(_GRID)
        else:
            baseline = _slice(rules[shown.removeprefix("less ")], grid)
        series.append(Series(view.label, view.colour, grid, _slice(_rule(view), grid) - baseline, "curve"))
    if _EXACT in rules:
        series.append(Series(_EXACT, None, grid, _slice(rules[_EXACT], grid) - baseline))
    label = {"level": "Next capital k′", "change": "k′ − k"}.get(shown, "Gap in k′")
    return Plot(Axis(f"{_state_axis(views, 'k').label}, at z = 1"), Axis(label), series)


FIGURES = [ergodic_set, policy_function, errors_over_state, distance_over_state]

"""Occasionally binding constraints: the gaps, the news, the equilibria, M, and the distance from the yardstick."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.contracts.registry import METRICS
from saddlepath.families.bounds.global_figures import crisis_table, existence
from saddlepath.families.bounds.planner_figures import policy_function, value_function
from saddlepath.families.bounds.solutions import Bounded, Gaps, Guessed, consequences
from saddlepath.families.equations.figures.dynamics import (
    LEGIBLE_PERIODS,
    UNBOUNDED,
    beginning,
    curve,
    path_axis,
    shading,
)
from saddlepath.families.equations.figures.variables import (
    choose_variable,
    form_of,
    in_brief,
    left_off,
    level_label,
    nothing_yet,
    shock_settings,
)
from saddlepath.families.equations.form import ForeseenPaths, Paths
from saddlepath.families.equations.judge.yardstick import distances
from saddlepath.figures.by_setting import against_setting
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

_MOST_POINTS = 1500  # in a scatter of all runs together, which keeps it quick to draw


def _bounded(view: RunView) -> bool:
    return view.yields(Bounded)


def _solutions(views: Sequence[RunView]) -> dict[RunView, Bounded]:
    return {view: view.solution_as(Bounded) for view in views if view.has(Bounded)}


def _gaps(views: Sequence[RunView]) -> dict[RunView, Gaps]:
    gaps = {view: solution.gaps() for view, solution in _solutions(views).items()}
    return {view: each for view, each in gaps.items() if each is not None}


def _choose_constraint(shown: Mapping[RunView, Gaps], picks: Picks) -> int:
    """By default, the one that the path without bounds comes nearest to breaking."""
    if not shown:
        return 0
    first = next(iter(shown))
    options = {str(at): title for at, title in enumerate(first.solution_as(Bounded).titles)}
    gaps = shown[first].unconstrained[:, :LEGIBLE_PERIODS]
    nearest = np.nan_to_num(gaps.min(axis=1) / np.abs(gaps).max(axis=1)).argmin()
    return int(picks.choose("constraint", "Constraint", options, int(nearest)))


def _why_empty(views: Sequence[RunView], unfinished: str) -> str:
    if not all(view.record for view in views):
        return unfinished
    if any(solution.gaps() is None for solution in _solutions(views).values()):
        return "These regimes are not a complementarity problem, so there is none."
    return "The run ended before it had this."


@figure("Overview", "Constraint", _bounded, 20)
def gap(views: Sequence[RunView], picks: Picks) -> Plot:
    """How far a constraint is from binding, which may not be negative. Spells at the bound are shaded. For one that
    binds in the steady state, this is how hard it binds."""
    shown = _gaps(views)
    at = _choose_constraint(shown, picks)
    series = [curve(view, gaps.unconstrained[at], faint=True) for view, gaps in shown.items()]
    series += [curve(view, gaps.imposed[at]) for view, gaps in shown.items()]
    series += [Series("", None, line.x[[0, -1]], np.zeros(2)) for line in series[:1]]
    bands = [shading(view, view.solution_as(Bounded).binding()[at]) for view in shown]
    y, empty = Axis("Distance from the bound"), _why_empty(views, "Solving…")
    return beginning(Plot(path_axis(views), y, series, empty, bands=bands, note=UNBOUNDED if shown else ""))


@figure("Overview", "News", _bounded, 70)
def news(views: Sequence[RunView], picks: Picks) -> Plot:
    """The anticipated push y that holds a constraint at its bound in each period, in the units of its distance."""
    shown = _gaps(views)
    at = _choose_constraint(shown, picks)
    series = [curve(view, view.solution_as(Bounded).news()[at]) for view in shown]
    return beginning(Plot(path_axis(views), Axis("Push to hold the bound"), series, _why_empty(views, "Solving…")))


@figure("Bounds", "Equilibria", _bounded)
def equilibria(views: Sequence[RunView], picks: Picks) -> Plot:
    """Every path found for the first shock. The one that a run follows is marked, and the others are faint."""
    solutions = _solutions(views)
    listed = {view: solution.equilibria() for view, solution in solutions.items()}
    listed = {view: plans for view, plans in listed.items() if plans}
    variable, name = choose_variable(views, picks)
    others, followed = [], []
    for view, plans in listed.items():
        taken = 0 if view.failed else 1
        followed += [curve(view, plan.levels[variable]) for plan in plans[:taken]]
        others += [curve(view, plan.levels[variable], faint=True) for plan in plans[taken:]]
    searched = max((solutions[view].searched for view in listed), default=0)
    if not all(view.record for view in views):
        extent, empty = "still searching", "Searching for equilibria…"
    else:
        extent = f"all in {searched} periods" if searched else "maybe more"
        examined = any(solution.news_matrix() is not None for solution in solutions.values())
        empty = "None was found." if examined else _why_empty(views, "")
    note = f"{max(map(len, listed.values()))} found, {extent}" if listed else ""
    note += "; faint: not taken" if others else ""
    x = Axis("Period, if no more shocks come", whole=True) if shock_settings(views[0]).random else path_axis(views)
    return Plot(x, Axis(level_label(form_of(views), name)), [*others, *followed], empty, note=note)


def _after_one_experiment(view: RunView) -> bool:
    """In a random simulation the first shock is of no special interest."""
    return _bounded(view) and not shock_settings(view).random


@figure("Bounds", "Effect of news", _bounded)
def matrix(views: Sequence[RunView], picks: Picks) -> Plot:
    """The matrix M. Entry (t, k) is the response of the distance from the bound in period t to news of a push in period
    k. With several constraints there is a block for each pair."""
    view = picks.choose_run("matrix of", "Run", views)
    m = view.solution_as(Bounded).news_matrix() if view.has(Bounded) else None
    note = "" if m is None else f"blue > 0 > orange; {m.min():.2g} to {m.max():.2g}"
    x, y = Axis("Period of the push", whole=True), Axis("Period of the effect", whole=True, reversed=True)
    return Plot(x, y, [], _why_empty([view], "It is examined when the run ends…"), heat=m, note=note)


@figure("Bounds", "Guesses", lambda view: view.yields(Guessed))
def guesses(views: Sequence[RunView], picks: Picks) -> Plot:
    """The periods at the bound in each guess, from "none" on. A guess that comes back is a cycle. Step or replay the
    run to see each one's path."""
    view, series = picks.choose_run("guesses of", "Run", views), []
    tried = view.solution_as(Guessed).guesses() if view.has(Guessed) else None
    if tried is not None:
        guess, period = np.nonzero(tried)
        series.append(
            Series("", None, np.array([0.5, np.nan, max(period, default=5) + 2]), np.array([1, 1, len(tried)]))
        )
        series.append(Series(view.label, view.colour, period + 1, guess + 1, "cells"))
    x, y = Axis("Period at the bound", whole=True), Axis("Guess", whole=True, reversed=True)
    return Plot(x, y, series, _why_empty([view], "Solving…"), note="empty row: never at the bound" if series else "")


@figure("Bounds", "Existence and uniqueness", _bounded, 95)
def classes(views: Sequence[RunView], picks: Picks) -> Table:
    """The classes to which the matrix M of the effects of news belongs decide whether solutions exist and are
    unique within the horizon."""
    view = picks.choose_run("matrix of", "Run", views)
    diagnosis = view.solution_as(Bounded).diagnosis() if view.has(Bounded) else None
    words = {True: "yes", False: "no", None: "undecided"}
    rows = [Row((name, words[verdict], text)) for name, verdict, text in (consequences(diagnosis) if diagnosis else ())]
    rows = rows or [Row(("", "", _why_empty([view], "It is examined when the run ends…")))]
    return Table((Column("Kind of matrix"), Column("Holds?"), Column("What follows")), tuple(rows))


def _has_yardstick(view: RunView) -> bool:
    return view.yields(Paths) and not view.yields(ForeseenPaths) and form_of([view]).yardstick is not None


@figure("Accuracy", "Error against uncertainty", lambda view: _bounded(view) and _has_yardstick(view))
def error_against_uncertainty(views: Sequence[RunView], picks: Picks) -> Plot:
    """A point for each run. Lines join runs that differ only in the periods of risk: vary that setting."""
    metric = picks.choose("distance", "Error", {name: METRICS[name].heading for name in ("error_mean", "error_max")})
    series = against_setting(views, "uncertainty", lambda record: record.metrics.get(metric), following=["lookahead"])
    return Plot(
        Axis("Periods of risk S", whole=True),
        Axis(METRICS[metric].heading, log=True),
        series,
        nothing_yet(views, "an error figure"),
    )


def _distances(view: RunView, driver: str) -> tuple[Floats, Floats]:
    now, errors = distances(view.solution_as(Paths), shock_settings(view).shock_scale)
    return now[driver], errors


@figure("Accuracy", "Distance from the yardstick", _has_yardstick)
def distance_from_yardstick(views: Sequence[RunView], _: Picks) -> Plot:
    """The judged variable less its exact or global value, at each state visited. Precaution that a method misses shows
    as a gap of one sign near the bound."""
    judged = [view for view in views if view.has(Paths) and view.metrics.get("error_mean") is not None]
    form = form_of(views)
    yardstick = form.yardstick
    assert yardstick
    series = []
    for view in judged:
        x, y = view.remember(_distances, yardstick.driver)
        stride = len(x) * len(judged) // _MOST_POINTS + 1
        series.append(Series(view.label, view.colour, x[::stride], y[::stride], "points"))
    series += [Series("yardstick", None, np.array([x.min(), x.max()]), np.zeros(2))] if series else []
    empty = nothing_yet(views, "a distance from the yardstick")
    across, up = level_label(form, yardstick.driver), in_brief(form, yardstick.variable, "Error in ")
    return Plot(Axis(across), Axis(up), series, empty, note=left_off(form, yardstick.variable, up))


FIGURES = [
    replace(
        distance_from_yardstick, tab="Overview", shows=lambda view: _bounded(view) and _has_yardstick(view), place=72
    ),
    replace(news, tab="Bounds"),
    gap,
    news,
    replace(equilibria, tab="Overview", shows=_after_one_experiment, place=75),
    equilibria,
    matrix,
    guesses,
    classes,
    error_against_uncertainty,
    distance_from_yardstick,
    value_function,
    policy_function,
    existence,
    crisis_table,
]

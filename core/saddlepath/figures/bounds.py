"""Occasionally binding constraints: the gaps, the news, the equilibria, M, and the distance from the yardstick."""

from collections.abc import Sequence

import numpy as np

from saddlepath.accuracy.verdict import METRICS
from saddlepath.accuracy.yardstick import distances
from saddlepath.base.arrays import Floats
from saddlepath.figures.dynamics import PERIOD, UNBOUNDED, beginning, choose_variable, curve, form_of, shading
from saddlepath.figures.families import against_setting
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView
from saddlepath.forms.bounded import Bounded, consequences
from saddlepath.forms.equations import ForeseenPaths, Paths

_MOST_POINTS = 1500
_NO_LCP = "Nothing to show yet, or these regimes are not a complementarity problem."


def _bounded(view: RunView) -> bool:
    return view.yields(Bounded)


def _with(views: Sequence[RunView], part: str) -> list[RunView]:
    return [view for view in views if view.has(Bounded) and view.solution.part(part) is not None]


def _choose_constraint(views: Sequence[RunView], picks: Picks) -> int:
    titles = views[0].solution.titles if views else [""]
    return int(picks.choose("constraint", "Constraint", {str(at): title for at, title in enumerate(titles)}))


def _choose_run(views: Sequence[RunView], picks: Picks, name: str) -> RunView:
    by_label = {view.label: view for view in views}
    return by_label[picks.choose(name, "Run", {label: label for label in by_label})]


@figure("Overview", "Distance from the bound", _bounded)
def gap(views: Sequence[RunView], picks: Picks) -> Plot:
    """The gap w between the two branches of a constraint, which may not be negative. Spells at zero are shaded."""
    shown = _with(views, "gaps")
    at = _choose_constraint(shown, picks)
    series = [curve(view, view.solution.part("unbounded_gaps")[at], faint=True) for view in shown]
    series += [curve(view, view.solution.part("gaps")[at]) for view in shown]
    series += [Series("", None, line.x[[0, -1]], np.zeros(2)) for line in series[:1]]
    bands = [shading(view, view.solution.part("binding")[at]) for view in shown]
    return beginning(Plot(PERIOD, Axis("Gap w"), series, _NO_LCP, bands=bands, note=UNBOUNDED if shown else ""))


@figure("Overview", "News", _bounded)
def news(views: Sequence[RunView], picks: Picks) -> Plot:
    """The push y that holds a constraint at its bound in each period, in the units of its gap."""
    shown = _with(views, "gaps")
    at = _choose_constraint(shown, picks)
    series = [curve(view, view.solution.part("news")[at]) for view in shown]
    return beginning(Plot(PERIOD, Axis("News y"), series, _NO_LCP))


@figure("Overview", "Equilibria", _bounded)
def equilibria(views: Sequence[RunView], picks: Picks) -> Plot:
    """Every path found for the first shock. The one that the run follows is marked, and the others are faint."""
    found = {view: own for view in views if view.has(Bounded) and (own := view.solution.equilibria())}
    place, label = choose_variable(views, picks) if views else (0, "")
    series = [curve(view, each.levels[place], faint=True) for view, own in found.items() for each in own[1:]]
    series += [curve(view, own[0].levels[place]) for view, own in found.items()]
    searched = max((view.solution.searched for view in found), default=0)
    extent = f"all within {searched} periods" if searched else "others not ruled out"
    note = f"{max(map(len, found.values()))} found, {extent}" if found else ""
    return Plot(PERIOD, Axis(label), series, "None has been found.", note=note)


@figure("Bounds", "M", _bounded)
def matrix(views: Sequence[RunView], picks: Picks) -> Plot:
    """Entry (t, k) is the response of the gap in period t to news for period k: blue if positive, orange if negative.
    With several constraints there is a block for each pair."""
    shown = _with(views, "m")
    m = _choose_run(shown, picks, "matrix of").solution.part("m") if shown else None
    note = "" if m is None else f"{m.min():.3g} to {m.max():.3g}"
    return Plot(
        Axis("News for period", whole=True),
        Axis("Gap in period", whole=True, reversed=True),
        [],
        _NO_LCP,
        heat=m,
        note=note,
    )


@figure("Bounds", "Guesses", lambda view: _bounded(view) and view.job.settings["solver"] == "guess-verify")
def guesses(views: Sequence[RunView], picks: Picks) -> Plot:
    """The periods at the bound in each guess, from "none" on. A guess that comes back is a cycle. Step or replay the
    run to see each one's path."""
    series = []
    if shown := _with(views, "guesses"):
        view = _choose_run(shown, picks, "guesses of")
        tried = view.solution.part("guesses")
        guess, period = np.nonzero(tried)
        series.append(
            Series("", None, np.array([0.5, np.nan, max(period, default=5) + 2]), np.array([1, 1, len(tried)]))
        )
        series.append(Series(view.label, view.colour, period + 1, guess + 1, "cells"))
    return Plot(Axis("Period at the bound", whole=True), Axis("Guess", whole=True, reversed=True), series, _NO_LCP)


@figure("Bounds", "What M implies", _bounded)
def classes(views: Sequence[RunView], picks: Picks) -> Table:
    """The classes to which M belongs decide whether solutions exist and are unique within the horizon."""
    shown = _with(views, "m")
    diagnosis = _choose_run(shown, picks, "matrix of").solution.diagnosis() if shown else None
    words = {True: "yes", False: "no", None: "undecided"}
    rows = [Row((name, words[verdict], text)) for name, verdict, text in (consequences(diagnosis) if diagnosis else ())]
    return Table((Column("Class"), Column("M is one"), Column("So")), tuple(rows))


def _has_yardstick(view: RunView) -> bool:
    return view.yields(Paths) and not view.yields(ForeseenPaths) and form_of([view]).yardstick is not None


@figure("Accuracy", "Error against uncertainty", lambda view: _bounded(view) and _has_yardstick(view))
def error_against_uncertainty(views: Sequence[RunView], picks: Picks) -> Plot:
    """A point for each run. Lines join runs that differ only in the periods of uncertainty: vary that setting."""
    metric = picks.choose("distance", "Error", {name: METRICS[name][0] for name in ("error_mean", "error_max")})
    series = against_setting(views, "uncertainty", lambda record: record.metrics.get(metric), following=["lookahead"])
    return Plot(
        Axis("Periods of uncertainty S", whole=True),
        Axis(METRICS[metric][0], log=True),
        series,
        "No run has been judged.",
    )


def _distances(view: RunView, driver: str) -> tuple[Floats, Floats]:
    now, errors = distances(view.solution)
    return now[driver], errors


@figure("Accuracy", "Distance from the yardstick", _has_yardstick)
def distance_from_yardstick(views: Sequence[RunView], _: Picks) -> Plot:
    """The judged variable less its exact or global value, at each state visited. Precaution that a method misses shows
    as a gap of one sign near the bound."""
    judged = [view for view in views if view.has(Paths) and view.record and view.record.metrics]
    yardstick = form_of(views).yardstick if views else None
    if yardstick is None:
        return Plot(Axis(""), Axis(""), [])
    series = []
    for view in judged:
        x, y = view.remember(_distances, yardstick.driver)
        stride = len(x) * len(judged) // _MOST_POINTS + 1
        series.append(Series(view.label, view.colour, x[::stride], y[::stride], "points"))
    return Plot(Axis(yardstick.driver), Axis(f"{yardstick.variable} − yardstick"), series, "No run has been judged.")


FIGURES = [gap, news, equilibria, matrix, guesses, classes, error_against_uncertainty, distance_from_yardstick]

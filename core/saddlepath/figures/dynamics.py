"""Impulse responses and paths of a model's variables, overlaid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.figures.figure import Figure, Picks, figure
from saddlepath.figures.rules import has_rule
from saddlepath.figures.shapes import Axis, Band, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.forms.bounded import Bounded
from saddlepath.forms.equations import EquationForm, ForeseenPaths, Paths, Policy, Responses
from saddlepath.forms.planning import PlanningForm

PERIOD = Axis("Period", whole=True)
UNBOUNDED = "faint: no bounds"
_PANELS = 4
_LEGIBLE_PERIODS = 150


def form_of(views: Sequence[RunView]) -> EquationForm:
    problem = views[0].job.problem
    problem = problem.equations if isinstance(problem, PlanningForm) else problem
    assert isinstance(problem, EquationForm)
    return problem


def choose_variable(views: Sequence[RunView], picks: Picks, panel: int = 0) -> tuple[int, str]:
    """Its place, and a label for its axis. Those that the file's command lists come first."""
    form = form_of(views)
    names, judged = form.equations.variables, [form.yardstick.variable] if form.yardstick else []
    offered = {name: name for name in (*judged, *form.outline.reported, *names) if name in names}
    name = picks.choose(f"variable {panel}", "Variable", offered, default=panel)
    long_name = form.equations.long_names.get(name, "")
    return names.index(name), f"{name}, {long_name}" if 0 < len(long_name) <= 24 else name


def curve(view: RunView, values: Floats, faint: bool = False) -> Series:
    style = "line" if faint else "curve" if len(values) > 1 else "joined"
    return Series(view.label, view.colour, np.arange(1, len(values) + 1), values, style, faint)  # type: ignore[arg-type]


def shading(view: RunView, binding: AnyArray) -> Band:
    return Band(view.colour, np.flatnonzero(binding) + 1)


def beginning(plot: Plot) -> Plot:
    """A long simulation is legible only in part."""
    if max((series.x[-1] for series in plot.series), default=0) <= 2 * _LEGIBLE_PERIODS:
        return plot
    series = [
        replace(each, x=np.minimum(each.x, _LEGIBLE_PERIODS)[:_LEGIBLE_PERIODS], y=each.y[:_LEGIBLE_PERIODS])
        for each in plot.series
    ]
    return replace(plot, x=replace(PERIOD, label=f"Period, the first {_LEGIBLE_PERIODS}"), series=series)


def _overlaid(found: Mapping[RunView, Floats], picks: Picks | None, label: str, rest: tuple[str, float] | None) -> Plot:
    """With `picks`, the reader may ask for the difference from one run."""
    options = {"": "Level"} | {view.label: f"− {view.label}" for view in found if len(found) > 1}
    chosen = picks.choose("less", "Show the difference from a run", options) if picks else ""
    if chosen:
        base = next(values for view, values in found.items() if view.label == chosen)
        found = {view: values[: len(base)] - base[: len(values)] for view, values in found.items()}
    series = [curve(view, values) for view, values in found.items()]
    if series and rest and not chosen:
        series.append(Series(rest[0], None, np.array([1, max(len(each.x) for each in series)]), np.full(2, rest[1])))
    return Plot(PERIOD, Axis("Difference" if chosen else label), series, "No run has a solution to show.")


def _response(views: Sequence[RunView], picks: Picks, panel: int, differences: bool) -> Plot:
    if not views:
        return _overlaid({}, None, "", None)
    place, label = choose_variable(views, picks, panel)
    responses = {view: view.solution.responses() for view in views if view.has(Responses)}
    shocks = {shock: shock for own in responses.values() for shock in own}
    if responses and not shocks:
        return Plot(PERIOD, Axis(label), [], "The model has no shocks.")
    shock = picks.choose("shock", "Shock", shocks or {"": ""})
    found = {view: own[shock][place] for view, own in responses.items() if shock in own}
    return _overlaid(found, picks if differences else None, f"{label.split(',')[0]} − steady state", ("", 0.0))


def _path(views: Sequence[RunView], picks: Picks, panel: int, differences: bool) -> Plot:
    if not views:
        return _overlaid({}, None, "", None)
    place, label = choose_variable(views, picks, panel)
    found = {view: view.solution.paths()[place] for view in views if view.has(Paths)}
    resting = [view.solution.steady_state for view in found if view.solution.steady_state is not None]
    shared = resting and np.allclose([levels[place] for levels in resting], resting[0][place])
    caption = "" if any(view.has(Bounded) for view in found) else "steady state"
    rest = (caption, resting[0][place]) if shared else None
    plot = _overlaid(found, picks if differences else None, label, rest)
    bounded = [view for view in found if view.has(Bounded) and plot.y.label == label]
    free = [curve(view, view.solution.part("unbounded")[place], faint=True) for view in bounded]
    bands = [shading(view, view.solution.part("binding").any(axis=0)) for view in bounded]
    return replace(plot, series=[*free, *plot.series], bands=bands, note=UNBOUNDED if bounded else "")


def _responds(view: RunView) -> bool:
    return view.yields(Responses)


def _moves(view: RunView) -> bool:
    return view.yields(Paths)


@figure("Overview", "Response", lambda view: view.yields(Policy) and not has_rule(view))
def response(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable after one shock in period 1, less its path without the shock, in its own units."""
    return _response(views, picks, 0, differences=True)


@figure("Overview", "Path", _moves)
def path(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable's level under each run's shocks, at this iteration. Periods at a bound are shaded."""
    plot = _path(views, picks, 0, differences=True)
    return plot if any(view.yields(ForeseenPaths) for view in views) else beginning(plot)


def _panels(
    tab: str,
    model: Figure,
    shows: Callable[[RunView], bool],
    build: Callable[[Sequence[RunView], Picks, int, bool], Plot],
) -> list[Figure]:
    def panel(number: int) -> Figure:
        return Figure(tab, model.title, model.help, shows, lambda views, picks: build(views, picks, number, False))

    return [panel(number) for number in range(_PANELS)]


RESPONSES = _panels("Responses", response, _responds, _response)
PATHS = _panels("Paths", path, _moves, _path)


FIGURES = [response, path, *RESPONSES, *PATHS]

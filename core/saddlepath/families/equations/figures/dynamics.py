"""Impulse responses and paths of a model's variables, overlaid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.families.equations.figures.variables import (
    after_impulse,
    asked_for,
    choose_variable,
    compare_methods,
    form_of,
    guessing,
    has_twin,
    in_brief,
    in_full,
    left_off,
    level_label,
    nothing_yet,
    root_search,
    shock_settings,
    solution_at,
    under_shocks,
)
from saddlepath.families.equations.form import ForeseenPaths, Paths, Policy, Responses
from saddlepath.families.equations.reported import Reported
from saddlepath.families.equations.reporting import Reporting
from saddlepath.figures.figure import Figure, Picks, baseline, figure
from saddlepath.figures.shapes import Axis, Band, Handle, Plot, Series
from saddlepath.figures.view import RunView

PERIOD = Axis("Period", whole=True)
UNBOUNDED = "faint: no bound; shaded: at it"
EARLIER = "faint: earlier iterates"
DIFFERENCE = "Difference in "  # on an axis, before the name of a variable from which another run's is subtracted
_FEWEST_PANELS, _MOST_PANELS = 4, 12
LEGIBLE_PERIODS = 150  # about as many as a small panel can show apart


def curve(view: RunView, values: Floats, faint: bool = False) -> Series:
    style = "line" if faint else "curve" if len(values) > 1 else "joined"
    return Series(view.label, view.colour, np.arange(1, len(values) + 1), values, style, faint)  # type: ignore[arg-type]


def shading(view: RunView, binding: AnyArray) -> Band:
    return Band(view.colour, np.flatnonzero(binding) + 1)


def path_axis(views: Sequence[RunView]) -> Axis:
    return Axis(under_shocks(views), whole=True)


def _cut(axis: Axis) -> Axis:
    return replace(axis, label=f"{axis.label} (the first {LEGIBLE_PERIODS})")


def beginning(plot: Plot) -> Plot:
    """A long simulation is legible only in part."""
    if max((series.x[-1] for series in plot.series), default=0) <= 2 * LEGIBLE_PERIODS:
        return plot
    series = [
        replace(each, x=np.minimum(each.x, LEGIBLE_PERIODS)[:LEGIBLE_PERIODS], y=each.y[:LEGIBLE_PERIODS])
        for each in plot.series
    ]
    bands = [replace(band, x=band.x[band.x <= LEGIBLE_PERIODS]) for band in plot.bands]
    return replace(plot, x=_cut(plot.x), series=series, bands=bands)


def _reference(label: str, level: float, series: Sequence[Series]) -> list[Series]:
    ends = np.array([1, max((len(each.x) for each in series), default=0)])
    return [Series(label, None, ends, np.full(2, level))] if series else []


def _differences(curves: Mapping[RunView, Floats], base: RunView, x: Axis, name: str, logs: bool = False) -> Plot:
    subtracted = curves[base]
    series = [curve(view, values[: len(subtracted)] - subtracted[: len(values)]) for view, values in curves.items()]
    return Plot(
        x, Axis(in_brief(form_of([base]), name, DIFFERENCE + "log " * logs)), series, note=f"minus {base.label}"
    )


def _choose_path_difference(views: Sequence[RunView], picks: Picks, coincide: bool) -> RunView | None:
    """A choice of its own, since a large shock's path can stay in levels beside the differences of small responses."""
    # A run that may yet have a path counts, or the plot would change its kind after every edit.
    views = [view for view in views if view.has(Paths) or not view.record]
    if len(views) < 2:
        return None
    options = {"": "Levels"} | {str(view.colour): f"Minus {view.label}" for view in views}
    default = 1 + views.index(baseline(views)) if coincide else 0
    chosen = picks.choose("path less", "Paths", options, default)
    return next((view for view in views if str(view.colour) == chosen), None)


def _reporting(views: Sequence[RunView], index: int) -> Reporting | None:
    """How the file wants a variable's responses shown, if all these runs can do so: they share one axis."""
    if not views or not all(view.has(Reported) for view in views):
        return None
    solutions = [view.solution_as(Reported) for view in views]
    reporting = solutions[0].reporting
    return None if reporting.logs and not all(solution.has_log[index] for solution in solutions) else reporting


def _response(views: Sequence[RunView], picks: Picks, panel: int, coincide: bool) -> Plot:
    form, (index, name) = form_of(views), choose_variable(views, picks, panel)
    y = Axis(in_brief(form, name, "Change in "))
    started = [view for view in views if view.has(Responses)]
    shocks = {shock: in_full(form, shock) for view in started for shock in view.solution_as(Responses).impulse_names()}
    if not shocks:
        return Plot(PERIOD, y, [], nothing_yet(views, "a response") if form.equations.shocks else "It has no shocks.")
    shock = picks.choose("shock", "Shock", shocks)
    base = picks.choose_difference(views, "Responses", coincide)
    hit = [view for view in started if shock in view.solution_as(Responses).impulse_names()]
    reporting = _reporting(hit, index)
    if reporting:
        curves = {view: view.solution_as(Reported).shown_response(shock)[index] for view in hit}
    else:
        curves = {view: view.solution_as(Responses).response(shock)[index] for view in hit}
    logs, relative = (reporting.logs, reporting.relative_shock) if reporting else (False, 0.0)
    x = Axis(after_impulse(hit, shock, relative), whole=True)
    y = Axis(in_brief(form, name, "Change in log ")) if logs else y
    if base and base in curves:
        return _differences(curves, base, x, name, logs)
    series = [curve(view, values) for view, values in curves.items()]
    return Plot(x, y, [*series, *_reference("", 0.0, series)], note=left_off(form, name, y.label))


def _path_of(view: RunView, index: int) -> Floats | None:
    return view.solution_as(Paths).paths()[index] if view.has(Paths) else None


def earlier_paths(views: Sequence[RunView], index: int) -> list[Series]:
    """Newton's earlier iterates. Only the starting guess has a say in the axes, since the next may overshoot."""
    return [
        replace(curve(view, values, faint=True), sets_axes=count == 0)
        for view in views
        if view.yields(ForeseenPaths)
        for count, values in enumerate(view.earlier(_path_of, index))
        if values is not None
    ]


def _first_guess(view: RunView) -> Floats:
    return solution_at(view, view.steps[0], Paths).paths()


def path_handles(views: Sequence[RunView], index: int) -> list[Handle]:
    """The first guess at the path, which a drag sets to a constant."""
    view = next((view for view in views if root_search(view).takes_guess and view.has(Paths)), None)
    if view is None:
        return []
    guess = view.constant(_first_guess)[index]
    middle = len(guess) // 2
    return [Handle("starting guess", middle + 1, float(guess[middle]), lambda _, y: guessing(view, {index: y}))]


def _levels(view: RunView, first: int | None) -> Floats:
    return view.solution_as(Paths).paths() if first is None else view.solution_as(Paths).first_periods(first)


def _path(
    views: Sequence[RunView], picks: Picks, panel: int, coincide: bool, first: int | None = None, iterates: bool = False
) -> Plot:
    """Of all periods, or of the `first` ones. With `iterates`, it shows the way from the starting guess too."""
    (index, name), x = choose_variable(views, picks, panel), path_axis(views)
    base = _choose_path_difference(views, picks, coincide)
    curves = {view: view.remember(_levels, first)[index] for view in views if view.has(Paths)}
    if base and base in curves:
        return _differences(curves, base, x, name)
    series = [curve(view, values) for view, values in curves.items()]
    free, bands, resting = [], [], []
    for view in curves:
        solution = view.solution_as(Paths)
        if solution.steady_state is not None:
            resting.append(solution.steady_state[index])
        if (unconstrained := solution.unconstrained()) is not None:
            free.append(curve(view, unconstrained[index, :first], faint=True))
        if (binding := solution.at_bound()) is not None:
            bands.append(shading(view, binding[:first]))
    bounded = bool(free)
    if resting and np.ptp(resting) <= 1e-8 + 1e-5 * abs(resting[0]):
        series += _reference("" if bounded else "steady state", resting[0], series)
    y, note = Axis(level_label(form_of(views), name)), UNBOUNDED if bounded else ""
    plot = Plot(x, y, [*free, *series], nothing_yet(views, "a path"), bands=bands, note=note)
    if not iterates or bounded:  # with bounds, faint lines already mean something else
        return plot
    earlier = earlier_paths(views, index)
    return replace(
        plot, series=[*earlier, *series], note=EARLIER if earlier else "", handles=path_handles(views, index)
    )


def _responds(view: RunView) -> bool:
    return view.yields(Responses)


def _moves(view: RunView) -> bool:
    return view.yields(Paths)


def _some_policy(views: Sequence[RunView]) -> bool:
    """Without one, the Overview's Path already shows every run after the shock."""
    return any(view.yields(Policy) for view in views)


def _random(view: RunView) -> bool:
    return shock_settings(view).random


@figure("Overview", "Response", lambda view: _responds(view) and not has_twin(view), 15)
def response(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable after one shock in period 1, less its path without the shock: in the file's own units, or in
    logs or rescaled if it asks."""
    return _response(views, picks, 0, compare_methods(views))


@figure("Overview", "Path", _moves, 10)
def path(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable under the shocks, at this iteration and in the file's own units. Periods at a bound are shaded."""
    coincide = all(map(_random, views)) and compare_methods(views)
    if any(view.yields(ForeseenPaths) for view in views):
        return _path(views, picks, 0, coincide, iterates=True)
    if max(shock_settings(view).periods for view in views) <= 2 * LEGIBLE_PERIODS:
        return _path(views, picks, 0, coincide)
    plot = _path(views, picks, 0, coincide, LEGIBLE_PERIODS)
    return replace(plot, x=_cut(plot.x))


def _variable_counts(view: RunView) -> tuple[int, int]:
    """How many the file asks for, and how many panels they get."""
    form = form_of([view])
    asked = len(asked_for(form))
    return asked, min(max(asked, _FEWEST_PANELS), _MOST_PANELS, len(form.equations.variables))


def _panel(
    tab: str,
    like: Figure,
    shows: Callable[[RunView], bool],
    build: Callable[[Sequence[RunView], Picks, int, bool], Plot],
    number: int,
) -> Figure:
    def needed(view: RunView) -> bool:
        return shows(view) and number < view.constant(_variable_counts)[1]

    def draw(views: Sequence[RunView], picks: Picks) -> Plot:
        plot, (asked, panels) = build(views, picks, number, False), views[0].constant(_variable_counts)
        if number == panels - 1 and asked > panels:
            return replace(plot, note=f"{panels} of {asked} variables shown")
        return plot

    return Figure(tab, like.title, like.help, needed, draw)


RESPONSES = [_panel("Responses", response, _responds, _response, number) for number in range(_MOST_PANELS)]
PATHS = [_panel("Paths", path, _moves, _path, number) for number in range(_MOST_PANELS)]
FIGURES = [replace(response, worthwhile=_some_policy), path, *RESPONSES, *PATHS]

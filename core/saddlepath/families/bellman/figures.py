"""Figures of policies on a grid."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.judge import optimum, steps_from_exact, steps_from_optimum
from saddlepath.families.bellman.solutions import GridPolicy, InterpolatedPolicy
from saddlepath.families.trails import EARLIER, FIRST_GUESS, first_guess, key_to, starting_at, trail
from saddlepath.figures.by_setting import against_setting
from saddlepath.figures.figure import Picks, baseline, figure
from saddlepath.figures.shapes import Axis, Handle, Plot, Series
from saddlepath.figures.view import RunView

_CAPITAL = Axis("Capital k")
_BINS = 60
_SETTLED = 2e-3  # near enough, for a distribution that is on show for one frame
_MOST_POINTS = 250  # of a curve, which is about two pixels each


def _on_grid(view: RunView) -> bool:
    return view.yields(GridPolicy)


def _interpolated(view: RunView) -> bool:
    return view.yields(InterpolatedPolicy)


def _only_on_grid(view: RunView) -> bool:
    return _on_grid(view) and not _interpolated(view)


def _form(view: RunView) -> BellmanForm:
    return view.problem_as(BellmanForm)


def _solution(view: RunView) -> GridPolicy:
    return view.solution_as(GridPolicy)


Chosen: TypeAlias = list[tuple[RunView, int]]  # each run with a row of its chain
Measure: TypeAlias = Callable[[GridPolicy], Floats]


def _at_shock(views: Sequence[RunView], picks: Picks) -> Chosen:
    """Each run that has begun, with the row of its chain that is nearest the level that the reader chose."""
    begun = [view for view in views if view.step]
    levels = _solution(begun[0]).problem.z if begun else [1.0]
    options = {str(z): f"z = {z:.4g}" for z in levels}
    level = float(picks.choose("level", "Productivity", options, (len(levels) - 1) // 2))
    return [(view, int(np.abs(_solution(view).problem.z - level).argmin())) for view in begun]


def _drawn_points(view: RunView) -> Integers:
    last = len(_solution(view).problem.grid) - 1
    return np.unique(np.append(np.arange(0, last, last // _MOST_POINTS + 1), last))


def _capital(view: RunView) -> Floats:
    return _solution(view).problem.grid[view.constant(_drawn_points)]


def _row(view: RunView, measure: Measure, z: int) -> Floats:
    return measure(_solution(view))[z, view.constant(_drawn_points)]


def _curves(chosen: Chosen, measure: Measure) -> list[Series]:
    return [
        Series(view.label, view.colour, view.constant(_capital), view.remember(_row, measure, z), "curve")
        for view, z in chosen
    ]


def _earlier(chosen: Chosen, measure: Measure, every: int = 3) -> list[Series]:
    """Those of one run, since more would hide the curves themselves. A population shows its own spread."""
    if not chosen:
        return []
    views = [view for view, _ in chosen]
    view = baseline([view for view in views if _solution(view).population is None] or views)
    return trail(view, view.constant(_capital), view.earlier(_row, measure, dict(chosen)[view])[::every])


def _change(solution: GridPolicy) -> Floats:
    return solution.problem.grid[solution.policy] - solution.problem.grid


def _value(solution: GridPolicy) -> Floats:
    return solution.value


def _investment(solution: GridPolicy) -> Floats:
    return solution.problem.grid[solution.policy] - solution.problem.undepreciated


def _hours(solution: GridPolicy) -> Floats:
    return solution.hours


def _steps_from_exact(solution: GridPolicy) -> Floats:
    gaps = steps_from_exact(solution)
    assert gaps is not None
    return gaps


def _population(view: RunView, z: int) -> Series:
    solution = _solution(view)
    grid = solution.problem.grid
    assert solution.population is not None
    assert solution.sampled is not None
    rules, stocks = solution.population[:, z, ::2], grid[solution.sampled[::2]]
    k, change = np.tile(stocks, len(rules)), (grid[rules] - stocks).ravel()
    return Series(view.label, view.colour, k, change, "points", faint=True, sets_axes=False)


def _first_guess(view: RunView) -> Handle:
    """A guess invests a constant amount, so it is a straight line, and its handle is where that crosses zero."""
    form, start = _form(view), first_guess(view)
    steady = form.steady_state[0]
    label, target = (FIRST_GUESS, start * steady) if start else ("drag to set a first guess", steady)
    return Handle(label, target, 0.0, lambda x, _: starting_at(x / steady), "x")


@figure("Overview", "Policy", _only_on_grid)
def policy(views: Sequence[RunView], picks: Picks) -> Plot:
    """The change in capital that each rule chooses, in the steps that its grid allows. Faint dots are an evolving
    population, which closes in as its mutations shrink. Drag the first guess to the capital at which it would rest."""
    chosen = _at_shock(views, picks)
    earlier = _earlier(chosen, _change)
    dots = [view.remember(_population, z) for view, z in chosen if _solution(view).population is not None]
    series = [*dots, *earlier, *_curves(chosen, _change)]
    for view, z in chosen[:1]:
        if (exact := _solution(view).problem.exact) is not None:
            k = view.constant(_capital)
            series.append(Series("closed form", None, k, exact[z, view.constant(_drawn_points)] - k))
    note = "; ".join([EARLIER] * bool(earlier) + ["dots: mutants"] * bool(dots))
    handles = [_first_guess(baseline(views))] if views else []
    return Plot(_CAPITAL, Axis("Change k′ − k"), series, note=note, handles=handles)


@figure("Overview", "Value", _only_on_grid, 70)
def value(views: Sequence[RunView], picks: Picks) -> Plot:
    """V at this iteration. An evolutionary run ends with the true value of its final rule."""
    chosen = _at_shock(views, picks)
    curves = _curves(chosen, _value)
    if less := picks.choose_difference([view for view, _ in chosen], "Level"):
        other = next(each for each in curves if each.colour == less.colour)
        gaps = [replace(each, y=each.y - np.interp(each.x, other.x, other.y, np.nan, np.nan)) for each in curves]
        return Plot(_CAPITAL, Axis("Gap in value, utils"), gaps)
    series = _earlier(chosen, _value, every=1) + curves
    return Plot(_CAPITAL, Axis("Value V, utils"), series, note=key_to(series))


def _optimum(view: RunView) -> Integers:
    return optimum(_solution(view.at(None)))


def _distances(view: RunView) -> Series:
    """Each iterate is measured once, for all the views of its run."""
    measured: dict[int, float] = view.constant(_nothing_measured)
    kept = [step for step in view.steps if step.arrays]
    for step in kept:
        if step.iteration not in measured:
            measured[step.iteration] = float(np.abs(step.arrays[GridPolicy.POLICY] - view.constant(_optimum)).mean())
    iterations = np.array([step.iteration for step in kept])
    gaps = np.array([measured[step.iteration] for step in kept])
    return Series(view.label, view.colour, iterations, gaps, "curve", iterations=iterations)


def _nothing_measured(_: RunView) -> dict[int, float]:
    return {}


@figure("Overview", "Distance from the optimum", _only_on_grid, 80)
def distance_by_iteration(views: Sequence[RunView], _: Picks) -> Plot:
    """How far each iterate's choices lie from the exact optimum of its grid, on average. The methods end at the same
    rule, but take very different numbers of iterations to reach it."""
    series = [view.remember(_distances) for view in views if view.step]
    return Plot(Axis("Iteration", log=True), Axis("Mean gap, grid steps"), series)


@figure("Grid", "Error", _on_grid, 60)
def error_in_steps(views: Sequence[RunView], picks: Picks) -> Plot:
    """How many grid steps each choice lies above the exact optimum of its own grid, or above the closed form."""
    chosen = _at_shock(views, picks)
    known = all(_solution(view).problem.exact is not None for view, _ in chosen)
    options = {"optimum": "From the optimum"} | ({"exact": "From the closed form"} if known else {})
    exact = picks.choose("steps from", "Measured from", options) == "exact"
    measure = _steps_from_exact if exact else steps_from_optimum
    series = _earlier(chosen, measure) + _curves(chosen, measure)
    return Plot(_CAPITAL, Axis("Gap in k′, grid steps", whole=not exact), series, note=key_to(series))


def _last_distribution(view: RunView) -> Floats:
    return _solution(view).distribution


def _density(view: RunView) -> Series:
    solution = _solution(view)
    grid = solution.problem.grid
    mass = (view.constant(_last_distribution) if view.record else solution.distribution_within(_SETTLED)).sum(axis=0)
    held = np.flatnonzero(mass > 1e-7 * mass.max())
    first, last = max(held[0] - 1, 0), min(held[-1] + 2, len(grid))
    starts = np.arange(first, last, (last - first) // _BINS + 1)
    edges = np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])[np.append(starts, last)]
    density = np.add.reduceat(mass[:last], starts) / np.diff(edges)
    return Series(view.label, view.colour, np.repeat(edges, 2)[1:-1], np.repeat(density, 2), "curve")


@figure("Grid", "Stationary distribution", _on_grid)
def distribution(views: Sequence[RunView], _: Picks) -> Plot:
    """Where capital spends its time under each rule. On a coarse grid small shocks cannot move it a whole step."""
    series = [view.remember(_density) for view in views if view.step]
    return Plot(_CAPITAL, Axis("Probability density"), series)


@figure("Grid", "Investment", _on_grid)
def investment(views: Sequence[RunView], picks: Picks) -> Plot:
    """Gross investment. If it is irreversible, dots mark the states in which it is as low as the grid allows."""
    chosen = _at_shock(views, picks)
    curves, dots = _curves(chosen, _investment), []
    for curve, (view, z) in zip(curves, chosen, strict=True):
        if (bound := _solution(view).constrained[z, view.constant(_drawn_points)]).any():
            dots.append(replace(curve, x=curve.x[bound], y=curve.y[bound], style="points"))
    zero = [Series("", None, curve.x[[0, -1]], np.zeros(2)) for curve in curves[:1]]
    note = "dots: the constraint binds" if dots else ""
    return Plot(_CAPITAL, Axis("Investment, goods"), [*curves, *dots, *zero], note=note)


@figure("Grid", "Hours", lambda view: _on_grid(view) and _form(view).labour)
def hours(views: Sequence[RunView], picks: Picks) -> Plot:
    """The share of time spent working. Its teeth come from the steps in the capital that is chosen."""
    return Plot(_CAPITAL, Axis("Hours, share of time"), _curves(_at_shock(views, picks), _hours))


def _several_sizes(views: Sequence[RunView]) -> bool:
    return len({view.job.settings.get(GridPolicy.SIZE) for view in views}) > 1


@figure("Grid", "Time against grid size", _on_grid, 70)
def time_against_size(views: Sequence[RunView], _: Picks) -> Plot:
    """A point for each run. Lines join runs that differ only in their grid points: vary that setting. A slope of 1 is
    linear time, and 2 quadratic."""
    scaled = sorted({name for view in views if view.step for name in _solution(view).scaled_settings})
    series = against_setting(views, GridPolicy.SIZE, lambda record: record.seconds, following=scaled)
    return Plot(Axis("Grid points", log=True), Axis("Solver time, seconds", log=True), series, "No run has finished.")


# Where the model has rules of other kinds too, those fill the overview.
BESIDE_RULES = [replace(each, tab="Grid", shows=_interpolated) for each in (policy, value)]


FIGURES = [
    policy,
    value,
    distance_by_iteration,
    error_in_steps,
    *BESIDE_RULES,
    distribution,
    investment,
    hours,
    replace(time_against_size, worthwhile=_several_sizes),
]

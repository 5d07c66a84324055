"""Figures of policies on a grid."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from saddlepath.accuracy.grid import steps_from_exact, steps_from_optimum
from saddlepath.base.arrays import Floats
from saddlepath.figures.families import against_setting
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.rules import has_rule
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.forms.bellman import BellmanForm, GridPolicy

_CAPITAL = Axis("Capital k")
_BINS = 120


def _on_grid(view: RunView) -> bool:
    return view.yields(GridPolicy)


def _only_on_grid(view: RunView) -> bool:
    return _on_grid(view) and not has_rule(view)


def _form(view: RunView) -> BellmanForm:
    assert isinstance(view.job.problem, BellmanForm)
    return view.job.problem


def _at_shock(views: Sequence[RunView], picks: Picks) -> list[tuple[RunView, GridPolicy, int]]:
    """Each run that has begun, with the row of its chain that is nearest the level that the reader chose."""
    begun = [view for view in views if view.step]
    levels = begun[0].solution.problem.z if begun else [1.0]
    level = float(
        picks.choose("level", "Productivity", {str(z): f"z = {z:.4g}" for z in levels}, (len(levels) - 1) // 2)
    )
    return [(view, view.solution, int(np.abs(view.solution.problem.z - level).argmin())) for view in begun]


def _curves(chosen: Sequence[tuple[RunView, GridPolicy, int]], values: Callable[[GridPolicy], Floats]) -> list[Series]:
    return [Series(view.label, view.colour, found.problem.grid, values(found)[z], "curve") for view, found, z in chosen]


@figure("Overview", "Policy", _only_on_grid)
def policy(views: Sequence[RunView], picks: Picks) -> Plot:
    """The change in capital that each rule chooses. The faint dots are an evolving population, which closes in on the
    best rule as its noise shrinks: replay the run to watch."""
    chosen, series = _at_shock(views, picks), []
    for view, found, z in chosen:
        if found.population is not None:
            grid = found.problem.grid
            k = np.tile(grid[found.sampled], len(found.population))
            series.append(
                Series(view.label, view.colour, k, grid[found.population[:, z].ravel()] - k, "points", faint=True)
            )
    series += _curves(chosen, lambda found: found.problem.grid[found.policy] - found.problem.grid)
    for _, found, z in chosen[:1]:
        if (exact := found.problem.exact) is not None:
            series.append(Series("closed form", None, found.problem.grid, exact[z] - found.problem.grid))
    return Plot(_CAPITAL, Axis("k′ − k"), series)


@figure("Overview", "Value", _only_on_grid)
def value(views: Sequence[RunView], picks: Picks) -> Plot:
    """V at this iteration. An evolutionary run ends with the true value of its final rule."""
    return Plot(_CAPITAL, Axis("Value V"), _curves(_at_shock(views, picks), lambda found: found.value))


@figure("Overview", "Error", _only_on_grid)
def error_in_steps(views: Sequence[RunView], picks: Picks) -> Plot:
    """How many grid steps each choice lies above the exact optimum of its own grid, or above the closed form."""
    chosen = _at_shock(views, picks)
    known = all(found.problem.exact is not None for _, found, _ in chosen)
    options = {"optimum": "Optimum"} | ({"exact": "Closed form"} if known else {})
    exact = picks.choose("steps from", "Measured from", options) == "exact"

    def errors(found: GridPolicy) -> Floats:
        gaps = steps_from_exact(found) if exact else None
        return steps_from_optimum(found) if gaps is None else gaps

    return Plot(_CAPITAL, Axis("Grid steps", whole=not exact), _curves(chosen, errors))


def _density(view: RunView) -> Series:
    found, grid = view.solution, view.solution.problem.grid
    mass = found.distribution.sum(axis=0)
    held = np.flatnonzero(mass > 1e-7 * mass.max())
    first, last = max(held[0] - 1, 0), min(held[-1] + 2, len(grid))
    starts = np.arange(first, last, (last - first) // _BINS + 1)
    edges = np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])[np.append(starts, last)]
    density = np.add.reduceat(mass[:last], starts) / np.diff(edges)
    return Series(view.label, view.colour, np.repeat(edges, 2)[1:-1], np.repeat(density, 2), "curve")


@figure("Grid", "Stationary distribution", _on_grid)
def distribution(views: Sequence[RunView], _: Picks) -> Plot:
    """Where capital spends its time under each rule. On a coarse grid small shocks cannot move it a whole step."""
    return Plot(_CAPITAL, Axis("Density"), [view.remember(_density) for view in views if view.step])


@figure("Grid", "Investment", _on_grid)
def investment(views: Sequence[RunView], picks: Picks) -> Plot:
    """Gross investment. If it is irreversible, dots mark the states in which it is as low as the grid allows."""
    chosen = _at_shock(views, picks)
    series = _curves(chosen, lambda found: found.problem.grid[found.policy] - found.problem.parts[2])
    for curve, (_, found, z) in zip(series[:], chosen, strict=True):
        bound = np.flatnonzero(found.constrained[z])
        bound = bound[:: len(bound) // 300 + 1]
        series.append(replace(curve, x=curve.x[bound], y=curve.y[bound], style="points"))
    note = "dots: the constraint binds" if any(found.problem.form.irreversible for _, found, _ in chosen) else ""
    series += [Series("", None, curve.x[[0, -1]], np.zeros(2)) for curve in series[:1]]
    return Plot(_CAPITAL, Axis("k′ − (1 − δ) k"), series, note=note)


@figure("Grid", "Hours", lambda view: _on_grid(view) and _form(view).labour)
def hours(views: Sequence[RunView], picks: Picks) -> Plot:
    """The share of time spent working. Its teeth come from the steps in the capital that is chosen."""
    return Plot(_CAPITAL, Axis("Hours n"), _curves(_at_shock(views, picks), lambda found: found.hours))


@figure("Grid", "Time against grid size", _on_grid)
def time_against_size(views: Sequence[RunView], _: Picks) -> Plot:
    """A point for each run. Lines join runs that differ only in their grid points: vary that setting. A slope of 1 is
    linear time, and 2 quadratic."""
    series = against_setting(views, "points", lambda record: record.seconds, following=["noise"])
    return Plot(Axis("Grid points", log=True), Axis("Solver time, seconds", log=True), series, "No run has finished.")


# Where the model has rules of other kinds too, those fill the overview.
BESIDE_RULES = [
    replace(each, tab="Grid", shows=lambda view: _on_grid(view) and has_rule(view))
    for each in (policy, value, error_in_steps)
]


FIGURES = [policy, value, error_in_steps, *BESIDE_RULES, distribution, investment, hours, time_against_size]

"""How a system of equations is solved: Newton's iterates, the Jacobian and the eigenvalues."""

from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.figures.dynamics import PERIOD, choose_variable, curve
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.progress import ITERATION, over_iterations
from saddlepath.figures.rules import has_rule
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.forms.equations import Paths, Policy, RootFound, SteadyState, Structure

_FARTHEST_ROOT = 2.0
_NO_STEPS = "No step has been taken."


def _iterates(view: RunView) -> bool:
    return view.yields(RootFound)


def _values(views: Sequence[RunView], name: str, axis: Axis, empty: str = _NO_STEPS) -> Plot:
    lines = [view.remember(over_iterations, name) for view in views]
    few = all(len(line.x) <= 40 for line in lines)
    return Plot(
        ITERATION, axis, [Series(s.label, s.colour, s.x, s.y, "joined" if few else "curve") for s in lines], empty
    )


@figure("Solver", "Residual norm", _iterates)
def residual_norm(views: Sequence[RunView], _: Picks) -> Plot:
    """The 2-norm of the residuals, of the block being solved if there are blocks. Newton's method doubles its
    digits at each step once it is close."""
    return _values(views, "norm", Axis("‖F‖", log=True), "The residuals are zero or undefined.")


@figure("Solver", "Step length", _iterates)
def step_length(views: Sequence[RunView], _: Picks) -> Plot:
    """The share of the full step that was taken. For homotopy, the share of the way that the step covered."""
    return _values(views, "length", Axis("s, share of the full step"))


@figure("Solver", "Damping", _iterates)
def damping(views: Sequence[RunView], _: Picks) -> Plot:
    """What was added to the diagonal of J′J. An iteration without a point took Newton's own direction."""
    return _values(views, "damping", Axis("λτ", log=True), "No step has needed damping.")


def _path(view: RunView, place: int) -> Floats | None:
    return view.solution.paths()[place] if view.has(Paths) else None


@figure("Solver", "Iterates", lambda view: _iterates(view) and view.yields(Paths))
def path_by_iteration(views: Sequence[RunView], picks: Picks) -> Plot:
    """The path at this iteration, with the earlier ones faint behind it."""
    if not views:
        return Plot(PERIOD, Axis(""), [])
    place, label = choose_variable(views, picks)
    series = []
    for view in views:
        series += [curve(view, path, faint=True) for path in view.earlier(_path, place) if path is not None]
    series += [curve(view, view.solution.paths()[place]) for view in views if view.has(Paths)]
    return Plot(PERIOD, Axis(label), series)


def _levels(view: RunView, place: int) -> Series:
    whole = [step for step in view.steps if step.arrays]
    whole = whole[:: len(whole) // 200 + 1] + whole[-1:]
    solutions = [view.job.solution(step) for step in whole]
    levels = [each.steady_state[place] for each in solutions if isinstance(each, SteadyState)]
    return Series(view.label, view.colour, np.array([step.iteration for step in whole]), np.array(levels), "curve")


@figure("Overview", "Level", lambda view: view.yields(SteadyState))
def level_by_iteration(views: Sequence[RunView], picks: Picks) -> Plot:
    """A variable's level at each iterate. Where the Jacobian is singular, solvers may rightly end at different ones."""
    place, label = choose_variable(views, picks) if views else (0, "")
    return Plot(ITERATION, Axis(label), [view.remember(_levels, place) for view in views])


def _structure(view: RunView) -> Structure:
    return view.solution.structure()


@figure("Solver", "Jacobian", _iterates)
def jacobian_pattern(views: Sequence[RunView], picks: Picks) -> Plot:
    """The entries that can be nonzero; faint ones do not depend on the unknowns. With blocks, equations and unknowns
    are in the order of solving, and each block is outlined."""
    started = {view.label: view for view in views if view.has(RootFound)}
    if not started:
        return Plot(Axis(""), Axis(""), [])
    view = started[picks.choose("run", "Run", {label: label for label in started})]
    places, invariant, blocks, caption = view.remember(_structure)
    outline, corner = [], np.array([0.5, 0.5])
    for block in blocks:
        size = np.array([len(block.unknowns), len(block.equations)])
        outline.append(corner + size * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]]))
        corner = corner + size
    rows, columns = (
        np.argsort(np.concatenate([block[side] for block in blocks]))[places[:, side]] if blocks else places[:, side]
        for side in (0, 1)
    )
    series = [
        Series(view.label, view.colour, columns[own] + 1, rows[own] + 1, "cells", faint)
        for own, faint in ((~invariant, False), (invariant, True))
    ]
    if outline:
        series.append(Series("blocks", None, np.vstack(outline)[:, 0], np.vstack(outline)[:, 1]))
    across = Axis(f"Unknown, {caption}" if caption else "Unknown", whole=True)
    return Plot(across, Axis("Equation", whole=True, reversed=True), series, "The Jacobian is empty.")


@figure("Overview", "Eigenvalues", lambda view: view.yields(Policy) and not has_rule(view))
def eigenvalues(views: Sequence[RunView], _: Picks) -> Plot:
    """A unique stable solution needs as many outside the unit circle as there are forward-looking variables.
    Those beyond modulus 2, infinite ones included, are drawn faint at that distance."""
    series = []
    for view in views:
        if view.step:
            real, imaginary = view.step.arrays["eigenvalues"]
            far = ~(np.hypot(real, imaginary) <= _FARTHEST_ROOT)
            angle = np.nan_to_num(np.arctan2(imaginary[far], real[far]))
            x, y = _FARTHEST_ROOT * np.cos(angle), _FARTHEST_ROOT * np.sin(angle)
            series.append(Series(view.label, view.colour, x, y, "marks", faint=True))
            series.append(Series(view.label, view.colour, real[~far], imaginary[~far], "marks"))
    turn = np.linspace(0, 2 * np.pi, 121)
    circle = [Series("unit circle", None, np.cos(turn), np.sin(turn))] if series else []
    return Plot(Axis("Real part"), Axis("Imaginary part"), [*circle, *series], "No steady state yet.", square=True)


FIGURES = [level_by_iteration, eigenvalues, path_by_iteration, residual_norm, step_length, damping, jacobian_pattern]

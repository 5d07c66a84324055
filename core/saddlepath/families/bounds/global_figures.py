"""What only a global solution can show of a bound: where an equilibrium ends, and how often crises come."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.expected import SIZES_TRIED
from saddlepath.families.equations.figures.variables import choose_variable, form_of, level_label, shock_settings
from saddlepath.families.equations.form import Paths
from saddlepath.families.equations.judge.yardstick import BURN_IN
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Callout, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

_BINDING = 1e-8  # a multiplier above rounding


def _sizes_tried(view: RunView) -> Floats | None:
    return view.step.arrays.get(SIZES_TRIED) if view.step else None


def _finds_an_end(view: RunView) -> bool:
    """Only the last iterate tells, and a replay of the earlier ones must not take the figure away."""
    return _sizes_tried(view.at(None)) is not None


@figure("Overview", "Where the solution ends", _finds_an_end, 5)
def existence(views: Sequence[RunView], picks: Picks) -> Plot:
    """Where the economy stands in a calm period, at each size of the shocks that has a solution. The fear of the bound
    moves it ever faster away from the steady state, at size 0, until no solution is left."""
    variable, name = choose_variable(views, picks)
    series, ends = [], []
    for view in views:
        if (tries := _sizes_tried(view)) is not None and view.step:
            sizes, values = tries[:, 0] * shock_settings(view).shock_scale, tries[:, 1 + variable]
            found = np.isfinite(values)
            levels = np.append(view.step.arrays["levels"][variable], values[found])
            series.append(Series(view.label, view.colour, np.append(0.0, sizes[found]), levels, "joined"))
            ends.append((sizes[~found].min(), levels))
    callouts = [Callout(f"None at {end:.3g}", end, levels[-1]) for end, levels in ends]
    series += [Series("", None, np.full(2, end), np.array([levels.min(), levels.max()])) for end, levels in ends]
    x = Axis("Size of the shocks, over the file's")
    return Plot(
        x, Axis(level_label(form_of(views), name)), series, "It is drawn at the last iteration.", callouts=callouts
    )


class Crises(NamedTuple):
    """All in percent."""

    probability: float
    debt: float
    consumption: float
    current_account: float


# Bianchi (2011), for the decentralised economy. His last two are for a median crisis, where ours are means.
PUBLISHED = Crises(probability=5.5, debt=29, consumption=-17, current_account=8)


def crises(paths: Mapping[str, Floats]) -> Crises:
    """Of the model sudden-stops. In a crisis the limit binds and the current account is a standard deviation high."""
    c, account = paths["c"], paths["ca"]
    crisis = (paths["mu"] > _BINDING) & (account > account.mean() + account.std())
    fall, reversal = (c[crisis].mean() / c.mean() - 1, account[crisis].mean()) if crisis.any() else (np.nan, np.nan)
    return Crises(100 * crisis.mean(), paths["debt"].mean(), 100 * fall, reversal)


def _simulates_sudden_stops(view: RunView) -> bool:
    return view.run.spec.model == "sudden-stops" and view.yields(Paths) and shock_settings(view).random


def _crises_of(view: RunView) -> Crises:
    paths = view.solution_as(Paths).paths()
    return crises(form_of([view]).by_variable(paths[:, BURN_IN * (paths.shape[1] > 2 * BURN_IN) :]))


@figure("Overview", "Crises", _simulates_sudden_stops, 15)
def crisis_table(views: Sequence[RunView], _: Picks) -> Table:
    """Each run's path beside the paper's figures, which are for its own parameters and no tax, and have not been
    checked against the printed article. In a crisis the limit binds and the current account is a standard deviation
    above its mean."""
    columns = (
        Column("Run"),
        Column("Crises, % of years", ".1f", "Percent of the years"),
        Column("Debt, % of GDP", ".1f", "Its mean, in percent of GDP"),
        Column("Spending, % change", ".1f", "Consumption in a crisis, in percent from its mean"),
        Column("Surplus, % of GDP", ".1f", "The current account in a crisis, in percent of GDP"),
    )
    rows = [Row(("Bianchi (2011)", PUBLISHED.probability, *(f"{value:g}" for value in PUBLISHED[1:])))]
    for view in views:
        known = view.remember(_crises_of) if view.record and not view.failed and view.has(Paths) else [np.nan] * 4
        rows.append(Row((view.label, *(float(each) if np.isfinite(each) else None for each in known)), view.colour))
    return Table(columns, tuple(rows))

"""Ours against published: a point for each cell, which lies on the diagonal if the two are equal."""

from collections.abc import Sequence

import numpy as np

from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.replications.verdicts import Agreement, Comparison

_COLOURS = {Agreement.AGREES: 2, Agreement.WITHIN_SPREAD: 1, Agreement.EXPLAINED: 4, Agreement.UNEXPLAINED: 0}


def parity_plots(cells: Sequence[Comparison]) -> dict[str, Plot]:
    """One plot for the columns that have the same format and kind of axis, and one for all the times."""
    groups: dict[object, list[Comparison]] = {}
    for cell in cells:
        quantity = cell.quantity
        if cell.printed and not cell.printed.is_bound:
            groups.setdefault("time" if quantity.time else (quantity.format, quantity.log), []).append(cell)
    return {f"{_subject(group)}: ours against published": _parity(group) for group in groups.values()}


def _subject(cells: Sequence[Comparison]) -> str:
    if cells[0].quantity.time:
        return "Relative time"
    first, *others = dict.fromkeys(cell.quantity.heading for cell in cells)
    if len(others) > 1:
        return f"{first} and the like"
    return f"{first} and {others[0][0].lower()}{others[0][1:]}" if others else first


def _parity(cells: Sequence[Comparison]) -> Plot:
    quantity = cells[0].quantity
    log = quantity.log or quantity.time
    points: dict[Agreement, list[tuple[float, float]]] = {agreement: [] for agreement in Agreement}
    spreads: list[tuple[float, float]] = []
    for cell in cells:
        if not cell.printed or not cell.agreement or cell.value is None:
            continue
        published = cell.printed.value / cell.units.published
        points[cell.agreement].append((published, cell.value / cell.units.here))
        if len(cell.solved_draws) > 1 and not quantity.time:
            spreads += [(published, min(cell.solved_draws)), (published, max(cell.solved_draws)), (np.nan, np.nan)]
    values = [value for group in points.values() for point in group for value in point if value > 0 or not log]
    series = []
    if values:
        ends = np.array([min(values), max(values)])
        series.append(Series("Equal", None, ends, ends))
    if spreads:
        x, y = np.array(spreads).T
        series.append(Series("", _COLOURS[Agreement.WITHIN_SPREAD], x, y, faint=True))
    for agreement, group in points.items():
        if group:
            x, y = np.array(group).T
            series.append(Series(agreement.capitalize(), _COLOURS[agreement], x, y, "marks"))
    unit = " time ÷ the table's median" if quantity.time else ""
    notes = ["vertical lines span our draws"] if spreads else []
    if any(cell.quantity.fitted for cell in cells):
        notes.append("fitted to the paper")
    axes = Axis(f"Published{unit}", log), Axis(f"Our{unit}" if unit else "Ours", log)
    return Plot(*axes, series, "Waiting for the first run…", note="; ".join(notes))

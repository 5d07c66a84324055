"""The numbers behind a plot, as a tidy table: a row for each point."""

import math

import numpy as np

from saddlepath.figures.shapes import Axis, Cell, Column, Plot, Row, Table


def _cell(value: float, axis: Axis | None = None) -> Cell:
    if not math.isfinite(value):
        return None
    if axis and value.is_integer() and 1 <= value <= len(axis.names):
        return axis.names[int(value) - 1]
    return int(value) if axis and axis.whole and value.is_integer() else value


def plot_data(plot: Plot) -> Table:
    """A value that is not finite is left blank, and the gaps that only part one line from the next are left out."""
    across, up = Column(plot.x.label or "x", "g"), Column(plot.y.label or "y", "g")
    rows = []
    if plot.heat is not None:
        for (row, column), value in np.ndenumerate(plot.heat):
            rows.append(Row((column + 1, row + 1, _cell(float(value)))))
        return Table((across, up, Column("Value", "g")), tuple(rows))
    names = {series.colour: series.label for series in reversed(plot.series) if series.label and not series.faint}
    for number, series in enumerate(plot.series, 1):
        name = series.label or (names.get(series.colour, "") if series.colour is not None else "")
        kind = "faint" if series.faint else "reference" if series.colour is None else "run"
        for x, y in zip(np.asarray(series.x, float).tolist(), np.asarray(series.y, float).tolist(), strict=True):
            if not math.isnan(x):
                rows.append(Row((number, name, kind, _cell(x, plot.x), _cell(y, plot.y))))
    for number, band in enumerate(plot.bands, len(plot.series) + 1):
        rows += [Row((number, names.get(band.colour, ""), "shaded", _cell(float(x), plot.x), None)) for x in band.x]
    return Table((Column("Series", "d"), Column("Name"), Column("Kind"), across, up), tuple(rows))

"""The window's figures, drawn by matplotlib."""

import io
import warnings
from collections.abc import Iterable, Mapping

from matplotlib.figure import Figure

from saddlepath.base.errors import InputError, Status
from saddlepath.export.choosing import checked_picks, drawable, find_figure, tabs_of
from saddlepath.export.plots import drawn, drawn_table, styled
from saddlepath.figures.shapes import Plot
from saddlepath.figures.view import by_model, views_of
from saddlepath.study.origins import AnyRecord, as_records, run_of

_SCREEN_DOTS_PER_INCH = 120


class _Displayed(Figure):
    """A notebook shows it although pyplot, which would keep it alive and may want a screen, knows nothing of it."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=_SCREEN_DOTS_PER_INCH)
        return content.getvalue()


def plot(
    records: AnyRecord | Iterable[AnyRecord],
    title: str,
    *,
    tab: str | None = None,
    picks: Mapping[str, str] | None = None,
) -> Figure:
    """The figure that has this title in the window, for one record or several on the same model.

    `picks` makes the choices that stand beside the figure, such as {"variable": "c", "show": "levels"}. `tab` is needed
    only where two tabs have figures of one title. A wrong title or choice raises InputError, which lists the right
    ones. Records hold no iterates, so all but the last few that `solve` gave are solved again.
    """
    listed = as_records(records)
    if not listed:
        raise InputError("There are no records to draw. Give at least one.")
    if not isinstance(title, str) or not isinstance(picks, Mapping | None):
        raise InputError(
            'Give a title and a dictionary of picks, as in plot(records, "Policy", picks={"variable": "c"}).'
        )
    if not any(record.iterations or record.results for record in listed):
        raise InputError(f"There is nothing to draw, since the run ended as {listed[0].status}. {listed[0].message}")
    for number, record in enumerate(listed):
        if record.status != Status.SOLVED:
            message = f"Record {number} ended as {record.status}, and may be missing from the figure. {record.message}"
            warnings.warn(message, stacklevel=2)
    views = views_of([run_of(record) for record in listed if record.status != Status.INVALID])
    if len(groups := by_model(views)) > 1:
        models = ", ".join(group[0].run.spec.model for group in groups)
        raise InputError(f"One figure shows one model, and these records are of {models}. Draw each by itself.")
    shown = drawable(views)
    figure = find_figure(tabs_of(shown, tab), title)
    given = {name: str(value) for name, value in (picks or {}).items()}
    drawing = figure.draw(shown, checked_picks(given, [figure], shown))
    content = drawing.content
    if isinstance(content, Plot) and not content.series and content.heat is None:
        raise InputError(f"“{figure.title}” is empty for these records. {content.empty}")
    with styled():
        if isinstance(content, Plot):
            return drawn(content, _Displayed)
        chosen = [control.choices[str(control.default)] for control in drawing.controls]
        return drawn_table(content, ", ".join([figure.title, *chosen]), _Displayed)

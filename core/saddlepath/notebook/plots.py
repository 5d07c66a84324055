"""The window's figures, drawn by matplotlib."""

import io
from collections.abc import Iterable, Mapping

from matplotlib.figure import Figure

from saddlepath.base.errors import InputError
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

    `picks` makes the choices that stand beside the figure, such as {"variable": "c"}. `tab` is needed only where two
    tabs have figures of one title. A wrong title or choice raises InputError, which lists the right ones.
    Records hold no iterates, so all but the last few that `solve` gave are solved again.
    """
    listed = as_records(records)
    if not listed:
        raise InputError("There are no records to draw. Give at least one.")
    views = views_of([run_of(record) for record in listed])
    if len(groups := by_model(views)) > 1:
        models = ", ".join(group[0].run.spec.model for group in groups)
        raise InputError(f"One figure shows one model, and these records are of {models}. Draw each by itself.")
    shown = drawable(views)
    figure = find_figure(tabs_of(shown, tab), title)
    given = {name: str(value) for name, value in (picks or {}).items()}
    content = figure.draw(shown, checked_picks(given, [figure], shown)).content
    with styled():
        return drawn(content, _Displayed) if isinstance(content, Plot) else drawn_table(content, _Displayed)

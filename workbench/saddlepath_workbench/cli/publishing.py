"""The `export` command."""

from collections.abc import Sequence
from pathlib import Path

from saddlepath.base.errors import InputError
from saddlepath.base.files import require_writable
from saddlepath.export import (
    COMPARISON_FORMATS,
    PLOT_FORMATS,
    REPLAY_FORMAT,
    export_comparison,
    export_figure,
    export_replay,
)
from saddlepath.export.choosing import checked_picks, drawable, find_figure, tabs_of
from saddlepath.export.tables import TABLE_FORMATS
from saddlepath.figures.error_table import error_table
from saddlepath.figures.view import RunView, views_of
from saddlepath_workbench.cli.output import SOLVED, refuse, say
from saddlepath_workbench.cli.running import INTERRUPTED, assignments, execute
from saddlepath_workbench.session.opening import open_workspace

_FORMATS = (*COMPARISON_FORMATS, *PLOT_FORMATS, *TABLE_FORMATS, REPLAY_FORMAT)


def check_target(out: Path, formats: Sequence[str]) -> None:
    if out.suffix.lower() not in formats:
        raise InputError(f"Cannot export as {out.name}. Its ending must be one of {', '.join(formats)}.")
    require_writable(out)


def _export_figures(
    title: str, views: Sequence[RunView], out: Path, figure: str | None, tab: str | None, picks: dict[str, str]
) -> None:
    suffix = out.suffix.lower()
    if figure is None and suffix not in (*PLOT_FORMATS, REPLAY_FORMAT):
        export_figure(error_table(views), out)
        return
    views = drawable(views)
    tabs = tabs_of(views, tab)
    figures = tabs[0] if suffix == REPLAY_FORMAT and figure is None and tabs else [find_figure(tabs, figure)]
    picks = checked_picks(picks, figures, views) if picks else {}
    if suffix == REPLAY_FORMAT:
        export_replay(title, figures, views, picks, out)
    else:
        export_figure(figures[0].draw(views, picks).content, out)


def export(source: str, out: Path, figure: str | None, tab: str | None, picks: list[str]) -> int:
    try:
        check_target(out, _FORMATS)
        workspace, suffix = open_workspace(source), out.suffix.lower()
        if workspace.sweep:
            workspace.sweep.close(keep=True)
            say("Only the runs beside the sweep are exported. Its own figures are exported from the window.")
        shown = [saved for saved in workspace.runs if saved.shown]
        runs = [saved.run for saved in shown]
        if suffix not in (".toml", ".py") and execute(runs, workspace.title, None, keep_history=True) == INTERRUPTED:
            return INTERRUPTED
        views = views_of(runs, [saved.colour for saved in shown])
        for view, saved in zip(views, shown, strict=True):
            view.pinned = saved.pinned
        if suffix in COMPARISON_FORMATS or not views:
            export_comparison(workspace.title, views, out)
        else:
            _export_figures(workspace.title, views, out, figure, tab, assignments(picks, "--pick"))
    except InputError as error:
        return refuse(error)
    return SOLVED

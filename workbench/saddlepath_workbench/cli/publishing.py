"""The `export` command."""

import itertools
from collections.abc import Sequence
from pathlib import Path

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.base.files import require_writable
from saddlepath.export import (
    COMPARISON_FORMATS,
    PLOT_FORMATS,
    REPLAY_FORMAT,
    export_comparison,
    export_figure,
    export_replay,
)
from saddlepath.export.tables import TABLE_FORMATS
from saddlepath.figures import figures_for
from saddlepath.figures.error_table import error_table, note
from saddlepath.figures.figure import Figure
from saddlepath.figures.view import RunView, by_model, views_of
from saddlepath_workbench.cli.output import SOLVED, refuse, say
from saddlepath_workbench.cli.running import INTERRUPTED, assignments, execute
from saddlepath_workbench.session.opening import open_workspace

_FORMATS = (*COMPARISON_FORMATS, *PLOT_FORMATS, *TABLE_FORMATS, REPLAY_FORMAT)


def check_target(out: Path, formats: Sequence[str]) -> None:
    if out.suffix.lower() not in formats:
        raise InputError(f"Cannot export as {out.name}. Its ending must be one of {', '.join(formats)}.")
    require_writable(out)


def _drawable(views: Sequence[RunView]) -> list[RunView]:
    if not (groups := by_model(views)):
        raise InputError(f"Every run was refused, so there is nothing to draw. {note(views[0].run)}")
    return groups[0]


def _tabs(views: Sequence[RunView], name: str | None) -> list[list[Figure]]:
    """The figures of that tab, or of each tab."""
    tabs = {tab.lower(): figures for tab, figures in figures_for(views).items()}
    if name is not None and name.lower() not in tabs:
        raise unknown_name("tab", name, tabs)
    return list(tabs.values()) if name is None else [tabs[name.lower()]]


def _figure(tabs: list[list[Figure]], title: str | None) -> Figure:
    figures: dict[str, Figure] = {}
    for figure in itertools.chain(*tabs):
        figures.setdefault(figure.title.lower(), figure)
    if title is None:
        raise InputError(f"Choose a plot with --figure: {', '.join(figures)}.")
    if title.lower() not in figures:
        raise unknown_name("figure", title, figures)
    return figures[title.lower()]


def _checked(picks: dict[str, str], figures: Sequence[Figure], views: Sequence[RunView]) -> dict[str, str]:
    """A choice between runs may be given by the run's name, as any other may by its label."""
    offered = {control.name: control for figure in figures for control in figure.draw(views, picks).controls}
    checked = {}
    for name, value in picks.items():
        if name not in offered:
            raise unknown_name("choice", name, offered)
        by_label = {label.removeprefix("Minus "): key for key, label in offered[name].choices.items()}
        known = value in offered[name].choices or value not in by_label
        checked[name] = str(offered[name].read(value if known else by_label[value]))
    return checked


def _export_figures(
    title: str, views: Sequence[RunView], out: Path, figure: str | None, tab: str | None, picks: dict[str, str]
) -> None:
    suffix = out.suffix.lower()
    if figure is None and suffix not in (*PLOT_FORMATS, REPLAY_FORMAT):
        export_figure(error_table(views), out)
        return
    views = _drawable(views)
    tabs = _tabs(views, tab)
    figures = tabs[0] if suffix == REPLAY_FORMAT and figure is None and tabs else [_figure(tabs, figure)]
    picks = _checked(picks, figures, views) if picks else {}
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

"""The `replicate` and `export` commands."""

import textwrap
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from saddlepath.base.errors import InputError, unknown_name
from saddlepath.export import COMPARISON_FORMATS, PLOT_FORMATS, export_comparison, export_figure
from saddlepath.figures import figures_for
from saddlepath.figures.error_table import error_table, note
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.view import RunView, by_model, views_of
from saddlepath.replications import Replicating, find_replication
from saddlepath_workbench.cli.output import SOLVED, print_table, refuse, refuse_runs, say
from saddlepath_workbench.cli.running import INTERRUPTED, assignments, execute
from saddlepath_workbench.cli.studies import Where, execute_sweep, print_records
from saddlepath_workbench.session.opening import open_workspace


def replicate(name: str, slow: bool, jobs: int, timeout: float | None, out: Path | None, as_json: bool) -> int:
    """Published runs fail too, so a failure here is a finding and no error."""
    try:
        replicating = Replicating(find_replication(name), slow, timeout)
    except InputError as error:
        return refuse_runs(error, as_json)
    replication, sweep = replicating.replication, replicating.sweep
    try:
        with suppress(KeyboardInterrupt):
            execute_sweep(sweep, Where(jobs))
        table = replicating.table()
        if as_json:
            headings = [column.heading for column in table.columns]
            rows = [dict(zip(headings, row.cells, strict=True)) for row in table.rows]
            print_records(sweep, {"title": replication.title, "explanation": replication.explanation, "table": rows})
        else:
            print_table(table, replication.title)
            rest = " --slow adds the rest." if replicating.has_slow and not slow else ""
            print(textwrap.fill(replication.explanation + rest, 100))
        if not sweep.complete:
            say("Interrupted. The same command goes on from there.")
            return INTERRUPTED
        if out:
            export_figure(table, out)
        return SOLVED
    except InputError as error:
        return refuse(error)
    finally:
        sweep.close()


def _chosen(views: Sequence[RunView], title: str | None, picks: dict[str, str], plot: bool) -> Plot | Table:
    if title is None and not plot:
        return error_table(views)
    if not (groups := by_model(views)):
        raise InputError(f"Every run was refused, so there is nothing to draw. {note(views[0].run)}")
    views = groups[0]
    figures = {figure.title.lower(): figure for tab in reversed(figures_for(views).values()) for figure in tab[::-1]}
    if title is None:
        raise InputError(f"Choose a plot with --figure: {', '.join(reversed(figures))}.")
    if title.lower() not in figures:
        raise unknown_name("figure", title, figures)
    drawing = figures[title.lower()].draw(views, picks)
    offered = {control.name: control for control in drawing.controls}
    for name, value in picks.items():
        if name not in offered:
            raise unknown_name("choice", name, offered)
        offered[name].read(value)
    return drawing.content


def export(source: str, out: Path, figure: str | None, picks: list[str]) -> int:
    try:
        workspace, suffix = open_workspace(source), out.suffix.lower()
        if workspace.sweep:
            workspace.sweep.close(keep=True)
            say("Only the runs beside the sweep are exported. Its own figures are exported from the window.")
        runs = [saved.run for saved in workspace.runs if saved.shown]
        if suffix not in (".toml", ".py") and execute(runs, workspace.title, None, keep_history=True) == INTERRUPTED:
            return INTERRUPTED
        views = views_of(runs, [saved.colour for saved in workspace.runs if saved.shown])
        if suffix in COMPARISON_FORMATS or not views:
            export_comparison(workspace.title, views, out)
        else:
            export_figure(_chosen(views, figure, assignments(picks, "--pick"), suffix in PLOT_FORMATS), out)
    except InputError as error:
        return refuse(error)
    return SOLVED

"""The `replicate` command."""

import json
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from saddlepath.base.errors import InputError
from saddlepath.export import PLOT_FORMATS, export_figure, export_plots
from saddlepath.export.plot_data import plot_data
from saddlepath.export.tables import TABLE_FORMATS
from saddlepath.figures.shapes import Table
from saddlepath.replications import Replicating, Report, Scope, find_replication
from saddlepath.study.record import plain
from saddlepath_workbench.cli.output import SOLVED, print_table, refuse, refuse_runs, say
from saddlepath_workbench.cli.publishing import check_target
from saddlepath_workbench.cli.running import INTERRUPTED
from saddlepath_workbench.cli.studies import Where, execute_sweep, print_records, resume

_WIDTH = 100
_WIDEST_HEADINGS = 120  # beyond which each quantity gets a table of its own


def replicate(name: str, scope: Scope, where: Where, timeout: float | None, out: Path | None, as_json: bool) -> int:
    """Published runs fail too, so a failure here is a finding and no error."""
    try:
        if out:
            check_target(out, (*TABLE_FORMATS, *PLOT_FORMATS))
        replicating = Replicating(find_replication(name), scope, timeout)
    except InputError as error:
        return refuse_runs(error, as_json)
    sweep, unsaved = replicating.sweep, False
    try:
        resume(sweep, where)
        with suppress(KeyboardInterrupt):
            execute_sweep(sweep, where)
        report = replicating.report()
        _print_json(replicating, report) if as_json else _print(report, out)
        if not sweep.complete:
            say("Interrupted. The same command goes on from there.")
            return INTERRUPTED
        if out and out.suffix.lower() in PLOT_FORMATS:
            export_plots(report.replication.title, report.plots(), out)
        elif out:
            export_figure(report.table(brief=out.suffix.lower() != ".csv"), out)
        return SOLVED
    except InputError as error:
        unsaved = True
        return refuse(error)
    finally:
        sweep.close(keep=unsaved)


def _as_dicts(table: Table) -> list[dict[str, object]]:
    headings = [column.heading for column in table.columns]
    return [plain(dict(zip(headings, row.cells, strict=True))) for row in table.rows]


def _print_json(replicating: Replicating, report: Report) -> None:
    sweep = replicating.sweep
    content: dict[str, object] = {
        "title": report.replication.title,
        "explanation": report.replication.explanation,
        "table": _as_dicts(report.table()),
        "summary": " ".join(report.summary()),
        "verdicts": report.counts,
        "warnings": report.warnings(),
        "plots": {title: _as_dicts(plot_data(plot)) for title, plot in report.plots().items()},
    }
    if replicating.improved_runs:
        content["improved_runs"] = [json.loads(text) for text in sweep.record_texts(replicating.improved_runs)]
    print_records(sweep.record_texts(replicating.published_runs), content)


def _paragraphs(texts: Sequence[str]) -> None:
    for text in texts:
        print(textwrap.fill(text, _WIDTH, break_on_hyphens=False))
    if texts:
        print()


def _print(report: Report, out: Path | None) -> None:
    replication, lines = report.replication, [outcome.line for outcome in report.outcomes]
    whole = report.table(brief=True)
    if sum(len(column.heading) for column in whole.columns) <= _WIDEST_HEADINGS:
        print_table(whole, replication.title)
    else:
        for quantity in replication.quantities:
            print_table(report.table(brief=True, only=quantity), f"{replication.title}. {quantity.heading}")
    _paragraphs([" ".join(report.summary())])
    _paragraphs(report.notes())
    _paragraphs([f"Warning: {warning}" for warning in report.warnings()])
    hints = []
    if any(line.slow for line in lines) and not report.with_slow:
        hints.append("--slow adds the rows that were left out.")
    if any(line.improved for line in lines) and not report.with_improved:
        hints.append(f"--improved shows this beside the paper's algorithm: {replication.improvements}")
    if out is None:
        hints.append(f"--out {replication.name}.pdf saves the picture.")
    _paragraphs(hints)

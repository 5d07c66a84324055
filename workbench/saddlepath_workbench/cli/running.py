"""The `solve` command, and reports of runs."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from saddlepath.base.errors import InputError, Status, shorten
from saddlepath.base.files import require_writable
from saddlepath.figures import figures_for
from saddlepath.figures.error_table import error_table, note
from saddlepath.figures.shapes import Table
from saddlepath.figures.view import RunView, views_of
from saddlepath.study.driver import Run
from saddlepath.study.history import History
from saddlepath.study.record import refusal
from saddlepath.study.spec import RunSpec, default_method, with_files
from saddlepath.study.workspace import SavedRun, Workspace, save_workspace
from saddlepath_workbench.cli.output import BAD_INPUT, SOLVED, UNSOLVED, print_json, print_table, refuse, say

INTERRUPTED = 130


def _completed(spec: RunSpec) -> RunSpec:
    return with_files(replace(spec, method=spec.method or default_method(spec)))


def solve_one(
    model: str,
    method: str | None,
    parameters: list[str],
    settings: list[str],
    timeout: float | None,
    out: Path | None,
    as_json: bool,
    command: int = 0,
) -> int:
    target = None
    try:
        given = assignments(parameters, "--param"), assignments(settings, "--set")
        spec = RunSpec(model, method or "", *given, folder=str(Path.cwd()), command=command)
        if out:
            require_writable(out)
        target = out
        run = Run(spec, timeout, complete=_completed)
    except InputError as error:
        record = refusal(model, method or "", error)
        run = Run.finished(RunSpec(model, record.method), record, ())
    title = f"{model}, {run.spec.method}"
    status = execute([run], title, target, keep_history=True)
    assert run.record
    if as_json:
        print_json(run.record.to_dict())
    if run.record.status == Status.INVALID:
        say(f"Error: {run.record.message}")
    elif not as_json:
        report([run], title)
        _print_findings(run)
    return status


def assignments(given: list[str], option: str) -> dict[str, str]:
    values = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} {shorten(text)} has no value: write {option} NAME=VALUE, without spaces.")
        values[name.strip()] = value.strip()
    return values


def execute(runs: Sequence[Run], title: str, out: Path | None, keep_history: bool = False) -> int:
    """Runs each in turn and gives the exit status. After Ctrl+C, what has finished is still reported."""
    interrupted = False
    try:
        with _progress(runs):
            for run in runs:
                run.execute(watched=True)
                if out is None and not keep_history:
                    run.history = History()
    except KeyboardInterrupt:
        interrupted = True
        for run in runs:
            run.stop()
    return save(runs, title, out) or (INTERRUPTED if interrupted else exit_status({run.state for run in runs}))


def save(runs: Sequence[Run], title: str, out: Path | None) -> int:
    try:
        if out:
            save_workspace(Workspace(title, [SavedRun(run, at) for at, run in enumerate(runs)]), out)
    except InputError as error:
        return refuse(error)
    return SOLVED


def exit_status(states: set[str]) -> int:
    if Status.INVALID in states:
        return BAD_INPUT
    return SOLVED if states <= {Status.SOLVED} else UNSOLVED


@contextmanager
def _progress(runs: Sequence[Run]) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from saddlepath_workbench.cli.progress import run_bars

    with run_bars(runs):
        yield


def _print_findings(run: Run) -> None:
    if run.state != Status.SOLVED:
        return
    views = [RunView(run, "", 0)]
    for figure in figures_for(views).get("Tables", ()):
        table = figure.draw(views, {}).content
        if isinstance(table, Table) and table.rows:
            print_table(table, figure.title)


def report(runs: Sequence[Run], title: str) -> None:
    views = views_of(runs)
    print_table(error_table(views, notes=False), title)
    print_notes(views)


def print_notes(views: Sequence[RunView]) -> None:
    """What holds for every run is said once."""
    warnings = Counter(warning for view in views if view.record for warning in view.record.warnings)
    shared = [warning for warning, count in warnings.items() if count == len(views) > 1]
    for warning in shared:
        print(f"{warning}\n")
    for view in views:
        if text := note(view.run, without=shared):
            print(f"{view.label}: {text}\n" if len(views) > 1 else f"{text}\n")

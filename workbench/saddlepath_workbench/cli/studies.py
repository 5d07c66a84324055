"""The `run` command."""

import json
import signal
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from saddlepath.base.errors import InputError
from saddlepath.base.files import require_writable
from saddlepath.figures.figure import Picks
from saddlepath.figures.sweeps import Layout, SweepView, summary
from saddlepath.study.study_file import read_study
from saddlepath.study.sweep import MOST_SIDE_BY_SIDE, Sweep
from saddlepath.study.workspace import save_workspace, workspace_of
from saddlepath_workbench.cli.output import print_table, refuse, refuse_runs, say
from saddlepath_workbench.cli.running import INTERRUPTED, exit_status, report


class Where(NamedTuple):
    jobs: int = 1
    scheduler: str | None = None
    fresh: bool = False


def solve_study(path: Path, where: Where, timeout: float | None, out: Path | None, as_json: bool) -> int:
    try:
        if out:
            require_writable(out)
        study = read_study(path)
        unfinished = out and out.with_name(f"{out.name}.unfinished")
        sweep = Sweep(
            study.runs, timeout, unfinished, histories=out is not None and len(study.runs) <= MOST_SIDE_BY_SIDE
        )
    except InputError as error:
        return refuse_runs(error, as_json)
    return solve_sweep(study.title, sweep, where, out, as_json)


def execute_sweep(sweep: Sweep, where: Where) -> None:
    with ExitStack() as stack:
        # A batch system ends a job with SIGTERM, which should lose as little as Ctrl+C does.
        stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        if sys.stderr.isatty():
            from saddlepath_workbench.cli.progress import sweep_bars

            stack.enter_context(sweep_bars(sweep))
        sweep.execute(where.jobs if where.jobs > 1 else 0, where.scheduler)


def resume(sweep: Sweep, where: Where) -> None:
    if where.fresh:
        sweep.start_afresh()
    if sweep.resumed:
        say(f"Resuming: {sweep.resumed} of {len(sweep.specs)} runs had finished. --fresh starts again.")


def solve_sweep(title: str, sweep: Sweep, where: Where, out: Path | None, as_json: bool) -> int:
    resume(sweep, where)
    status, reported = None, False
    try:
        try:
            execute_sweep(sweep, where)
        except KeyboardInterrupt:
            say(f"Interrupted after {sweep.done} of {len(sweep.specs)} runs. The same command goes on from there.")
            status = INTERRUPTED
        except InputError as error:
            status = refuse(error)
        if as_json:
            print_records(sweep.record_texts(), {})
        elif sweep.done:
            _report(title, sweep)
        if out and sweep.done:
            save_workspace(workspace_of(title, sweep), out)
        reported = True
    except InputError as error:
        status = refuse(error)
    finally:
        sweep.close(keep=not reported)
    return exit_status({brief.status for brief in sweep.briefs if brief}) if status is None else status


def print_records(records: Iterable[str], more: dict[str, object]) -> None:
    """One at a time, since together they may not fit in memory."""
    sys.stdout.write('{"runs": [')
    for number, text in enumerate(records):
        sys.stdout.write(f", {text}" if number else text)
    print(f"], {json.dumps(more, allow_nan=False)[1:]}" if more else "]}")


def _report(title: str, sweep: Sweep) -> None:
    layout, few = Layout(sweep.specs), len(sweep.specs) <= MOST_SIDE_BY_SIDE
    if few:
        report([sweep.run(number) for number in range(len(sweep.specs))], title)
    if not few or len(layout.contenders) < len(sweep.specs):
        print_table(summary([SweepView(sweep, layout)], Picks({})), "Summary" if few else title)
    refused = [number for number, brief in enumerate(sweep.briefs) if brief and brief.status == "invalid"]
    if refused and not few and (record := sweep.run(refused[0]).record):
        say(f"{len(refused)} runs were refused. The first is number {refused[0] + 1}: {record.message}")

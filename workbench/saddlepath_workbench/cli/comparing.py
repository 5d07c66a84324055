"""The `compare` command."""

from collections.abc import Sequence
from pathlib import Path

from saddlepath.base.errors import Failure, InputError, Status, listing
from saddlepath.base.files import require_writable
from saddlepath.base.runtime import Monitor, monitored
from saddlepath.figures.cost import ranking_of
from saddlepath.figures.figure import Picks
from saddlepath.figures.shapes import Row, Table
from saddlepath.figures.verdict import verdict
from saddlepath.figures.view import RunView, views_of
from saddlepath.study.comparison import contenders, left_out, retime, untimed
from saddlepath.study.driver import FREE_READING_SECONDS, Run
from saddlepath.study.spec import RunSpec, with_files
from saddlepath_workbench.cli.output import SOLVED, UNSOLVED, print_json, print_table, refuse_runs
from saddlepath_workbench.cli.running import INTERRUPTED, assignments, execute, print_notes, save

_LONGEST_RETIMED = 0.02  # seconds; only so short a time is mostly warming up, and repeating it costs nothing


def _entrants(like: RunSpec, settings: list[str], also: list[str], timeout: float) -> tuple[list[RunSpec], list[str]]:
    """And the methods that are left out. Reading the file has a run's time limit."""
    reading = Monitor(timeout + FREE_READING_SECONDS)
    reading.set_timing(True)
    with monitored(reading):
        specs = contenders(with_files(like), assignments(settings, "--set"), also)
        return specs, left_out(specs)


def _print_notes(views: Sequence[RunView], absent: Sequence[str]) -> None:
    print_notes(views)
    if absent:
        print(f"Left out, as slow or unsuited here: {listing(absent)}. To add one: --also {absent[0]}\n")


def compare(
    model: str,
    parameters: list[str],
    settings: list[str],
    also: list[str],
    timeout: float,
    out: Path | None,
    as_json: bool,
) -> int:
    try:
        like = RunSpec(model, "", assignments(parameters, "--param"), folder=str(Path.cwd()))
        if out:
            require_writable(out)
        specs, absent = _entrants(like, settings, also, timeout)
    except InputError as error:
        return refuse_runs(error, as_json)
    except Failure as failure:
        late = failure.status == Status.TIMEOUT
        cause = f"{model} could not be read within {timeout:g} s. Allow it more time." if late else str(failure)
        refuse_runs(InputError(cause), as_json)
        return UNSOLVED
    runs, title = [Run(spec, timeout) for spec in specs], f"Every method on {model}"
    sentence = ""
    if (status := execute(runs, title, None, keep_history=True)) != INTERRUPTED:
        for run in runs:
            if untimed(run, _LONGEST_RETIMED):
                retime(run, Monitor())
        status = SOLVED if any(run.state == Status.SOLVED for run in runs) else status
        sentence = verdict(views_of(runs))
    order, table = ranking_of(views_of(runs), Picks({}))
    if as_json:
        records = [view.record.to_dict() for view in order if view.record]
        print_json({"runs": records, "verdict": sentence or None, "left_out": absent})
    else:
        print_table(Table(table.columns[:-1], tuple(Row(row.cells[:-1]) for row in table.rows)), title)
        if sentence:
            print(f"{sentence}\n")
        _print_notes(order, absent)
    return save(runs, title, out) or status

"""The `compare` command."""

from pathlib import Path

from saddlepath.base.errors import InputError, Status
from saddlepath.base.files import require_writable
from saddlepath.base.runtime import Monitor
from saddlepath.figures.cost import ranking_of
from saddlepath.figures.figure import Picks
from saddlepath.figures.shapes import Row, Table
from saddlepath.figures.view import views_of
from saddlepath.study.comparison import contenders, retime, untimed
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec, with_files
from saddlepath_workbench.cli.output import SOLVED, print_json, print_table, refuse_runs
from saddlepath_workbench.cli.running import INTERRUPTED, assignments, execute, print_notes, save


def compare(
    model: str, parameters: list[str], settings: list[str], timeout: float, out: Path | None, as_json: bool
) -> int:
    try:
        like = with_files(RunSpec(model, "", assignments(parameters, "--param"), folder=str(Path.cwd())))
        if out:
            require_writable(out)
        runs = [Run(spec, timeout) for spec in contenders(like, assignments(settings, "--set"))]
    except InputError as error:
        return refuse_runs(error, as_json)
    title = f"Every method on {model}"
    if (status := execute(runs, title, None, keep_history=out is not None)) != INTERRUPTED:
        for run in filter(untimed, runs):
            retime(run, Monitor())
        status = SOLVED if any(run.state == Status.SOLVED for run in runs) else status
    order, table = ranking_of(views_of(runs), Picks({}))
    if as_json:
        print_json({"runs": [view.record.to_dict() for view in order if view.record]})
    else:
        print_table(Table(table.columns[:-1], tuple(Row(row.cells[:-1]) for row in table.rows)), title)
        print_notes(order)
    return save(runs, title, out) or status

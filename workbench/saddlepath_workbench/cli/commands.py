"""Commands and their options. Each imports its work when called, so that --help is instant."""

import logging
import os
import sys
from pathlib import Path

import click

from saddlepath import __version__

_PATH = click.Path(path_type=Path, readable=False)
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output.")
_timeout = click.option(
    "--timeout", type=click.FloatRange(0), metavar="SECONDS", help="Time allowed to each run, compilation aside."
)
_out = click.option("--out", type=_PATH, metavar="FILE.saddle", help="Save the results as a workspace.")
_screenshot = click.option(
    "--screenshot", type=_PATH, metavar="OUT.png", help="Run, save a picture of the window, and exit."
)


def _print_tracebacks(_context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    """Internal errors are logged at debug level wherever they are caught."""
    log = logging.getLogger("saddlepath")
    if wanted and not log.handlers:
        log.addHandler(logging.StreamHandler())
        log.setLevel(logging.DEBUG)
        os.environ["SADDLEPATH_DEBUG"] = "1"  # for the processes of a sweep


_debug = click.option(
    "--debug",
    is_flag=True,
    expose_value=False,
    callback=_print_tracebacks,
    help="Print the traceback of any internal error on standard error.",
)


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@_screenshot
@_debug
@click.version_option(__version__, message="saddlepath %(version)s")
@click.pass_context
def app(context: click.Context, screenshot: Path | None) -> None:
    """Compare the methods that solve dynamic economic models. With no command, opens the window.

    Exit status: 0 solved, 1 ran without solving, 2 bad input.
    """
    context.obj = screenshot
    if context.invoked_subcommand is None:
        context.invoke(open_window)


@app.command("open")
@click.argument("file", required=False)
@_screenshot
@_debug
@click.pass_obj
def open_window(earlier_screenshot: Path | None, file: str | None, screenshot: Path | None) -> None:
    """Open a model, study or workspace in the window."""
    from saddlepath_workbench.cli.launch import launch

    sys.exit(launch(file, screenshot or earlier_screenshot))


@app.command("list")
@click.argument("name", required=False)
@_json
@_debug
def list_all(name: str | None, as_json: bool) -> None:
    """List the models, methods and replications, or describe one."""
    from saddlepath_workbench.cli.catalogue import print_catalogue

    sys.exit(print_catalogue(name, as_json))


@app.command()
@click.argument("model")
@click.option("--method", metavar="NAME", help="A name from `saddlepath list`. By default, what a model file asks for.")
@click.option("--param", "parameters", multiple=True, metavar="NAME=VALUE", help="A model parameter.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="A method setting.")
@click.option("--command", type=click.IntRange(1), metavar="N", help="Which of a file's computing commands to solve.")
@_timeout
@_out
@_json
@_debug
def solve(
    model: str,
    method: str | None,
    parameters: tuple[str, ...],
    settings: tuple[str, ...],
    command: int | None,
    timeout: float | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Solve one model, built in or a Dynare file, by one method."""
    from saddlepath_workbench.cli.running import solve_one

    sys.exit(solve_one(model, method, list(parameters), list(settings), timeout, out, as_json, command or 0))


@app.command()
@click.argument("study", type=_PATH, metavar="STUDY.toml|FILE.mod")
@click.option("--jobs", type=click.IntRange(1, 1024), default=1, metavar="N", help="Solve in this many processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster with this scheduler.")
@click.option("--fresh", is_flag=True, help="Forget the runs that an interrupted sweep had finished.")
@_timeout
@_out
@_json
@_debug
def run(
    study: Path, jobs: int, scheduler: str | None, fresh: bool, timeout: float | None, out: Path | None, as_json: bool
) -> None:
    """Solve every run of a study. If it is interrupted, the same command goes on from there."""
    from saddlepath_workbench.cli.studies import Where, solve_study

    sys.exit(solve_study(study, Where(jobs, scheduler, fresh), timeout, out, as_json))


@app.command()
@click.argument("model")
@click.option("--param", "parameters", multiple=True, metavar="NAME=VALUE", help="A model parameter.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="A setting, for each method that has it.")
@click.option("--also", multiple=True, metavar="METHOD", help="A method to enter that would be left out.")
@click.option("--timeout", type=click.FloatRange(0), default=60, metavar="SECONDS", help="For each run; by default 60.")
@_out
@_json
@_debug
def compare(
    model: str,
    parameters: tuple[str, ...],
    settings: tuple[str, ...],
    also: tuple[str, ...],
    timeout: float,
    out: Path | None,
    as_json: bool,
) -> None:
    """Solve a model by every method that fits, and rank them."""
    from saddlepath_workbench.cli import comparing

    sys.exit(comparing.compare(model, list(parameters), list(settings), list(also), timeout, out, as_json))


@app.command()
@click.argument("name")
@click.option("--slow", is_flag=True, help="Include the very slow runs.")
@click.option("--improved", is_flag=True, help="Show Saddlepath's improvements beside the paper's own algorithm.")
@click.option("--draws", type=click.IntRange(1, 200), metavar="N", help="Draws of random numbers, for the spread.")
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Processes; by default one for each core.")
@click.option("--fresh", is_flag=True, help="Forget the runs that an interrupted replication had finished.")
@click.option(
    "--out", type=_PATH, metavar="FILE", help="Save the table as .csv, .tex or .md, or the plots as .pdf, .svg or .png."
)
@_timeout
@_json
@_debug
def replicate(
    name: str,
    slow: bool,
    improved: bool,
    draws: int | None,
    jobs: int | None,
    fresh: bool,
    out: Path | None,
    timeout: float | None,
    as_json: bool,
) -> None:
    """Recompute a published table or figure, named in `saddlepath list`."""
    from saddlepath.replications import Scope
    from saddlepath_workbench.cli import replicating
    from saddlepath_workbench.cli.studies import Where

    scope, where = Scope(slow, improved, draws), Where(jobs or os.cpu_count() or 1, fresh=fresh)
    sys.exit(replicating.replicate(name, scope, where, timeout, out, as_json))


@app.command()
@click.argument("source")
@click.argument("out", type=_PATH)
@click.option("--figure", metavar="TITLE", help="A plot or table, as titled in the window. By default the error table.")
@click.option("--tab", metavar="NAME", help="For a replay, the tab whose plots it shows. By default the first.")
@click.option("--pick", "picks", multiple=True, metavar="NAME=VALUE", help="One of the choices beside that figure.")
@_debug
def export(source: str, out: Path, figure: str | None, tab: str | None, picks: tuple[str, ...]) -> None:
    """Export from a model, study or workspace.

    OUT ends in .html, .toml or .py for the whole comparison; .pdf, .svg or .png for a plot, or .csv for its
    data; .csv, .tex or .md for a table; .gif for a replay of the iterations.
    """
    from saddlepath_workbench.cli import publishing

    sys.exit(publishing.export(source, out, figure, tab, list(picks)))


@app.command()
@click.option("--remove", is_flag=True, help="Take them away again.")
@_debug
def desktop(remove: bool) -> None:
    """Add a menu entry and the file types, on Linux."""
    from saddlepath_workbench.cli.desktop import integrate

    sys.exit(integrate(remove))

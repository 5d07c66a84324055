"""Commands and their options. Each imports its work when called, so that --help is instant."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", min=0, help="Time allowed to each run, compilation aside.")
]
Out = Annotated[Path | None, typer.Option(metavar="FILE.saddle", help="Save the results as a workspace.")]
Screenshot = Annotated[
    Path | None, typer.Option(metavar="OUT.png", help="Run, save a picture of the window, and exit.")
]


@app.callback(invoke_without_command=True)
def window(
    context: typer.Context,
    screenshot: Screenshot = None,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Compare the methods that solve dynamic economic models. With no command, opens the window.

    Exit status: 0 solved, 1 ran without solving, 2 bad input.
    """
    context.obj = screenshot
    if version:
        from saddlepath import __version__

        typer.echo(f"saddlepath {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        open_window(context)


@app.command("open")
def open_window(
    context: typer.Context,
    file: Annotated[str | None, typer.Argument(metavar="[FILE]", help="A model, study or workspace.")] = None,
    screenshot: Screenshot = None,
) -> None:
    """Open a model, study or workspace in the window."""
    from saddlepath_workbench.cli.launch import launch

    raise typer.Exit(launch(file, screenshot or context.obj))


@app.command("list")
def list_all(
    name: Annotated[str | None, typer.Argument(help="A model or method, to list what can be set.")] = None,
    json: Json = False,
) -> None:
    """List the models and methods, or the parameters or settings of one."""
    from saddlepath_workbench.cli.catalogue import print_catalogue

    raise typer.Exit(print_catalogue(name, json))


@app.command()
def solve(
    model: Annotated[str, typer.Argument(help="A name from `saddlepath list`.")],
    method: Annotated[str, typer.Option(metavar="NAME", help="A name from `saddlepath list`.")],
    param: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="A model parameter.")] = None,
    set_: Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A method setting.")] = None,
    timeout: Timeout = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Solve one model by one method."""
    from saddlepath_workbench.cli.running import solve_one

    raise typer.Exit(solve_one(model, method, param or [], set_ or [], timeout, out, json))


@app.command()
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml")],
    timeout: Timeout = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Solve every run of a study."""
    from saddlepath_workbench.cli.running import solve_study

    raise typer.Exit(solve_study(study, timeout, out, json))

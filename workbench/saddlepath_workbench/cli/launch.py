"""Starting the window, or doing without it."""

import os
from pathlib import Path

from saddlepath.base.errors import InputError
from saddlepath.base.files import require_writable
from saddlepath.study.workspace import Workspace
from saddlepath_workbench.cli.output import SOLVED, UNSOLVED, refuse, say
from saddlepath_workbench.cli.screen import has_display, missing_libraries
from saddlepath_workbench.session.opening import OPENING_MODEL, open_workspace


def launch(file: str | None, screenshot: Path | None) -> int:
    try:
        if screenshot:
            require_writable(screenshot)
        workspace = open_workspace(file or OPENING_MODEL)
    except InputError as error:
        return refuse(error)
    if not (screenshot or has_display()):
        return _without_window(workspace)
    if screenshot and (not has_display() or missing_libraries()):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")  # it lists what a real screen could do
    if advice := missing_libraries():
        say(f"{advice}\nMeanwhile `saddlepath solve` and `saddlepath run` work without the window.")
        return UNSOLVED

    from saddlepath_workbench.window.application import run_window

    try:
        run_window(workspace, file or OPENING_MODEL, screenshot)
    except InputError as error:
        return refuse(error)
    return SOLVED


def _without_window(workspace: Workspace) -> int:
    """A method that fails is part of the comparison here, as it is in the window, and no error."""
    from saddlepath_workbench.cli.running import INTERRUPTED, execute, report
    from saddlepath_workbench.cli.studies import Where, solve_sweep

    say("There is no display, so the window cannot open. Running its comparison here instead.\n")
    if workspace.sweep:
        status = solve_sweep(workspace.title, workspace.sweep, Where(), None, as_json=False)
        return INTERRUPTED if status == INTERRUPTED else SOLVED
    runs = [saved.run for saved in workspace.runs]
    status = execute(runs, workspace.title, None)
    report(runs, workspace.title)
    return INTERRUPTED if status == INTERRUPTED else SOLVED

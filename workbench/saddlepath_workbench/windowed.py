"""The window without a console, for a shortcut or a menu entry. What would be printed on failure is shown in a box."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout

from saddlepath_workbench import cli


def main() -> None:
    said = io.StringIO()  # on Windows there are no standard streams at all
    sys.argv[1:] = ["open", *sys.argv[1:]]
    try:
        with redirect_stdout(sys.stdout or io.StringIO()), redirect_stderr(said):
            cli.main()
    except SystemExit as leaving:
        if leaving.code:
            _report(leaving.code if isinstance(leaving.code, str) else said.getvalue().strip())
        raise


def _report(message: str) -> None:
    from saddlepath_workbench.cli.screen import has_display, missing_libraries

    if sys.stderr:
        print(message, file=sys.stderr)
    if message and has_display() and not missing_libraries():
        from saddlepath_workbench.window.application import show_refusal

        show_refusal(message)


if __name__ == "__main__":
    main()

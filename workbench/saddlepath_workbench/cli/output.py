"""Printing. Users' text is never read as markup."""

import json
import sys
from typing import Any

from saddlepath.figures.shapes import Table

SOLVED, UNSOLVED, BAD_INPUT = 0, 1, 2

_STATUS_STYLES = {"solved": "green", "cancelled": "dim"}
_UNLIMITED_WIDTH = 10_000


def print_json(content: Any) -> None:
    print(json.dumps(content, allow_nan=False))


def say(message: str) -> None:
    print(message, file=sys.stderr)


def refuse(error: Exception) -> int:
    say(f"Error: {error}")
    return BAD_INPUT


def refuse_runs(error: Exception, as_json: bool) -> int:
    """For a command whose JSON is a list of runs."""
    if as_json:
        print_json({"runs": [], "error": str(error)})
    return refuse(error)


def print_table(table: Table, title: str = "", wrap: bool = False) -> None:
    """Only a table of prose is wrapped to the terminal; figures are never cut or folded."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for at, column in enumerate(table.columns):
        justify = "right" if column.format else "left"
        shown.add_column(Text(column.heading), justify=justify, no_wrap=at == 0, overflow="fold")  # type: ignore[arg-type]
    for row in table.rows:
        cells = [Text(column.text(cell)) for column, cell in zip(table.columns, row.cells, strict=True)]
        for column, cell in zip(table.columns, cells, strict=True):
            if column.heading == "Status":
                cell.stylize(_STATUS_STYLES.get(cell.plain, "red"))
        shown.add_row(*cells)
    console = Console() if wrap and sys.stdout.isatty() else Console(width=120 if wrap else _UNLIMITED_WIDTH)
    if title:
        console.print(Text(title, style="bold"))
    console.print(shown)
    console.print()

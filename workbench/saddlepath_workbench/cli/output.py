"""Printing. Users' text is never read as markup."""

import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import click

from saddlepath.figures.shapes import Table

SOLVED, UNSOLVED, BAD_INPUT = 0, 1, 2

_STATUS_COLOURS = {"solved": "green", "cancelled": "bright_black"}
_WIDTH_IN_A_FILE = 120
_GAP = "  "
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]")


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


def print_table(table: Table, title: str = "") -> None:
    """Figures are never cut or folded. They are padded here, since rich takes seconds over a large model's."""
    from rich.cells import cell_len

    headings = [_printable(column.heading) for column in table.columns]
    rows = [
        [_printable(column.text(cell)) for column, cell in zip(table.columns, row.cells, strict=True)]
        for row in table.rows
    ]
    widths = [max(map(cell_len, cells)) for cells in zip(headings, *rows, strict=True)]

    def line(cells: list[str], coloured: bool) -> str:
        padded = []
        for column, width, cell in zip(table.columns, widths, cells, strict=True):
            room = " " * (width - cell_len(cell))
            if coloured and column.heading == "Status":
                cell = click.style(cell, fg=_STATUS_COLOURS.get(cell, "red"))
            padded.append(room + cell if column.format else cell + room)
        return _GAP.join(padded).rstrip()

    rule = ("─" if _is_unicode() else "-") * (sum(widths) + len(_GAP) * (len(widths) - 1))
    top = [click.style(text, bold=True) for text in (_printable(title), line(headings, False)) if text]
    lines = [*top, rule, *(line(row, True) for row in rows), ""]
    click.echo("\n".join(lines), color=False if os.environ.get("NO_COLOR") else None)


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", text)


def _is_unicode() -> bool:
    return (sys.stdout.encoding or "utf-8").lower().startswith("utf")


def print_prose(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """A table of sentences, wrapped to the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for at, heading in enumerate(headings):
        shown.add_column(Text(heading), no_wrap=at == 0, overflow="fold")
    for row in rows:
        shown.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE)
    if title:
        console.print(Text(title, style="bold"))
    console.print(shown)
    console.print()

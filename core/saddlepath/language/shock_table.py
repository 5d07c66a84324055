"""Shocks as a table: a header of names, then a row for each period. Read as spreadsheets and programs save it."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError, Place, listing, shorten, suggestion
from saddlepath.base.fields import show
from saddlepath.base.limits import MAX_PERIODS
from saddlepath.base.spreadsheets import SHEET
from saddlepath.language import calendar

_HEADER_LINES = 50
_COUNTING = ("period", "periods", "t", "time")  # headings of columns that count from 0 or 1, unless they hold years
_REMARKS = ("comment", "comments", "description", "event", "label", "note", "notes", "remark", "remarks", "source")
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORD_BREAK = re.compile(r"""[\s,;|"'#%]+""")
_COMMENT = ("#", "%")


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace(",", ".").replace("−", "-")))


def _header_at(lines: Sequence[str], names: Sequence[str]) -> int | None:
    """A title may mention a shock too, so the header is the last line that does above the numbers."""
    folded, header = {name.lower() for name in names}, None
    for at, line in enumerate(lines[:_HEADER_LINES]):
        words = _WORD_BREAK.split(line.lower())
        if any(map(_is_number, words)) and not line.lstrip().startswith(_COMMENT):
            if header is not None and _is_data(line):
                break
        elif folded & set(words):
            header = at
    return header


def _is_data(line: str) -> bool:
    """Rather than a title with a year in it."""
    words = line.split()
    return any(map(_is_number, re.split(r"""[,;|\t"]""", line))) or 2 * sum(map(_is_number, words)) >= len(words) > 0


def _separator(line: str) -> str | None:
    return next((sign for sign in "\t;,|" if sign in line), " " if " " in line.strip() else None)


class _Table:
    def __init__(self, file: str, text: str, names: Sequence[str]) -> None:
        self._file, self._names = file, names
        if text.count("\n") > MAX_PERIODS + _HEADER_LINES:
            raise self._error(MAX_PERIODS, 0, f"There are more than {MAX_PERIODS:,} rows. Keep fewer periods.")
        lines = text.split("\n")
        at = _header_at(lines, names)
        if at is None:  # then the line above the numbers, so that a misspelt name can be pointed out
            numbers = next((at for at, line in enumerate(lines) if _is_data(line)), len(lines))
            at = max((at for at in range(numbers) if lines[at].strip(" ,;\t")), default=None)
        if at is None:
            raise self._error(1, 0, f"There is no header. Begin with a line of shock names: {listing(names)}.")
        head = lines[at].strip(" ").lstrip("#%").strip(" ")
        heading_separator = self._separator = _separator(head) or ";"
        if lines[at].lstrip().startswith(_COMMENT) and _separator(head):  # NumPy leaves a header as it was given
            first = next((line for line in lines[at + 1 :] if not line.startswith(_COMMENT)), "")
            self._separator = _separator(first) or heading_separator
        (self._header,) = self._split([head], at, heading_separator)
        rows = self._split(lines[at + 1 :], at + 1, self._separator)
        self._rows = _without_footer([row for row in rows if not _is_comment(row)])

    def _error(self, line: int, column: int, message: str) -> InputError:
        return InputError(message, "shocks", Place(self._file, line, column + 1))

    def _split(self, lines: Sequence[str], skipped: int, separator: str) -> list[_Row]:
        reader, rows = csv.reader(lines, delimiter=separator, skipinitialspace=True), []
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                rows.append(_Row(skipped + reader.line_num, cells))
        except csv.Error as error:
            raise self._error(skipped + reader.line_num, 0, f"This is not CSV ({error}). Save it as CSV.") from None
        return rows

    def _shock_columns(self) -> dict[int, int]:
        """The shock in each column that holds one."""
        columns: dict[int, int] = {}
        for column, heading in enumerate(self._header.cells):
            matches = [name for name in self._names if name == heading]
            matches = matches or [name for name in self._names if name.lower() == heading.lower()]
            if len(matches) == 1:
                if (shock := self._names.index(matches[0])) in columns.values():
                    raise self._error(self._header.line, column, f"{heading} is there twice. Keep one.")
                columns[column] = shock
        return columns

    def _check_other_column(self, column: int, has_shocks: bool) -> bool:
        """Dates and remarks are passed over, but never numbers. Says whether it shows that no period is missing."""
        heading, rows = self._header.cells[column].lower(), [row for row in self._rows if row.cells]
        cells = [row.cell(column) for row in rows]
        numeric = any(map(_is_number, cells))
        if not has_shocks or (numeric and heading not in calendar.HEADINGS and heading not in _REMARKS):
            written = self._header.cells[column]
            advice = suggestion(written, self._names) or f" Its shocks are: {listing(self._names, 20) or 'none'}."
            raise self._error(self._header.line, column, f"The model has no shock '{shorten(written)}'.{advice}")
        if cells[-1].lower().rstrip(":") in _SUMMARIES:
            raise self._error(rows[-1].line, column, f"The row '{cells[-1]}' is no period. Remove it.")
        if heading in _REMARKS:
            return False
        if heading in _COUNTING and all(cell.isdecimal() and len(cell) < 9 for cell in cells) and len(cells[0]) < 4:
            for period, (row, cell) in enumerate(zip(rows, cells, strict=True), min(int(cells[0]), 1)):
                if int(cell) != period:
                    raise self._error(row.line, column, f"This should be period {period}. Give a row for each period.")
        gaps = calendar.gaps(cells) if len(cells) > 1 else None
        if gaps and any(gaps):
            at = gaps.index(True) + 1
            fault = f"{shorten(cells[at])} does not follow {shorten(cells[at - 1])}"
            raise self._error(rows[at].line, column, f"{fault}. Give a row for each period, in order.")
        if gaps is None and heading in calendar.HEADINGS:
            odd = (row for row in rows if row.cell(column) and not calendar.is_date(row.cell(column)))
            if calendar.is_date(cells[0]) and (first := next(odd, None)):
                message = f"'{shorten(first.cell(column))}' is no date. Mend it, or remove the row if it is no period."
                raise self._error(first.line, column, message)
        if gaps is None and numeric and not heading and len(cells) > 1:
            raise self._error(self._header.line, column, "This column of numbers has no heading. Name its shock.")
        return gaps is not None and len(set(cells)) == len(cells)

    def _number(self, line: int, column: int, cell: str, commas_are_decimal: bool) -> float:
        if "," in cell and not commas_are_decimal:
            message = f"The comma in {shorten(cell)} may mark decimals or thousands. Use a point."
            raise self._error(line, column, message)
        text = cell.replace(",", ".").replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            fault = f"'{shorten(cell)}' is not a number" if cell else "This cell is empty"
            raise self._error(line, column, f"{fault}. Write a plain number, or 0 for no shock.")
        return float(text)

    def values(self) -> Floats:
        shocks, width = self._shock_columns(), len(self._header.cells)
        if shocks and not self._rows:
            raise self._error(self._header.line, 0, "There are no periods. Add a row of numbers under the header.")
        dated = [self._check_other_column(column, bool(shocks)) for column in range(width) if column not in shocks]
        # A blank row may be a period without shocks or only a spacer. Only dates can tell which.
        rows = [row for row in self._rows if row.cells or not any(dated)]
        cells = [row.cell(column) for row in rows for column in shocks]
        decimal = any("," in cell and not _THOUSANDS.fullmatch(cell) for cell in cells)
        decimal |= self._separator == ";" and width > 1
        values = np.zeros((len(rows), len(self._names)))
        for period, row in enumerate(rows):
            if not row.cells:
                raise self._error(row.line, 0, "This row is empty. Write 0 for a period without shocks, or remove it.")
            if len(row.cells) > width:
                message = f"This row has {len(row.cells)} cells, and the header {width}. Write decimals with a point."
                raise self._error(row.line, width, message)
            for column, shock in shocks.items():
                values[period, shock] = self._number(row.line, column, row.cell(column), decimal)
        return values


def _is_comment(row: _Row) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is no comment."""
    return row.cell(0).startswith(_COMMENT) and not re.match(r"#[A-Z#]", row.cell(0))


def _without_footer(rows: list[_Row]) -> list[_Row]:
    """Blank rows at the end are no periods, and nor is a note that a blank row sets apart from the numbers."""
    end = len(rows)
    for at in reversed(range(len(rows))):
        if not rows[at].cells:
            end = at
        elif _is_data("\t".join(rows[at].cells)):
            break
    return rows[:end]


def _sheet(file: str, text: str, names: Sequence[str]) -> tuple[str, str]:
    """The one sheet of a workbook that names a shock: what to call it, and its text."""
    sheets = dict(part.partition("\n")[::2] for part in text.split(SHEET)[1:])
    named = [name for name, rows in sheets.items() if _header_at(rows.split("\n", _HEADER_LINES), names) is not None]
    with_numbers = [name for name in named if any(map(_is_data, sheets[name].split("\n", 2 * _HEADER_LINES)[:-1]))]
    if len(with_numbers) > 1:
        raise InputError(f"{file} has shocks on the sheets {listing(with_numbers)}. Keep one of them.", "shocks")
    name = next(iter(with_numbers or named or sheets))
    return f"{file}, sheet {name}" if len(sheets) > 1 else file, sheets[name]


def read_shocks(file: str, text: str, names: Sequence[str]) -> Floats:
    """A row for each period and a column for each of `names`, with zeros for those that the file leaves out."""
    if text.startswith(SHEET):
        file, text = _sheet(file, text, names)
    return _Table(file, text, names).values()


def write_shocks(values: Floats, names: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *(map(show, row) for row in values.tolist())])
    return text.getvalue()

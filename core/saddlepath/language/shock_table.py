"""Shocks as CSV: a header of names, then a row for each period. Read as spreadsheets save it."""

import csv
import io
import math
import re
from collections.abc import Sequence

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError, Place, listing, shorten, suggestion
from saddlepath.base.fields import show
from saddlepath.base.limits import MAX_PERIODS

_HEADER_LINES = 50
_PERIOD_HEADINGS = ("", "period", "periods", "t", "time")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class _Table:
    def __init__(self, file: str, text: str, names: Sequence[str]) -> None:
        self._file, self._names = file, names
        if text.count("\n") > MAX_PERIODS + _HEADER_LINES:
            raise self._error(MAX_PERIODS, 1, f"There are more than {MAX_PERIODS:,} rows. Keep fewer periods.")
        lines = text.split("\n")
        folded = {name.lower() for name in names}
        named = [
            at
            for at, line in enumerate(lines[:_HEADER_LINES])
            if folded & set(re.split(r"""[\s,;|"']+""", line.lower()))
        ]
        numeric = next((at for at, line in enumerate(lines) if _is_numeric(line)), len(lines))
        # A title may mention a shock too, so the header is the last such line above the numbers.
        above = [at for at in named if at < numeric] or [at for at in range(numeric) if lines[at].strip(" ,;\t")]
        if not above:
            raise self._error(1, 1, f"There is no header. Begin with a line of shock names: {listing(names)}.")
        self._header_line = above[-1] + 1
        head = lines[above[-1]].strip(" ")
        self._separator = next((sign for sign in "\t;,|" if sign in head), " " if " " in head else ";")
        reader = csv.reader(lines[above[-1] :], delimiter=self._separator, skipinitialspace=True)
        try:
            rows = [(above[-1] + reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise self._error(above[-1] + reader.line_num, 1, f"This is not CSV ({error}). Save it as CSV.") from None
        self._headings, self._rows = _trimmed(rows[0][1]), [(line, _trimmed(row)) for line, row in rows[1:] if any(row)]

    def _error(self, line: int, column: int, message: str) -> InputError:
        return InputError(message, "shocks", Place(self._file, line, column))

    def _shock(self, column: int, heading: str) -> int | None:
        matches = [name for name in self._names if name == heading]
        matches = matches or [name for name in self._names if name.lower() == heading.lower()]
        if len(matches) == 1:
            return self._names.index(matches[0])
        if column == 1 and heading.lower() in _PERIOD_HEADINGS and len(self._headings) > 1:
            return None
        advice = suggestion(heading, self._names) or f" Its shocks are: {listing(self._names, 20) or 'none'}."
        raise self._error(self._header_line, column, f"The model has no shock '{shorten(heading)}'.{advice}")

    def _number(self, line: int, column: int, cell: str, commas_are_decimal: bool) -> float:
        if "," in cell and not commas_are_decimal:
            raise self._error(
                line, column, f"The comma in {shorten(cell)} may mark decimals or thousands. Use a point."
            )
        text = cell.replace(",", ".").replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            fault = f"'{shorten(cell)}' is not a number" if cell else "This cell is empty"
            raise self._error(line, column, f"{fault}. Write a plain number, or 0 for no shock.")
        return float(text)

    def values(self) -> Floats:
        shocks = [self._shock(column, heading) for column, heading in enumerate(self._headings, 1)]
        for column, shock in enumerate(shocks):
            if shock in shocks[:column]:
                raise self._error(self._header_line, column + 1, f"{self._headings[column]} is there twice. Keep one.")
        if not self._rows:
            raise self._error(self._header_line, 1, "There are no periods. Add a row of numbers under the header.")
        decimal = any("," in cell and not _THOUSANDS.fullmatch(cell) for _, row in self._rows for cell in row)
        decimal |= self._separator == ";" and len(shocks) > 1
        values, first = np.zeros((len(self._rows), len(self._names))), 1.0
        for period, (line, row) in enumerate(self._rows):
            if len(row) > len(shocks):
                message = f"This row has {len(row)} cells, and the header {len(shocks)}. Write decimals with a point."
                raise self._error(line, len(shocks) + 1, message)
            for column, shock in enumerate(shocks):
                number = self._number(line, column + 1, row[column] if column < len(row) else "", decimal)
                if shock is not None:
                    values[period, shock] = number
                elif number != period + (first := number if period == 0 and number == 0 else first):
                    raise self._error(line, 1, f"This should be period {period + first:g}. Give a row for each period.")
        return values


def _is_numeric(line: str) -> bool:
    cells = [cell for cell in re.split(r"""[\s,;|"']+""", line.replace("−", "-")) if cell]
    return bool(cells) and all(map(_NUMBER.fullmatch, cells))


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row = row[:-1]
    return row


def read_shocks(file: str, text: str, names: Sequence[str]) -> Floats:
    """A row for each period and a column for each of `names`, with zeros for those that the file leaves out."""
    return _Table(file, text, names).values()


def write_shocks(values: Floats, names: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *(map(show, row) for row in values.tolist())])
    return text.getvalue()

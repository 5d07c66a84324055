"""Workbooks (xlsx, xls, ods) as text, so that a run carries them like any other file.

Each sheet is a line with `SHEET` and its name, then its rows as CSV, numbered as in the workbook.
"""

import csv
import datetime
import io
from pathlib import Path

from saddlepath.base.apart import apart
from saddlepath.base.errors import InputError, shorten

SHEET = "\f"
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip, and Excel's older container
_MOST_SECONDS = 20
_MOST_CELLS = 5_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def workbook_text(path: Path, data: bytes) -> str:
    """Read in another process, since the reader fills every cell up to the farthest one that is used."""
    try:
        return apart(_as_text, data, timeout=_MOST_SECONDS)
    except (ValueError, ChildProcessError, MemoryError) as error:
        raise InputError(
            f"Cannot read {path} as a spreadsheet: {shorten(error, 120) or 'it is too large'}. Save the sheet as CSV."
        ) from None


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return " ".join(str(value).split())


def _as_text(data: bytes) -> str:
    from python_calamine import CalamineError, CalamineWorkbook

    text = io.StringIO()
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) > _MOST_CELLS:
                raise ValueError(f"sheet {name} spans more than {_MOST_CELLS:,} cells")
            text.write(f"{SHEET}{_cell(name)}\n")
            # The empty last cell gives even a single column its separator.
            rows = ([*map(_cell, row), ""] for row in sheet.to_python(skip_empty_area=False))
            csv.writer(text, lineterminator="\n").writerows(rows)
    except CalamineError as error:
        raise ValueError(str(error)) from None
    return text.getvalue()

"""Columns of dates beside a table of shocks. They are read only to check that no period is missing."""

import datetime
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

HEADINGS = {"date", "dates", "datetime", "day", "month", "months", "quarter", "quarters", "qtr", "year", "years", "yr"}
HEADINGS |= {"yq", "period", "periods", "t", "time", "index", "obs", "observation", "observation_date"}
HEADINGS |= {"", "unnamed: 0"}  # as pandas and R write an index

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LONGEST_WEEKEND = 4  # days from one working day to the next
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_TIME_OF_DAY = re.compile(r"[ t]\d\d:\d\d(:\d\d)?z?$")
Gaps: TypeAlias = list[bool]  # for each row after the first, whether it fails to follow the one before


def _steps(counts: Sequence[float], step: float) -> Gaps:
    return [abs(later - earlier - step) > 0.02 * step for earlier, later in pairwise(counts)]


def _matches(pattern: str, cells: Sequence[str]) -> list[re.Match[str]]:
    matches = [re.fullmatch(pattern, cell) for cell in cells]
    if not all(matches):
        raise ValueError(pattern)
    return list(filter(None, matches))


def _quarters(cells: Sequence[str]) -> Gaps:
    matches = _matches(r"(\d{4})(?:[-:/. ]?q|:)([1-4])|q([1-4])[-/ ]?(\d{4})", cells)
    return _steps([4 * int(each[1] or each[4]) + int(each[2] or each[3]) for each in matches], 1)


def _by_months(months: Sequence[int]) -> Gaps:
    """Monthly, quarterly, half-yearly or annual."""
    least = min(abs(later - earlier) for earlier, later in pairwise(months))
    return _steps(months, least if least in (1, 3, 6, 12) else 1)


def _months(cells: Sequence[str]) -> Gaps:
    return _by_months([12 * int(each[1]) + int(each[2]) for each in _matches(r"(\d{4})(?:[-/:]|-?m)(\d\d?)", cells)])


def _named_months(cells: Sequence[str]) -> Gaps:
    matches = _matches(r"([a-z]{3})[a-z]*[-. ]*(\d{4}|\d\d)", cells)
    return _by_months([12 * int(each[2]) + _MONTHS.index(each[1]) for each in matches])


def _by_days(dates: Sequence[datetime.date]) -> Gaps:
    days = [(later - earlier).days for earlier, later in pairwise(dates)]
    if (least := min(days)) >= 28:
        return _by_months([12 * date.year + date.month for date in dates])
    return [step != 7 if least == 7 else not 1 <= step <= _LONGEST_WEEKEND for step in days]


def _days(order: str) -> Callable[[Sequence[str]], Gaps]:
    def gaps(cells: Sequence[str]) -> Gaps:
        parts = _matches(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})", cells)
        dates = [datetime.date(*(int(each[1 + order.index(part)]) for part in "ymd")) for each in parts]
        return _by_days(dates)

    return gaps


def _serials(cells: Sequence[str]) -> Gaps:
    """A spreadsheet's count of days."""
    return _by_days([_SERIAL_ZERO + datetime.timedelta(int(each[0])) for each in _matches(r"[1-7]\d{4}", cells)])


def _numbers(cells: Sequence[str]) -> Gaps:
    """Periods or years, which may stand for several rows or have fractions; or the quarters or months of a year."""
    values = [float(each[0].replace(",", ".")) for each in _matches(r"\d+([.,]\d+)?", cells)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    if not all(value.is_integer() for value in values):
        if all(re.fullmatch(r"\d{4}[.,][1-4]", cell) for cell in cells):
            return _quarters([f"{cell[:4]}q{cell[5]}" for cell in cells])
        return min((_steps(values, share) for share in (1 / 2, 1 / 4, 1 / 12)), key=sum)
    if min(values) >= 1000 and 0 in steps:
        return [step not in (0, 1) for step in steps]
    return [later != earlier + 1 and not (later == 1 and earlier in (4, 12)) for earlier, later in pairwise(values)]


def _seasons(cells: Sequence[str]) -> Gaps:
    return _numbers([each[1] for each in _matches(r"q([1-4])", cells)])


_READINGS = (_quarters, _months, _named_months, _days("ymd"), _days("dmy"), _days("mdy"), _numbers, _serials, _seasons)


def gaps(cells: Sequence[str]) -> Gaps | None:
    """By the reading that finds the fewest, since 1/2/2024 has two. None if these are not dates."""
    plain = [_TIME_OF_DAY.sub("", cell.lower()) for cell in cells]
    readings = []
    for reading in _READINGS:
        try:
            readings.append(reading(plain))
        except (ValueError, OverflowError):
            continue
    return min(readings, key=sum, default=None)


def is_date(cell: str) -> bool:
    return gaps([cell, cell]) is not None

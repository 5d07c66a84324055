"""Whether each of our values agrees with the one that the paper prints."""

import functools
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from typing import NamedTuple

from saddlepath.replications.replication import FAILED, UNTRIED, Outcome, Quantity


class Agreement(StrEnum):
    AGREES = "agrees"
    WITHIN_SPREAD = "agrees within the spread over draws"
    EXPLAINED = "differs for a stated reason"
    UNEXPLAINED = "differs without explanation"


class Printed(NamedTuple):
    """A published figure, and the values that would have been printed the same."""

    value: float
    low: float
    high: float
    is_bound: bool = False  # the paper says only that the figure is no larger


def read_printed(text: str) -> Printed | None:
    """None for anything but a number, a time such as "1:02:03.4", or a bound such as "within 1" or "< 0.01"."""
    bound = text.removeprefix("within").removeprefix("<")
    try:
        parts = [Decimal(part) for part in bound.strip().split(":")]
        half_unit = 10.0 ** int(parts[-1].as_tuple().exponent) / 2
    except (InvalidOperation, ValueError):
        return None
    value = float(sum(part * 60**power for power, part in enumerate(reversed(parts))))
    if bound != text:
        return Printed(value, 0.0, value, is_bound=True)
    return Printed(value, value - half_unit, value + half_unit)


class TimeUnits(NamedTuple):
    """The median time of each side, over the cells where both have one."""

    published: float = 1.0
    here: float = 1.0


@dataclass(frozen=True)
class Comparison:
    """One cell of the paper beside ours. `draws` holds our value on every draw, the first included."""

    row: int
    quantity: Quantity
    text: str
    value: float | None
    draws: Sequence[float | None]
    agreement: Agreement | None  # None if nothing legible is published, or nothing has been computed
    reason: str
    units: TimeUnits

    @functools.cached_property
    def printed(self) -> Printed | None:
        return read_printed(self.text)

    @property
    def solved_draws(self) -> list[float]:
        return [value for value in self.draws if value is not None]


def _near(printed: Printed, value: float, quantity: Quantity) -> bool:
    if printed.low <= value <= printed.high or abs(value - printed.value) <= quantity.margin:
        return True
    return printed.value > 0 and printed.value / quantity.factor <= value <= printed.value * quantity.factor


def agreement_of(text: str, draws: Sequence[float | None], quantity: Quantity, reason: str = "") -> Agreement | None:
    """The first of `draws` is our value, in the paper's units. None stands for a run that failed."""
    value, solved = draws[0], [each for each in draws if each is not None]
    if text == FAILED:
        agrees, within_spread = value is None, len(solved) < len(draws)
    elif printed := read_printed(text):
        agrees = value is not None and _near(printed, value, quantity)
        within_spread = bool(solved) and min(solved) <= printed.high and printed.low <= max(solved)
    else:
        return None
    if agrees:
        return Agreement.AGREES
    if within_spread:
        return Agreement.WITHIN_SPREAD
    return Agreement.EXPLAINED if reason else Agreement.UNEXPLAINED


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _times(quantities: Sequence[Quantity], outcomes: Sequence[Outcome]) -> Iterator[tuple[float, float]]:
    for outcome in outcomes:
        if outcome.found and not outcome.line.ratios:
            for quantity, text, value in zip(quantities, outcome.line.published, outcome.found.values, strict=True):
                printed = read_printed(text)
                if quantity.time and printed and printed.value and finite(value) and value:
                    yield printed.value, value


def compare(quantities: Sequence[Quantity], outcomes: Sequence[Outcome]) -> list[list[Comparison]]:
    """Every cell, row by row."""
    times = list(_times(quantities, outcomes))
    units = TimeUnits(*map(statistics.median, zip(*times, strict=True)))
    return [
        [_compare_cell(row, column, quantity, outcome, units) for column, quantity in enumerate(quantities)]
        for row, outcome in enumerate(outcomes)
    ]


def _compare_cell(row: int, column: int, quantity: Quantity, outcome: Outcome, units: TimeUnits) -> Comparison:
    text, found = outcome.line.published[column], outcome.found
    if not quantity.time or outcome.line.ratios:
        units = TimeUnits()
    if found is None:
        return Comparison(row, quantity, text, None, (), None, "", units)
    draws = [finite(each.values[column]) for each in (found, *outcome.redrawn)]
    reason = found.reasons.get(quantity.heading, "")
    in_its_units = [None if value is None else value * units.published / units.here for value in draws]
    untried = draws[0] is None and any(record.status in UNTRIED for record in outcome.records)
    agreement = None if untried else agreement_of(text, in_its_units, quantity, reason)
    if agreement != Agreement.EXPLAINED:
        reason = ""
    return Comparison(row, quantity, text, draws[0], draws, agreement, reason, units)

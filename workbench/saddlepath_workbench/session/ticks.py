"""Where an axis has its ticks, and what they say. A log axis is a linear axis of exponents."""

import functools
import math

from saddlepath.figures.shapes import Axis, power_of_ten
from saddlepath_workbench.session.scales import round_spacing


@functools.lru_cache(maxsize=256)
def ticks(axis: Axis, low: float, high: float, most: float) -> list[tuple[float, str]]:
    """Each one's position and text. There is room for `most` of them."""
    span = high - low
    if not (span > 0 and math.isfinite(span)):
        return []
    least = span / max(most, 2.5)
    if axis.log:
        return _log_ticks(low, high, least)
    spacing = max(round_spacing(least), 1) if axis.whole or axis.names else round_spacing(least)
    values = _multiples(spacing, low, high)
    if axis.names:
        return [(value, axis.names[round(value) - 1]) for value in values if 1 <= round(value) <= len(axis.names)]
    largest = max(map(abs, values), default=0.0)
    if spacing >= 1e-4 and largest < 1e7:
        style = f".{max(0, -math.floor(math.log10(spacing) + 1e-9))}f"
    else:
        style = f".{max(1, math.floor(math.log10(max(largest, spacing))) - math.floor(math.log10(spacing)) + 1)}g"
    return [(value, _printed(format(value + 0.0, style))) for value in values]


def _multiples(spacing: float, low: float, high: float) -> list[float]:
    return [spacing * at for at in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)]


def _printed(number: str) -> str:
    return number.replace("e-0", "e-").replace("-", "−")


def _log_ticks(low: float, high: float, least: float) -> list[tuple[float, str]]:
    """Whole decades; or 1, 2 and 5 in each of a few; or, within one, evenly spaced values."""
    span = high - low
    if span > 3 or (least >= 0.35 and span > 1.5) or max(abs(low), abs(high)) >= 300:
        return [(value, power_of_ten(value)) for value in _multiples(math.ceil(least), low, high)]
    if span > 0.7:
        decades = range(math.floor(low), math.ceil(high))
        values = [digit * 10.0**decade for decade in decades for digit in ((1, 2, 5) if least < 0.35 else (1, 3))]
    else:
        values = _multiples(round_spacing((10**high - 10**low) * least / span * 1.3), 10**low, 10**high)
    return [(math.log10(value), _printed(f"{value:.6g}")) for value in values if low <= math.log10(value) <= high]

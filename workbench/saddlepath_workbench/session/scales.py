"""How a number answers to a slider, a wheel and the arrow keys."""

import math
from dataclasses import dataclass

from saddlepath.base.fields import Field

_SLIDER_STOPS, _WHEEL_STOPS = 200, 50  # across a linear range
_WIDEST_LINEAR = 200  # whole numbers; a range that is wider is dragged in logs
_NEAR_ONE = 0.9  # discount factors and persistences live above this


def round_spacing(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least * (1 - 1e-9))


def _tidy(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}") + 0.0


@dataclass(frozen=True)
class Scale:
    field: Field
    low: float
    high: float
    log: bool

    def share(self, value: float) -> float:
        """How far along the range the value lies, from 0 to 1."""
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, share: float) -> float:
        """A round number there, which the field admits."""
        if self.log:
            return self._admitted(_tidy(self.low * (self.high / self.low) ** share, 2))
        spacing = self._spacing(_SLIDER_STOPS)
        return self._admitted(spacing * round((self.low + share * (self.high - self.low)) / spacing))

    def stepped(self, value: float, upwards: bool) -> float:
        """The next round number, which may lie beyond the slider's range. At a bound it stays as it is."""
        if self.log and value > 0:
            decade = math.floor(math.log10(value))
            stops = [_tidy(digit * 10.0 ** (decade + shift)) for shift in (-1, 0, 1) for digit in (1, 2, 5)]
        elif self.log:
            stops = [self.low]
        else:
            spacing = self._spacing(_WHEEL_STOPS)
            stops = [_tidy(spacing * (round(value / spacing) + shift)) for shift in (-1, 0, 1)]
        if upwards:
            return max(self._admitted(min((stop for stop in stops if stop > value), default=value)), value)
        return min(self._admitted(max((stop for stop in stops if stop < value), default=value)), value)

    def _spacing(self, stops: int) -> float:
        spacing = round_spacing((self.high - self.low) / stops)
        return 1 if self.field.kind == "integer" else spacing

    def _admitted(self, value: float) -> float:
        field = self.field
        inside = 0.0 if self.log else self._spacing(_SLIDER_STOPS)
        if field.above is not None and value <= field.above:
            value = field.above + inside if inside else self.low
        if field.below is not None and value >= field.below:
            value = field.below - inside if inside else field.below / 2
        value = max(value, -math.inf if field.at_least is None else field.at_least)
        value = min(value, math.inf if field.at_most is None else field.at_most)
        return round(value) if field.kind == "integer" else _tidy(value)


def scale_for(field: Field, usual: float | None) -> Scale:
    """The range that the field declares, or else one round its `usual` value."""
    if field.decades:
        return Scale(field, 10.0 ** field.decades[0], 10.0 ** field.decades[1], log=True)
    low, high = field.slider or _range_round(field, usual or 0.0)
    if not high > low:
        high = low + max(abs(low), 1)
    return Scale(field, low, high, log=field.kind == "integer" and low > 0 and high - low > _WIDEST_LINEAR)


def _range_round(field: Field, usual: float) -> tuple[float, float]:
    least = next((bound for bound in (field.above, field.at_least) if bound is not None), -math.inf)
    most = next((bound for bound in (field.below, field.at_most) if bound is not None), math.inf)
    usual = usual if abs(usual) < 1e100 else 0.0
    if field.kind == "integer":
        low, high = (least, most) if most - least <= _WIDEST_LINEAR else (usual // 10, max(10 * usual, 20))
    elif _NEAR_ONE <= usual < 1:
        low, high = 0.8, 0.999
    elif 0.2 <= usual < _NEAR_ONE:
        low, high = 0.0, 0.99
    else:
        low, high = sorted((0.0, 3 * usual)) if abs(usual) > 1e-100 else (-1.0, 1.0)
    return max(low, least), min(high, most)

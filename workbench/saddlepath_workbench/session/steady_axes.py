"""Axes that hold still while what they show moves. Otherwise a falling error would seem to stand still."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from saddlepath.figures.extent import Extent, Span

# At rest; following runs or a dragged value, whose end is not known; or in a replay, whose end is.
Motion: TypeAlias = Literal["rest", "live", "replay"]

# The least share of an axis that its data may fill before the axis closes in on them.
_LEAST_FILLED: dict[Motion, float] = {"rest": 0.8, "live": 0.08, "replay": 0.0}
_HEADROOM = 0.25  # added to a side that has to give way, so that it need not again at once
_SLACK = 0.03  # an extent's margin may be cut by this share of it


def _steadied(held: Span, wanted: Span, motion: Motion) -> Span:
    (low, high), width = wanted, wanted[1] - wanted[0]
    spills_below, spills_above = low + _SLACK * width < held[0], high - _SLACK * width > held[1]
    if motion == "rest" and (spills_below or spills_above):
        return wanted
    low, high = min(low, held[0]), max(high, held[1])
    if width < _LEAST_FILLED[motion] * (high - low):
        return wanted
    room = _HEADROOM * (high - low)
    return low - room if spills_below else held[0], high + room if spills_above else held[1]


def _union(extents: Sequence[Extent]) -> Extent:
    across, up = ((min(e[side][0] for e in extents), max(e[side][1] for e in extents)) for side in (0, 1))
    return across, up


class SteadyAxes:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._held: Extent | None = None
        self._ends: Sequence[Extent] = ()

    def follow(self, extent: Extent, motion: Motion, ends: Sequence[Extent] = ()) -> Extent:
        """The range to show. `ends` are the extents at the two ends of a replay."""
        wanted = _union([extent, *ends])
        held = self._held
        if held is None:
            held = wanted
        else:
            rule: Motion = "rest" if ends and ends != self._ends else motion
            held = _steadied(held[0], wanted[0], rule), _steadied(held[1], wanted[1], rule)
        self._held, self._ends = held, ends
        return held

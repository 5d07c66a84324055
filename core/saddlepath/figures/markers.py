"""Each run's colour on white, and its marker as a polygon about one unit across, with y pointing up."""

import math

RUN_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#8a8a28", "#882255")
# The dashes of references, as lengths on and off, and the nearest characters to those and to the markers.
DASHES = ((5.0, 3.0), (1.0, 2.0), (7.0, 2.0, 1.0, 2.0), (14.0, 3.0), (7.0, 2.0, 1.0, 2.0, 1.0, 2.0))
DASH_GLYPHS = ("╌", "···", "–·", "——", "–··")
MARKER_GLYPHS = "●■▲◆▼⬟★⬢◀▶✦"


def _regular(corners: int, radius: float, turn: float = 0.0, dent: float = 1.0) -> list[tuple[float, float]]:
    """A regular polygon with a corner on top, turned by degrees. `dent` shortens every other radius."""
    angles = (math.radians(turn + 360 * at / corners) for at in range(corners))
    radii = (radius * (dent if at % 2 else 1) for at in range(corners))
    return [(r * math.sin(angle), r * math.cos(angle)) for angle, r in zip(angles, radii, strict=True)]


_MARKERS = (
    _regular(24, 0.5),
    _regular(4, 0.66, 45),
    _regular(3, 0.62),
    _regular(4, 0.58),
    _regular(3, 0.62, 180),
    _regular(5, 0.56),
    _regular(10, 0.64, dent=0.45),
    _regular(6, 0.54, 30),
    _regular(3, 0.62, 90),
    _regular(3, 0.62, 270),
    _regular(8, 0.66, dent=0.4),
)


def marker(number: int) -> list[tuple[float, float]]:
    return _MARKERS[number % len(_MARKERS)]

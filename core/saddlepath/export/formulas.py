"""Formulas as outlines, laid out by matplotlib's mathtext, for any renderer to fill."""

import functools
import logging
import threading
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from saddlepath.base.arrays import AnyArray, Floats

MOVE, LINE, QUADRATIC, CUBIC = 1, 2, 3, 4  # the codes of matplotlib's paths
_LONGEST = 1000  # characters
_WIDEST, _TALLEST = 120, 20  # ems

_lock = threading.Lock()  # all of mathtext shares one parser
_FONT = FontProperties(family="STIXGeneral", math_fontfamily="stix", size=TextToPath.FONT_SCALE)
_layout = TextToPath()
logging.getLogger("matplotlib.mathtext").setLevel(logging.ERROR)  # a missing glyph shows as such


class Outline(NamedTuple):
    """In ems, from the left end of the baseline, with y upwards. Each of `points` has one of the `codes`."""

    points: Floats
    codes: AnyArray
    width: float


@functools.lru_cache(maxsize=1024)
def outline(tex: str) -> Outline | None:
    """None if the formula cannot be read, or is too large for any page."""
    if len(tex) > _LONGEST or "$" in tex:
        return None
    tex = tex.replace("'", "′")  # the font's prime is raised already, and mathtext would raise it again
    try:
        with _lock:
            glyphs, shapes, rules = _layout.get_glyphs_mathtext(_FONT, f"${tex}$")
            width = _layout.mathtext_parser.parse(f"${tex}$", _layout.DPI, _FONT).width
    except Exception:  # mathtext reports most faults as ValueError, and the rest as whatever they cause
        return None
    parts: list[Any] = [(shapes[glyph][0] * scale + (x, y), shapes[glyph][1]) for glyph, x, y, scale in glyphs]
    parts = [(points, codes) for points, codes in (*parts, *rules) if len(points)]
    if not parts:
        return None
    points, codes = (np.concatenate(each) for each in zip(*parts, strict=True))
    drawn = codes <= CUBIC  # the others close a contour, as filling does anyway
    points, width = points[drawn] / _layout.FONT_SCALE, width / _layout.FONT_SCALE
    if not (width < _WIDEST and np.all(np.abs(points) < (_WIDEST, _TALLEST))):
        return None
    return Outline(points.astype(np.float32), codes[drawn], float(width))

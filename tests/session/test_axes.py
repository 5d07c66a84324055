import math
import random

import numpy as np
import pytest

from saddlepath.figures.shapes import Axis
from saddlepath_workbench.session.steady_axes import SteadyAxes
from saddlepath_workbench.session.ticks import ticks

UNIT = (0.0, 1.0)


def up_to(top):
    return UNIT, (0.0, top)


def test_live_axes_hold_while_the_data_shrink_and_close_in_at_rest():
    axes = SteadyAxes()
    assert {axes.follow(up_to(top), "live") for top in (1, 0.9, 0.5, 0.2)} == {up_to(1)}
    assert axes.follow(up_to(0.2), "rest") == up_to(0.2)
    assert axes.follow(up_to(0.001), "live") == up_to(0.001)


def test_growing_data_stay_in_sight_and_seldom_move_the_axes():
    axes, tops = SteadyAxes(), np.linspace(1, 10, 500)
    shown = np.array([axes.follow(up_to(top), "live")[1][1] for top in tops])
    assert (shown >= 0.97 * tops).all() and len(set(shown)) <= 12


def test_a_replay_is_framed_by_its_two_ends_throughout():
    axes, ends = SteadyAxes(), [up_to(5), (UNIT, (-1.0, 1e-6))]
    axes.follow(up_to(100), "rest")
    assert {axes.follow(up_to(top), "replay", ends) for top in (5, 1, 1e-6)} == {(UNIT, (-1, 5))}


@pytest.mark.parametrize("log", [False, True])
def test_ticks_lie_in_range_and_say_where_they_are(log):
    draw, plain = random.Random(0), str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
    for _ in range(500):
        span = 10 ** (draw.uniform(-2, 1.3) if log else draw.uniform(-9, 9))
        low = draw.uniform(-12, 3) if log else span * draw.uniform(-100, 100)
        found = ticks(Axis("x", log=log), low, low + span, 6)
        assert 1 <= len({text for _, text in found}) == len(found) <= 8, (low, span)
        for position, text in found:
            said = float(text.translate(plain)) if text[-1] in "0123456789" else 10 ** int(text[2:].translate(plain))
            assert low <= position <= low + span
            assert (math.log10(said) if log else said) == pytest.approx(position, abs=1e-3 * span), (low, span)


def test_whole_named_and_empty_axes():
    assert ticks(Axis("x", whole=True), 0.8, 3.2, 20) == [(1, "1"), (2, "2"), (3, "3")]
    assert ticks(Axis("x", names=("a", "b")), -0.5, 3.5, 20) == [(1, "a"), (2, "b")]
    assert ticks(Axis("x"), 1, 1, 5) == ticks(Axis("x"), 0, math.inf, 5) == []

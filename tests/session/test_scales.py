import random

import pytest

from saddlepath.base.fields import Field
from saddlepath.contracts.registry import METHODS, MODELS
from saddlepath.study.spec import settings_of
from saddlepath_workbench.session.scales import scale_for


@pytest.mark.parametrize(("kind", "owner"), [*(("model", n) for n in MODELS), *(("method", n) for n in METHODS)])
def test_every_position_and_step_is_admitted_and_in_order(kind, owner):
    draw = random.Random(0)
    fields = MODELS[owner].fields if kind == "model" else settings_of(owner)
    for field in (each for each in fields if each.kind in ("real", "integer")):
        usual = [field.default]
        usual += [scale_for(field, field.default).value(draw.random()) for _ in range(2)]
        for scale in {(each.low, each.high): each for each in (scale_for(field, u) for u in usual)}.values():
            values = [scale.value(position / 1000) for position in range(1001)]
            assert values == sorted(values) and values[0] < values[-1], field.name
            for value in set(values):
                down, up = scale.stepped(value, upwards=False), scale.stepped(value, upwards=True)
                assert [field.read(each) for each in (down, value, up)] == [down, value, up], field.name
                assert down <= value <= up, field.name
                assert down < value or value == values[0], (field.name, value)
                assert value < up or value == values[-1], (field.name, value)


def test_a_penalty_moves_in_logs():
    scale = scale_for(Field("penalty", "real", 1.0, "Penalty", above=0, decades=(-8, 0)), 1.0)
    assert [scale.value(share) for share in (0, 0.25, 0.5, 1)] == [1e-8, 1e-6, 1e-4, 1]
    assert scale.share(1e-2) == pytest.approx(0.75)
    assert [scale.stepped(value, upwards=True) for value in (1e-3, 2e-3, 5e-3)] == [2e-3, 5e-3, 1e-2]


def test_steps_stop_short_of_an_open_bound():
    scale, value = scale_for(Field("beta", "real", 0.99, "Beta", above=0, below=1), 0.99), 0.99
    for _ in range(100):
        value = scale.stepped(value, upwards=True)
    assert 0.99 < value < 1

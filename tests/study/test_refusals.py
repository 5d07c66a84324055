import random

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.base.fields import Field, show


@pytest.mark.parametrize(
    ("model", "parameters", "settings", "words"),
    [
        ("growth", {"beta": 1.2}, {}, "beta = 1.2 is out of range: use a number above 0 and below 1"),
        ("growth", {"beta": float("nan")}, {}, "out of range"),
        ("growth", {"beta": "0,99"}, {}, "decimal point"),
        ("growth", {"beta": True}, {}, "not a number"),
        ("growth", {"beta": 10**400}, {}, "out of range"),
        ("growth", {"betta": 0.9}, {}, "Did you mean 'beta'"),
        ("growth", {"sigma": 0}, {}, "set sigma above 0"),
        ("growth", {"alpha": 0.999}, {}, "lower alpha"),
        ("growth", {}, {"degree": 0}, "from 1 to 20"),
        ("growth", {}, {"degree": 2.5}, "not whole"),
        ("growth", {}, {"degree": [1, 2]}, "not a number"),
        ("growth", {}, {"degree": 5, "periods": 20}, "21 terms"),
        ("growth", {}, {"degree": 2, "first_degree": 3}, "use 1 to 2"),
        ("growth", {}, {"regression": "tikonov"}, "Did you mean 'tikhonov'"),
        ("growth", {}, {"normalize": False}, "Did you mean 'normalise'"),
        ("growth", {}, {"normalise": "maybe"}, "true or false"),
        ("growth", {}, {"rule": "log-capital", "regression": "gauss-newton"}, "can be negative"),
        ("grwth", {}, {}, "Did you mean 'growth'"),
        ("growth-countries", {"countries": 101}, {}, "from 2 to 100"),
        ("growth-countries", {"countries": 100}, {"degree": 2}, "GB"),
        ("growth-countries", {"countries": 10}, {"integration": "gauss-hermite"}, "monomial"),
        ("growth-countries", {}, {"rule": "marginal-utility"}, "several countries"),
    ],
)
def test_impossible_input_is_refused_with_a_remedy(model, parameters, settings, words):
    record = solve(model, "simulation", parameters, settings)
    assert record.status == "invalid"
    assert words in record.message


def test_values_are_read_as_people_write_them():
    settings = {"regression": " SVD", "periods": "1e3", "degree": np.int64(1), "normalise": "No", "damping": "auto"}
    found = solve("growth", "simulation", {"rho": "−0.5"}, settings)
    assert [found.settings[name] for name in settings] == ["svd", 1000, 1, False, 0.1]
    assert found.parameters["rho"] == -0.5


def test_a_records_own_values_reproduce_it():
    first = solve("growth", "simulation", {}, {"degree": 1, "periods": 500})
    again = solve(first.model, first.method, first.parameters, first.settings)
    assert (again.settings, again.results) == (first.settings, first.results)


def test_shown_numbers_read_back_exactly():
    draw, field = random.Random(0), Field("x", "real", 0.0, "x")
    for _ in range(2000):
        number = round(draw.uniform(-10, 10), draw.randrange(17)) * 10.0 ** draw.randrange(-30, 30)
        assert field.read(show(number)) == number
    assert [show(1e-9), show(0.02), show(1e8), show(3.0)] == ["1e-9", "0.02", "1e8", "3"]

import itertools
import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from saddlepath import solve_lcp
from saddlepath.numerics import cubature
from saddlepath.numerics.lcp import highs
from saddlepath.numerics.lcp.matrix_classes import diagnose

REFERENCE = Path(__file__).parent.parent / "reference"
CASES = json.loads((REFERENCE / "lcp_cases.json").read_text())["cases"]
RAYS = json.loads((REFERENCE / "model_cases.json").read_text())["lemke_ray_cases"]


def matches(y, case):
    return [at for at, known in enumerate(case["solutions"]) if np.allclose(y, known, rtol=1e-7, atol=0)]


def assert_solves(found, case):
    q, m = np.array(case["q"], dtype=float), np.array(case["M"], dtype=float)
    w, terms = q + m @ found.y, 1e-8 * (np.abs(q) + np.abs(m) @ found.y)
    assert (found.y >= 0).all() and (w >= -terms).all() and (w <= terms)[found.y > 0].all(), case["id"]
    assert case["status"] == "continuum" or matches(found.y, case), case["id"]


@pytest.mark.parametrize(("solver", "omega"), [("auto", 1000), ("milp", 1000), ("auto", 0.001)])
def test_all_enumerated_cases(solver, omega):
    wrong = []
    for case in CASES + RAYS:
        found = solve_lcp(case["q"], case["M"], solver, omega)
        if found.status != ("no-solution" if case["status"] == "none" else "solved"):
            wrong.append((case["id"], found.status))
        elif found.status == "solved":
            assert_solves(found, case)
            if (chosen := case.get(f"omega_{omega}")) and not set(matches(found.y, case)) & set(chosen["best"]):
                wrong.append((case["id"], "another solution"))
    assert not wrong


@pytest.mark.parametrize("solver", ["lemke", "guess-verify"])
def test_a_ray_or_a_cycle_is_never_called_no_solution(solver):
    failures = 0
    for case in CASES:
        found = solve_lcp(case["q"], case["M"], solver)
        if found.status == "solved":
            assert_solves(found, case)
        else:
            assert (found.status, "proves nothing" in found.message, found.y) == ("failed", True, None)
            assert not (case["is_P"] and solver == "lemke")
            failures += case["status"] != "none"
    assert 15 <= failures <= 35


def test_lemke_ends_on_a_ray_though_there_is_a_solution():
    assert all("ray" in solve_lcp(case["q"], case["M"], "lemke").message for case in RAYS)


def test_a_time_limit_is_not_no_solution():
    chance = np.random.default_rng(0)
    m, binding = chance.normal(size=(80, 80)), chance.random(80) < 0.5
    q = ~binding - m @ binding  # so y = binding is a solution
    found = solve_lcp(q, m, timeout=0)
    assert (found.status, "proves nothing" in found.message, found.y) == ("timeout", True, None)


@pytest.mark.parametrize(
    ("waited", "worked", "allowed"),
    [(0.5, 0.01, [2]), (2, 1.9, [2]), (2, 1, [2]), (2, 0.25, [2, 16]), (5, 0, [2, 60])],
)
def test_only_a_starved_search_is_given_longer(monkeypatch, waited, worked, allowed):
    tries = []

    def search(seconds):
        tries.append(seconds)
        return len(tries)

    clocks = SimpleNamespace(monotonic=lambda: waited * len(tries), thread_time=lambda: worked * len(tries))
    monkeypatch.setattr(highs, "time", clocks)
    assert highs.given_its_time(search, 2) == len(allowed)
    assert tries == pytest.approx(allowed)


def test_matrix_classes():
    assert all(diagnose(np.array(case["M"], dtype=float)).p_matrix == case["is_P"] for case in CASES[::3])
    assert diagnose(np.array([[1.0, 2], [2, 1]])) == (False, True, True, True)
    assert diagnose(np.array([[1.0, -1], [-1, 1]])) == (False, False, True, False)
    assert diagnose(np.array([[1.0, -2], [-2, 1]])) == (False, False, False, False)
    assert diagnose(np.array([[-1.0, 2], [0, 1]])) == (False, True, False, False)


@pytest.mark.parametrize(
    "arguments",
    [
        ([1], [[1, 2]]),
        ([np.nan], [[1]]),
        ([1, 2], [[1], [1, 2]]),
        ("q", [[1]]),
        ([1], [[1]], "lemk"),
        ([1], [[1]], "auto", 0),
    ],
)
def test_bad_input(arguments):
    assert solve_lcp(*arguments).status == "invalid"


def normal_moment(power):
    return 0 if power % 2 else np.prod(np.arange(1.0, power, 2))


@pytest.mark.parametrize(("dimension", "counts"), [(1, (3, 3, 7)), (2, (5, 9, 17)), (5, (11, 51, 151))])
def test_genz_keister_rules(dimension, counts):
    rule = cubature.genz_keister(dimension, 7)
    assert (rule.counts[1:], cubature.genz_keister_size(dimension, 7)) == (counts, counts[-1])
    for powers in itertools.product(range(8), repeat=min(dimension, 3)):
        values = (rule.nodes[:, : len(powers)] ** powers).prod(axis=1)
        for weights in rule.weights[sum(powers) // 2 :]:
            assert weights @ values == pytest.approx(np.prod(list(map(normal_moment, powers))), abs=1e-11)


def test_the_highest_genz_keister_rule():
    rule = cubature.genz_keister(1, 51)
    assert len(rule.nodes) == 35
    for power in (2, 20, 50):
        assert rule.weights[-1] @ rule.nodes[:, 0] ** power == pytest.approx(normal_moment(power), rel=1e-9)

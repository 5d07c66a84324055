"""The starts, the line search and the variants of the economy that Ludwig mentions beside his main runs."""

import numpy as np
import pytest

from saddlepath import solve, solve_market
from saddlepath.numerics.tatonnement import lowest_point
from saddlepath.study.driver import Run
from saddlepath.study.spec import RunSpec

SHORT = {"m": 2, "horizon": 80}
TIGHT = {"tolerance": 1e-10}


def iterates(method, settings):
    run = Run(RunSpec("olg", method, SHORT, settings))
    assert run.execute().status == "solved"
    return [step.arrays["q"] for step in run.history.steps]


def test_from_a_scaled_identity_the_first_step_is_gauss_seidels_and_the_answer_is_the_same():
    damped, scaled = iterates("gauss-seidel", {"damping": 0.1}), iterates("gsqn", {"damping": 0.1} | TIGHT)
    assert scaled[1] == pytest.approx(damped[1], rel=1e-14)
    assert scaled[-1] == pytest.approx(iterates("gsqn", TIGHT)[-1], abs=1e-8)


def test_an_earlier_path_is_a_start():
    earlier = solve("olg", "gsqn", SHORT, TIGHT).results["transition"]
    assert solve("olg", "gsqn", SHORT, {"start": earlier}).iterations == 0
    nearby = SHORT | {"boom": 2.45}
    warm = solve("olg", "gsqn", nearby, {"start": [path[:70] for path in earlier]})
    assert warm.status == "solved" and warm.iterations < solve("olg", "gsqn", nearby).iterations
    assert "a path of at most 80 periods" in solve("olg", "gsqn", SHORT, {"start": "3 3 3"}).message


@pytest.mark.parametrize("seed", range(5))
def test_the_line_search_finds_the_minimum_of_a_cubic(seed):
    a, b = np.random.default_rng(seed).uniform(1, 20, 2)
    merit, lengths = np.polynomial.Polynomial([1, -2, b, a]), np.linspace(0, 1, 200_001)
    lowest = lengths[merit(lengths).argmin()]
    assert lowest_point(1, (0.5, merit(0.5)), (1, merit(1))) == pytest.approx(lowest, abs=1e-5)
    assert lowest_point(1, (1, merit(1))) == pytest.approx(1 / (a + b))


def test_cubic_backtracking_differs_from_the_second_backtrack_on():
    trials = {}
    for kind in ("cubic", "quadratic"):
        tried = trials[kind] = []
        record = solve_market(
            lambda q, tried=tried: tried.append(q.item()) or q - np.arctan(q), [5.0], "gsqn", {"backtracking": kind}
        )
        assert record.results["initial_steady_state"] == pytest.approx([0], abs=1e-4)
    alike = next(at for at, pair in enumerate(zip(*trials.values(), strict=False)) if pair[0] != pair[1])
    full, first, second = (5 - q for q in trials["cubic"][alike - 2 : alike + 1])
    assert full == pytest.approx(26 * np.arctan(5), rel=1e-4) and full > first > second > 0


def test_initial_assets_are_free():
    run = Run(RunSpec("olg", "gsqn", SHORT, {"target": "steady-state", "tolerance": 1e-12}))
    run.execute()
    at_rest = run.job.solution(run.history.steps[-1]).accounts.households["assets"][0, 0]
    settings = {"known": "neither"} | TIGHT
    halved = solve("olg", "gsqn", SHORT | {"initial_assets": at_rest / 2}, settings).results["transition"]
    assert np.allclose(halved, solve("olg", "gsqn", SHORT | {"wealth": 0.5}, settings).results["transition"], atol=1e-8)
    equal = solve("olg", "gsqn", SHORT | {"initial_assets": [0] + [at_rest.mean()] * 15}, settings)
    assert equal.status == "solved" and equal.metrics["resource_error"] < 1e-8
    assert "needs 16 numbers" in solve("olg", "gsqn", SHORT | {"initial_assets": "1 2"}).message


def test_more_generations_approach_a_limit_and_keep_the_resource_constraint():
    records = [solve("olg", "gsqn", SHORT | {"generations": count}, TIGHT) for count in (1, 2, 4)]
    assert [len(record.results["transition"][0]) for record in records] == [80, 160, 320]
    assert all(record.metrics["resource_error"] < 1e-8 for record in records)
    first, second = np.diff([record.results["initial_steady_state"][0] for record in records])
    assert 0.3 < second / first < 0.7  # the error of a period's length is of first order

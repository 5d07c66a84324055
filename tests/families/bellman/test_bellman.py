import json
from pathlib import Path

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.numerics.markov import rouwenhorst, tauchen
from saddlepath.study.spec import RunSpec, prepare

CASES = json.loads((Path(__file__).parents[2] / "reference/gomme_policies.json").read_text())["cases"]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])


def solved(case, method, **settings):
    parameters = {name: case[name] for name in ("delta", "labour", "irreversible", "log_shock")}
    record = solve("growth-markov", method, parameters, settings)
    assert record.status == "solved", record.message
    return record


@each_case
@pytest.mark.parametrize(
    ("method", "settings"),
    [("value-iteration", {}), ("value-iteration", {"search": "full"}), ("policy-iteration", {})],
    ids=["monotone", "full", "policy"],
)
def test_exact_methods_equal_the_stored_policies(case, method, settings):
    record = solved(case, method, **settings)
    assert record.results["policy_index"] == case["policy_index"]
    assert bool(record.warnings) == bool({0, 199} & set(np.ravel(case["policy_index"])))
    for name in ("value", "hours") if case["labour"] else ("value",):
        assert np.array(record.results[name])[:, ::20] == pytest.approx(np.array(case[name]), abs=1e-7)
    if case["irreversible"]:
        assert 0 < np.sum(record.results["constrained"]) <= case["states_at_constraint"]
    else:
        assert not np.any(record.results.get("constrained", 0))
    assert record.metrics["states_wrong"] == 0
    if case["delta"] == 1:  # which has a closed form
        assert record.metrics["steps_from_exact"] < 0.7


@each_case
@pytest.mark.parametrize("seed", [0, 1])
def test_the_evolutionary_program(case, seed):
    record = solved(case, "evolutionary", seed=seed)
    gaps = np.abs(np.subtract(record.results["policy_index"], case["policy_index"]))
    assert (record.metrics["states_wrong"], record.metrics["steps_from_optimum"]) == (
        np.count_nonzero(gaps),
        gaps.max(),
    )
    assert gaps.max() <= 2
    assert np.count_nonzero(gaps) <= (20 if case["labour"] else 0 if case["irreversible"] else 4)
    if case["delta"] == 1:
        assert record.metrics["steps_from_exact"] <= 1 + 0.7 * case["labour"]
    if case["labour"]:
        assert record.metrics["hours_error"] < 2e-4
    shortfall = np.array(case["value"]) - np.array(record.results["value"])[:, ::20]
    assert -1e-9 < shortfall.min() <= shortfall.max() < 5e-3
    k = np.array(record.results["capital"])
    assert not case["irreversible"] or (k[record.results["policy_index"]] >= 0.975 * k).all()


def test_evolution_is_reproducible_and_needs_its_maximising_rule():
    first, again, other = (solved(CASES[9], "evolutionary", seed=seed).results for seed in (3, 3, 4))
    assert first == again != other
    assert solved(CASES[3], "evolutionary", maximising=False).metrics["states_wrong"] > 300


@pytest.mark.parametrize(("delta", "low", "high"), [(1, 150, 175), (0.025, 215, 250)])
def test_generations_at_100_points(delta, low, high):
    assert low <= solve("growth-markov", "evolutionary", {"delta": delta}, {"points": 100}).iterations <= high


CHAIN = [
    [0.9727, 0.0273, 0, 0, 0],
    [0.0041, 0.9806, 0.0153, 0, 0],
    [0, 0.0082, 0.9837, 0.0082, 0],
    [0, 0, 0.0153, 0.9806, 0.0041],
    [0, 0, 0, 0.0273, 0.9727],
]


def test_the_benchmark_of_aruoba_and_fernandez_villaverde():
    parameters = {
        "alpha": 1 / 3,
        "beta": 0.95,
        "delta": 1,
        "productivity": "0.9792 0.9896 1 1.0106 1.0212",
        "transition": CHAIN,
    }
    lowest = 0.5 * (0.95 / 3) ** 1.5
    record = solve(
        "growth-markov", "value-iteration", parameters, {"points": 17820, "lowest": lowest, "highest": lowest + 0.17819}
    )
    assert record.results["capital"][record.results["policy_index"][2][999]] == pytest.approx(0.146549, abs=5e-7)
    assert record.warnings == ["Row 3 of the transition matrix sums to 1.0001, not 1. It is used as given."]


@pytest.mark.parametrize("seed", range(12))
def test_monotone_search_equals_full_search_on_any_grid_and_chain(seed):
    chance = np.random.default_rng(seed)
    parameters = {
        "beta": chance.uniform(0.5, 0.95),
        "delta": chance.uniform(0.02, 0.3),
        "labour": seed % 2,
        "irreversible": seed % 3 > 0,
    }
    parameters |= {"productivity": chance.uniform(0.7, 1.4, 3), "transition": chance.dirichlet(np.ones(3), 3)}
    grid = np.sort(chance.uniform(0.1, 3, 37))
    records = [
        solve("growth-markov", "value-iteration", parameters, {"grid": grid, "search": each})
        for each in ("full", "monotone")
    ]
    results = records[1].results
    assert records[0].results["policy_index"] == results["policy_index"]
    moved = np.array(
        [
            np.bincount(choices, mass, 37)
            for choices, mass in zip(results["policy_index"], results["distribution"], strict=True)
        ]
    )
    assert parameters["transition"].T @ moved == pytest.approx(np.array(results["distribution"]), abs=1e-8)


@pytest.mark.parametrize("discretisation", ["rouwenhorst", "tauchen"])
def test_on_growth_the_error_falls_with_the_grid(discretisation):
    settings = [{"points": points, "discretisation": discretisation} for points in (100, 1000, 10_000)]
    records = [solve("growth", "value-iteration", {"delta": 1}, each) for each in settings]
    errors = [record.metrics["policy_max"] for record in records]
    assert errors[2] < errors[1] / 5 < errors[0] / 25 < 1e-3
    assert len(records[0].results["policy"]["k_next"]) == 1000


def test_with_risk_aversion_it_agrees_with_simulation():
    runs = (("policy-iteration", {"points": 4000}), ("simulation", {}))
    ours, theirs = (solve("growth", method, {"gamma": 3}, settings).results["policy"]["k"] for method, settings in runs)
    assert ours == pytest.approx(theirs, rel=5e-3)


@pytest.mark.parametrize(("chain", "states", "tolerance"), [(rouwenhorst, 5, 1e-10), (tauchen, 51, 0.02)])
def test_chains_have_the_moments_of_their_process(chain, states, tolerance):
    values, transition = chain(states, 0.9, 0.1)
    weights = np.linalg.matrix_power(transition, 2000)[0]
    variance = weights @ values**2
    assert (variance, (weights * values) @ transition @ values / variance) == pytest.approx(
        (0.01 / 0.19, 0.9), rel=tolerance
    )


@pytest.mark.parametrize(
    ("parameters", "settings", "words"),
    [
        ({}, {"search": "full", "points": 100_000}, "about 149 GB"),
        ({"transition": "0.9 0.102; 0.1 0.9"}, {}, "Row 1 of transition sums to 1.002"),
        ({"transition": "1.1 -0.1; 0.1 0.9"}, {}, "negative"),
        ({"productivity": "0.9 1 1.1"}, {}, "need a transition matrix"),
        ({"productivity": "0,9 1,1"}, {}, "decimal point"),
        ({}, {"grid": "3 2 1"}, "each above the one before"),
        ({}, {"lowest": 100}, "lowest below highest"),
        ({}, {"lowest": 1000, "highest": 2000}, "leave anything to consume"),
    ],
)
def test_refusals(parameters, settings, words):
    record = solve("growth-markov", "value-iteration", parameters, settings)
    assert (record.status, words in record.message) == ("invalid", True), record.message


@pytest.mark.parametrize("method", ["value-iteration", "policy-iteration", "evolutionary"])
def test_the_edge_of_the_grid_gives_a_warning(method):
    assert "chooses the highest capital, 20" in solve("growth-markov", method, settings={"highest": 20}).warnings[0]


def test_the_best_rules_update_values_one_rule_and_still_reaches_the_closed_form():
    def first_step(update):
        job = prepare(RunSpec("growth-markov", "evolutionary", {"delta": 1}, {"points": 50, "update": update}))
        return job.solution(next(job.method.steps(job.problem)))

    best, largest = first_step("best-rule"), first_step("maximum")
    grid, z = best.problem.grid, best.problem.z[:, None]
    utility = np.log(z * grid**0.36 - grid[best.policy])  # V starts at zero, so the first value is one period's
    assert best.value == pytest.approx(utility)
    assert (largest.value >= best.value).all()
    record = solve("growth-markov", "evolutionary", {"delta": 1}, {"points": 100, "update": "best-rule"})
    assert record.metrics["steps_from_exact"] < 1


def test_the_two_updates_part_ways():
    runs = [solve("growth-markov", "evolutionary", settings={"update": each}) for each in ("maximum", "best-rule")]
    assert runs[0].iterations != runs[1].iterations


def test_noise_in_hours_warns_where_hours_are_fixed():
    for labour in (False, True):
        record = solve("growth-markov", "evolutionary", {"labour": labour}, {"points": 20, "hours_noise": 0.1})
        assert any("hours_noise (0.1) has no effect" in warning for warning in record.warnings) != labour

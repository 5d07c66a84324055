import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

from saddlepath import solve, solve_market
from saddlepath.study.spec import RunSpec, prepare

CASES = json.loads((Path(__file__).parents[2] / "reference/olg_equilibria.json").read_text())["cases"]
GRID = [
    dict(zip(("alpha", "elasticity", "sigma", "rho"), values, strict=True))
    for values in itertools.product((0.3, 0.4, 0.5), (0.8, 1, 1.2), (1, 2, 3), (0.01, 0.02, 0.03))
]
# For m = 1 to 4: failures out of 81, and mean iterations, from a separate implementation.
EXPECTED = {
    ("steady-state", "gauss-seidel", 0.1): [(0, 41.9), (2, 61.8), (1, 43.5), (1, 39.2)],
    ("steady-state", "gauss-seidel", 0.3): [(0, 11.2), (42, 19.4), (35, 18.9), (33, 18.2)],
    ("steady-state", "gsqn", None): [(0, 4.3), (0, 6.4), (0, 2.7), (0, 2.1)],
    ("steady-state", "anderson", 0.1): [(0, 4.6), (0, 9.9), (0, 6.0), (0, 5.4)],
    ("steady-state", "anderson", None): [(0, 4.3), (0, 5.8), (0, 2.6), (0, 2.1)],
    ("transition", "gauss-seidel", 0.1): [(0, 48.3), (4, 38.4), (4, 45.6), (4, 45.9)],
    ("transition", "gauss-seidel", 0.3): [(0, 13.1), (48, 18.4), (47, 21.6), (47, 21.3)],
    ("transition", "gsqn", None): [(0, 8.5), (0, 12.2), (0, 9.8), (0, 9.5)],
    ("transition", "anderson", 0.1): [(0, 8.9), (0, 12.6), (0, 13.5), (0, 13.6)],
    ("transition", "anderson", None): [(0, 5.6), (0, 7.7), (0, 6.8), (0, 6.6)],
}


@pytest.mark.parametrize("method", ["gsqn", "anderson"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: str(list(case["parameters"].values())))
def test_the_reference_equilibria(case, method):
    record = solve("olg", method, case["parameters"], {"tolerance": 1e-12})
    results = record.results
    assert (record.status, record.warnings) == ("solved", [])
    assert results["initial_steady_state"] == pytest.approx(case["initial"], abs=1e-10)
    assert np.array(results["transition"]) == pytest.approx(np.array(case["transition"]), abs=1e-10)
    for name in ("interest", "wage", "output", "capital", "consumption"):
        assert results[name][::10] == pytest.approx(case[name], rel=1e-9)
    lends_or_borrows = np.abs(case["foreign"]) > 1e-6
    same_side = np.array(results["foreign_assets"])[:, ::10] * case["foreign"] > 0
    assert same_side[lends_or_borrows].all()
    assert record.metrics["resource_error"] < 1e-11
    final = solve("olg", method, case["parameters"], {"tolerance": 1e-12, "target": "final-steady-state"})
    assert final.results["final_steady_state"] == pytest.approx(case["final"], abs=1e-10)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
@pytest.mark.parametrize(("target", "method", "damping"), EXPECTED)
def test_all_81_parameter_sets(target, method, damping, m):
    settings = {"target": target} | ({"damping": damping} if damping else {})
    records = [solve("olg", method, each | {"m": m}, settings) for each in GRID]
    iterations = [record.iterations for record in records if record.status == "solved"]
    failures, mean = EXPECTED[target, method, damping][m - 1]
    assert abs(81 - len(iterations) - failures) <= 2 * (method == "gauss-seidel")
    assert np.mean(iterations) == pytest.approx(mean, rel=0.1 if method == "gauss-seidel" else 0.25)
    assert method != "gsqn" or max(iterations) <= (35 if target == "transition" else 12)
    assert all("largest stable damping" in record.message for record in records if record.status != "solved")


@pytest.mark.parametrize("method", ["gauss-seidel", "gsqn", "anderson"])
@pytest.mark.parametrize("known", ["final", "both", "neither"])
def test_the_other_kinds_of_transition(method, known):
    record = solve("olg", method, CASES[3]["parameters"], {"known": known, "tolerance": 1e-8})
    assert np.array(record.results["transition"]) == pytest.approx(np.array(CASES[3]["transition"]), abs=5e-6)


def test_arbitrary_first_assets_and_other_demography():
    parameters = {"m": 3, "wealth": 0.7, "boom": 3, "life_2": 11, "onset": 5, "horizon": 120, "size_2": 300}
    record = solve("olg", "anderson", parameters, {"known": "neither", "tolerance": 1e-11})
    assert record.results["transition"][0][0] < 0.85 * record.results["initial_steady_state"][0]
    assert record.metrics["resource_error"] < 1e-10
    assert "still moving" in solve("olg", "gsqn", {"horizon": 50}).warnings[0]


@pytest.mark.parametrize("start", ["1 0.2", "10 0.8"])
def test_gsqn_from_far_away(start):
    records = [solve("olg", "gsqn", each | {"m": 2}, {"target": "steady-state", "start": start}) for each in GRID]
    assert {record.status for record in records} == {"solved"}


def test_the_largest_stable_damping_is_right_from_both_sides():
    case = CASES[5]
    roots = np.linalg.eigvals(case["jacobian"])
    bound = min(2 * roots.real / np.abs(roots) ** 2)
    start = " ".join(map(str, np.array(case["initial"]) + 0.002))
    below, above = (
        solve(
            "olg",
            "gauss-seidel",
            case["parameters"],
            {"target": "steady-state", "damping": share * bound, "start": start},
        )
        for share in (0.95, 1.05)
    )
    assert (below.status, above.status, "cycles" in above.message, above.iterations < 30) == (
        "solved",
        "diverged",
        True,
        True,
    )
    assert float(re.search(r"stable damping is ([\d.]+\d)", above.message)[1]) == pytest.approx(bound, rel=5e-3)


@pytest.mark.parametrize("elasticity", [0.8, 1, 1 + 1e-12, 1.2])
def test_prices_are_the_derivatives_of_production(elasticity):
    form, theta = prepare(RunSpec("olg", "gsqn", {"elasticity": elasticity})).problem, round(1 / elasticity - 1, 9)

    def output(capital, labour):
        return (0.3 * capital**-theta + 0.7 * labour**-theta) ** (-1 / theta) if theta else capital**0.3 * labour**0.7

    y, interest, wage = form.prices(np.array([5 / output(5, 1)]))
    slopes = [(output(5 + a, 1 + b) - output(5 - a, 1 - b)) / 2e-6 for a, b in ((1e-6, 0), (0, 1e-6))]
    assert [y[0], (interest[0] + 1 - 0.95**5) / 5, wage[0] / 5] == pytest.approx([output(5, 1), *slopes], rel=1e-7)


@pytest.mark.parametrize("method", ["gauss-seidel", "gsqn", "anderson"])
def test_a_map_from_python(method):
    calls = []

    def solow(k):
        calls.append(k)
        return 0.5 * np.append(0.01, k[0, :-1])[None] ** 0.3

    settings = {"tolerance": 1e-10} | ({"damping": 0.8} if method == "gauss-seidel" else {})
    record = solve_market(solow, np.ones((1, 30)), method, settings)
    assert record.results["transition"][0] == pytest.approx(
        0.5 ** ((1 - 0.3 ** np.arange(1, 31)) / 0.7) * 0.01**0.3 ** np.arange(1, 31)
    )
    assert record.metrics["evaluations"] == len(calls)
    assert solve_market(np.cos, [1, 2], method, settings).results["initial_steady_state"] == pytest.approx(
        [0.7390851332] * 2
    )


def test_faults_of_a_map_from_python():
    assert "no damping is stable" in solve_market(lambda q: 2 * q - 1, [3], "gauss-seidel").message
    assert "ZeroDivision" not in solve_market(lambda q: 1 / 0, [1]).message
    assert "KeyError" in solve_market(lambda q: {}["x"], [1]).message
    refused = [(lambda q: [1, 2], [1]), (np.cos, []), (np.cos, "one"), (3, [1]), (np.cos, [1], "stacked")]
    assert {solve_market(*arguments).status for arguments in refused} == {"invalid"}

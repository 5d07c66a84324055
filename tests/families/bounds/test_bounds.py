import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.families.bounds.methods.forecast import Uncertainty, conditional_means
from saddlepath.families.equations.methods.perturbation.rule import Rule
from saddlepath.numerics.quadrature import gauss_hermite
from saddlepath.study.spec import RunSpec, prepare
from saddlepath_resources import model_path

REFERENCE = Path(__file__).parents[2] / "reference"
MODELS = json.loads((REFERENCE / "model_cases.json").read_text())
ACCURACY = json.loads((REFERENCE / "accuracy_reference.json").read_text())
CASES = {case["id"]: case for case in MODELS["model_cases"]}
ZLB = model_path("nk-zlb").read_text()


def bounded(model, shock, parameters=None, **settings):
    settings = {"order": 1, "random": False, "impulse": "unit", "size": shock, "periods": 24} | settings
    return solve(model.removesuffix(".mod").replace("_", "-"), "bounds", parameters, settings)


def case_record(name, **settings):
    case = CASES[name]
    return bounded(case["model"], case["shock"]["e"], case["parameter_overrides"], **settings)


def assert_paths(found, expected):
    assert expected
    for name, path in expected.items():
        assert found[name][: len(path)] == pytest.approx(path, rel=1e-8, abs=1e-10), name


def rule_settings(name):
    word, size = re.fullmatch(r"(\D+)(\d*)", name).groups()
    sizes = {"sparse": {"degree": size}, "qmc": {"points": size}}
    return {"cubature": word.replace("qmc", "sobol"), **sizes.get(word, {})}


@pytest.mark.parametrize("solver", ["auto", "milp"])
@pytest.mark.parametrize("name", [name for name in CASES if name != "c1"])
def test_model_cases(name, solver):
    case = CASES[name]
    results = case_record(name, solver=solver, horizon=case["T"], equilibria=5 if solver == "auto" else 1).results
    assert results["problem"]["q"] == pytest.approx(case["q"][: case["T"]], abs=1e-11)
    assert np.array(results["problem"]["M"])[:6, :6] == pytest.approx(np.array(case["M_6x6"]), abs=1e-9)
    assert_paths(results["paths"], case["solutions"][0]["paths"])
    if solver == "auto":
        listed = {tuple(each["periods_at_bound"][0]): each for each in results["equilibria"]}
        assert set(listed) == {tuple(each["periods_at_bound"]) for each in case["solutions"]}
        for known in case["solutions"]:
            assert_paths(listed[tuple(known["periods_at_bound"])]["paths"], known["paths"])


@pytest.mark.parametrize("name", ["b1", "b2", "d1", "d2"])
@pytest.mark.parametrize("omega", [1000, 1, 0.001])
def test_omega_chooses(name, omega):
    case, record = CASES[name], case_record(name, omega=omega, selection="full", horizon=16, equilibria=1)
    assert_paths(record.results["paths"], case["solutions"][case["selected"][f"omega_{omega}"]]["paths"])


def test_no_solution_is_claimed_only_when_it_is_proved():
    statuses = {solver: case_record("c1", solver=solver).status for solver in ("auto", "milp", "lemke", "guess-verify")}
    assert statuses == {"auto": "no-solution", "milp": "no-solution", "lemke": "failed", "guess-verify": "failed"}


@pytest.mark.parametrize("name", ["d1", "d2"])
def test_guess_and_verify_cycles(name):
    record = case_record(name, solver="guess-verify")
    assert (record.status, "earlier guess" in record.message) == ("failed", True)


def test_diagnosis():
    assert "exactly one solution" in case_record("a1").results["diagnosis"]["meaning"]
    record = case_record("b1", horizon=16)
    assert [record.results["diagnosis"][name] for name in ("p_matrix", "s_matrix", "semi_monotone")] == [False] * 3
    assert "at least 2 equilibria" in record.warnings[0]


@pytest.mark.parametrize("solver", ["auto", "milp", "lemke", "guess-verify"])
def test_a_short_horizon_is_extended(solver):
    record = case_record("a2", solver=solver, horizon=3)
    assert_paths(record.results["paths"], CASES["a2"]["solutions"][0]["paths"])
    assert "too short" in record.warnings[0]


@pytest.mark.parametrize("model", MODELS["paper_models"])
def test_the_papers_models(model):
    known = MODELS["paper_models"][model]
    response = known["order1_response"]
    results = bounded(model, response["shock"]["e"], equilibria=1).results
    assert results["periods_at_bound"] == response["periods_at_bound"]
    assert_paths(results["paths"], response["paths"])
    m = bounded(model, 0.0, horizon=3, equilibria=1).results["problem"]["M"]
    assert np.array(m) == pytest.approx(np.array(known["M_T3"]), abs=1e-9)


@pytest.mark.parametrize("row", ACCURACY["table1"]["rows"])
def test_table_1(row):
    order, rule = row.split()
    record = solve("bounded-growth", "bounds", settings={"order": order[1], "uncertainty": 1, **rule_settings(rule)})
    errors = [record.metrics[f"error_{name}"] for name in ("mean", "rms", "max", "at_bound")]
    assert np.log10(errors) == pytest.approx(ACCURACY["table1"]["rows"][row]["seed0"], abs=1e-4)


def test_order_3_adds_nothing_to_table_1():
    second, third = (solve("bounded-growth", "bounds", settings={"order": order, "uncertainty": 1}) for order in (2, 3))
    assert second.metrics["error_mean"] > 0
    assert third.metrics == pytest.approx(second.metrics)


def test_averaged_and_adaptive_rules():
    settings = {"uncertainty": 1, "cubature": "sparse", "degree": 7}
    averaged = solve("bounded-growth", "bounds", settings=settings | {"averaged": True})
    assert np.log10(averaged.metrics["error_at_bound"]) == pytest.approx(-2.521, abs=0.002)
    early, whole = (
        solve("bounded-growth", "bounds", settings=settings | {"degree": 21, "adaptive": each}) for each in (1e-3, 0)
    )
    assert early.metrics != whole.metrics
    assert early.metrics["error_at_bound"] == pytest.approx(whole.metrics["error_at_bound"], rel=0.2)


@pytest.mark.parametrize("model", ["capital_floor", "borrowing_limit"])
def test_figures_1_and_2_and_their_yardsticks(model):
    name = model.replace("_", "-")
    planner = prepare(RunSpec(name, "fine-grid")).problem.planner
    assert ACCURACY["global_policy_points"][model] and ACCURACY["figures"][model]
    for point in ACCURACY["global_policy_points"][model]:
        now, before = (
            {"a": np.array([point["a"]], float)},
            {planner.stock: np.array([point[f"{planner.stock}_lag"]], float)},
        )
        assert planner.exact(now, before)[0] == pytest.approx(point[planner.variable], abs=5e-5)
    for row in ACCURACY["figures"][model]:
        record = solve(
            name, "bounds", settings={"horizon": row["T"], "uncertainty": row["S"], **rule_settings(row["rule"])}
        )
        assert np.log10([record.metrics["error_mean"], record.metrics["error_max"]]) == pytest.approx(
            row["seed0"], abs=0.05
        )
        assert sum("not guaranteed" in warning for warning in record.warnings) == (model == "borrowing_limit")
    coarse = solve(name, "fine-grid", settings={"points": 256, "state_points": 64})
    assert 0 < coarse.metrics["error_mean"] < record.metrics["error_mean"] / 4


@pytest.fixture
def curved_rule():
    chance = np.random.default_rng(0)
    zz, zzz = chance.normal(size=(3, 3, 3)), chance.normal(size=(3, 3, 3, 3))
    zzz = sum(zzz.transpose(0, *axes) for axes in itertools.permutations((1, 2, 3)))
    terms = {"z": chance.normal(size=(3, 3)) / 2, "zz": zz + zz.transpose(0, 2, 1), "ss": chance.normal(size=3)}
    return Rule(np.array([0, 2]), terms | {"zzz": zzz, "zss": chance.normal(size=(3, 3))})


def futures(rule, scales):
    """Variable 1 now and over three periods, at each node of an exact quadrature."""
    nodes, weights = gauss_hermite(3, 4)
    return np.array([rule.pruned(np.array([0.3, -0.2, *node * scales])[:, None])[1:, 1] for node in nodes]), weights


def test_conditional_means_at_order_3(curved_rule):
    paths, weights = futures(curved_rule, 0.5)
    now = [part[1:] for part in curved_rule.components(np.array([[0.3], [-0.2]]))]
    assert conditional_means(curved_rule, [1], np.array([[0.25]]), now, 4)[0] == pytest.approx(weights @ paths)


def test_conditional_covariance_at_order_2(curved_rule, monkeypatch):
    monkeypatch.setattr("saddlepath.families.bounds.methods.forecast._SMALLEST_EIGENVALUE", 1e-12)
    rule = Rule(curved_rule.states, {name: curved_rule.terms[name] for name in ("z", "zz", "ss")})
    paths, weights = futures(rule, 0.5 * np.sqrt([1, 0.75, 0.25]))
    states = rule.components(np.array([[0.3], [-0.2]]))[0][1, rule.states]
    directions = Uncertainty(rule, [1], np.array([[0.5]]), 3, 4, True, 9).directions(states)
    assert directions.T @ directions == pytest.approx(np.cov(paths.T, aweights=weights, bias=True), abs=1e-9)


def test_the_second_order_covariance_is_close_to_the_first():
    settings = {"uncertainty": 5, "periods": 60}
    first, second = (
        solve("capital-floor", "bounds", settings=settings | {"covariance_order": each}) for each in (1, 2)
    )
    assert 0 < np.abs(np.subtract(first.results["paths"]["c"], second.results["paths"]["c"])).max() < 3e-4


TWO_BOUNDS = ZLB.replace("pie = betta*pie(+1) + kap*x;", "pie = max(-0.012, betta*pie(+1) + kap*x);")


@pytest.mark.parametrize("solver", ["auto", "milp", "lemke", "guess-verify"])
def test_two_constraints_that_interact_against_enumeration(solve_text, solver):
    """Each pattern of binding in six periods is solved as one linear system in x, pie and i."""
    periods, d = 6, -0.02 * 0.8 ** np.arange(120)
    eye, lead, found = np.eye(120), np.eye(120, k=1), []
    euler = np.hstack([eye - lead, -lead, eye])
    free = np.vstack([np.hstack([-0.1 * eye, eye - 0.99 * lead, 0 * eye]), np.hstack([-0.125 * eye, -1.5 * eye, eye])])
    wanted, floors = np.repeat([0, 0.01], 120), np.repeat([-0.012, 0], 120)
    base = np.linalg.solve(
        np.vstack([euler, free]), np.column_stack([np.append(0.01 + d, wanted), np.eye(360)[:, 120:]])
    )
    for pattern in itertools.product([False, True], repeat=2 * periods):
        rows = np.r_[:periods, 120 : 120 + periods][list(pattern)]
        lifts = np.linalg.solve(base[120 + rows][:, 1 + rows], floors[rows] - base[120 + rows, 0])
        path = base[:, 0] + base[:, 1 + rows] @ lifts
        if (lifts > 0).all() and (path[120:] >= floors - 1e-12).all():
            found.append(path.reshape(3, -1))
    results = solve_text(TWO_BOUNDS, "bounds", solver=solver, size=-4, periods=24, equilibria=1).results
    assert (len(found), all(results["periods_at_bound"])) == (1, True)
    assert_paths(results["paths"], dict(zip(("x", "pie", "i"), found[0][:, :24], strict=True)))


RULE = "i = max(0, ibar + phipi*pie + phix*x);"
SHADOW = "(ibar + phipi*pie + phix*x)"
REGIMES = f"[name='rule', relax='zlb'] i = {SHADOW}; [name='rule', bind='zlb'] i = 0;"


@pytest.mark.parametrize(
    ("rule", "block"),
    [
        (f"i = -min(0, -{SHADOW});", ""),
        (f"i = ({SHADOW} + abs({SHADOW}))/2;", ""),
        (f"[mcp='i>0'] i = {SHADOW};", ""),
        (REGIMES, f"occbin_constraints; name 'zlb'; bind i < 0; relax {SHADOW} > 0; end;"),
        (REGIMES, "occbin_constraints; name 'zlb'; bind i <= 0; relax i > 0; end;"),
        (REGIMES, f"occbin_constraints; name 'zlb'; bind exp({SHADOW}) < 1; end;"),
    ],
)
def test_ways_of_writing_one_bound(solve_text, rule, block):
    text = ZLB.replace(RULE, rule).replace("shocks;", f"{block} shocks;")
    assert_paths(solve_text(text, "bounds", size=-6).results["paths"], CASES["a2"]["solutions"][0]["paths"])


@pytest.mark.parametrize("again", ["max(0, ibar + phipi*pie + phix*x)", f"max({SHADOW}, 0)", "4*max(i, 0)"])
def test_a_constraint_written_twice(solve_text, again):
    text = (
        ZLB.replace("var x", "var again x")
        .replace(RULE, f"{RULE} again = {again};")
        .replace("steady_state_model", "initval")
    )
    record = solve_text(text, "bounds", size=-6)
    assert "written twice" in record.warnings[0]
    assert_paths(record.results["paths"], CASES["a2"]["solutions"][0]["paths"])


def test_what_the_method_cannot_take(solve_text):
    assert "just binds" in solve_text(ZLB, "bounds", {"ibar": 0}).message
    assert "jump" in solve_text(ZLB.replace(RULE, f"i = {SHADOW}*(x > -1);"), "bounds").message
    assert "Use method perturbation" in solve("rbc", "bounds").message
    assert "use points = 127" in solve("nk-zlb", "bounds", settings={"cubature": "sobol", "points": 100}).message

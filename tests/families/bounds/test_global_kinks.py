"""Method galerkin on models with bounds, against closed forms, a grid solution written here, and published figures."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from saddlepath import solve
from saddlepath.families.bounds.global_figures import PUBLISHED, crises, existence
from saddlepath.families.equations.methods.galerkin.bends import Bends
from saddlepath.families.equations.methods.galerkin.rule import Forecast, Rule, whitening
from saddlepath.figures import figures_for
from saddlepath.figures.view import views_of
from saddlepath.numerics.quadrature import even_rule
from saddlepath.study.driver import Run
from saddlepath.study.lessons import read_lesson
from saddlepath_resources import lesson_paths

QUICK = {"random": True, "periods": 150, "test_periods": 100}
# The model nk-zlb with smaller shocks, and its bound in each of the ways to write one.
NEW_KEYNESIAN = """var x pie i d; varexo e;
model; x = x(+1) - (i - 0.01 - pie(+1) - d); pie = 0.99*pie(+1) + 0.1*x; d = 0.8*d(-1) + e; {} end;
{} initval; i = 0.01; end; shocks; var e; stderr 0.00225; end;"""
RULE = "0.01 + 1.5*pie + 0.125*x"
REGIMES = f"[name='rule', relax='zlb'] i = {RULE}; [name='rule', bind='zlb'] i = 0;"
FLOORS = {
    "mcp": (f"[mcp='i > 0'] i = {RULE};", ""),
    "occbin": (REGIMES, f"occbin_constraints; name 'zlb'; bind i < 0; relax {RULE} > 0; end;"),
    "pinned": (REGIMES, "occbin_constraints; name 'zlb'; bind i <= 0; relax i > 0; end;"),
}


def paths(record):
    assert record.status == "solved", record.message
    return {name: np.array(values) for name, values in record.results["paths"].items()}


@functools.cache
def on_a_grid(deviation):
    """Demand and inflation in that model, by policy iteration on a fine Markov chain. None if the regimes cycle."""
    d = np.linspace(-10, 10, 161) * deviation
    chain = np.exp(-(((d - 0.8 * d[:, None]) / deviation) ** 2) / 2)
    chain /= chain.sum(axis=1, keepdims=True)
    one, bound = np.eye(len(d)), np.zeros(len(d), dtype=bool)
    for _ in range(25):
        free = np.diag(1.0 - bound)
        system = np.block([[one - chain + 0.125 * free, 1.5 * free - chain], [-0.1 * one, one - 0.99 * chain]])
        x, pie = np.linalg.solve(system, np.append(d + 0.01 * bound, 0 * d)).reshape(2, -1)
        earlier, bound = bound, 0.01 + 1.5 * pie + 0.125 * x < 0
        if (bound == earlier).all():
            return d, pie
    return None


@functools.cache
def lesson(name):
    """The finished runs of each step, and the right answers."""
    steps = read_lesson(next(path for path in lesson_paths() if path.stem.endswith(name))).steps
    runs = [[Run(spec) for spec in step.runs] for step in steps]
    for run in itertools.chain(*runs):
        run.execute()
    return runs, [step.prediction.options[step.prediction.answer] for step in steps]


def overview(runs, title, **picks):
    views = views_of(runs)
    return next(each for each in figures_for(views)["Overview"] if each.title == title).draw(views, picks)


@pytest.mark.parametrize("floor", FLOORS)
def test_every_way_to_write_a_floor_gives_the_grids_solution(solve_text, floor):
    record = solve_text(NEW_KEYNESIAN.format(*FLOORS[floor]), "galerkin", degree=4, nodes=25, seed=3, **QUICK)
    path = paths(record)
    assert path["pie"] == pytest.approx(np.interp(path["d"], *on_a_grid(0.00225)), abs=4e-5)
    assert path["i"] == pytest.approx(np.maximum(0.01 + 1.5 * path["pie"] + 0.125 * path["x"], 0), abs=1e-12)
    assert (path["i"] < 1e-12).any()
    assert not record.warnings


def test_the_judge_reads_occbin_regimes(solve_text):
    errors = [
        solve_text(NEW_KEYNESIAN.format(*floor), order=1, shock_scale=2, test_periods=300).metrics["euler_max"]
        for floor in (FLOORS["occbin"], (f"i = {RULE};", ""))
    ]
    assert errors[0] > 0.1
    assert errors[1] < 1e-12


def test_a_regime_that_holds_at_rest_is_left_and_foreseen(solve_text):
    text = """var x y z; varexo e;
    model; z = -0.1 + 0.8*z(-1) + e; y = x(+1); [name='x', relax='low'] x = z; [name='x', bind='low'] x = 0; end;
    occbin_constraints; name 'low'; bind z < 0; end; shocks; var e; stderr 0.4; end;"""
    path = paths(solve_text(text, "galerkin", degree=2, **QUICK))
    mean = -0.1 + 0.8 * path["z"]
    assert path["x"] == pytest.approx(np.maximum(path["z"], 0), abs=1e-12)
    assert path["y"] == pytest.approx(mean * norm.cdf(mean / 0.4) + 0.4 * norm.pdf(mean / 0.4), abs=1.5e-3)


def test_regimes_that_cannot_be_followed_are_refused(solve_text):
    never = "[name='rule', relax='zlb'] pie = 0; [name='rule', bind='zlb'] i = 0;", FLOORS["pinned"][1]
    lagging = REGIMES.replace("i = 0;", "i = 0.1*x(-1);"), FLOORS["occbin"][1]
    for floor, words in ((never, "could never stop binding"), (lagging, "lead or lag")):
        record = solve_text(NEW_KEYNESIAN.format(*floor), "galerkin")
        assert (record.status, words in record.message) == ("invalid", True)


def test_it_beats_news_shocks_against_the_closed_form():
    ours = solve("bounded-growth", "galerkin", settings=QUICK)
    news = solve("bounded-growth", "bounds", settings={"periods": 150, "cubature": "sobol", "uncertainty": 1})
    assert ours.metrics["error_mean"] < min(3e-5, news.metrics["error_mean"] / 5)


def test_it_beats_news_shocks_against_the_fine_grid():
    ours = solve("capital-floor", "galerkin", settings={"degree": 4, **QUICK})
    news = solve("capital-floor", "bounds", settings={"periods": 150, "cubature": "monomial", "uncertainty": 10})
    assert ours.metrics["error_mean"] < min(2e-5, news.metrics["error_mean"] / 10)


def test_the_lesson_on_the_zero_bound():
    (race, (news, whole)), answers = lesson("fear-of-the-bound")
    certain, averaged, true = (run.record.results["irf"]["eb"]["y"][0] for run in race)
    assert race[0].record.results["periods_at_bound"] == [[1, 2]]
    assert "in 6 states" in race[2].record.message
    assert (certain, true / certain) == (pytest.approx(-0.040, abs=5e-4), pytest.approx(1.1, abs=0.03))
    assert abs(averaged - true) < abs(certain - true) / 3
    drawn = overview(race, "Response", less="").content.series[:3]
    assert [series.y[0] for series in drawn] == pytest.approx([certain, averaged, true])
    assert "Response" not in [figure.title for figure in figures_for(views_of(race[:2]))["Overview"]]

    assert (news.state, whole.state) == ("solved", "diverged")
    assert "probably no equilibrium" in whole.record.message
    found, end = existence.draw(views_of([whole]), {}).content.series
    assert existence.shows(views_of([whole])[0].at(0))
    assert 0.47 < found.x[-1] < end.x[0] <= 0.5
    assert on_a_grid(0.47 * 0.005) and not on_a_grid(0.5 * 0.005)
    assert answers == ["It falls further", "Only with much smaller shocks"]


def test_the_lesson_on_sudden_stops():
    ((news, whole), taxed), answers = lesson("sudden-stops")
    assert news.state == "no-solution"
    path = paths(whole.record)
    alone = overview([news, whole], "Path").content.series[0]
    assert (alone.label, list(alone.y)) == ("Global solution", pytest.approx(path["b"][:150]))
    assert path["debt"].max() == pytest.approx(32) and path["mu"].min() > -1e-9
    assert path["cT"][1:] + path["b"][1:] == pytest.approx(np.exp(path["yT"][1:]) + 1.04 * path["b"][:-1], abs=1e-6)
    # A thousand years hold some fifty crises.
    assert (np.abs(np.subtract(crises(path), PUBLISHED)) < [1.4, 0.5, 2.5, 2.5]).all()
    local, true = (crises(paths(run.record)) for run in taxed)
    assert local.probability > 2 * true.probability > 0
    assert local.debt > true.debt
    assert answers == ["About one in twenty", "Over twice as many"]


@pytest.mark.parametrize(("dimension", "points", "error"), [(1, 37, 2.5e-3), (2, 11, 6e-3), (4, 4, 5e-2)])
def test_even_nodes_have_the_normals_moments_and_integrate_a_kink(dimension, points, error):
    nodes, weights = even_rule(dimension, points)
    assert nodes.T @ (weights[:, None] * nodes) == pytest.approx(np.eye(dimension), abs=1e-12)
    assert weights @ nodes**3 == pytest.approx(0, abs=1e-12)
    corners = np.linspace(-2, 2, 41)
    exact = norm.pdf(corners) - corners * norm.sf(corners)
    assert weights @ np.maximum(nodes[:, :1] - corners, 0) == pytest.approx(exact, abs=error)


@pytest.mark.parametrize("seed", range(3))
def test_a_bent_rule_finds_its_kinks_and_has_exact_slopes(seed):
    random = np.random.default_rng(seed)
    points = random.standard_normal((600, 3))
    distances = points @ random.standard_normal((3, 2)) + 0.1 * points[:, :2] ** 2 - 0.6
    blank = Rule(random.standard_normal((3, 2)), *whitening(points), 4, np.empty((0, 0)))
    smooth = blank.terms(points)
    bends = Bends.fitted(smooth, np.where(distances > 0, 40 * distances, distances), 3, 4)
    assert ((smooth @ bends.switches > 0) != (distances > 0)).mean() < 0.01

    rule = replace(blank, bends=bends)
    rule = replace(rule, coefficients=random.standard_normal((rule.terms(points).shape[1], 2)))
    values, slopes, _ = Forecast(rule, [0, 2])(points[:20, None], None)
    assert pytest.approx(rule(points[:20])) == values[..., 0].T
    for slope, nudge in zip(slopes, 1e-6 * np.eye(3)[[0, 2]], strict=True):
        differences = (rule(points[:20] + nudge) - rule(points[:20] - nudge)) / 2e-6
        assert pytest.approx(differences, rel=1e-5, abs=1e-5) == slope[..., 0].T

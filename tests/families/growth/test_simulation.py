"""Expected errors come from an independent implementation, on the shocks of seeds 0 and 1."""

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.numerics.regression import ESTIMATORS

CLOSED = {"delta": 1}
SHORT = {"periods": 3000, "integration": "monte-carlo"}
# The mean and the maximum at each degree; the last pair is an upper bound where it is in a list.
PINNED = {
    "svd": (
        CLOSED,
        SHORT,
        [(2.196e-4, 1.471e-3), (2.407e-6, 2.366e-5), (9.41e-8, 1.049e-6), (5.83e-9, 3.5e-8), [1e-9, 1e-8]],
    ),
    "tikhonov": (
        CLOSED,
        SHORT | {"regression": "tikhonov", "penalty": 1e-4, "basis": "ordinary"},
        [(2.197e-4, 1.471e-3), (2.467e-6, 2.062e-5), (1.905e-6, 2.655e-5), (1.4e-6, 1.9e-5), (1.22e-6, 1.833e-5)],
    ),
    "lad": (
        CLOSED,
        SHORT | {"regression": "lad", "damping": 0.5},
        [(2.273e-4, 1.551e-3), (1.924e-6, 2.667e-5), (6.09e-8, 1.666e-6), (2.8e-9, 1.2e-7), [1e-9, 3e-8]],
    ),
    "monte-carlo": (
        {},
        {"integration": "monte-carlo"},
        [(6.383e-5, 1.957e-4), (5.846e-5, 2.68e-4), (5.571e-5, 3.041e-4), (5.412e-5, 2.49e-4), (5.53e-5, 2.412e-4)],
    ),
    "quadrature": (
        {},
        {},
        [(3.019e-5, 1.813e-4), (4.489e-7, 4.31e-6), (1.652e-8, 1.499e-7), (9.9e-10, 1.28e-8), [1.5e-10, 2e-9]],
    ),
    "risk-averse": (
        {"gamma": 10},
        {},
        [(8.112e-4, 3.886e-3), (2.312e-5, 2.43e-4), (1.218e-6, 2.045e-5), (8.91e-8, 1.141e-6), (7.8e-9, 6.4e-8)],
    ),
}


def growth(parameters=None, **settings):
    return solve("growth", "simulation", parameters, settings)


def mean_error(record):
    assert record.status == "solved", record.message
    return record.metrics["euler_mean"]


@pytest.mark.parametrize(
    ("case", "acceleration"),
    [(case, "anderson") for case in PINNED] + [(case, "none") for case in PINNED if case != "risk-averse"],
)
def test_pinned_errors(case, acceleration):
    parameters, settings, expected = PINNED[case]
    record = growth(parameters, degree=5, acceleration=acceleration, **settings)
    assert record.status == "solved"
    for stage, wanted in zip(record.stages, expected, strict=True):
        found = stage["metrics"]["euler_mean"], stage["metrics"]["euler_max"]
        if isinstance(wanted, list):
            assert np.less(found, wanted).all()
        else:
            assert found == pytest.approx(wanted, rel=0.02 if stage["level"] <= 3 else 0.1)
    assert record.metrics == record.stages[-1]["metrics"] != {}


def test_policy_is_the_closed_form_along_the_pinned_test_path():
    record = growth(CLOSED, degree=5, periods=3000)
    k, z, k_next = (np.array(record.results["policy"][name]) for name in ("k", "z", "k_next"))
    assert (len(k), z[0], z[1]) == (1000, 1, pytest.approx(0.99390111, abs=1e-8))
    assert (k[1:] == k_next[:-1]).all()
    gap = np.abs(k_next / (0.36 * 0.99 * z * k**0.36) - 1)
    assert gap.max() == pytest.approx(record.metrics["policy_max"], rel=1e-4)
    assert gap.max() < 1e-8


def test_there_is_no_distance_without_a_closed_form():
    assert set(growth({"delta": 1, "gamma": 2}, degree=1).metrics) == {"euler_mean", "euler_max"}


def test_plain_damping_fails_at_degree_three_with_high_risk_aversion():
    record = growth({"gamma": 10}, degree=5, acceleration="none")
    assert [stage["status"] for stage in record.stages] == ["solved", "solved", "diverged"]
    assert "degree 3" in record.message and "Anderson" in record.message
    assert record.metrics == {}


@pytest.mark.parametrize("acceleration", ["none", "anderson"])
def test_raw_ols_fails_where_svd_succeeds(acceleration):
    settings = SHORT | {"basis": "ordinary", "normalise": False, "degree": 4, "acceleration": acceleration}
    ols = growth(CLOSED, regression="ols", **settings)
    assert ols.status in ("iteration-limit", "diverged")
    assert "X′X is ill-conditioned" in ols.message
    assert mean_error(growth(CLOSED, regression="svd", **settings)) < 1e-8


@pytest.mark.parametrize("regression", ESTIMATORS)
def test_every_regression_solves_the_model(regression):
    assert 2e-7 < mean_error(growth(regression=regression, degree=2, periods=600, tolerance=1e-7)) < 1e-5


@pytest.mark.parametrize("basis", ["ordinary", "chebyshev", "legendre"])
def test_families_span_the_same_rules(basis):
    assert mean_error(growth(basis=basis)) == pytest.approx(1.652e-8, rel=0.02)


@pytest.mark.parametrize(
    "settings",
    [
        {"regression": "levenberg-marquardt"},
        {"rule": "log-capital"},
        {"rule": "marginal-utility", "regression": "gauss-newton"},
    ],
)
def test_log_linear_rules_are_exact_on_the_closed_form(settings):
    assert growth(CLOSED, degree=1, periods=500, tolerance=1e-12, **settings).metrics["policy_max"] < 1e-10


def test_one_node_leaves_the_error_of_ignoring_risk():
    assert 4.6e-7 < mean_error(growth(integration="one-node", degree=4)) < 5.1e-7


def test_marginal_utility_rule():
    assert 1e-7 < mean_error(growth(rule="marginal-utility")) < 3e-7


def test_an_infeasible_first_guess_moves_up_a_degree():
    record = growth({"gamma": 10}, rule="marginal-utility", periods=10_000)
    assert record.stages[0]["level"] == 2 and "Began at degree 2" in record.warnings[0]
    assert mean_error(record) < 1e-3


@pytest.mark.parametrize("seed", range(2, 7))
def test_any_seed_stays_in_the_known_ranges(seed):
    errors = [stage["metrics"]["euler_mean"] for stage in growth(seed=seed, test_seed=seed + 100, nodes=2).stages]
    assert 1.5e-5 < errors[0] < 1.2e-4 and 2e-7 < errors[1] < 3e-6 and errors[2] < 1.5e-7


def test_a_rule_that_fails_on_fresh_shocks_gets_no_error_figures():
    record = growth({"sigma": 0.02}, periods=200, degree=4, integration="monte-carlo", test_periods=5000)
    assert record.status == "solved"
    assert record.metrics == {"euler_mean": None, "euler_max": None}
    assert "fresh shocks" in record.warnings[0]


@pytest.mark.parametrize(("countries", "degree", "published"), [(2, 3, -7.09), (4, 2, -6.05), (10, 2, -6.05)])
def test_many_countries_match_the_2011_table(countries, degree, published):
    """The published mean also counts 3N + 1 conditions that hold exactly."""
    record = solve("growth-countries", "simulation", {"countries": countries}, {"degree": degree})
    assert np.log10(mean_error(record) * countries / (4 * countries + 1)) == pytest.approx(published, abs=0.25)


def test_countries_with_full_depreciation_save_the_closed_form_share():
    record = solve("growth-countries", "simulation", {"countries": 3, "delta": 1}, {"degree": 3})
    k, z, k_next = (np.array(record.results["policy"][name]) for name in ("k", "z", "k_next"))
    np.testing.assert_allclose(k_next.sum(0), (z * k**0.36).sum(0), rtol=5e-5)


def test_a_hundred_countries_start_close_to_their_solution():
    record = solve("growth-countries", "simulation", {"countries": 100}, {"tolerance": 1e-4, "test_periods": 50})
    assert record.settings["degree"] == 1
    assert mean_error(record) < 3e-4

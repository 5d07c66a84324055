import itertools

import numpy as np
import pytest
from scipy.optimize import least_squares, linprog

from saddlepath.numerics.regression import Regression

LAD = ["lad", "lad-primal", "lad-dual"]


def sample(seed, rows=120, slopes=3, responses=1):
    random = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), random.normal(1, 1, (rows, slopes)) * np.arange(1, slopes + 1)])
    return x, x @ random.normal(size=(slopes + 1, responses)) + random.standard_t(3, (rows, responses))


def standardised(columns):
    return (columns - columns.mean(0)) / columns.std(0, ddof=1)


def lad_by_scipy(x, y, penalties):
    rows, terms = x.shape
    costs = np.concatenate([penalties, penalties, np.ones(2 * rows)])
    found = linprog(costs, A_eq=np.hstack([x, -x, np.eye(rows), -np.eye(rows)]), b_eq=y).x
    return found[:terms] - found[terms : 2 * terms]


@pytest.mark.parametrize("estimator", ["ols", "ols-lu", "svd", "qr", "gauss-newton", "levenberg-marquardt"])
@pytest.mark.parametrize("normalise", [True, False])
@pytest.mark.parametrize("components", [None, 1e8])
def test_least_squares_estimators_agree_with_lstsq(estimator, normalise, components):
    x, y = sample(0, rows=9000, responses=2)
    fit = Regression(estimator, 0.0, normalise, components).fit(x, y)
    np.testing.assert_allclose(fit.coefficients, np.linalg.lstsq(x, y)[0], rtol=1e-9)


def test_singular_values_are_those_of_the_matrix_that_is_fitted():
    x, y = sample(1)
    for normalise, matrix in ((False, x), (True, standardised(x[:, 1:]))):
        fit = Regression("lad", normalise=normalise).fit(x, y)
        np.testing.assert_allclose(fit.singular_values, np.linalg.svd(matrix, compute_uv=False))


def test_tikhonov_follows_equations_23_and_29():
    x, y = sample(2)
    z = standardised(x[:, 1:])
    slopes = np.linalg.solve(z.T @ z + 30 * np.eye(3), z.T @ standardised(y[:, 0])) * y.std(ddof=1)
    slopes /= x[:, 1:].std(0, ddof=1)
    found = Regression("tikhonov", 30.0).fit(x, y).coefficients[:, 0]
    np.testing.assert_allclose(found, [y.mean() - x[:, 1:].mean(0) @ slopes, *slopes])


@pytest.mark.parametrize(
    "regression",
    [Regression("tsvd", 1e6, False), Regression("tsvd", 1e-6, False), Regression("ols", 0, False, 1e6)],
)
def test_truncation_gives_the_shortest_solution_of_collinear_terms(regression):
    x, y = sample(3)
    x = np.column_stack([x, x[:, 1] + x[:, 2]])
    np.testing.assert_allclose(regression.fit(x, y).coefficients, np.linalg.pinv(x, rcond=1e-6) @ y)


@pytest.mark.parametrize("estimator", LAD)
@pytest.mark.parametrize("seed", range(3))
def test_lad_is_the_best_plane_through_three_points(estimator, seed):
    x, y = sample(seed, rows=15, slopes=2)
    planes = [np.linalg.solve(x[list(rows)], y[list(rows)]) for rows in itertools.combinations(range(15), 3)]
    best = min(planes, key=lambda plane: np.abs(y - x @ plane).sum())
    np.testing.assert_allclose(Regression(estimator, normalise=False).fit(x, y).coefficients, best, atol=1e-6)


@pytest.mark.parametrize("estimator", LAD)
def test_regularised_lad_solves_the_papers_linear_program(estimator):
    x, y = sample(4)
    found = Regression(f"r{estimator}", 25.0, normalise=False).fit(x, y).coefficients[:, 0]
    np.testing.assert_allclose(found, lad_by_scipy(x, y[:, 0], [0, 25, 25, 25]), atol=1e-6)
    assert np.abs(found - lad_by_scipy(x, y[:, 0], np.zeros(4))).max() > 0.01


@pytest.mark.parametrize("estimator", LAD)
def test_lad_keeps_its_accuracy_when_residuals_are_tiny(estimator):
    x, noise = sample(5)
    exact = np.array([[1.0], [2.0], [3.0], [4.0]])
    found = Regression(estimator, normalise=False).fit(x, x @ exact + 1e-9 * noise).coefficients
    np.testing.assert_allclose((found - exact)[:, 0] / 1e-9, lad_by_scipy(x, noise[:, 0], np.zeros(4)), atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_lad_on_many_rows_reaches_the_optimum_of_the_linear_program(seed):
    x, y = sample(seed, rows=2500, slopes=6)
    x[:, 1] **= 3
    fast, exact = (Regression(name, normalise=False).fit(x, y).coefficients for name in ("lad", "lad-dual"))
    assert np.abs(y - x @ fast).sum() == pytest.approx(np.abs(y - x @ exact).sum(), rel=1e-9)


def exponential_sample():
    x, noise = sample(6, rows=200, slopes=2)
    return x, np.exp(x @ [[0.5], [0.2], [-0.1]]) + 0.01 * (noise - noise.mean())


@pytest.mark.parametrize("estimator", ["gauss-newton", "levenberg-marquardt", "svd"])
@pytest.mark.parametrize("normalise", [True, False])
def test_exponentiated_least_squares_agrees_with_scipy(estimator, normalise):
    x, y = exponential_sample()
    expected = least_squares(lambda b: np.exp(x @ b) - y[:, 0], np.zeros(3), xtol=1e-15, ftol=1e-15, gtol=1e-15).x
    found = Regression(estimator, normalise=normalise, exponentiated=True).fit(x, y).coefficients[:, 0]
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize(("estimator", "penalty"), [("nonlinear-lad", 0.0), ("rlad", 100.0)])
def test_no_nearby_point_improves_on_nonlinear_lad(estimator, penalty):
    x, y = exponential_sample()
    found = Regression(estimator, penalty, normalise=False, exponentiated=True).fit(x, y).coefficients
    points = found + np.column_stack([np.zeros(3), 1e-4 * np.random.default_rng(0).normal(size=(3, 500))])
    losses = np.abs(y - np.exp(x @ points)).sum(0) + penalty * np.abs(points[1:]).sum(0)
    assert losses.argmin() == 0


def test_data_that_are_not_finite_are_refused():
    x, y = sample(7)
    x[3, 1] = np.inf
    with pytest.raises(np.linalg.LinAlgError):
        Regression().fit(x, y)


@pytest.mark.parametrize("estimator", LAD)
@pytest.mark.parametrize("penalty", [0.0, 25.0])
def test_lad_without_preconditioning_solves_the_same_program(estimator, penalty):
    x, y = sample(8, responses=2)
    found = Regression(f"r{estimator}", penalty, normalise=False, precondition=False).fit(x, y).coefficients
    expected = [lad_by_scipy(x, response, [0, penalty, penalty, penalty]) for response in y.T]
    np.testing.assert_allclose(found.T, expected, atol=1e-5)


def test_a_fixed_step_penalty_takes_the_step_of_equation_53(monkeypatch):
    monkeypatch.setattr("saddlepath.numerics.regression.fit._MAX_LINEARISATIONS", 1)
    x, y = exponential_sample()
    start = np.array([[0.4], [0.1], [0.0]])
    fitted = np.exp(x @ start)
    jacobian = fitted * x
    step = np.linalg.solve(jacobian.T @ jacobian + 300 * np.eye(3), jacobian.T @ (y - fitted))
    regression = Regression("levenberg-marquardt", normalise=False, exponentiated=True, step_penalty=300.0)
    np.testing.assert_allclose(regression.fit(x, y, start).coefficients, start + step)

"""Stochastic simulation beside a plain NumPy version, and one LAD fit beside cvxpy."""

from timing import report, report_ratio, seconds, seconds_and_megabytes  # isort: skip

import numpy as np

import saddlepath
from saddlepath.families.growth.models import Growth
from saddlepath.numerics.polynomials import Basis
from saddlepath.numerics.regression import Regression

ALPHA, BETA, DELTA, RHO, SIGMA, DAMPING, PERIODS = 0.36, 0.99, 0.02, 0.95, 0.01, 0.1, 10_000


def plain_numpy(start: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The paper's algorithm as one would first write it, with our shocks, start and stopping rule."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(10)
    z_next = z[:, None] ** RHO * np.exp(SIGMA * nodes)
    k = start
    b = np.linalg.lstsq(np.column_stack([np.ones(PERIODS), z, k[:-1]]), k[1:])[0]
    for degree in range(1, 6):
        k_power, z_power = np.array([(i, total - i) for total in range(degree + 1) for i in range(total + 1)]).T
        b = np.pad(b, (0, len(k_power) - len(b)))

        def terms(k, z, k_power=k_power, z_power=z_power, degree=degree):
            return np.vander(k, degree + 1, True)[:, k_power] * np.vander(z, degree + 1, True)[:, z_power]

        z_terms, change = z[:, None] ** z_power, np.inf
        while change > DAMPING * 1e-9:
            k_next = k[1:]
            c = (1 - DELTA) * k[:-1] + z * k[:-1] ** ALPHA - k_next
            y = np.zeros(PERIODS)
            for ahead, weight in zip(z_next.T, weights / weights.sum(), strict=True):
                c_next = (1 - DELTA) * k_next + ahead * k_next**ALPHA - terms(k_next, ahead) @ b
                y += weight * BETA * c / c_next * (1 - DELTA + ALPHA * ahead * k_next ** (ALPHA - 1)) * k_next
            x = terms(k[:-1], z)[:, 1:]
            slopes = np.linalg.lstsq((x - x.mean(0)) / x.std(0), y - y.mean(), rcond=0)[0] / x.std(0)
            b += DAMPING * (np.concatenate([[y.mean() - x.mean(0) @ slopes], slopes]) - b)
            old, k = k, k.copy()
            for t in range(PERIODS):
                k[t + 1] = (k[t] ** k_power * z_terms[t]) @ b
            change = np.abs(k / old - 1).mean()
    return k


def whole_solve() -> None:
    form = Growth().euler_form()
    z = form.productivity(0, PERIODS)
    settings = {"degree": 5, "nodes": 10, "periods": PERIODS}
    ours = seconds(lambda: saddlepath.solve("growth", "simulation", {}, settings))
    paths = []
    start = form.linearised_rule().simulate(z)[:, 0]
    theirs = seconds(lambda: paths.append(plain_numpy(start, z[:, 0])), repeats=1, warm=False)
    same_shocks = saddlepath.solve("growth", "simulation", {}, settings | {"test_seed": 0})
    np.testing.assert_allclose(same_shocks.results["policy"]["k"], paths[0][:1000], rtol=1e-7)
    report_ratio("Degrees 1-5, 10,000 periods, 10 nodes", ours, "plain NumPy", theirs, 30)


def lad_fit() -> None:
    form = Growth(delta=1.0).euler_form()
    z = form.productivity(0, PERIODS)
    k = form.exact_rule().simulate(z)
    points = np.hstack([k[:-1], z])
    terms = Basis.over(points, "hermite", 5).terms(points)
    routes = ("lad", "lad-dual", "lad-primal")
    times = {name: seconds(lambda name=name: Regression(name).fit(terms, k[1:]), repeats=3) for name in routes}
    ours = times.pop("lad")
    best = min(times, key=times.__getitem__)
    report_ratio("One LAD fit, 10,000 by 20", ours, f"cvxpy ({best})", times[best], 8)


def ten_countries() -> None:
    code = "import saddlepath as s; assert s.solve('growth-countries', 'simulation', {'countries': 10}, {'degree': 2})"
    wall, megabytes = seconds_and_megabytes(code + ".status == 'solved'")
    report("Ten countries, degree 2, whole process", f"{wall:.1f} s, {megabytes:.0f} MB", "1 GB", megabytes < 1000)


if __name__ == "__main__":
    whole_solve()
    lad_fit()
    ten_countries()

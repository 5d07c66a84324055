"""Stochastic simulation beside a plain NumPy version, and one LAD fit beside cvxpy."""

from timing import best_cell, cell, each_in_turn, report, report_row, seconds, seconds_and_megabytes  # isort: skip

from functools import partial

import numpy as np

import saddlepath
from saddlepath.families.growth.models import Growth
from saddlepath.numerics.polynomials import Basis
from saddlepath.numerics.regression import absolute

ALPHA, BETA, DELTA, RHO, SIGMA, DAMPING, PERIODS = 0.36, 0.99, 0.02, 0.95, 0.01, 0.1, 10_000
MEMORY = 10  # of Anderson's method, as in ours


def simulate(k: float, in_k: np.ndarray) -> np.ndarray:
    """Row t of `in_k` is that period's rule as a polynomial in k. Python's floats are faster here than NumPy's."""
    path = [k]
    for row in in_k[:, ::-1].tolist():
        following = 0.0
        for coefficient in row:
            following = following * k + coefficient
        k = following
        path.append(k)
    return np.array(path)


def plain_numpy(start: np.ndarray, z: np.ndarray, accelerated: bool) -> np.ndarray:
    """The paper's algorithm, vectorised but not compiled, with our shocks, start and stopping rule."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(10)
    z_next = z[:, None] ** RHO * np.exp(SIGMA * nodes)
    k = start
    b = np.linalg.lstsq(np.column_stack([np.ones(PERIODS), z, k[:-1]]), k[1:])[0]
    for degree in range(1, 6):
        k_power, z_power = np.array([(i, total - i) for total in range(degree + 1) for i in range(total + 1)]).T
        b = np.pad(b, (0, len(k_power) - len(b)))
        z_powers, z_next_powers = (each[..., None] ** np.arange(degree + 1) for each in (z, z_next))
        table, targets, residuals, metric = np.zeros((degree + 1, degree + 1)), [], [], None
        while True:
            k_now, k_next = k[:-1], k[1:, None]
            table[z_power, k_power] = b
            k_after = np.einsum("tnj,tj->tn", z_next_powers, np.vander(k[1:], degree + 1, True) @ table.T)
            c = (1 - DELTA) * k_now + z * k_now**ALPHA - k[1:]
            output = z_next * k_next**ALPHA
            c_next = (1 - DELTA) * k_next + output - k_after
            y = BETA * c * ((((1 - DELTA) * k_next + ALPHA * output) / c_next) @ (weights / weights.sum()))

            terms = np.vander(k_now, degree + 1, True)[:, k_power] * z_powers[:, z_power]
            mean, spread = terms[:, 1:].mean(0), terms[:, 1:].std(0)
            slopes = np.linalg.lstsq((terms[:, 1:] - mean) / spread, y - y.mean(), rcond=0)[0] / spread
            update = np.concatenate([[y.mean() - mean @ slopes], slopes]) - b
            b = b + DAMPING * update
            table[z_power, k_power] = b
            old, k = k, simulate(float(k[0]), z_powers @ table)
            if np.abs(k / old - 1).mean() < DAMPING * 1e-9:
                break
            if not accelerated:
                continue

            metric = np.linalg.qr(terms, mode="r") if metric is None else metric
            targets, residuals = [*targets[-MEMORY:], b], [*residuals[-MEMORY:], metric @ update]
            if len(targets) > 1:
                differences = np.diff(residuals, axis=0).T
                lengths = np.linalg.norm(differences, axis=0)
                mixture = np.linalg.lstsq(differences / lengths, residuals[-1], rcond=1e-10)[0] / lengths
                table[z_power, k_power] = b = b - mixture @ np.diff(targets, axis=0)
                k = simulate(float(k[0]), z_powers @ table)
    return k


def whole_solve() -> None:
    form = Growth().euler_form()
    z = form.productivity(0, PERIODS)
    start = form.linearised_rule().simulate(z)[:, 0]
    settings = {"degree": 5, "nodes": 10, "periods": PERIODS, "damping": DAMPING, "max_iterations": 10_000}
    solve = partial(saddlepath.solve, "growth", "simulation", {})
    expected = solve(settings | {"test_seed": 0}).results["policy"]["k"]

    def own(acceleration: str) -> None:
        record = solve(settings | {"acceleration": acceleration})
        assert record.status == "solved", record.message

    def peer(accelerated: bool) -> None:
        np.testing.assert_allclose(plain_numpy(start, z[:, 0], accelerated)[:1000], expected, rtol=1e-7)

    ours, theirs = {}, {}
    for name, acceleration, rounds in (("damping", "none", 1), ("Anderson", "anderson", 3)):
        works = {"ours": partial(own, acceleration), "peer": partial(peer, acceleration != "none")}
        ours[name], theirs[name] = each_in_turn(works, rounds).values()
    same = cell(ours["damping"], theirs["damping"], "the paper's damping")
    report_row("Degrees 1 to 5, 10,000 periods, 10 nodes, δ = 0.02", same, best_cell(ours, theirs))


def cvxpy_lad(x: np.ndarray, y: np.ndarray, solver: str, **options: object) -> np.ndarray:
    """By the dual program, which has a constraint for each term where the primal has one for each row."""
    import cvxpy as cp

    signs = cp.Variable(len(y), bounds=[-1, 1])
    balance = x.T @ signs == 0
    cp.Problem(cp.Maximize(y @ signs), [balance]).solve(solver=solver, **options)
    return balance.dual_value


def lad_fit() -> None:
    """Both sides get the same preconditioned problem: orthogonal terms, and a response of size 1."""
    form = Growth(delta=1.0).euler_form()
    z = form.productivity(0, PERIODS)
    k = form.exact_rule().simulate(z)
    points = np.hstack([k[:-1], z])
    q = np.linalg.qr(Basis.over(points, "hermite", 5).terms(points))[0]
    residual = k[1:, 0] - q @ (q.T @ k[1:, 0])
    x, y = np.asfortranarray(np.sqrt(PERIODS) * q), residual / np.abs(residual).mean()
    own = {
        "interior point": partial(absolute.frisch_newton_on_all_rows, x, y),
        "interior point on the doubtful rows": partial(absolute.frisch_newton, x, y),
    }
    peer = {
        "Clarabel": partial(cvxpy_lad, x, y, "CLARABEL"),
        "HiGHS's simplex": partial(cvxpy_lad, x, y, "HIGHS"),
        "HiGHS's interior point": partial(cvxpy_lad, x, y, "HIGHS", highs_options={"solver": "ipm"}),
    }
    losses = [np.abs(y - x @ fit()).sum() for fit in (own | peer).values()]
    np.testing.assert_allclose(losses, min(losses), rtol=1e-7)
    ours, theirs = {name: seconds(fit) for name, fit in own.items()}, each_in_turn(peer, 3)
    interior = min(theirs["Clarabel"], theirs["HiGHS's interior point"])
    same = cell(ours["interior point"], interior, "interior point on all rows")
    report_row("One LAD fit, 10,000 by 21", same, best_cell(ours, theirs))


def ten_countries() -> None:
    code = "import saddlepath as s; assert s.solve('growth-countries', 'simulation', {'countries': 10}, {'degree': 2})"
    wall, megabytes = seconds_and_megabytes(code + ".status == 'solved'")
    report("Ten countries, degree 2, whole process", f"{wall:.1f} s, {megabytes:.0f} MB", "1 GB", megabytes < 1000)


if __name__ == "__main__":
    whole_solve()
    lad_fit()
    ten_countries()

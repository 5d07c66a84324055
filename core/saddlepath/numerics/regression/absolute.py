"""Least absolute deviations (LAD): min |y - x b|₁ + penalty |b|₁, by three routes to one answer.

Solvers stop on absolute tolerances, while the residuals here can be 1e-9 and x nearly singular. So
every route is given the same problem rescaled: orthogonal columns, and the least-squares residual,
at a mean size of 1, as its response. A penalty enters as one more observation for each coefficient.
"""

import threading
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint, current_monitor, off_clock
from saddlepath.numerics.regression.least_squares import LinearProblem

Route = Callable[[Floats, Floats], Floats]

_STEP_FRACTION = 0.99995
_GAP_PER_ROW = 1e-10
_MAX_STEPS = 100
_ROUGH_GAP_PER_ROW = 1e-2
_DOUBTFUL = 3.0
_MAX_CORRECTIONS = 3
_cvxpy_lock = threading.Lock()  # cvxpy is not thread-safe


def least_absolute(route: Route, problem: LinearProblem, penalty: float) -> Floats:
    x, y = problem.x, problem.y
    if penalty:
        rows = np.diag(penalty * problem.penalised)[problem.penalised > 0]
        x, y = np.vstack([x, rows]), np.vstack([y, np.zeros((len(rows), y.shape[1]))])
    q, r = np.linalg.qr(x)
    rotated = q.T @ y
    root = np.sqrt(len(q))
    columns = np.asfortranarray(root * q)
    for column, residual in enumerate((y - q @ rotated).T):
        size = np.abs(residual).mean()
        if size > 0:
            rotated[:, column] += size * root * route(columns, residual / size)
    return np.linalg.solve(r, rotated)


def frisch_newton(x: Floats, y: Floats) -> Floats:
    """Portnoy and Koenker's method. A rough fit fixes the sign of most residuals; those rows are then
    summed into two, and the much smaller problem is exact if every sign holds."""
    rows, terms = x.shape
    doubtful = int(_DOUBTFUL * np.sqrt(rows * terms))
    if 3 * doubtful > rows:
        return _interior_point(x, y, _GAP_PER_ROW * rows)
    b = _interior_point(x, y, _ROUGH_GAP_PER_ROW * rows)
    residual = y - x @ b
    certainty = np.abs(residual) / np.sqrt(np.einsum("ij,ij->i", x, x))
    sign = np.sign(residual) * (certainty > np.partition(certainty, doubtful)[doubtful])
    for _ in range(_MAX_CORRECTIONS):
        sums, kept = np.array([sign > 0, sign < 0], dtype=float), sign == 0
        size = np.abs(residual[kept]).mean()
        if not size > 0:
            break
        small_x = np.asfortranarray(np.vstack([x[kept], sums @ x]))
        small_y = np.concatenate([residual[kept], sums @ residual]) / size
        try:
            step = size * _interior_point(small_x, small_y, _GAP_PER_ROW * rows / size)
        except np.linalg.LinAlgError:
            break
        wrong = sign * (residual - x @ step) < 0
        if not wrong.any():
            return b + step
        sign[wrong] = 0
    return _interior_point(x, y, _GAP_PER_ROW * rows)


def _interior_point(x: Floats, y: Floats, final_gap: float) -> Floats:
    """A primal-dual method with Mehrotra's predictor and corrector.

    It solves the dual, max y'a subject to x'a = x'1/2 and 0 <= a <= 1. With s = 1 - a, the multipliers
    z and w of the two bounds satisfy w - z = y - x b, and the products a z and s w are driven to zero.
    """
    rows = len(y)
    b = np.zeros(x.shape[1])
    a, s = np.full(rows, 0.5), np.full(rows, 0.5)
    w, z = np.maximum(y, 0) + 0.5, np.maximum(-y, 0) + 0.5
    for _ in range(_MAX_STEPS):
        checkpoint()
        gap = a @ z + s @ w
        if gap < final_gap:
            return b
        z_a, w_s = z / a, w / s
        weight = 1 / (z_a + w_s)
        scaled = x * np.sqrt(weight)[:, None]
        normal = scaled.T @ scaled
        residual = w - z

        db = np.linalg.solve(normal, (weight * residual) @ x)
        da = weight * (residual - x @ db)
        dz, dw = -z - z_a * da, w_s * da - w
        primal, dual = _step_length(da / a, -da / s), _step_length(dz / z, dw / w)
        predicted = (a + primal * da) @ (z + dual * dz) + (s - primal * da) @ (w + dual * dw)
        centre = (predicted / gap) ** 3 * gap / (2 * rows)

        pull_z, pull_w = (centre - da * dz) / a, (centre + da * dw) / s
        residual += pull_z - pull_w
        db = np.linalg.solve(normal, (weight * residual) @ x)
        da = weight * (residual - x @ db)
        dz, dw = pull_z - z - z_a * da, pull_w - w + w_s * da
        primal, dual = _step_length(da / a, -da / s), _step_length(dz / z, dw / w)
        a += primal * da
        s -= primal * da
        b += dual * db
        z += dual * dz
        w += dual * dw
    raise np.linalg.LinAlgError("the interior-point method did not converge")


def _step_length(*relative_changes: Floats) -> float:
    """The longest step, up to 1, that keeps every variable positive."""
    return _STEP_FRACTION / max(_STEP_FRACTION, *(-change.min() for change in relative_changes))


def primal_program(x: Floats, y: Floats) -> Floats:
    """min 1'(u + v) subject to u - v + x b = y and u, v >= 0."""

    def solve(cp: ModuleType) -> Floats:
        b = cp.Variable(x.shape[1])
        above, below = cp.Variable(len(y), nonneg=True), cp.Variable(len(y), nonneg=True)
        _solve(cp.Problem(cp.Minimize(cp.sum(above + below)), [above - below + x @ b == y]), "CLARABEL")
        return b.value

    return _with_cvxpy(solve)


def dual_program(x: Floats, y: Floats) -> Floats:
    """max y'q subject to x'q = 0 and -1 <= q <= 1. The coefficients are the multipliers."""

    def solve(cp: ModuleType) -> Floats:
        q = cp.Variable(len(y), bounds=[-1, 1])
        balance = x.T @ q == 0
        _solve(cp.Problem(cp.Maximize(y @ q), [balance]), "HIGHS")
        return balance.dual_value

    return _with_cvxpy(solve)


def _with_cvxpy(solve: Callable[[ModuleType], Floats]) -> Floats:
    with off_clock("loading cvxpy"):
        import cvxpy
    with off_clock():
        _cvxpy_lock.acquire()
    try:
        checkpoint()
        return solve(cvxpy)
    finally:
        _cvxpy_lock.release()


def _solve(program: Any, solver: str) -> None:
    from cvxpy.error import SolverError

    time_limit = min(max(current_monitor().seconds_left, 0.0) + 0.01, 1e9)
    warnings.filterwarnings("ignore", message="Solution may be inaccurate")  # the status says so too
    try:
        program.solve(solver=solver, time_limit=time_limit)
        status = program.status
    except SolverError:
        status = "an error"
    checkpoint()
    if status not in ("optimal", "optimal_inaccurate"):
        raise np.linalg.LinAlgError(f"the linear program ended with {status}")

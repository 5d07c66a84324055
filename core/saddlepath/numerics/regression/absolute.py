"""Least absolute deviations (LAD): min |y - x b|₁ + penalty |b|₁, by three routes to one answer.

Solvers stop on absolute tolerances, while the residuals here can be 1e-9 and x nearly singular. So
every route is given the same problem rescaled: orthogonal columns, and the least-squares residual,
at a mean size of 1, as its response. That preconditioning is an addition, which `least_absolute_plain` leaves out.
A penalty enters as one more observation for each coefficient.

In Judd, Maliar and Maliar (2009) the problem is (30), or (40) with a penalty. Its primal linear program is
(34)-(36), and its dual (37)-(39).
"""

import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import kernel
from saddlepath.base.runtime import checkpoint, current_monitor, off_clock
from saddlepath.numerics.convex import with_cvxpy
from saddlepath.numerics.regression.least_squares import LinearProblem

Route = Callable[[Floats, Floats], Floats]

_STEP_FRACTION = 0.99995  # of the way to the boundary, as in Portnoy and Koenker (1997)
_GAP_PER_ROW = 1e-10  # the duality gap at which the fit is exact to about ten digits
_MAX_STEPS = 100  # a guard: an interior-point method needs some tens
_ROUGH_GAP_PER_ROW = 1e-2  # enough to tell the signs of the large residuals
_DOUBTFUL = 3.0  # times √(rows × terms) residuals are too small to trust their signs
_MAX_CORRECTIONS = 3  # of wrong signs, before the whole problem is solved instead


def least_absolute(route: Route, problem: LinearProblem, penalty: float) -> Floats:
    with off_clock():
        from scipy.linalg import qr

    x, y = _with_penalty(problem, penalty)
    q, r = qr(x, mode="economic", check_finite=False)
    rotated = q.T @ y
    root = np.sqrt(len(q))
    columns = np.asfortranarray(root * q)
    for column, residual in enumerate((y - q @ rotated).T):
        size = np.abs(residual).mean()
        if size > 0:
            rotated[:, column] += size * root * route(columns, residual / size)
    return np.linalg.solve(r, rotated)


def least_absolute_plain(route: Route, problem: LinearProblem, penalty: float) -> Floats:
    """The paper's linear program, on the data as they are. The solver then meets the condition number of x."""
    x, y = _with_penalty(problem, penalty)
    return np.column_stack([route(np.asfortranarray(x), np.ascontiguousarray(response)) for response in y.T])


def _with_penalty(problem: LinearProblem, penalty: float) -> tuple[Floats, Floats]:
    """An observation with the regressor η and the response 0 has the absolute residual η |b|."""
    if not penalty:
        return problem.x, problem.y
    rows = np.diag(penalty * problem.penalised)[problem.penalised > 0]
    return np.vstack([problem.x, rows]), np.vstack([problem.y, np.zeros((len(rows), problem.y.shape[1]))])


def frisch_newton_on_all_rows(x: Floats, y: Floats) -> Floats:
    """Without the rough first fit, whose tolerance presumes residuals of size 1."""
    return _interior_point(x, y, _GAP_PER_ROW * len(y))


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
    point = np.array([np.full(rows, 0.5), np.full(rows, 0.5), np.maximum(-y, 0) + 0.5, np.maximum(y, 0) + 0.5])
    a, s, z, w = point
    change, scaled = np.empty_like(point), np.empty_like(x)
    da, ds, dz, dw = change
    for _ in range(_MAX_STEPS):
        checkpoint()
        gap = a @ z + s @ w
        if gap < final_gap:
            return b
        weight = a * s / (z * s + w * a)
        np.multiply(x, np.sqrt(weight)[:, None], out=scaled)
        normal = scaled.T @ scaled
        residual = w - z

        db = np.linalg.solve(normal, (weight * residual) @ x)
        change.fill(0.0)
        primal, dual = _direction(point, weight * (residual - x @ db), 0.0, change)
        predicted = gap + primal * (da @ z + ds @ w) + dual * (a @ dz + s @ dw) + primal * dual * (da @ dz + ds @ dw)
        centre = (predicted / gap) ** 3 * gap / (2 * rows)

        residual += (centre - da * dz) / a - (centre - ds * dw) / s
        db = np.linalg.solve(normal, (weight * residual) @ x)
        primal, dual = _direction(point, weight * (residual - x @ db), centre, change)
        b += dual * db
        change[:2] *= primal
        change[2:] *= dual
        point += change
    raise np.linalg.LinAlgError("the interior-point method did not converge")


@kernel
def _direction(point: Floats, da: Floats, centre: float, change: Floats) -> tuple[float, float]:
    """Completes the change in (a, s, z, w) from that in a. `change` comes in as the predictor's.

    Returns the longest primal and dual steps, up to 1, that keep every variable positive.
    """
    primal = dual = _STEP_FRACTION
    for i in range(len(da)):
        over_a, over_s = 1 / point[0, i], 1 / point[1, i]
        z, w = point[2, i], point[3, i]
        dz = (centre - change[0, i] * change[2, i] - z * da[i]) * over_a - z
        dw = (centre - change[1, i] * change[3, i] + w * da[i]) * over_s - w
        change[0, i], change[1, i], change[2, i], change[3, i] = da[i], -da[i], dz, dw
        primal = max(primal, max(-da[i] * over_a, da[i] * over_s))
        if -dz > dual * z or -dw > dual * w:
            dual = max(-dz / z, -dw / w)
    return _STEP_FRACTION / primal, _STEP_FRACTION / dual


def primal_program(x: Floats, y: Floats) -> Floats:
    """min 1'(u + v) subject to u - v + x b = y and u, v >= 0."""

    def solve(cp: ModuleType) -> Floats:
        b = cp.Variable(x.shape[1])
        above, below = cp.Variable(len(y), nonneg=True), cp.Variable(len(y), nonneg=True)
        _solve(cp.Problem(cp.Minimize(cp.sum(above + below)), [above - below + x @ b == y]), "CLARABEL")
        return b.value

    return with_cvxpy(solve)


def dual_program(x: Floats, y: Floats) -> Floats:
    """max y'q subject to x'q = 0 and -1 <= q <= 1. The coefficients are the multipliers."""

    def solve(cp: ModuleType) -> Floats:
        q = cp.Variable(len(y), bounds=[-1, 1])
        balance = x.T @ q == 0
        _solve(cp.Problem(cp.Maximize(y @ q), [balance]), "HIGHS")
        return balance.dual_value

    return with_cvxpy(solve)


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

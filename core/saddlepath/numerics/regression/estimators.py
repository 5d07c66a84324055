"""The table of estimators."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from saddlepath.base.arrays import Floats
from saddlepath.numerics.regression import least_squares as ls
from saddlepath.numerics.regression.absolute import (
    dual_program,
    frisch_newton,
    frisch_newton_on_all_rows,
    least_absolute,
    least_absolute_plain,
    primal_program,
)

Solver = Callable[[ls.LinearProblem, float], Floats]  # from a problem and a penalty to the coefficients


@dataclass(frozen=True)
class Estimator:
    label: str
    solve: Solver
    default_penalty: float | None = None  # None: it takes no penalty
    absolute: bool = False  # it minimises absolute deviations, not squares
    squares_condition: bool = False  # it forms x'x
    nonlinear: bool = False  # it is meant for the exponentiated form
    damps_step: bool = False  # the penalty restrains each step and adapts; it does not bias the fit


_interior_point = partial(least_absolute, frisch_newton)
_primal = partial(least_absolute, primal_program)
_dual = partial(least_absolute, dual_program)
# Each solver that is preconditioned, and its counterpart that is not.
PLAIN_SOLVERS: dict[Solver, Solver] = {
    _interior_point: partial(least_absolute_plain, frisch_newton_on_all_rows),
    _primal: partial(least_absolute_plain, primal_program),
    _dual: partial(least_absolute_plain, dual_program),
}

ESTIMATORS = {
    "ols": Estimator("OLS", ls.by_inverse, squares_condition=True),
    "ols-lu": Estimator("OLS by LU", ls.by_lu, squares_condition=True),
    "svd": Estimator("LS-SVD", ls.by_svd),
    "qr": Estimator("LS-QR", ls.by_qr),
    "tikhonov": Estimator("Tikhonov", ls.by_tikhonov, 1e-4),
    "tsvd": Estimator("Truncated SVD", ls.by_truncated_svd, 1e8),
    "lad": Estimator("LAD", _interior_point, absolute=True),
    "lad-primal": Estimator("LAD, primal LP", _primal, absolute=True),
    "lad-dual": Estimator("LAD, dual LP", _dual, absolute=True),
    "rlad": Estimator("Regularised LAD", _interior_point, 1e-4, absolute=True),
    "rlad-primal": Estimator("Regularised LAD, primal LP", _primal, 1e-4, absolute=True),
    "rlad-dual": Estimator("Regularised LAD, dual LP", _dual, 1e-4, absolute=True),
    "gauss-newton": Estimator("Gauss-Newton", ls.by_inverse, squares_condition=True, nonlinear=True),
    "levenberg-marquardt": Estimator("Levenberg-Marquardt", ls.by_tikhonov, nonlinear=True, damps_step=True),
    "nonlinear-lad": Estimator("Nonlinear LAD", _interior_point, absolute=True, nonlinear=True),
}

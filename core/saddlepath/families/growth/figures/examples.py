"""Examples 1 to 3 of Judd, Maliar and Maliar (2009): two observations on two regressors, for each run's estimator.

                    X                           b₂                          cond(X′X), for small φ
    1. Collinear    [x₁, x₁ + φ; x₂, x₂]        (y₁ − y₂ x₁ / x₂) / φ (18)  4 (x₁² + x₂²)² / (x₂ φ)²
    2. Ill-scaled   [x₁, φ; x₂, 0]              the same (19)               (x₁² + x₂²)² / (x₂ φ)²
    3. Diagonal     [φ, 0; 0, 1]                y₂, and b₁ = y₁ / φ (27)    1 / φ²

The condition numbers that the paper prints are not these: it has them grow as 1 / φ, and in Example 3 fall with φ.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.growth.solutions import FittedRule
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Plot, Series
from saddlepath.figures.view import RunView
from saddlepath.numerics.regression import ESTIMATORS
from saddlepath.numerics.regression.least_squares import LinearProblem

_EXAMPLES = {"1": "1: collinear", "2": "2: ill-scaled", "3": "3: diagonal"}
# The paper leaves these open. Floats do not hold them exactly, so they round as data would.
_X1, _X2 = 0.3, 0.7
_Y = np.array([[0.9], [1.1]])
_PHI = np.logspace(-14, 0, 57)
_PHI_TO_UNDERFLOW = np.logspace(-200, 0, 51)  # φ² underflows, and φ does not
_LEAST_ERROR = 1e-16  # machine precision: a smaller error has no place on a log axis


def _on_raw_powers(view: RunView) -> bool:
    """The examples are about least squares on data that nothing has tamed, so other runs are spared them."""
    if not view.yields(FittedRule):
        return False
    settings = view.job.settings
    estimator = ESTIMATORS.get(str(settings.get("regression")))
    if estimator is None or estimator.absolute or estimator.nonlinear:
        return False
    return (settings.get("basis"), settings.get("normalise"), settings.get("degree")) == ("ordinary", False, 1)


def regressors(example: str, phi: float) -> Floats:
    if example == "1":
        return np.array([[_X1, _X1 + phi], [_X2, _X2]])
    if example == "2":
        return np.array([[_X1, phi], [_X2, 0.0]])
    return np.array([[phi, 0.0], [0.0, 1.0]])


def _exact_coefficients(x: Floats) -> Floats:
    """Cramer's rule in fractions, which do not round."""
    a, b, c, d = map(Fraction, x.ravel().tolist())
    y1, y2 = map(Fraction, _Y.ravel().tolist())
    determinant = a * d - b * c
    return np.array([float((y1 * d - b * y2) / determinant), float((a * y2 - c * y1) / determinant)])


def coefficient_error(regression: str, penalty: float, x: Floats) -> float:
    """Relative to the largest exact coefficient. It is 1 if no digit is right, or if there is no answer."""
    exact = _exact_coefficients(x)
    try:
        with np.errstate(all="ignore"):
            estimate = ESTIMATORS[regression].solve(LinearProblem(x, _Y, np.ones(2)), penalty)[:, 0]
    except np.linalg.LinAlgError:
        return 1.0
    error = np.abs(estimate - exact).max() / np.abs(exact).max()
    return float(max(error, _LEAST_ERROR)) if error < 1 else 1.0


def _conditions(view: RunView, example: str) -> Series:
    conditions = np.array([np.linalg.cond(regressors(example, phi)) for phi in _PHI])
    squared = ESTIMATORS[str(view.job.settings["regression"])].squares_condition
    return Series(view.label, view.colour, _PHI, conditions**2 if squared else conditions, "curve")


def _errors(view: RunView, example: str) -> Series:
    settings = view.job.settings
    regression, penalty = str(settings["regression"]), float(settings.get("penalty") or 0.0)
    grid = _PHI_TO_UNDERFLOW if example == "3" else _PHI
    errors = [coefficient_error(regression, penalty, regressors(example, phi)) for phi in grid]
    return Series(view.label, view.colour, grid, np.array(errors), "curve")


@figure("Conditioning", "Condition number of a 2 × 2 example", _on_raw_powers, 80)
def example_condition(views: Sequence[RunView], picks: Picks) -> Plot:
    """Judd, Maliar and Maliar's examples, whose two regressors become collinear or ill-scaled as φ shrinks. OLS faces
    the condition number of X′X, and the other estimators that of X."""
    example = picks.choose("example", "Example", _EXAMPLES)
    series = [view.constant(_conditions, example) for view in views]
    return Plot(Axis("φ", log=True), Axis("Condition number", log=True), series)


@figure("Conditioning", "Error in a 2 × 2 example", _on_raw_powers, 81)
def example_error(views: Sequence[RunView], picks: Picks) -> Plot:
    """How far each run's estimator lands from the exact coefficients of that example. Without a penalty or a
    truncation, all of the error is rounding."""
    example = picks.choose("example", "Example", _EXAMPLES)
    series = [view.constant(_errors, example) for view in views]
    y = Axis("Relative error in b", log=True, limits=(_LEAST_ERROR / 10, 10.0))
    return Plot(Axis("φ", log=True), y, series, note="1: no digit is right, or no answer")


FIGURES = [example_condition, example_error]

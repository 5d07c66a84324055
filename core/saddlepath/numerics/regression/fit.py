"""One fit of y ≈ X b (14) or y ≈ exp(X b) (12). Equation numbers are those of Judd, Maliar and Maliar (2009).

A linear fit is:

1. Centre the columns of X and y, and scale them to unit standard deviation.
2. If asked, replace X by its leading principal components.
3. Apply the estimator.
4. Restore the slopes' units, and the intercept mean(y) − mean(X) b. As printed, (23) has the scaled slopes there.

A nonlinear fit repeats that on the linearisation J Δb ≈ Δy, where J is the Jacobian of the fitted values and Δy the
residual, and adds Δb to b (50). With OLS that is Gauss-Newton (52). With a penalty on Δb, here called the restraint,
it is Levenberg-Marquardt (53). The restraint is the η of (53) if one is given. Otherwise it adapts, as in Marquardt
(1963): up after a step that worsens the fit, and down after one that improves it.
"""

import functools
from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.numerics.regression.estimators import ESTIMATORS, PLAIN_SOLVERS, Estimator
from saddlepath.numerics.regression.least_squares import LinearProblem, kept_components

_MAX_LINEARISATIONS = 30  # a fit that starts from the last one needs only a few
_SETTLED = 1e-12  # relative change in the fitted values
_NOISE = 1e-9  # a change below this that has stopped falling is rounding error
_WORSE = 1 + 1e-6  # a residual has grown only if by more than this factor
# The restraint moves in long strides, since it must vanish beside squared singular values of 1e-20.
_FIRST_RESTRAINT, _RESTRAINT_FACTOR, _NO_RESTRAINT = 1e-6, 1e4, 1e-20


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats  # a row for each term, a column for each response
    problem: LinearProblem  # as the estimator saw it, before any principal components were dropped

    @property
    def singular_values(self) -> Floats:
        return self.problem.decomposition[1]


@dataclass(frozen=True)
class Regression:
    estimator: str = "svd"
    penalty: float = 0.0
    normalise: bool = True
    condition_limit: float | None = None  # keep only the principal components within it
    exponentiated: bool = False
    precondition: bool = True  # of least absolute deviations
    step_penalty: float | None = None  # of Levenberg-Marquardt; None lets it adapt

    @functools.cached_property
    def _estimator(self) -> Estimator:
        return ESTIMATORS[self.estimator]

    def fit(self, terms: Floats, response: Floats, start: Floats | None = None) -> Fit:
        """Fits each column of `response`. The first term is the constant, which is never penalised.

        Iterative fits begin at `start`. Raises LinAlgError where the estimator breaks down.
        """
        if not (np.isfinite(terms).all() and np.isfinite(response).all()):
            raise np.linalg.LinAlgError("the data are not finite")
        if self.exponentiated or self._estimator.damps_step:
            fit = self._fit_by_linearising(terms, response, start)
        else:
            fit = self._fit_directly(terms, response)
        if not np.isfinite(fit.coefficients).all():
            raise np.linalg.LinAlgError("the coefficients are not finite")
        return fit

    def _solve(self, problem: LinearProblem, penalty: float) -> Floats:
        solve = self._estimator.solve
        if self._estimator.absolute and not self.precondition:
            solve = PLAIN_SOLVERS[solve]
        if self.condition_limit is None:
            return solve(problem, penalty)
        _, singular_values, vt = problem.decomposition
        axes = vt[: kept_components(singular_values, self.condition_limit)].T
        components = LinearProblem(problem.x @ axes, problem.y, problem.penalised @ axes**2)
        return axes @ solve(components, penalty)

    def _fit_directly(self, terms: Floats, response: Floats) -> Fit:
        if not self.normalise:
            problem = LinearProblem(terms, response, _all_but_constant(terms))
            return Fit(self._solve(problem, self.penalty), problem)
        x, x_mean, x_spread = _standardise(terms[:, 1:])
        y, y_mean, y_spread = _standardise(response)
        problem = LinearProblem(x, y, np.ones(x.shape[1]))
        slopes = self._solve(problem, self.penalty) * y_spread / x_spread[:, None]
        return Fit(np.vstack([y_mean - x_mean @ slopes, slopes]), problem)

    def _fit_by_linearising(self, terms: Floats, response: Floats, start: Floats | None) -> Fit:
        """The response is scaled but not centred, since an exponential cannot be negative."""
        mean: Floats = np.zeros(terms.shape[1] - 1)
        spread: Floats = np.ones(terms.shape[1] - 1)
        x = terms
        y_spread: Floats = np.ones(response.shape[1])
        if self.normalise:
            standardised, mean, spread = _standardise(terms[:, 1:])
            x, y_spread = np.vstack([terms[:, 0], standardised.T]).T, _standardise(response)[2]
        if start is None:
            start = np.zeros((terms.shape[1], response.shape[1]))
            start[0] = np.log(response.mean(axis=0)) if self.exponentiated else response.mean(axis=0)
        begin = np.vstack([start[0] + mean @ start[1:], start[1:] * spread[:, None]])
        fits = [
            self._iterate(x, response[:, [column]], begin[:, [column]], y_spread[column])
            for column in range(response.shape[1])
        ]
        scaled = np.hstack([fit.coefficients for fit in fits])
        slopes = scaled[1:] / spread[:, None]
        return Fit(np.vstack([scaled[0] - mean @ slopes, slopes]), fits[0].problem)

    def _iterate(self, x: Floats, y: Floats, b: Floats, y_spread: float) -> Fit:
        """Gauss-Newton with the estimator on each linearisation, or Levenberg-Marquardt."""
        link = np.exp if self.exponentiated else np.positive
        damps_step = self._estimator.damps_step
        adaptive = damps_step and self.step_penalty is None
        # A penalty or a truncation must act on the coefficients; acting on the step would not shrink them.
        shrinks = not damps_step and (self.condition_limit is not None or bool(self.penalty))
        penalised = np.ones(x.shape[1]) if damps_step else _all_but_constant(x)
        restraint = self.penalty
        if damps_step:
            restraint = _FIRST_RESTRAINT if self.step_penalty is None else self.step_penalty
        fitted, last_change = link(x @ b), np.inf
        for _ in range(_MAX_LINEARISATIONS):
            checkpoint()
            jacobian = x * ((fitted if self.exponentiated else 1.0) / y_spread)
            target = (y - fitted) / y_spread
            if shrinks:
                problem = LinearProblem(jacobian, target + jacobian @ b, penalised)
                trial = self._solve(problem, restraint)
            else:
                problem = LinearProblem(jacobian, target, penalised)
                trial = b + self._solve(problem, restraint)
            refitted = link(x @ trial)
            change = np.abs(refitted - fitted).max() / np.abs(fitted).max()
            if adaptive:
                worse = not np.linalg.norm(y - refitted) <= np.linalg.norm(y - fitted) * _WORSE
                if worse and not change < _SETTLED:
                    restraint *= _RESTRAINT_FACTOR
                    continue
                restraint /= _RESTRAINT_FACTOR
            elif not np.isfinite(change):
                raise np.linalg.LinAlgError("the exponentiated fit overflowed")
            b, fitted = trial, refitted
            at_rounding_floor = last_change <= change < _NOISE
            held_back = adaptive and restraint > _NO_RESTRAINT
            if (change < _SETTLED or at_rounding_floor) and not held_back:
                break
            last_change = change
        return Fit(b, problem)


def _all_but_constant(terms: Floats) -> Floats:
    return np.concatenate([[0.0], np.ones(terms.shape[1] - 1)])


def _standardise(columns: Floats) -> tuple[Floats, Floats, Floats]:
    mean = columns.mean(axis=0)
    centred = columns - mean
    spread = np.sqrt(np.einsum("ij,ij->j", centred, centred) / (len(columns) - 1))
    spread[spread == 0] = 1.0
    centred /= spread
    return centred, mean, spread

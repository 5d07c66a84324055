"""The fixed-point iteration at one degree: simulate, regress, and move part of the way."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.runtime import off_clock
from saddlepath.contracts.method import Step
from saddlepath.families.fitting import more_iterations
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.methods.simulation.rule import PolynomialRule, arguments
from saddlepath.families.growth.methods.simulation.settings import Settings
from saddlepath.numerics.anderson import Anderson
from saddlepath.numerics.quadrature import gauss_hermite, quadrature
from saddlepath.numerics.regression import ESTIMATORS, Fit, Regression
from saddlepath.numerics.regression.least_squares import triangle

_TRUSTED_CHANGE = 0.2  # an accelerated path may differ from the last by this share
_SETBACK = 1e3  # a criterion this many times its best means that acceleration has gone astray
_MAX_RETREATS = 6
_ILL_CONDITIONED = 1e13


@dataclass(frozen=True, eq=False)
class Iterate:
    """A rule with its simulated path, on which capital and consumption are positive."""

    rule: PolynomialRule
    k: Floats


class Iteration:
    def __init__(self, settings: Settings, form: EulerForm, z: Floats) -> None:
        self._settings = settings
        self._form = form
        self._z = z
        self._regression = Regression(
            settings.regression,
            settings.penalty if ESTIMATORS[settings.regression].default_penalty else 0.0,
            settings.normalise,
            settings.condition_limit if settings.principal_components else None,
            settings.specification == "exponentiated",
        )
        self._integration = _integration(settings, form, z)
        self._condition = 1.0
        self.count = 0

    def simulate(self, rule: PolynomialRule) -> Iterate | None:
        k = rule.simulate(self._z)
        feasible = np.isfinite(k[-1]).all() and self._form.consumption(k[:-1], self._z, k[1:]).min() > 0
        return Iterate(rule, k) if feasible else None

    def converge(self, current: Iterate) -> Generator[Step, None, Iterate]:
        settings = self._settings
        degree = current.rule.basis.degree
        anderson = self._accelerator(current)
        best, lowest, lowest_at = current, np.inf, 0
        retreats, damping_until = 0, 0
        patience = max(100, round(20 / settings.damping))
        for turn in range(1, settings.max_iterations + 1):
            fit = self._refit(current)
            update = None if fit is None else fit.coefficients - current.rule.coefficients
            damped = None if update is None else self._moved(current, settings.damping * update)
            criterion = np.inf if damped is None else _mean_change(current, damped) / settings.damping
            if damped is not None and criterion < settings.tolerance:
                yield self._step(damped, criterion, fit, settled=True)
                return damped
            if criterion < lowest:
                best, lowest, lowest_at = current, criterion, turn

            following = damped
            if anderson and (update is None or _SETBACK * lowest < criterion) and retreats < _MAX_RETREATS:
                retreats += 1
                following, damping_until = best, turn + 2**retreats
                anderson.forget()
            elif anderson and update is not None:
                following = self._accelerated(anderson, current, update, turn > damping_until) or damped
            yield self._step(following or current, criterion, fit)

            if following is None:
                what = "drove capital or consumption below zero" if fit else "left no feasible choice next period"
                raise self._failure(Status.DIVERGED, f"At degree {degree}, iteration {turn} {what}.")
            if turn - lowest_at >= patience:
                raise self._failure(
                    Status.ITERATION_LIMIT,
                    f"Stalled at degree {degree}: {patience} iterations brought the criterion no lower than "
                    f"{lowest:.1e}, and the tolerance is {settings.tolerance:g}.",
                    lowest,
                )
            current = following
        raise Failure(
            Status.ITERATION_LIMIT,
            f"Degree {degree} reached the limit of {settings.max_iterations} iterations with the criterion at "
            f"{lowest:.1e}. " + (self._conditioning_advice() or more_iterations(settings.max_iterations)),
        )

    def _terms(self, iterate: Iterate) -> Floats:
        return iterate.rule.basis.terms(arguments(self._settings.variables, iterate.k[:-2], self._z[:-1]))

    def _refit(self, iterate: Iterate) -> Fit | None:
        response = iterate.rule.response(iterate.k[:-1], self._z[:-1], *self._integration)
        if not np.isfinite(response).all():
            return None
        try:
            return self._regression.fit(self._terms(iterate), response, iterate.rule.coefficients)
        except np.linalg.LinAlgError as error:
            raise Failure(
                Status.FAILED,
                f"The regression broke down at degree {iterate.rule.basis.degree}: {str(error).lower()}. Its terms "
                "are collinear. Use truncated SVD (regression = tsvd), or a lower degree.",
            ) from None

    def _moved(self, iterate: Iterate, change: Floats) -> Iterate | None:
        return self.simulate(replace(iterate.rule, coefficients=iterate.rule.coefficients + change))

    def _accelerator(self, start: Iterate) -> Anderson | None:
        if self._settings.acceleration == "none":
            return None
        # Residuals are compared by what they do to the fitted values, which no choice of basis affects.
        memory = 10 if self._form.stocks == 1 else 20
        return Anderson(memory, self._settings.damping, triangle(self._terms(start)))

    def _accelerated(self, anderson: Anderson, current: Iterate, update: Floats, trust: bool) -> Iterate | None:
        correction = anderson.correction(current.rule.coefficients, update)
        if correction is None or not trust:
            return None
        for share in (1.0, 0.5, 0.25):
            trial = self._moved(current, self._settings.damping * update + share * correction)
            if trial and np.abs(trial.k / current.k - 1).max() < _TRUSTED_CHANGE:
                return trial
        anderson.forget()
        return None

    def _step(self, iterate: Iterate, criterion: float, fit: Fit | None, settled: bool = False) -> Step:
        self.count += 1
        basis = iterate.rule.basis
        arrays = {"coefficients": iterate.rule.coefficients, "centre": basis.centre, "scale": basis.scale}
        values = {}
        if fit:
            with off_clock():
                arrays["singular_values"] = singular_values = fit.singular_values
            values[PolynomialRule.CONDITION] = self._condition = float(singular_values[0] / singular_values[-1])
        return Step(self.count, criterion, basis.degree, settled, values, arrays)

    def _conditioning_advice(self) -> str:
        settings = self._settings
        estimator = ESTIMATORS[settings.regression]
        faced = self._condition
        if settings.principal_components:
            faced = min(faced, settings.condition_limit)
        remedies = ["Hermite polynomials (basis = hermite)" if settings.basis == "ordinary" else "a lower degree"]
        remedies += [] if settings.normalise else ["normalised data"]
        if estimator.squares_condition and faced > _ILL_CONDITIONED**0.4:
            return (
                f"X′X is ill-conditioned ({faced * faced:.0e}), so rounding swamps the coefficients of "
                f"{estimator.label}. Use {', '.join(remedies)} or LS-SVD (regression = svd), which never forms X′X."
            )
        if faced > _ILL_CONDITIONED and not estimator.default_penalty:
            return (
                f"The terms are ill-conditioned ({faced:.0e}), so rounding swamps the coefficients. "
                f"Use {', '.join(remedies)} or truncated SVD (regression = tsvd)."
            )
        return ""

    def _failure(self, status: Status, what: str, lowest: float = np.inf) -> Failure:
        settings = self._settings
        advice = self._conditioning_advice()
        if not advice and lowest < 1e-11:
            advice = "That is the level of rounding error: raise the tolerance (tolerance = 1e-10)."
        if not advice:
            remedies = ["a nearer first guess (start_capital = 1)"] if settings.start_capital != 1 else []
            remedies += ["Anderson acceleration (acceleration = anderson)"] if settings.acceleration == "none" else []
            remedies.append(f"shorter steps (damping = {settings.damping / 2:.2g})")
            remedies.append(
                "another decision rule" if settings.rule == "capital" else "the capital rule (rule = capital)"
            )
            advice = f"The updating itself is unstable. Try {', '.join(remedies)} or smaller shocks."
        return Failure(status, f"{what} {advice}")


def _mean_change(old: Iterate, new: Iterate) -> float:
    return float(np.abs(new.k[1:] / old.k[1:] - 1).mean())


def _integration(settings: Settings, form: EulerForm, z: Floats) -> tuple[Floats, Floats, Floats]:
    """Next period's productivity, as `PolynomialRule.response` takes it."""
    if settings.integration == "monte-carlo":
        return z[1:], np.ones((1, form.stocks)), np.ones(1)
    if settings.integration == "one-node":
        nodes, weights = gauss_hermite(form.stocks, 1)
    else:
        nodes, weights = quadrature(settings.integration, form.stocks, settings.nodes)
    return z[:-1] ** form.rho, form.shock_multipliers(nodes), weights

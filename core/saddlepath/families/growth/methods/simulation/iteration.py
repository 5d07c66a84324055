"""Stochastic simulation at one degree. Step and equation numbers are those of Judd, Maliar and Maliar (2009).

The Euler equation (5), multiplied by k', says that k' = E[y], where y = beta (c'/c)^-gamma R' k' and R' is the gross
return on capital. The problem is to find coefficients b for which a polynomial Ψ(k, z; b) is that expectation (6).
The paper writes θ for z, δ for beta and β for b.

1. Fix the initial condition (k₀, z₀). Draw one path of productivity, and keep it throughout.
2. Simulate capital under Ψ(k, z; b).
3. Find y along that path (7). The paper takes next period's actual shock; its 2011 version takes a quadrature.
4. Regress y on Ψ, which gives b̂.
5. Move part of the way, b <- (1 − μ) b + μ b̂ (8). Stop if the mean relative change in capital is below μ times the
   tolerance (9), and otherwise return to step 2.

Anderson acceleration of step 5 is an addition. The stopping rule still reads the damped step, so its meaning stays.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.runtime import off_clock, warn
from saddlepath.contracts.method import Step
from saddlepath.families.fitting import more_iterations
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.methods.simulation.rule import PolynomialRule, arguments
from saddlepath.families.growth.methods.simulation.settings import Settings
from saddlepath.numerics.anderson import Anderson, Safeguarded, Safeguards
from saddlepath.numerics.quadrature import gauss_hermite, quadrature
from saddlepath.numerics.regression import ESTIMATORS, Fit, Regression
from saddlepath.numerics.regression.least_squares import triangle

# Damping alone can diverge, and its criterion is far from monotone: hence the best point, and the wide margin.
_SAFEGUARDS = Safeguards(retreat_to="best", setback=1e3, most_retreats=6, shares=(1.0, 0.5, 0.25))
_TRUSTED_CHANGE = 0.2  # an accelerated path may differ from the last by this share
_MEMORY, _MEMORY_OF_COUNTRIES = 10, 20  # iterates; several countries have more slow directions
_LEAST_PATIENCE, _PATIENCE = 100, 20  # iterations without a new low: at least 100, and enough for 20 undamped steps
_ILL_CONDITIONED = 1e13  # leaves three of a float's sixteen digits
_ROUNDING = 1e-11  # a criterion that stalls below this has met rounding error
_SOLVER_NOISE = 1e-6  # and below this, the tolerances of a linear program's solver


@dataclass(frozen=True, eq=False)
class SimulatedRule:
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
            settings.precondition,
            settings.step_penalty,
        )
        self._integration = _integration(settings, form, z)
        self._plain_lad = ESTIMATORS[settings.regression].absolute and not settings.precondition
        self._condition = 1.0
        self.count = 0

    def simulate(self, rule: PolynomialRule) -> SimulatedRule | None:
        k = rule.simulate_from(self._settings.initial_capital * self._form.steady_capital, self._z)
        feasible = np.isfinite(k[-1]).all() and self._form.consumption(k[:-1], self._z, k[1:]).min() > 0
        return SimulatedRule(rule, k) if feasible else None

    def converge(self, current: SimulatedRule) -> Generator[Step, None, SimulatedRule]:
        """Steps 2 to 5, until the path of capital stops changing."""
        settings = self._settings
        degree = current.rule.basis.degree
        accelerator = self._accelerator(current)
        lowest, lowest_at = np.inf, 0
        patience = max(_LEAST_PATIENCE, round(_PATIENCE / settings.damping))
        for turn in range(1, settings.max_iterations + 1):
            fit = self._refit(current)  # steps 3 and 4
            update = None if fit is None else fit.coefficients - current.rule.coefficients
            damped = None if update is None else self._moved(current, settings.damping * update)  # (8), and step 2
            criterion = np.inf if damped is None else _mean_change(current, damped) / settings.damping  # (9)
            if damped is not None and criterion < settings.tolerance:
                self._warn_if_held_back(fit, degree)
                yield self._step(damped, criterion, fit, settled=True)
                return damped

            following = self._accelerated(accelerator, current, update, damped, criterion) if accelerator else damped
            yield self._step(following or current, criterion, fit)

            if criterion < lowest:
                lowest, lowest_at = criterion, turn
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

    def _terms(self, simulated: SimulatedRule) -> Floats:
        return simulated.rule.basis.terms(arguments(self._settings.variables, simulated.k[:-2], self._z[:-1]))

    def _refit(self, simulated: SimulatedRule) -> Fit | None:
        """None if the rule leaves no feasible choice next period."""
        response = simulated.rule.response(simulated.k[:-1], self._z[:-1], *self._integration, self._settings.update)
        if not np.isfinite(response).all():
            return None
        try:
            return self._regression.fit(self._terms(simulated), response, simulated.rule.coefficients)
        except np.linalg.LinAlgError as error:
            remedy = "preconditioning (precondition = true)" if self._plain_lad else "truncated SVD (regression = tsvd)"
            raise Failure(
                Status.FAILED,
                f"The regression broke down at degree {simulated.rule.basis.degree}: {str(error).lower()}. Its terms "
                f"are collinear. Use {remedy}, or a lower degree.",
            ) from None

    def _warn_if_held_back(self, fit: Fit | None, degree: int) -> None:
        """A step (53) covers only the share s² / (s² + η) of the way, in the direction of a singular value s."""
        step_penalty = self._settings.step_penalty
        if not (fit and step_penalty and ESTIMATORS[self._settings.regression].damps_step):
            return
        with off_clock():
            outweighed = step_penalty > fit.singular_values[-1] ** 2
        if outweighed:
            warn(
                f"At degree {degree} the step penalty outweighs the data in some directions, so the rule may have "
                "stopped short of the best fit. Let the penalty adapt (step_penalty = auto)."
            )

    def _moved(self, simulated: SimulatedRule, change: Floats) -> SimulatedRule | None:
        return self.simulate(replace(simulated.rule, coefficients=simulated.rule.coefficients + change))

    def _accelerator(self, start: SimulatedRule) -> Safeguarded[SimulatedRule] | None:
        if self._settings.acceleration == "none":
            return None
        memory = _MEMORY if self._form.stocks == 1 else _MEMORY_OF_COUNTRIES
        # Residuals are compared by what they do to the fitted values, which no choice of basis affects.
        metric = triangle(self._terms(start))
        return Safeguarded(Anderson(memory, self._settings.damping, metric), _SAFEGUARDS)

    def _accelerated(
        self,
        accelerator: Safeguarded[SimulatedRule],
        current: SimulatedRule,
        update: Floats | None,
        damped: SimulatedRule | None,
        criterion: float,
    ) -> SimulatedRule | None:
        """What to take in place of the damped step. `update` is b̂ − b, or None if there was no fit."""
        retreat = accelerator.review(current, criterion, defined=update is not None)
        if retreat or update is None:
            return retreat

        def admit(correction: Floats) -> SimulatedRule | None:
            moved = self._moved(current, self._settings.damping * update + correction)
            return moved if moved and np.abs(moved.k / current.k - 1).max() < _TRUSTED_CHANGE else None

        return accelerator.accelerate(current.rule.coefficients, update, admit, damped)

    def _step(self, simulated: SimulatedRule, criterion: float, fit: Fit | None, settled: bool = False) -> Step:
        self.count += 1
        basis = simulated.rule.basis
        arrays = {"coefficients": simulated.rule.coefficients, "centre": basis.centre, "scale": basis.scale}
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
        if not advice and lowest < _ROUNDING:
            advice = "That is the level of rounding error: raise the tolerance (tolerance = 1e-10)."
        if not advice and settings.update == "product" and settings.rule not in ("capital", "marginal-utility"):
            advice = "The product can move this variable too far, or the wrong way. Use update = directed."
        if not advice and self._plain_lad and lowest < _SOLVER_NOISE:
            advice = "The linear program is solved too roughly for that. Precondition it (precondition = true)."
        if not advice:
            remedies = ["a nearer first guess (start_capital = 1)"] if settings.start_capital != 1 else []
            remedies += ["Anderson acceleration (acceleration = anderson)"] if settings.acceleration == "none" else []
            remedies.append(f"shorter steps (damping = {settings.damping / 2:.2g})")
            remedies.append(
                "another decision rule" if settings.rule == "capital" else "the capital rule (rule = capital)"
            )
            advice = f"The updating itself is unstable. Try {', '.join(remedies)} or smaller shocks."
        return Failure(status, f"{what} {advice}")


def _mean_change(old: SimulatedRule, new: SimulatedRule) -> float:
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

"""Stochastic simulation (Judd, Maliar and Maliar 2009): a first guess, then one degree after another.

`iteration` has the algorithm at one degree, `rule` the polynomial and the response that it is fitted to, and
`numerics.regression` the estimators. Each degree starts from the last one's answer, with zeros for its new terms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import Values
from saddlepath.base.runtime import warn
from saddlepath.contracts.method import Method, Step, Steps
from saddlepath.contracts.model import Description
from saddlepath.families.fitting import warn_if_judged_in_sample
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.methods.simulation.iteration import Iteration, SimulatedRule
from saddlepath.families.growth.methods.simulation.rule import PolynomialRule, arguments, rule_variable
from saddlepath.families.growth.methods.simulation.settings import Settings
from saddlepath.families.growth.solutions import Conditioning, DecisionRule
from saddlepath.numerics.pointwise import follow
from saddlepath.numerics.polynomials import Basis
from saddlepath.numerics.regression import ESTIMATORS, Regression

_FIRST_FIT_CONDITION = 1e10  # the first guess is fitted stably, whichever estimator the run is to show


@dataclass(frozen=True, kw_only=True)
class Simulation(Settings, Method[EulerForm]):
    name = "simulation"
    form = EulerForm
    yields = PolynomialRule
    stage_name = "degree"
    criterion_name = "Relative change in capital"
    description = Description(
        "Stochastic simulation",
        "Fits a polynomial decision rule only on the states that the economy visits.",
        (
            r"Draw one path of shocks, $T$ periods long. Guess the coefficients $b$ of a polynomial $\Psi$: those of "
            "the linearised rule, shifted to lead capital to $g$ times its steady state.",
            "Simulate capital with the current rule.\n\n" r"$k_{t+1} = \Psi(k_t, z_t; b)$",
            "At each simulated state, find the capital that the Euler equation asks for, taking the expectation by "
            "the chosen integration rule. Here $R$ is the gross return on capital.\n\n"
            r"$y_t = E_t\left[\beta\,(c_{t+1}/c_t)^{-\gamma}\,R_{t+1}\right] k_{t+1}$",
            "Regress $y$ on the polynomial's terms $X$. Least squares, for one, solves\n\n"
            r"$\hat b = \arg\min_b\ \|y - Xb\|^2$",
            "Move the coefficients part of the way, or combine recent iterates by Anderson's method.\n\n"
            r"$b \leftarrow (1 - \mu)\,b + \mu\,\hat b$",
            r"Return to step 2 until the mean relative change in capital, divided by $\mu$, is below the tolerance. "
            "Then raise the degree, and go on from there.",
        ),
        "Judd, Maliar and Maliar (2009), NBER Working Paper 15296; (2011), Quantitative Economics 2(2), 173–210.",
    )

    @classmethod
    def contenders(cls, problem: EulerForm) -> Sequence[Values]:
        return [{"degree": 5} if problem.stocks == 1 else {}]

    def steps(self, problem: EulerForm) -> Steps:
        warn_if_judged_in_sample(self.seed, self.test_seed)
        z = problem.productivity(self.seed, self.periods)
        # ln z is linear, so its initial value adds a term that fades at the rate rho.
        z *= self.initial_productivity ** (problem.rho ** np.arange(self.periods))[:, None]
        iteration = Iteration(self, problem, z)
        current = self._first_guess(problem, z, iteration)
        for degree in range(current.rule.basis.degree, self.degree + 1):
            current = yield from iteration.converge(SimulatedRule(_padded(current.rule, degree), current.k))
        return f"Converged at degree {self.degree} after {iteration.count} iterations in all."

    def solution(self, problem: EulerForm, step: Step) -> PolynomialRule:
        basis = Basis(self.basis, step.stage, step.arrays["centre"], step.arrays["scale"])
        # Kernels check no bounds, and a step may come from a damaged workspace.
        if not basis.centre.shape == basis.scale.shape == (2 * problem.stocks,) or step.stage < 1:
            raise ValueError("the stored basis does not fit the model")
        if step.arrays["coefficients"].shape != (basis.size, problem.stocks):
            raise ValueError("the stored coefficients do not fit the basis")
        conditioning = Conditioning(
            step.arrays.get("singular_values"),
            squared=ESTIMATORS[self.regression].squares_condition,
            muted_below=self.penalty**0.5 if self.regression == "tikhonov" else None,
            last_degree=self.degree,
        )
        return replace(self._rule(problem, basis, step.arrays["coefficients"]), conditioning=conditioning)

    def _rule(self, problem: EulerForm, basis: Basis, coefficients: Floats) -> PolynomialRule:
        exponentiated = self.specification == "exponentiated"
        return PolynomialRule(problem, self.rule, self.variables, exponentiated, basis, coefficients)

    def _path(self, guess: DecisionRule, z: Floats) -> Floats:
        """Capital under a guess, from the initial condition."""
        if self.initial_capital == 1:
            return guess.simulate(z)
        initial = np.full(guess.form.stocks, self.initial_capital * guess.form.steady_capital)
        return follow(lambda k, periods: guess.next_capital(k, z[periods]), initial, len(z))

    def _first_guess(self, problem: EulerForm, z: Floats, iteration: Iteration) -> SimulatedRule:
        """The linearised rule, fitted at the lowest degree that gives a feasible path.

        Its path also places the basis, once and for all: damping must average coefficients of one basis. A guess that
        is shifted has the same basis, so that the start changes only the way to the answer.
        """
        for centred, guess in zip(_guesses(problem, 1.0), _guesses(problem, self.start_capital), strict=True):
            k = self._path(guess, z)
            c = problem.consumption(k[:-1], z, k[1:])
            k_centred = k if self.start_capital == 1 else self._path(centred, z)
            if not (k.min() > 0 and c.min() > 0 and k_centred.min() > 0):
                continue
            target = rule_variable(self.rule, problem, k[1:], c)
            if self.specification == "exponentiated":
                target = np.log(target)
            if not np.isfinite(target).all():
                raise Failure(
                    Status.FAILED,
                    f"The variable of rule = {self.rule} is too large to compute with. Use rule = capital.",
                )
            points = arguments(self.variables, k[:-1], z)
            for degree in range(self.first_degree, self.degree + 1):
                basis = Basis.over(arguments(self.variables, k_centred[:-1], z), self.basis, degree)
                fit = Regression("tsvd", _FIRST_FIT_CONDITION).fit(basis.terms(points), target)
                if start := iteration.simulate(self._rule(problem, basis, fit.coefficients)):
                    if degree > self.first_degree:
                        warn(f"Began at degree {degree}, since lower degrees give no feasible first guess.")
                    return start
        if self.start_capital != 1:
            advice = "Start nearer to the steady state (start_capital = 1)."
        elif (self.initial_capital, self.initial_productivity) != (1, 1):
            advice = "Begin the simulation nearer to the steady state (initial_capital = 1, initial_productivity = 1)."
        elif self.rule != "capital":
            advice = "Try the capital rule (rule = capital), or a higher degree."
        else:
            advice = "Try smaller shocks."
        raise Failure(
            Status.DIVERGED,
            f"The first guess, from the linearised model, drives capital or consumption below zero. {advice}",
        )


def _guesses(problem: EulerForm, start: float) -> Iterator[DecisionRule]:
    """The linearised rule and then, for large shocks, its counterpart with consumption linear in logs."""
    linear = problem.linearised_rule(start)
    yield linear
    if problem.stocks == 1:
        step = 1e-6
        k = start * problem.steady_capital * np.exp([[0.0], [step], [0.0]])
        z = np.exp([[0.0], [0.0], [step]])
        level = -problem.gamma * np.log(problem.consumption(k, z, linear.next_capital(k, z)))
        coefficients = np.vstack([level[0] - np.log(problem.beta), (level[1:] - level[0]) / step])
        basis = Basis("ordinary", 1, np.array([np.log(k[0, 0]), 0.0]), np.ones(2))
        yield PolynomialRule(problem, "marginal-utility", "logs", True, basis, coefficients)


def _padded(rule: PolynomialRule, degree: int) -> PolynomialRule:
    basis = replace(rule.basis, degree=degree)
    coefficients = np.pad(rule.coefficients, ((0, basis.size - rule.basis.size), (0, 0)))
    return replace(rule, basis=basis, coefficients=coefficients)

"""The method: a first guess from the linearised model, then one degree after another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import Values
from saddlepath.base.runtime import warn
from saddlepath.forms.euler import DecisionRule, EulerForm
from saddlepath.forms.method import Method, Step, Steps
from saddlepath.forms.model import Description
from saddlepath.methods.fitting import warn_if_judged_in_sample
from saddlepath.methods.simulation.iteration import Iterate, Iteration
from saddlepath.methods.simulation.rule import PolynomialRule, arguments
from saddlepath.methods.simulation.settings import Settings
from saddlepath.numerics.polynomials import Basis
from saddlepath.numerics.regression import Regression


@dataclass(frozen=True, kw_only=True)
class Simulation(Settings, Method[EulerForm]):
    name = "simulation"
    form = EulerForm
    yields = PolynomialRule
    stage_name = "degree"
    criterion_name = "Change in k / (μ k)"
    description = Description(
        "Stochastic simulation",
        "Fits a polynomial decision rule only on the states that the economy visits.",
        (
            "Draw one path of shocks, and start from the linearised rule.",
            "Simulate capital with the current rule.",
            "At each simulated state, integrate the right side of the Euler equation.",
            "Regress that on the polynomial terms.",
            "Move the coefficients part of the way, or combine recent iterates by Anderson's method.",
            "When the path stops changing, raise the degree and go on from there.",
        ),
        "Judd, Maliar and Maliar (2009), NBER Working Paper 15296; (2011), Quantitative Economics 2(2), 173–210.",
    )

    @classmethod
    def contenders(cls, problem: EulerForm) -> Sequence[Values]:
        return [{"degree": 5} if problem.stocks == 1 else {}]

    def steps(self, problem: EulerForm) -> Steps:
        warn_if_judged_in_sample(self.seed, self.test_seed)
        z = problem.productivity(self.seed, self.periods)
        iteration = Iteration(self, problem, z)
        current = self._first_guess(problem, z, iteration)
        for degree in range(current.rule.basis.degree, self.degree + 1):
            current = yield from iteration.converge(Iterate(_padded(current.rule, degree), current.k))
        return f"Converged at degree {self.degree} after {iteration.count} iterations in all."

    def solution(self, problem: EulerForm, step: Step) -> PolynomialRule:
        basis = Basis(self.basis, step.stage, step.arrays["centre"], step.arrays["scale"])
        # Kernels check no bounds, and a step may come from a damaged workspace.
        if not basis.centre.shape == basis.scale.shape == (2 * problem.stocks,) or step.stage < 1:
            raise ValueError("the stored basis does not fit the model")
        if step.arrays["coefficients"].shape != (basis.size, problem.stocks):
            raise ValueError("the stored coefficients do not fit the basis")
        return self._rule(problem, basis, step.arrays["coefficients"])

    def _rule(self, problem: EulerForm, basis: Basis, coefficients: Floats) -> PolynomialRule:
        exponentiated = self.specification == "exponentiated"
        return PolynomialRule(problem, self.rule, self.variables, exponentiated, basis, coefficients)

    def _first_guess(self, problem: EulerForm, z: Floats, iteration: Iteration) -> Iterate:
        """The linearised rule, fitted at the lowest degree that gives a feasible path.

        Its path also places the basis, once and for all: damping must average coefficients of one basis.
        """
        for guess in _guesses(problem):
            k = guess.simulate(z)
            c = problem.consumption(k[:-1], z, k[1:])
            if not (k.min() > 0 and c.min() > 0):
                continue
            target = c**-problem.gamma / problem.beta if self.rule == "marginal-utility" else k[1:]
            if self.rule == "log-capital" or self.specification == "exponentiated":
                target = np.log(target)
            points = arguments(self.variables, k[:-1], z)
            for degree in range(self.first_degree, self.degree + 1):
                basis = Basis.over(points, self.basis, degree)
                fit = Regression("tsvd", 1e10).fit(basis.terms(points), target)
                if start := iteration.simulate(self._rule(problem, basis, fit.coefficients)):
                    if degree > self.first_degree:
                        warn(f"Began at degree {degree}, since lower degrees give no feasible first guess.")
                    return start
        raise Failure(
            Status.DIVERGED,
            "The first guess, from the linearised model, drives capital or consumption below zero. "
            + ("Try smaller shocks." if self.rule == "capital" else "Try the capital rule, or a higher degree."),
        )


def _guesses(problem: EulerForm) -> Iterator[DecisionRule]:
    """The linearised rule and then, for large shocks, its counterpart with consumption linear in logs."""
    linear = problem.linearised_rule()
    yield linear
    if problem.stocks == 1:
        step = 1e-6
        k = problem.steady_capital * np.exp([[0.0], [step], [0.0]])
        z = np.exp([[0.0], [0.0], [step]])
        level = -problem.gamma * np.log(problem.consumption(k, z, linear.next_capital(k, z)))
        coefficients = np.vstack([level[0] - np.log(problem.beta), (level[1:] - level[0]) / step])
        basis = Basis("ordinary", 1, np.array([np.log(k[0, 0]), 0.0]), np.ones(2))
        yield PolynomialRule(problem, "marginal-utility", "logs", True, basis, coefficients)


def _padded(rule: PolynomialRule, degree: int) -> PolynomialRule:
    basis = replace(rule.basis, degree=degree)
    coefficients = np.pad(rule.coefficients, ((0, basis.size - rule.basis.size), (0, 0)))
    return replace(rule, basis=basis, coefficients=coefficients)

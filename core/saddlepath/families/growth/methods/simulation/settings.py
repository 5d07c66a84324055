"""The settings of stochastic simulation, their automatic values, and the combinations that cannot work."""

from dataclasses import dataclass, replace
from typing import Self

from saddlepath.base.errors import InputError
from saddlepath.base.fields import choice, flag, integer, real, seed
from saddlepath.base.limits import require_memory
from saddlepath.contracts.judge import TestPath
from saddlepath.families.fitting import (
    AUTOMATIC_DEGREE,
    automatic_degree,
    basis_field,
    limit_field,
    penalty_field,
    penalty_for,
    regression_field,
    start_field,
)
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.methods.simulation import choices
from saddlepath.families.growth.methods.simulation.rule import CONSUMPTION_RULES, LOG_RULES
from saddlepath.numerics.polynomials import term_count
from saddlepath.numerics.quadrature import affordable_rule
from saddlepath.numerics.regression import ESTIMATORS

MAX_NODES = 25_000  # each node costs a pass over the whole sample
_COPIES_OF_DESIGN = 6  # a generous count of those alive during a fit


@dataclass(frozen=True, kw_only=True)
class Settings(TestPath):
    regression: str = regression_field("How the rule is fitted to the simulated data.")
    penalty: float = penalty_field()
    basis: str = basis_field()
    degree: int = integer(
        None,
        "Degree",
        f"Each degree up to this one is solved in turn and starts the next. {AUTOMATIC_DEGREE}",
        at_least=1,
        at_most=20,
        slider=(1, 8),
    )
    start_capital: float = start_field(
        1.0, "The first rule leads capital to this multiple of its steady state. 1 is the linearised rule."
    )
    normalise: bool = flag(True, "Normalise data", "Centre and scale the terms and the response at every fit.")
    integration: str = choice(
        None,
        "Integration",
        "How the expectation is taken. Automatic: Gauss-Hermite for one shock, else the 2N-node monomial rule.",
        choices.INTEGRATIONS,
        explanations=choices.INTEGRATION_NOTES,
    )
    nodes: int = integer(
        5,
        "Quadrature nodes",
        "Gauss-Hermite nodes for each shock.",
        at_least=1,
        at_most=100,
        when={"integration": ["gauss-hermite"]},
        slider=(1, 10),
    )
    acceleration: str = choice(
        "anderson",
        "Acceleration",
        "Anderson combines recent iterates, and falls back on damping; the fixed point is the same.",
        choices.ACCELERATIONS,
        explanations=choices.ACCELERATION_NOTES,
    )
    rule: str = choice(
        "capital",
        "Decision rule",
        "What the polynomial stands for.",
        choices.RULES,
        advanced=True,
        explanations=choices.RULE_NOTES,
    )
    update: str = choice(
        "directed",
        "Update",
        "How the Euler equation gives a new value to the rule's variable.",
        choices.UPDATES,
        advanced=True,
        explanations=choices.UPDATE_NOTES,
        when={"rule": [rule for rule in choices.RULES if rule not in ("capital", "marginal-utility")]},
    )
    specification: str = choice(
        None,
        "Functional form",
        "A polynomial, or its exponential. Automatic: exponentiated for the three nonlinear regressions.",
        choices.SPECIFICATIONS,
        advanced=True,
        explanations=choices.SPECIFICATION_NOTES,
    )
    variables: str = choice(
        None,
        "Polynomial in",
        "The polynomial's arguments. Automatic: logs for an exponentiated rule or one for a log, else levels.",
        choices.VARIABLES,
        advanced=True,
        explanations=choices.VARIABLE_NOTES,
    )
    principal_components: bool = flag(
        False,
        "Principal components",
        "Regress on the leading principal components of the terms.",
        advanced=True,
    )
    condition_limit: float = real(
        1e8,
        "Condition limit",
        "Components are dropped until the condition number is below this.",
        at_least=1,
        at_most=1e30,
        decades=(1, 14),
        advanced=True,
        when={"principal_components": [True]},
    )
    precondition: bool = flag(
        True,
        "Precondition LAD",
        "Give the linear program orthogonal terms and residuals of size 1. The paper does not.",
        advanced=True,
        when={"regression": [name for name, estimator in ESTIMATORS.items() if estimator.absolute]},
    )
    step_penalty: float | None = real(
        None,
        "Step penalty",
        "Weight η on the size of each Levenberg-Marquardt step. Automatic: it adapts, and vanishes as the fit settles.",
        at_least=0,
        at_most=1e30,
        decades=(-12, 2),
        advanced=True,
        when={"regression": [name for name, estimator in ESTIMATORS.items() if estimator.damps_step]},
    )
    initial_capital: float = real(
        1.0,
        "Initial capital",
        "Where the simulation begins, as a multiple of the steady state. The test path begins at the steady state.",
        at_least=0.01,
        at_most=100,
        advanced=True,
        slider=(0.5, 1.5),
        symbol="k_0",
    )
    initial_productivity: float = real(
        1.0,
        "Initial productivity",
        "Productivity in the first period of the simulation.",
        at_least=0.01,
        at_most=100,
        advanced=True,
        slider=(0.8, 1.2),
        symbol="z_0",
    )
    periods: int = integer(
        None,
        "Simulated periods",
        "Length of the simulation. Automatic: 10,000 for one capital stock, else 1,000 or four for each term.",
        at_least=5,
        at_most=10_000_000,
        advanced=True,
        decades=(2, 5),
        symbol="T",
    )
    damping: float = real(
        None,
        "Damping",
        "Weight μ on the new coefficients. Automatic: 0.1, or 0.5 for a rule for marginal utility or consumption.",
        above=0,
        at_most=1,
        advanced=True,
        slider=(0.01, 1),
        symbol=r"\mu",
    )
    tolerance: float = real(
        1e-9,
        "Tolerance",
        "Stop when a damped step moves capital by less than μ times this, relatively and on average.",
        above=0,
        below=1,
        decades=(-12, -3),
        advanced=True,
    )
    max_iterations: int = limit_field(5000, "For each degree.")
    first_degree: int = integer(
        1, "First degree", "The degree at which to begin.", at_least=1, at_most=20, advanced=True, slider=(1, 8)
    )
    seed: int = seed(0, "Seed", "Draws the shocks on which the rule is fitted.")

    def resolved(self, problem: EulerForm) -> Self:
        estimator = ESTIMATORS[self.regression]
        states = 2 * problem.stocks
        degree = self.degree or max(self.first_degree, automatic_degree(states))
        specification = self.specification or ("exponentiated" if estimator.nonlinear else "polynomial")
        in_logs = specification == "exponentiated" or self.rule in LOG_RULES
        complete = replace(
            self,
            degree=degree,
            penalty=penalty_for(self.regression, self.penalty),
            integration=self.integration or affordable_rule(problem.stocks, product_up_to=1, degree_5_up_to=1),
            specification=specification,
            variables=self.variables or ("logs" if in_logs else "levels"),
            periods=self.periods or (10_000 if problem.stocks == 1 else max(1000, 4 * term_count(states, degree))),
            damping=self.damping or (0.5 if self.rule in CONSUMPTION_RULES else 0.1),
        )
        complete._check_rule(problem)
        complete._check_size(problem)
        return complete

    def _check_rule(self, problem: EulerForm) -> None:
        if not problem.shock_factor.any():
            raise InputError("Without shocks a simulation stays at one point: set sigma above 0.", "sigma")
        problem.require_moderate_capital()
        if self.rule in CONSUMPTION_RULES and problem.stocks > 1:
            raise InputError(
                f"{choices.RULES[self.rule]} fixes total saving but not where it is invested, so with several "
                "countries use rule = capital or log-capital.",
                "rule",
            )
        if self.rule in LOG_RULES and self.specification == "exponentiated":
            variable, level = ("ln k′", "capital") if self.rule == "log-capital" else ("ln c", "consumption")
            raise InputError(
                f"{variable} can be negative, which an exponential cannot: use rule = {level}, or "
                "specification = polynomial.",
                "rule",
            )
        if self.first_degree > self.degree:
            raise InputError(
                f"first_degree = {self.first_degree} is above the degree: use 1 to {self.degree}, such as "
                "first_degree = 1.",
                "first_degree",
            )

    def _check_size(self, problem: EulerForm) -> None:
        terms = term_count(2 * problem.stocks, self.degree)
        if terms >= self.periods - 1:
            raise InputError(
                f"Degree {self.degree} has {terms:,} terms, too many to fit on {self.periods:,} periods: "
                f"use at least {terms + 2:,} periods (such as periods = {4 * terms}), or a lower degree.",
                "periods",
            )
        require_memory(
            8.0 * self.periods * (_COPIES_OF_DESIGN * terms + 12 * problem.stocks),
            f"A regression on {terms:,} terms and {self.periods:,} periods",
            "Lower the degree or the periods.",
            "degree",
        )
        if self.integration == "gauss-hermite" and self.nodes**problem.stocks > MAX_NODES:
            raise InputError(
                f"{self.nodes} nodes for each of {problem.stocks} shocks make {self.nodes}^{problem.stocks} in "
                f"all, and the limit is {MAX_NODES:,}: use fewer nodes, or integration = monomial.",
                "nodes",
            )

"""What all global methods for model files share: their shocks, their start from a perturbation, and what they show."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.base.errors import Failure, InputError
from saddlepath.base.fields import Values
from saddlepath.base.runtime import muted
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Method, Solution
from saddlepath.families.equations.file_options import file_size, has_variance
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.methods.common.experiment import (
    RESPONSE_PERIODS,
    Experiment,
    impulse_field,
    scale_field,
)
from saddlepath.families.equations.methods.common.omissions import warn_of_omissions
from saddlepath.families.equations.methods.common.settings import size_field
from saddlepath.families.equations.methods.common.steady import set_up
from saddlepath.families.equations.methods.perturbation.method import Perturbation, stochastic_system
from saddlepath.families.equations.methods.perturbation.solution import Perturbed, point_arrays, stored_point
from saddlepath.families.equations.reporting import file_reporting
from saddlepath.numerics.quadrature import GAUSS_HERMITE, affordable_rule

SolutionT = TypeVar("SolutionT", bound=Solution)
NOTHING_FORESEEN = "Nothing in this model looks ahead to a random future. Use method period-by-period."


def has_bounds(problem: EquationForm) -> bool:
    equations = problem.equations
    return bool(equations.kinked or equations.constraints) or any(equation.bound for equation in equations.dynamic)


def idle_nodes(problem: EquationForm) -> dict[str, str]:
    many = affordable_rule(random_shock_count(problem)) != GAUSS_HERMITE
    return {"nodes": "this many shocks are integrated by a monomial rule, whose nodes are fixed"} if many else {}


def random_shock_count(problem: EquationForm) -> int:
    return int((np.diag(problem.outline.covariance) > 0).sum())


def solved_by(method: Method[EquationForm], problem: EquationForm, kind: type[SolutionT]) -> SolutionT:
    method = method.resolved(problem)
    with muted():
        *_, last = method.steps(problem)
    solution = method.solution(problem, last)
    assert isinstance(solution, kind)
    return solution


@dataclass(frozen=True, kw_only=True)
class GlobalMethod(Experiment, TestPath, Method[EquationForm]):
    form = EquationForm

    # A rule has responses even when its path is random, so these always apply.
    size: float = size_field()
    impulse: str = impulse_field(advanced=True)
    shock_scale: float = scale_field()

    @classmethod
    def contenders(cls, problem: EquationForm) -> Sequence[Values]:
        return [{}] if has_variance(problem.outline) and not problem.equations.constraints else []

    def require_regimes(self, problem: EquationForm) -> None:
        if problem.equations.constraints:
            raise InputError("This method does not read occbin_constraints. Use method galerkin, or method bounds.")

    def require_fit(self, problem: EquationForm) -> None:
        self.require_regimes(problem)
        if not has_variance(problem.outline):
            raise InputError("No shock has a variance. Give one in a shocks block, or use method stacked.")

    def perturbed(self, problem: EquationForm, order: int, also_honoured: Sequence[str] = ()) -> Perturbed:
        """The start. It also passes on the file's warnings."""
        honoured = ["mcp", "drop", "pruning", *also_honoured]  # a global rule has nothing to prune
        warn_of_omissions(problem.equations, set_up(problem), honoured, self.impulse)
        return solved_by(Perturbation(order=order, draws=0, shock_scale=self.shock_scale), problem, Perturbed)

    def explosive_rest(self, problem: EquationForm) -> dict[str, Floats] | None:
        """The `resting_arrays` of a model whose perturbation fails for having too few stable roots, else None."""
        arrays: dict[str, Floats] = {}
        with muted(), suppress(Failure):
            for step in Perturbation(order=1, draws=0, shock_scale=self.shock_scale).resolved(problem).steps(problem):
                arrays = dict(step.arrays)
        if "eigenvalues" not in arrays:
            return None
        stable = (np.hypot(*arrays["eigenvalues"]) <= 1).sum()
        return arrays if stable < len(stochastic_system(problem.equations).states) else None

    @staticmethod
    def resting_arrays(start: Perturbed) -> dict[str, Floats]:
        """What every step carries."""
        arrays = {"levels": start.steady_state, "factor": start.factor, "eigenvalues": start.eigenvalues}
        return arrays | point_arrays(start.point)

    def shown(self, problem: EquationForm, arrays: Mapping[str, AnyArray]) -> dict[str, Any]:
        """The fields of a `Simulated` solution or, unless the run is `responding`, of `SimulatedPaths`."""
        system, factor = stochastic_system(problem.equations), arrays["factor"]
        beside_a_path = file_size(problem.outline, "irf") or min(self.periods, RESPONSE_PERIODS)
        brief = self if self.responding else replace(self, periods=beside_a_path)
        parts: dict[str, Any] = {
            "form": problem,
            "system": system,
            "point": stored_point(problem, arrays),
            "steady_state": arrays["levels"],
            "factor": factor,
            "impulses": brief.impulses(problem, factor),
            "reporting": file_reporting(problem.outline, system, self.impulse),
        }
        if self.responding:
            return parts
        return parts | {"shocks": self.scenario(problem, problem.outline, factor), "random": self.random}

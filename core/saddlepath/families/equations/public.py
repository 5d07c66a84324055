"""What another package needs to seek the steady state of any model file."""

from dataclasses import dataclass, replace

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.form import EquationForm, EquationSolution
from saddlepath.language.setup import Point
from saddlepath.numerics.symbolic.program import evaluate


def steady_state_guess(problem: EquationForm) -> Floats:
    """The file's own, with an entry for each variable in the order of their declaration."""
    return problem.outline.steady.values.copy()


def _point(problem: EquationForm, values: Floats) -> Point:
    return replace(problem.outline.steady, values=np.asarray(values, dtype=float), formula=False)


def static_residuals(problem: EquationForm, values: Floats) -> Floats:
    """Each equation's left side less its right, if the variables rest at these values."""
    lookup, equations = _point(problem, values).lookup, problem.equations.static
    return evaluate([each.left for each in equations], lookup) - evaluate([each.right for each in equations], lookup)


@dataclass(frozen=True, eq=False)
class StaticSolution(EquationSolution):
    """Values at which a model is said to rest."""

    form: EquationForm
    steady_state: Floats

    @property
    def point(self) -> Point:
        return _point(self.form, self.steady_state)

"""Settings that several methods for the equation form have."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.fields import FileText, choice, file, flag, integer, real
from saddlepath.base.limits import MAX_PERIODS
from saddlepath.forms.equations import EquationForm
from saddlepath.language.shock_table import read_shocks
from saddlepath.numerics.roots.solvers import SOLVERS, Solver
from saddlepath.numerics.symbolic.functions import Devices


def tolerance_field(default: float) -> Any:
    return real(
        default,
        "Tolerance",
        "Solved once no residual is larger than this, or than rounding allows.",
        above=0,
        at_most=0.1,
        decades=(-14, -4),
        advanced=True,
    )


def periods_field(help: str) -> Any:
    return integer(None, "Periods", help, at_least=1, at_most=MAX_PERIODS)


def shocks_field(help: str) -> Any:
    return file("Shocks", f"A CSV file with a header of shock names and a row for each period. {help}")


def given_shocks(shocks: FileText | None, form: EquationForm) -> Floats | None:
    """A row for each period."""
    if shocks is None:
        return None
    equations = form.equations
    return equations.graph.remember(read_shocks, str(shocks), shocks.text, equations.shocks)


def padded(rows: Floats, periods: int) -> Floats:
    return np.vstack([rows[:periods], np.zeros((max(periods - len(rows), 0), rows.shape[1]))])


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    solver: str = choice(
        "auto",
        "Solver",
        "The default tries the others in turn until one succeeds.",
        {"auto": "Fall back through all", **SOLVERS},
    )
    blocks: bool | None = flag(None, "Blocks", "Solve the blocks of the block-triangular form one after another.")
    jacobian: str = choice(
        "symbolic",
        "Jacobian",
        "Exact derivatives, or central differences.",
        {"symbolic": "Symbolic", "numerical": "Numerical"},
        advanced=True,
    )
    sparsity: bool = flag(True, "Sparsity", "Skip the entries of the Jacobian that are always zero.", advanced=True)
    invariant: bool = flag(
        True, "Invariant parts once", "Evaluate only once what does not depend on the unknowns.", advanced=True
    )
    tolerance: float = tolerance_field(1e-12)
    max_iterations: int = integer(
        500, "Iteration limit", "For each solver on each block.", at_least=1, at_most=100_000, advanced=True
    )

    @property
    def devices(self) -> Devices:
        return Devices(self.jacobian == "symbolic", self.sparsity, self.invariant)

    def chosen_solver(self, fallbacks: Sequence[str]) -> Solver:
        return Solver(fallbacks if self.solver == "auto" else [self.solver], self.tolerance, self.max_iterations)

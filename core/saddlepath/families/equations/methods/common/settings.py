"""Settings that several methods for the equation form have."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.fields import FileText, choice, file, flag, integer, real, text
from saddlepath.base.limits import MAX_PERIODS
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.traits import FindsRoots, RootSearch
from saddlepath.language.shock_table import read_shocks
from saddlepath.numerics.roots.solvers import DAMPING_SOLVERS, SOLVERS, Solver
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
    return integer(None, "Periods", help, at_least=1, at_most=MAX_PERIODS, slider=(1, 400))


def shocks_field(help: str) -> Any:
    help = f"A CSV file with a header of shock names and a row for each period. {help}"
    return file("Path from a file", help, shared=True)


def size_field(**options: Any) -> Any:
    help = "Multiplies the shock that hits, or the given path of shocks. The risk that people expect stays as it is."
    return real(1.0, "Size of the shock", help, at_least=-1e6, at_most=1e6, slider=(-10, 10), shared=True, **options)


def order_field(help: str, **options: Any) -> Any:
    return integer(None, "Order", f"{help} By default the file's.", at_least=1, at_most=3, **options)


def guess_field(help: str) -> Any:
    return text("Starting guess", f"{help} Write it as in: k = 5, c = 1. Or drag the handle on the plot.")


def given_shocks(shocks: FileText | None, form: EquationForm) -> Floats | None:
    """A row for each period."""
    if shocks is None:
        return None
    equations = form.equations
    return equations.graph.remember(read_shocks, str(shocks), shocks.text, equations.shocks)


def idle_complementarity(form: EquationForm) -> dict[str, str]:
    tagged = any(equation.bound for equation in form.equations.dynamic)
    return {} if tagged else {"complementarity": "no equation has an mcp tag"}


def padded(rows: Floats, periods: int) -> Floats:
    return np.vstack([rows[:periods], np.zeros((max(periods - len(rows), 0), rows.shape[1]))])


@dataclass(frozen=True, kw_only=True)
class SolverSettings(FindsRoots):
    solver: str = choice(
        "auto",
        "Solver",
        "How each step towards a root of the equations is chosen.",
        {"auto": "Each solver in turn", **SOLVERS},
        explanations={
            "auto": "Tries the solvers below in turn, until one succeeds.",
            "newton": "Always takes Newton's full step: fastest near the answer, but it can overshoot from afar.",
            "step-control": "Takes Newton's direction, and shortens or stretches the step until the residuals fall.",
            "qnsd": "Quasi-Newton steepest descent: damps Newton's step only where it fails, as at a singular point.",
            "levenberg-marquardt": "Blends Newton's step with steepest descent, and adapts the blend at every step.",
            "homotopy": "Solves an easy problem first, and follows its solution while making it the real one.",
        },
    )
    descent_weight: float | None = real(
        None,
        "Descent weight λ",
        "Added to the diagonal of J′J at every step: 0 gives Newton's direction, and more turns it towards steepest "
        "descent. By default QNSD adds a tiny weight, and only where Newton's step fails.",
        at_least=0,
        at_most=1e12,
        decades=(-10, 2),
        symbol=r"\lambda",
        when={"solver": ["qnsd"]},
    )
    blocks: bool | None = flag(
        None, "Block by block", "Solve the blocks of the block-triangular form one after another."
    )
    jacobian: str = choice(
        "symbolic",
        "Derivatives",
        "How the Jacobian is computed.",
        {"symbolic": "Exact derivatives", "numerical": "Finite differences"},
        explanations={
            "symbolic": "Differentiates the equations once, and evaluates those formulas.",
            "numerical": "Nudges each unknown up and down, which is slower and keeps fewer digits.",
        },
        advanced=True,
    )
    sparsity: bool = flag(True, "Skip zeros", "Skip the entries of the Jacobian that are always zero.", advanced=True)
    invariant: bool = flag(
        True, "Reuse constant parts", "Evaluate only once what does not depend on the unknowns.", advanced=True
    )
    tolerance: float = tolerance_field(1e-12)
    max_iterations: int = integer(
        500,
        "Iteration limit",
        "For each solver on each block.",
        at_least=1,
        at_most=100_000,
        decades=(0, 4),
        advanced=True,
    )

    @property
    def devices(self) -> Devices:
        return Devices(self.jacobian == "symbolic", self.sparsity, self.invariant)

    @property
    def root_search(self) -> RootSearch:
        return RootSearch(damps=self.solver in DAMPING_SOLVERS)

    def chosen_solver(self, fallbacks: Sequence[str]) -> Solver:
        chain = fallbacks if self.solver == "auto" else [self.solver]
        weight = self.descent_weight if self.solver == "qnsd" else None
        return Solver(chain, self.tolerance, self.max_iterations, weight)

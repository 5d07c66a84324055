"""Gauss-Seidel-quasi-Newton (Ludwig 2004). `numerics.tatonnement` states its steps, and takes them in `QuasiNewton`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from saddlepath.base.fields import choice, flag, real
from saddlepath.contracts.model import Description
from saddlepath.families.markets.form import TRANSITION, MarketForm
from saddlepath.families.markets.methods.common import LUDWIG, Tatonnement
from saddlepath.families.markets.methods.tasks import Task
from saddlepath.numerics import tatonnement
from saddlepath.numerics.tatonnement import Guess, Market


@dataclass(frozen=True, kw_only=True)
class Gsqn(Tatonnement):
    name = "gsqn"
    description = Description(
        "GSQN",
        "Gauss-Seidel-quasi-Newton replaces the damping factor by a small matrix, found in the steady state and "
        "used in every period.",
        (
            "Guess the aggregates $Q$. At the prices that they imply, households supply $H(Q)$.",
            r"Find the $m \times m$ Jacobian $J$ of $Q - H(Q)$ by differences, or take it from the steady state.",
            "Move every period by the same quasi-Newton step.\n\n" r"$Q_t \leftarrow Q_t - J^{-1}\,(Q_t - H_t(Q))$",
            "If the imbalance does not fall, return to the first $J$; then backtrack; then take differences again.",
            "Update $J$ by Broyden's rule from the last period, unless that spoils it, and repeat from step 3.",
        ),
        LUDWIG,
    )

    broyden: bool = flag(True, "Broyden update", "Update the matrix after each step.")
    damping: float | None = real(
        None,
        "First damping",
        "If given, the first matrix is I / w, so that the first step is Gauss-Seidel's.",
        above=0,
        at_most=2,
        slider=(0.01, 1),
        symbol="w",
        advanced=True,
    )
    backtracking: str = choice(
        "quadratic",
        "Backtracking",
        "The curve that is fitted to the imbalance, to shorten a step that raised it.",
        {"quadratic": "Quadratic backtracking", "cubic": "Cubic backtracking"},
        explanations={
            "quadratic": "A parabola through the latest trial, every time.",
            "cubic": "A parabola first, and then a cubic through the latest two trials, as in the paper.",
        },
        advanced=True,
    )

    def idle(self, problem: MarketForm) -> Mapping[str, str]:
        both = self.target == TRANSITION and self.known == "both" and len(problem.targets) > 1
        return {**super().idle(problem), **({"broyden": "with both ends known the matrix stays fixed"} if both else {})}

    def iterates(self, market: Market, first: Guess, given: Task) -> Iterator[Guess]:
        jacobian = np.eye(len(first.q)) / self.damping if self.damping else given.jacobian
        trusted = jacobian is not None and jacobian is given.jacobian
        if jacobian is None:
            jacobian = market.differences(first)
        period = given.period if self.broyden else None
        solver = tatonnement.QuasiNewton(market, jacobian, jacobian, period, trusted, self.backtracking == "cubic")
        yield from solver.iterates(first)

"""Gauss-Seidel-quasi-Newton (Ludwig 2004). `numerics.tatonnement` states its steps, and takes them in `QuasiNewton`."""

from collections.abc import Iterator
from dataclasses import dataclass

from saddlepath.base.fields import flag
from saddlepath.contracts.model import Description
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

    def iterates(self, market: Market, first: Guess, given: Task) -> Iterator[Guess]:
        jacobian = market.differences(first) if given.jacobian is None else given.jacobian
        period = given.period if self.broyden else None
        solver = tatonnement.QuasiNewton(market, jacobian, jacobian, period, trusted=given.jacobian is not None)
        yield from solver.iterates(first)

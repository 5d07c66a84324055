"""Anderson mixing of GSQN's first steps. The loop is `numerics.tatonnement.accelerated`, on `numerics.anderson`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from saddlepath.base.fields import integer, real
from saddlepath.contracts.model import Description
from saddlepath.families.markets.methods.common import Tatonnement
from saddlepath.families.markets.methods.tasks import Task
from saddlepath.numerics import tatonnement
from saddlepath.numerics.tatonnement import Guess, Market


@dataclass(frozen=True, kw_only=True)
class AndersonMixing(Tatonnement):
    name = "anderson"
    description = Description(
        "Anderson",
        "Starts from GSQN's matrix, and learns the rest of the Jacobian from its recent iterates.",
        (
            "Guess the aggregates $Q$. At the prices that they imply, households supply $H(Q)$.",
            "Find GSQN's step, with the Jacobian $J$ of the steady state.\n\n" r"$f = -J^{-1}\,(Q - H(Q))$",
            "Find the weights, summing to 1, that make the last few steps most nearly cancel.\n\n"
            r"$\min_a\ \|\sum_i a_i\,f_i\|$",
            "Step from that combination, halve the move until it is inside the domain, and repeat from step 2.\n\n"
            r"$Q \leftarrow \sum_i a_i\,(Q_i + f_i)$",
        ),
        "Anderson (1965), Journal of the ACM 12(4); Walker and Ni (2011), SIAM Journal on Numerical Analysis 49(4).",
    )

    memory: int = integer(
        5, "Memory", "The number of earlier iterates that it combines.", at_least=1, at_most=50, slider=(1, 20)
    )
    damping: float | None = real(
        None, "Damping", "If given, it stands in for GSQN's matrix.", above=0, at_most=2, slider=(0.01, 1), symbol="w"
    )

    def iterates(self, market: Market, first: Guess, given: Task) -> Iterator[Guess]:
        jacobian = np.eye(len(first.q)) / self.damping if self.damping else given.jacobian
        if jacobian is None:
            jacobian = market.differences(first)
        yield from tatonnement.accelerated(market, first, jacobian, self.memory)

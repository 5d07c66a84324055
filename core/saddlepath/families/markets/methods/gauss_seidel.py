"""Damped Gauss-Seidel: Q <- Q − w (Q − H(Q)), which is (12) in Ludwig (2004).

The step is `numerics.tatonnement.damped`. Here are its settings, and the diagnosis of a damping that is too large.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from saddlepath.base.fields import Values, real
from saddlepath.contracts.model import Description
from saddlepath.families.markets.form import FINAL, STEADY, MarketForm
from saddlepath.families.markets.methods.common import LUDWIG, PATIENCE, PROGRESS, ROUNDING, Tatonnement
from saddlepath.families.markets.methods.tasks import Task, initial_rest
from saddlepath.numerics import tatonnement
from saddlepath.numerics.tatonnement import Guess, Market, Stuck

_EXPLOSION = 1e4  # times the lowest residual; a fixed damping never comes back from there


@dataclass(frozen=True, kw_only=True)
class GaussSeidel(Tatonnement):
    name = "gauss-seidel"
    description = Description(
        "Gauss-Seidel",
        "Moves the aggregates a fixed share of the way towards what households supply at their prices.",
        (
            "Guess the aggregates $Q$: capital and labour, in every period.",
            "From $Q$, find prices. At those prices solve every household, and add up what they supply to get $H(Q)$.",
            "Move a share $w$, the damping, of the way there.\n\n" r"$Q \leftarrow Q - w\,(Q - H(Q))$",
            "Repeat from step 2 until the largest imbalance $|Q - H(Q)|$ is below the tolerance. That happens only if, "
            r"for every eigenvalue $\mu$ of the Jacobian of $Q - H(Q)$,"
            "\n\n"
            r"$w < 2\,\mathrm{Re}\,\mu\,/\,|\mu|^2$",
        ),
        LUDWIG,
    )

    damping: float = real(
        0.1, "Damping", "The share w of the way that each step goes.", above=0, at_most=2, slider=(0.01, 1), symbol="w"
    )

    @classmethod
    def contenders(cls, problem: MarketForm) -> Sequence[Values]:
        return [{"damping": 0.1}, {"damping": 0.3}]

    def iterates(self, market: Market, first: Guess, given: Task) -> Iterator[Guess]:
        return tatonnement.damped(market, first, self.damping)

    def check(self, recent: Sequence[Guess], best: Guess, idle: int) -> None:
        super().check(recent, best, idle)
        if recent[-1].worst > _EXPLOSION * max(best.worst, ROUNDING):
            raise Stuck(f"diverges: its residual has grown from {best.worst:.2g} to {recent[-1].worst:.2g}")
        if idle < PATIENCE:
            return
        first, second, third = np.diff([guess.q for guess in recent], axis=0)
        if np.vdot(second, third) < 0 and np.vdot(third, third) > PROGRESS * np.vdot(first, first):
            raise Stuck(f"cycles, overshooting back and forth, with a residual no lower than {best.worst:.2g}")

    def advice(self, problem: MarketForm, given: Task, best: Guess) -> str:
        market, at = Market(given.image), best.q
        if STEADY in problem.targets and len(problem.targets) > 1 and self.target != FINAL:
            market, at = Market(problem.market(STEADY, None)), initial_rest(problem).q
        jacobian = market.differences(market.at(at))
        if not np.isfinite(jacobian).all():
            return f"Try damping = {self.damping / 2:.2g}, or method gsqn."
        if not (bound := tatonnement.largest_stable_damping(jacobian)):
            return (
                "The Jacobian has an eigenvalue with no positive real part, so no damping is stable. Use method gsqn."
            )
        limit = f"By the Jacobian's eigenvalues, the largest stable damping is {bound:.3g}"
        if self.damping >= bound:
            return f"{limit}, and this run has {self.damping:g}. Try damping = {bound / 2:.2g}, or method gsqn."
        if self.damping < bound / 4:
            return f"{limit}. Try damping = {min(bound / 2, 1):.2g}, or method gsqn."
        return (
            f"{limit} near the steady state, and less elsewhere. Try damping = {self.damping / 2:.2g}, or method gsqn."
        )

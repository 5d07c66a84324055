"""A guess at the aggregates, as something to judge and draw."""

import functools
from dataclasses import dataclass
from typing import Any, ClassVar

from saddlepath.base.arrays import Floats
from saddlepath.contracts.method import Solution
from saddlepath.families.markets.form import FINAL, STEADY, TRANSITION, Accounts, MarketForm


@dataclass(frozen=True, eq=False)
class MarketSolution(Solution):
    """`image` is H(Q). Every step carries the value `EVALUATIONS`: how often H has been evaluated so far.

    A method whose first guess can be given in full, as numbers with spaces between, calls that setting `START`.
    """

    EVALUATIONS: ClassVar[str] = "evaluations"
    START: ClassVar[str] = "start"

    form: MarketForm
    target: str
    q: Floats
    image: Floats
    initial: Floats | None
    final: Floats | None
    evaluations: float

    @functools.cached_property
    def accounts(self) -> Accounts | None:
        return self.form.accounts(self.target, self.initial, self.q)

    def results(self) -> dict[str, Any]:
        moving = self.target == TRANSITION
        initial = self.q if self.initial is None and STEADY in self.form.targets else self.initial
        states = {"initial_steady_state": initial, "final_steady_state": self.q if self.target == FINAL else self.final}
        results: dict[str, Any] = {"variables": self.form.names} | ({"transition": self.q} if moving else {})
        results |= {name: state[:, 0] for name, state in states.items() if state is not None}
        if accounts := self.accounts:
            results |= {name: series if moving else series[0] for name, series in accounts.world.items()}
            results["foreign_assets"] = accounts.foreign_assets if moving else accounts.foreign_assets[:, 0]
        return results


class Transition(MarketSolution):
    """One whose Q has a column for each period."""

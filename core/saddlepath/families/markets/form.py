"""The market-clearing form: equilibrium is a fixed point Q = H(Q).

Q has a row for each of m variables, and a column for each period or a single one in a steady state. The variables
are defined so as to be constant there. H gives NaN outside its domain.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from saddlepath.base.arrays import Floats
from saddlepath.contracts.model import Form

Map: TypeAlias = Callable[[Floats], Floats]
STEADY, FINAL, TRANSITION = "steady-state", "final-steady-state", "transition"


class Accounts(NamedTuple):
    """What lies behind Q. Arrays run over countries, periods and ages, as far as they have each."""

    world: dict[str, Floats]
    foreign_assets: Floats  # as a share of the country's annual output
    population: Floats
    households: dict[str, Floats]
    years_in_period: float
    resource_error: float


class MarketForm(Form, ABC):
    """`guess` is a first Q. `targets` are the problems that it poses, the default first."""

    title = "a market-clearing map"

    names: Sequence[str]
    periods: int
    targets: Sequence[str]
    starts_at_rest: bool = True

    @property
    def countries(self) -> int:
        """How many its accounts cover; none if it keeps no accounts."""
        return 0

    @property
    def meanings(self) -> Sequence[str]:
        """Each variable in words, for an axis or a heading."""
        return self.names

    @property
    @abstractmethod
    def guess(self) -> Floats: ...

    @abstractmethod
    def market(self, target: str, initial: Floats | None) -> Map:
        """`initial` is the initial steady state. A transition without one takes its own first period for it."""

    def simpler(self) -> "tuple[MarketForm, Map] | None":
        """A model whose steady state gives a better guess, and the way to make that guess from it."""
        return None

    def annual_prices(self, q: Floats) -> dict[str, Floats]:
        """The `interest` rate and the `wage` in each period, if it keeps accounts. Unlike those, they are cheap."""
        return {}

    def accounts(self, target: str, initial: Floats | None, q: Floats) -> Accounts | None:
        return None

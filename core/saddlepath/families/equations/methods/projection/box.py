"""The box round the steady state, on which collocation and time iteration lay their grids."""

from dataclasses import dataclass

from saddlepath.base.arrays import Floats
from saddlepath.families.equations.methods.projection.linearisation import Linearisation
from saddlepath.families.equations.methods.projection.method import Projection
from saddlepath.families.fitting import width_field


@dataclass(frozen=True, kw_only=True)
class OnBox(Projection):
    width: float = width_field(
        "The box reaches this many first-order standard deviations each way from the steady state."
    )

    @property
    def advice(self) -> str:
        narrower = max(0.6 * self.width, 0.1)
        return f"The corners of the box are hardest: width = {narrower:.2g} or method ergodic avoids them."

    def box(self, linearisation: Linearisation) -> dict[str, Floats]:
        return {"centre": linearisation.centre, "reach": self.width * linearisation.spread}

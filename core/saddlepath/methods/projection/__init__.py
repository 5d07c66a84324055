"""Global methods for any stationary model file."""

from saddlepath.methods.projection.ergodic import Ergodic
from saddlepath.methods.projection.on_grids import Collocation, TimeIteration

__all__ = ["Collocation", "Ergodic", "TimeIteration"]

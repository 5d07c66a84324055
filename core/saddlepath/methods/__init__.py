"""The solution methods. A new one is a module here and a name in `METHODS`."""

from typing import Any

from saddlepath.base.errors import unknown_name
from saddlepath.forms.method import Method
from saddlepath.methods.bellman import Evolutionary, PolicyIteration, ValueIteration
from saddlepath.methods.bounds import Bounds
from saddlepath.methods.endogenous_grid import EndogenousGrid
from saddlepath.methods.fine_grid import FineGrid
from saddlepath.methods.markets import AndersonMixing, GaussSeidel, Gsqn
from saddlepath.methods.perturbation import Perturbation
from saddlepath.methods.projection import Collocation, Ergodic, TimeIteration
from saddlepath.methods.simulation import Simulation
from saddlepath.methods.stacked import PeriodByPeriod, Stacked
from saddlepath.methods.steady_state import SteadyStateMethod

_REGISTERED: tuple[type[Method[Any]], ...] = (
    Simulation,
    SteadyStateMethod,
    Perturbation,
    Stacked,
    PeriodByPeriod,
    Bounds,
    FineGrid,
    Collocation,
    Ergodic,
    TimeIteration,
    EndogenousGrid,
    ValueIteration,
    PolicyIteration,
    Evolutionary,
    GaussSeidel,
    Gsqn,
    AndersonMixing,
)
METHODS = {method.name: method for method in _REGISTERED}


def find_method(name: str) -> type[Method[Any]]:
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return METHODS[name]

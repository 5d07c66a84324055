"""The solution methods. A new one is a module here and a line in `_HOMES`."""

from typing import Any

from saddlepath.base.errors import unknown_name
from saddlepath.forms.method import Method
from saddlepath.forms.registry import Registry, is_method

_HOMES = {
    "simulation": "simulation.method:Simulation",
    "steady-state": "steady_state:SteadyStateMethod",
    "perturbation": "perturbation.method:Perturbation",
    "stacked": "stacked.methods:Stacked",
    "period-by-period": "stacked.methods:PeriodByPeriod",
    "bounds": "bounds.method:Bounds",
    "fine-grid": "fine_grid:FineGrid",
    "collocation": "projection.on_grids:Collocation",
    "ergodic": "projection.ergodic:Ergodic",
    "time-iteration": "projection.on_grids:TimeIteration",
    "endogenous-grid": "endogenous_grid:EndogenousGrid",
    "value-iteration": "bellman.exact:ValueIteration",
    "policy-iteration": "bellman.exact:PolicyIteration",
    "evolutionary": "bellman.evolutionary:Evolutionary",
    "gauss-seidel": "markets.methods:GaussSeidel",
    "gsqn": "markets.methods:Gsqn",
    "anderson": "markets.methods:AndersonMixing",
}
METHODS = Registry[type[Method[Any]]]({name: f"{__name__}.{home}" for name, home in _HOMES.items()}, is_method)


def find_method(name: str) -> type[Method[Any]]:
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return METHODS[name]

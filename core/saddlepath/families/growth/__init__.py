"""Stochastic growth in its Euler form: rules for capital, fitted by simulation or on an endogenous grid."""

from saddlepath.contracts.family import Family
from saddlepath.contracts.judge import Metric
from saddlepath.families.metrics import EULER

FAMILY = Family(
    "growth",
    models={
        "growth": f"{__name__}.models:GROWTH",
        "growth-countries": f"{__name__}.models:COUNTRIES",
    },
    methods={
        "simulation": f"{__name__}.methods.simulation.method:Simulation",
        "endogenous-grid": f"{__name__}.methods.endogenous_grid:EndogenousGrid",
    },
    metrics={
        **EULER,
        "policy_mean": Metric("Mean vs exact", "Mean relative distance of k′ from the closed form", precedence=1),
        "policy_max": Metric("Max vs exact", "Largest relative distance of k′ from the closed form"),
    },
    judges=f"{__name__}.judge:JUDGES",
    figures=f"{__name__}.figures:FIGURES",
)

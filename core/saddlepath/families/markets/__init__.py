"""Market clearing by tatonnement: Gauss-Seidel, GSQN and Anderson mixing (Ludwig 2004)."""

from saddlepath.contracts.family import Family
from saddlepath.contracts.judge import Metric
from saddlepath.families.metrics import RESIDUAL

FAMILY = Family(
    "markets",
    models={
        "olg": f"{__name__}.models.olg.economy:OLG",
    },
    methods={
        "gauss-seidel": f"{__name__}.methods.gauss_seidel:GaussSeidel",
        "gsqn": f"{__name__}.methods.gsqn:Gsqn",
        "anderson": f"{__name__}.methods.anderson:AndersonMixing",
    },
    metrics={
        **RESIDUAL,
        "resource_error": Metric(
            "Resource error", "Largest gap in the resource constraint, as a share of output", precedence=5
        ),
        "evaluations": Metric("Evaluations", "Calls of the market-clearing map", whole=True),
    },
    judges=f"{__name__}.judge:JUDGES",
    figures=f"{__name__}.figures:FIGURES",
)

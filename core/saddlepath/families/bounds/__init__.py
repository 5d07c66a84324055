"""Occasionally binding constraints in a model file, imposed by news shocks (Holden 2016)."""

from saddlepath.contracts.family import Family
from saddlepath.contracts.judge import Metric

FAMILY = Family(
    "bounds",
    models={
        "bounded-growth": f"{__name__}.models:BOUNDED_GROWTH",
        "capital-floor": f"{__name__}.models:CAPITAL_FLOOR",
        "borrowing-limit": f"{__name__}.models:BORROWING_LIMIT",
        "nk-zlb": f"{__name__}.models:NK_ZLB",
        "nk-growth-rule": f"{__name__}.models:NK_GROWTH_RULE",
        "nk-inertial": f"{__name__}.models:NK_INERTIAL",
        "nk-nonlinear": f"{__name__}.models:NK_NONLINEAR",
        "sudden-stops": f"{__name__}.models:SUDDEN_STOPS",
    },
    methods={
        "bounds": f"{__name__}.methods.news_shocks:Bounds",
    },
    metrics={
        "bound_violation": Metric("Past bound", "Largest distance by which the path is on the wrong side of a bound"),
        "jin_judd_mean": Metric(
            "Mean path error",
            "Mean unit-free error of the worst equation along the run's own path, with the bounds imposed anew after "
            "each of next period's shocks",
            precedence=5,
        ),
        "jin_judd_max": Metric("Max path error", "Largest such error", tabled=False),
        "jin_judd_undefined": Metric(
            "Unchecked", "Share of the checked periods after which some shock has no solution", tabled=False
        ),
    },
    judges=f"{__name__}.judge:JUDGES",
    figures=f"{__name__}.figures:FIGURES",
)

"""What the judge reports."""

from dataclasses import dataclass, field
from typing import Any

# name -> (column heading, meaning)
METRICS = {
    "euler_mean": ("Mean error", "Mean unit-free error on the test path: the Euler equation's, or a file's worst"),
    "euler_max": ("Max error", "Largest such error"),
    "euler_binding": ("Error at bound", "Mean such error in the periods in which a bound binds"),
    "euler_slack": ("Error off bound", "Mean such error in the other periods"),
    "policy_mean": ("Mean vs exact", "Mean relative distance of k′ from the closed form"),
    "policy_max": ("Max vs exact", "Largest relative distance of k′ from the closed form"),
    "error_mean": (
        "Mean vs yardstick",
        "Mean absolute distance from the exact or global rule, along the run's own path",
    ),
    "error_rms": ("RMS vs yardstick", "Root mean square of that distance"),
    "error_max": ("Max vs yardstick", "Largest such distance"),
    "error_at_bound": ("Vs yardstick at bound", "Mean such distance in the periods at the bound"),
    "states_wrong": ("States wrong", "States in which the choice is not the exact optimum of the grid"),
    "steps_from_optimum": ("Steps off", "Largest distance from that optimum, in grid steps"),
    "steps_from_exact": ("Steps vs exact", "Largest distance from the closed form, in grid steps"),
    "hours_error": ("Hours error", "Largest relative distance of hours from their first-order condition"),
    "residual": ("Max residual", "Largest residual of the model's equations at the steady state, or along the path"),
    "bound_violation": ("Past bound", "Largest distance by which the path is on the wrong side of a bound"),
    "resource_error": ("Resource error", "Largest gap in the resource constraint, as a share of output"),
    "evaluations": ("Evaluations", "Calls of the market-clearing map"),
}
COUNTS = ("states_wrong", "steps_from_optimum", "evaluations")  # metrics that are whole numbers


@dataclass(frozen=True)
class Verdict:
    metrics: dict[str, float] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    fault: str = ""  # why this is no solution, whatever the method says

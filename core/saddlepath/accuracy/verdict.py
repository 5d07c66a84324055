"""What the judge reports."""

from dataclasses import dataclass, field
from typing import Any

# name -> (column heading, meaning)
METRICS = {
    "euler_mean": ("Mean error", "Mean absolute unit-free Euler error on the test path"),
    "euler_max": ("Max error", "Largest absolute unit-free Euler error on the test path"),
    "policy_mean": ("Mean vs exact", "Mean relative distance of k′ from the closed form"),
    "policy_max": ("Max vs exact", "Largest relative distance of k′ from the closed form"),
    "residual": ("Max residual", "Largest residual of the model's equations at the steady state, or along the path"),
}


@dataclass(frozen=True)
class Verdict:
    metrics: dict[str, float] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

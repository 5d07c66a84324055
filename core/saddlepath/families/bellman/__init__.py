"""Growth on a grid: value iteration, policy iteration and the evolutionary program."""

from saddlepath.contracts.family import Family
from saddlepath.contracts.judge import Metric

FAMILY = Family(
    "bellman",
    models={
        "growth-markov": f"{__name__}.models:MARKOV",
    },
    methods={
        "value-iteration": f"{__name__}.methods.value_iteration:ValueIteration",
        "policy-iteration": f"{__name__}.methods.policy_iteration:PolicyIteration",
        "evolutionary": f"{__name__}.methods.evolutionary:Evolutionary",
    },
    metrics={
        "states_wrong": Metric(
            "States wrong", "States in which the choice is not the exact optimum of the grid", whole=True
        ),
        "steps_from_optimum": Metric(
            "Steps off", "Largest distance from that optimum, in grid steps", whole=True, precedence=4
        ),
        "steps_from_exact": Metric("Steps vs exact", "Largest distance from the closed form, in grid steps"),
        "hours_error": Metric("Hours error", "Largest relative distance of hours from their first-order condition"),
    },
    judges=f"{__name__}.judge:JUDGES",
    figures=f"{__name__}.figures:FIGURES",
)

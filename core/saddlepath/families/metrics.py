"""The metrics that several families report."""

from saddlepath.contracts.judge import Metric

EULER = {
    "euler_mean": Metric(
        "Mean error", "Mean unit-free error on the test path: the Euler equation's, or a file's worst", precedence=3
    ),
    "euler_max": Metric("Max error", "Largest such error"),
}
RESIDUAL = {
    "residual": Metric(
        "Max residual", "Largest residual of the model's equations at the steady state, or along the path", precedence=6
    )
}

"""What the methods that fit a rule by iteration have in common: settings, and their automatic values."""

from typing import Any

from saddlepath.base.fields import choice, real
from saddlepath.base.runtime import warn
from saddlepath.numerics.polynomials import FAMILIES, term_count
from saddlepath.numerics.regression import ESTIMATORS

_AUTOMATIC_TERMS = 250
AUTOMATIC_DEGREE = f"Automatic: 3, or less if that takes over {_AUTOMATIC_TERMS} terms."


def automatic_degree(dimension: int) -> int:
    return max([1, *(degree for degree in (2, 3) if term_count(dimension, degree) <= _AUTOMATIC_TERMS)])


def basis_field(leading: bool = False) -> Any:
    return choice("hermite", "Polynomials", "The family of complete polynomials.", FAMILIES, leading=leading)


def penalty_field(leading: bool = False) -> Any:
    return real(
        None,
        "Penalty",
        "Weight η on the size of the coefficients (automatic: 1e-4). For truncated SVD, the largest "
        "condition number kept (automatic: 1e8); 1e-8 makes the same cut.",
        at_least=1e-30,
        at_most=1e30,
        decades=(-12, 2),
        when={"regression": [name for name, estimator in ESTIMATORS.items() if estimator.default_penalty]},
        leading=leading,
    )


def penalty_for(regression: str, given: float | None) -> float:
    return given or ESTIMATORS[regression].default_penalty or 0.0


def change_field(help: str, default: float = 1e-10) -> Any:
    """The tolerance of an iteration that stops when its rule no longer changes."""
    return real(default, "Tolerance", help, at_least=1e-14, at_most=0.1, decades=(-12, -3), advanced=True)


def width_field(help: str) -> Any:
    return real(4.0, "Width", help, at_least=0.1, at_most=100, advanced=True)


def warn_if_judged_in_sample(seed: int, test_seed: int) -> None:
    if seed == test_seed:
        warn("seed equals test_seed, so the rule is judged on the shocks it was fitted to.")

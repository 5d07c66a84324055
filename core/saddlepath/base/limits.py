"""Refusing a problem that cannot fit, before any memory is taken."""

from saddlepath.base.errors import InputError

MAX_PERIODS = 1_000_000
MAX_PROBLEM_BYTES = 4 * 2**30


def require_memory(size: float, what: str, remedy: str, field: str | None = None) -> None:
    if size > MAX_PROBLEM_BYTES:
        raise InputError(
            f"{what} would need about {size / 2**30:.3g} GB, and the limit is {MAX_PROBLEM_BYTES >> 30} GB. " + remedy,
            field,
        )

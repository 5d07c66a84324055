"""Market clearing for a map that the user writes in Python."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError
from saddlepath.families.markets.models.own_market import OwnMarket
from saddlepath.study.batch import checked_timeout
from saddlepath.study.driver import Run
from saddlepath.study.record import Record, refusal
from saddlepath.study.spec import RunSpec


def solve_market(
    image: Callable[[Floats], ArrayLike],
    start: ArrayLike,
    method: str = "gsqn",
    settings: Mapping[str, Any] | None = None,
    *,
    timeout: float | None = None,
) -> Record:
    """Finds Q = image(Q) by "gauss-seidel", "gsqn" or "anderson".

    `start` is m numbers for a steady state, which comes back as `results["initial_steady_state"]`, or m rows of T for
    a path, which comes back as `results["transition"]`. `image` takes and returns that shape, and returns NaN
    outside its domain.

    >>> round(solve_market(np.cos, [1.0], settings={"tolerance": 1e-9}).results["initial_steady_state"][0], 6)
    0.739085
    """
    spec = RunSpec(OwnMarket.name, method, {}, dict(settings or {}))
    try:
        return Run(spec, checked_timeout(timeout), OwnMarket(image, start)).execute()
    except InputError as error:
        return refusal(spec.model, method, error)

"""What a judge is. No method marks its own work: every solution is scored by the judges of its class."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from saddlepath.base.fields import integer, seed
from saddlepath.contracts.method import Solution

SolutionT = TypeVar("SolutionT", bound=Solution)


class Metric(NamedTuple):
    """A figure of error or effort: a column of the error table. It may be a `whole` number.

    Runs are ranked by the metric that most of them have and, among those, by the lowest `precedence`. A distance from
    the truth should come before a residual. One without a precedence ranks runs only if the reader asks. One
    that is not `tabled` has no column, except as the stand-in of a run that lacks the metric `in_place_of`.
    """

    heading: str
    meaning: str
    whole: bool = False
    precedence: int | None = None
    tabled: bool = True
    in_place_of: str = ""


@dataclass(frozen=True)
class Verdict:
    metrics: dict[str, float] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    fault: str = ""  # why this is no solution, whatever the method says


@dataclass(frozen=True, kw_only=True)
class TestPath:
    """The fresh shocks on which a run is judged. A method may inherit these settings; its runs have them anyway."""

    __test__ = False  # not a pytest class

    test_seed: int = seed(1, "Test seed", "Draws the fresh shocks on which the solution is judged.", shared=True)
    test_periods: int = integer(
        1000,
        "Test periods",
        "Length of the path on which it is judged.",
        at_least=10,
        at_most=100_000,
        advanced=True,
        decades=(2, 5),
        shared=True,
    )


# For `Method.idle`, on a problem whose solutions are judged without a test path.
NO_TEST_PATH = dict.fromkeys(("test_seed", "test_periods"), "this model's solutions are not judged on a random path")


@dataclass(frozen=True)
class Standard:
    """All that a judge is told of a run, besides its solution."""

    test_path: TestPath = field(default_factory=TestPath)
    tolerance: float = 0.0  # the accuracy that was asked for
    shock_scale: float = 1.0


@dataclass(frozen=True)
class Judge:
    """Scores the solutions of one class. None is for one on which it has nothing to say."""

    kind: type[Solution]
    score: Callable[[Any, Standard], Verdict | None]


def judge_of(kind: type[SolutionT]) -> Callable[[Callable[[SolutionT, Standard], Verdict | None]], Judge]:
    return lambda score: Judge(kind, score)

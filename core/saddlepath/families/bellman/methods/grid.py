"""What the Bellman methods share: the grid, the chain, and the checks on them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.errors import Failure, InputError, Status
from saddlepath.base.fields import choice, integer, numbers, real, text
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import warn
from saddlepath.contracts.judge import NO_TEST_PATH, TestPath
from saddlepath.contracts.method import Method, Solution, Step
from saddlepath.families.bellman.discrete import Discrete
from saddlepath.families.bellman.form import BellmanForm
from saddlepath.families.bellman.solutions import GridPolicy, InterpolatedPolicy
from saddlepath.families.fitting import start_field
from saddlepath.numerics.markov import rouwenhorst, tauchen

_POINTS, _STATES = 200, 9
_GOMME_RANGE = 0.25, 2.0  # the ends of the grid in Gomme (1997), as multiples of the steady state
_WIDENING, _LEAST_REACH = 1.25, 0.05  # margins in log capital, which keep the policy off the ends of the grid
_CHAINS = {"rouwenhorst": rouwenhorst, "tauchen": tauchen}
_DISCRETISED = {"discretisation": list(_CHAINS)}


@dataclass(frozen=True, kw_only=True)
class GridMethod(TestPath, Method[BellmanForm]):
    form = BellmanForm
    scaled_settings: ClassVar[tuple[str, ...]] = ()  # those whose automatic values follow from `points`

    points: int = integer(
        None, "Grid points", "Evenly spaced capital stocks.", at_least=2, at_most=10**7, decades=(1, 4)
    )
    start_capital: float | None = start_field(
        None,
        "The first rule invests a constant amount, which leads capital to this multiple of its steady state. "
        "Automatic: the method's own start.",
    )
    discretisation: str | None = choice(
        None,
        "Markov chain",
        "How a model with continuous shocks is given a Markov chain.",
        {"rouwenhorst": "Rouwenhorst", "tauchen": "Tauchen"},
        advanced=True,
        explanations={
            "rouwenhorst": "Matches the shock's variance and persistence exactly, even when it is very persistent.",
            "tauchen": "Cuts the normal distribution into bins, and needs many states for a persistent shock.",
        },
    )
    states: int = integer(
        None,
        "Productivity levels",
        "The number of states in that chain.",
        at_least=1,
        at_most=201,
        advanced=True,
        when=_DISCRETISED,
        slider=(1, 25),
    )
    lowest: float = real(
        None,
        "Lowest capital",
        "The first point of the grid.",
        above=0,
        advanced=True,
        when={"grid": [None]},
        decades=(-2, 2),
    )
    highest: float = real(
        None,
        "Highest capital",
        "The last point of the grid.",
        above=0,
        advanced=True,
        when={"grid": [None]},
        decades=(-1, 3),
    )
    grid: str | None = text(
        "Own grid", "Rising capital stocks, with spaces between, in place of an even grid.", advanced=True
    )

    @property
    def yields(self) -> type[Solution]:
        return InterpolatedPolicy if self.discretisation else GridPolicy

    def bytes_per_state(self, points: int) -> float:
        return 300

    def _chain(self, problem: BellmanForm) -> tuple[Floats, Floats]:
        if problem.chain:
            return problem.chain
        assert problem.process
        logs, transition = _CHAINS[str(self.discretisation)](self.states, *problem.process)
        return np.exp(logs), transition

    def _given_grid(self) -> Floats | None:
        if self.grid is None:
            return None
        grid = np.concatenate(numbers("grid", self.grid))
        if len(grid) < 2 or grid[0] <= 0 or (np.diff(grid) <= 0).any():
            raise InputError("grid must have two or more positive numbers, each above the one before.", "grid")
        if self.points not in (None, len(grid)):
            raise InputError(f"grid has {len(grid)} points, not {self.points}. Leave points empty.", "points")
        return grid

    def idle(self, problem: BellmanForm) -> Mapping[str, str]:
        return {} if problem.twin else NO_TEST_PATH

    def resolved(self, problem: BellmanForm) -> Self:
        if problem.process:
            states = (self.states or _STATES) if problem.process.sigma else 1
            settings = replace(self, discretisation=self.discretisation or "rouwenhorst", states=states)
        elif self.discretisation or self.states:
            field = "states" if self.states else "discretisation"
            raise InputError(f"This model has its own chain, so {field} has no use. Leave it empty.", field)
        else:
            settings = self
        z, given = settings._chain(problem)[0], self._given_grid()
        if given is None:
            low, high = _automatic_range(problem, z)
            low, high = self.lowest or low, self.highest or high
        else:
            low, high = given[0], given[-1]
        settings = replace(
            settings,
            points=(self.points or _POINTS) if given is None else len(given),
            lowest=float(low),
            highest=float(high),
        )
        if not 0 < low < high * (1 - 1e-9) < np.inf:
            field = "highest" if self.highest else "lowest"
            raise InputError(f"The grid would run from {low:.6g} to {high:.6g}. Set lowest below highest.", field)
        size = len(z) * settings.points * settings.bytes_per_state(settings.points)
        require_memory(size, f"{self.description.title} on {settings.points:,} points", self.memory_advice, "points")
        _check_feasible(problem, low, z.min())
        return settings

    @property
    def memory_advice(self) -> str:
        return "Use fewer points."

    def discrete(self, problem: BellmanForm) -> Discrete:
        return _discrete(self, problem)

    def begin(self, problem: BellmanForm) -> Discrete:
        discrete = self.discrete(problem)
        sums = discrete.transition.sum(axis=1)
        for row in np.flatnonzero(np.abs(sums - 1) > 1e-10):
            warn(f"Row {row + 1} of the transition matrix sums to {sums[row]:.10g}, not 1. It is used as given.")
        return discrete

    def solution(self, problem: BellmanForm, step: Step) -> Solution:
        discrete, arrays = self.discrete(problem), step.arrays
        policy = arrays["policy"].astype(np.int32)
        # Kernels check no bounds, and a step may come from a damaged workspace.
        shapes = {arrays[name].shape for name in ("policy", "value", "hours") if name in arrays}
        if shapes != {discrete.output.shape} or not 0 <= policy.min() <= policy.max() < self.points:
            raise ValueError("the stored policy does not fit the grid")
        kind = InterpolatedPolicy if self.discretisation else GridPolicy
        hours, population, sampled = map(arrays.get, ("hours", "population", "sampled"))
        return kind(discrete, policy, arrays["value"], hours, population, sampled, self.scaled_settings)


@functools.lru_cache(maxsize=12)
def _discrete(settings: GridMethod, problem: BellmanForm) -> Discrete:
    given = settings._given_grid()
    grid = np.linspace(settings.lowest, settings.highest, settings.points) if given is None else given
    return Discrete(problem, grid, *settings._chain(problem))


def _automatic_range(problem: BellmanForm, z: Floats) -> Floats:
    """For a discretised process, somewhat beyond where capital would rest if the extreme shocks lasted for ever."""
    steady = problem.steady_state[0]
    if not problem.process:
        return steady * np.array(_GOMME_RANGE)
    reach = _WIDENING * np.log(z.max()) / (1 - problem.alpha) + _LEAST_REACH
    return steady * np.exp([-reach, reach])


def _check_feasible(problem: BellmanForm, lowest: float, worst: float) -> None:
    if worst * lowest**problem.alpha <= problem.delta * lowest:
        raise InputError(
            f"At the lowest capital, {lowest:.6g}, output cannot keep the stock on the grid and leave anything to "
            "consume. Lower it.",
            "lowest",
        )


def first_policy(problem: Discrete, start: float) -> tuple[Integers, Floats]:
    """The first guess and its rewards."""
    policy = problem.leading_to(start)
    return policy, problem.rewards(policy, problem.hours(policy))


def largest_change(new: Floats, old: Floats) -> float:
    change = float(np.abs(new - old).max())
    if not np.isfinite(change):
        raise Failure(Status.DIVERGED, "Utility overflows on this grid. Lower gamma, or raise the lowest capital.")
    return change


def warn_at_edges(problem: Discrete, policy: Integers, even: bool) -> None:
    """Only an `even` grid has its ends among the settings."""
    ends = ((0, "lowest", "Lower", 0.5), (len(problem.grid) - 1, "highest", "Raise", 2))
    for edge, name, remedy, factor in ends:
        if count := int((policy == edge).sum()):
            advice = f" ({name} = {factor * problem.grid[edge]:.3g})" if even else ""
            warn(
                f"The policy runs into the edge of the grid: it chooses the {name} capital, {problem.grid[edge]:.6g}, "
                f"in {count} of {policy.size} states. {remedy} it{advice}, or use more points."
            )

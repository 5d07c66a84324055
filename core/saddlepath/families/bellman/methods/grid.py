"""What the Bellman methods share: the grid, the chain, and the checks on them."""

import functools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.errors import InputError
from saddlepath.base.fields import choice, integer, numbers, real, text
from saddlepath.base.limits import require_memory
from saddlepath.base.runtime import warn
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Method, Solution, Step
from saddlepath.families.bellman.form import BellmanForm, Discrete, GridPolicy, InterpolatedPolicy
from saddlepath.families.fitting import start_field
from saddlepath.numerics.markov import rouwenhorst, tauchen

_POINTS, _STATES = 200, 9
_CHAINS = {"rouwenhorst": rouwenhorst, "tauchen": tauchen}
_DISCRETISED = {"discretisation": list(_CHAINS)}


@dataclass(frozen=True, kw_only=True)
class GridMethod(TestPath, Method[BellmanForm]):
    form = BellmanForm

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
        assert problem.euler
        logs, transition = _CHAINS[str(self.discretisation)](
            self.states, problem.euler.rho, problem.euler.shock_factor.item()
        )
        return np.exp(logs), transition

    def _own_grid(self) -> Floats | None:
        if self.grid is None:
            return None
        grid = np.concatenate(numbers("grid", self.grid))
        if len(grid) < 2 or grid[0] <= 0 or (np.diff(grid) <= 0).any():
            raise InputError("grid must have two or more positive numbers, each above the one before.", "grid")
        if self.points not in (None, len(grid)):
            raise InputError(f"grid has {len(grid)} points, not {self.points}. Leave points empty.", "points")
        return grid

    def resolved(self, problem: BellmanForm) -> Self:
        if problem.euler:
            states = (self.states or _STATES) if problem.euler.shock_factor.any() else 1
            settings = replace(self, discretisation=self.discretisation or "rouwenhorst", states=states)
        elif self.discretisation or self.states:
            field = "states" if self.states else "discretisation"
            raise InputError(f"This model has its own chain, so {field} has no use. Leave it empty.", field)
        else:
            settings = self
        steady, z, own = problem.steady_state[0], settings._chain(problem)[0], self._own_grid()
        reach = 1.25 * np.log(z.max()) / (1 - problem.alpha) + 0.05
        low, high = (
            steady * (np.exp([-reach, reach]) if problem.euler else np.array([0.25, 2]))
            if own is None
            else own[[0, -1]]
        )
        if own is None:
            low, high = self.lowest or low, self.highest or high
        settings = replace(
            settings,
            points=(self.points or _POINTS) if own is None else len(own),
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
        return kind(discrete, policy, arrays["value"], *map(arrays.get, ("hours", "population", "sampled")))


@functools.lru_cache(maxsize=12)
def _discrete(settings: GridMethod, problem: BellmanForm) -> Discrete:
    own = settings._own_grid()
    grid = np.linspace(settings.lowest, settings.highest, settings.points) if own is None else own
    return Discrete(problem, grid, *settings._chain(problem))


def _check_feasible(problem: BellmanForm, lowest: float, worst: float) -> None:
    if worst * lowest**problem.alpha <= problem.delta * lowest:
        raise InputError(
            f"At the lowest capital, {lowest:.6g}, output cannot keep the stock on the grid and leave anything to "
            "consume. Lower it.",
            "lowest",
        )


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

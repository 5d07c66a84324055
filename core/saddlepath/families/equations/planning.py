"""A planner with one stock and one autoregressive state, solved globally (Holden 2016, appendices F and G).

The grids and the exact integration of a piecewise linear function are the paper's. The paper iterates on the value
function, and this on its slope, which gives the same policy without a numerical maximisation.

Steps, with a the state, k the stock and W(a, k′) = β E[V_k(a′, k′) | a].
1. Start from the marginal value V_k of the model without its bounds.
2. Take its expectation W, exactly, as that of a function that is piecewise linear in the normal variable a′.
3. At each point of the grid, let the planner choose k′ given W, which gives a new V_k.
4. Go back to step 2 until W stops changing: first on a coarser grid, and from that solution on the fine one.

The value itself then follows from its slope. With k₀ a fixed stock, u the period's utility and k′ the choice,

    V(a, k) = u + β E[V(a′, k₀) | a] + ∫ W(a, x) dx,    the integral running from k₀ to k′.

At k = k₀ that is a linear system for V(a, k₀), with one equation for each state of the grid.
"""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, Status
from saddlepath.base.runtime import checkpoint, showing
from saddlepath.contracts.model import Form
from saddlepath.families.equations.form import EquationForm, Paths, Yardstick
from saddlepath.numerics.interpolation import between_rows, interpolate_rows, normal_weights

STATE_POINTS, STOCK_POINTS, TOLERANCE = 256, 1024, 1e-6
_FINE = STATE_POINTS, STOCK_POINTS
_DEVIATIONS = 4  # of the state, that the grid spans on each side of its mean
_COARSER, _COARSEST = 4, (32, 64)  # the first grid has a quarter of the points on each axis, but at least these
_ROWS_IN_CACHE = 64  # a block of the grid that stays in the processor's cache
_SHOWN_STATES = 16  # as many curves as the paper draws
_MOST_ITERATIONS = 3000
_BATCH = 2000
_REMEMBERED = 8
_lock = threading.Lock()
_yardsticks: dict["Planner", "MarginalValues"] = {}


class Choice(NamedTuple):
    """The slope of the value function in the stock, and the levels of the model's variables."""

    marginal_value: Floats
    levels: Callable[[], dict[str, Floats]]


class Planner(Yardstick, ABC):
    """The state is the variable `driver`."""

    stock: str
    betta: float
    rho: float

    @property
    def mean(self) -> float:
        return 0.0

    @abstractmethod
    def stock_range(self) -> tuple[float, float]: ...

    def stock_slope(self, stock: Floats) -> Floats:
        """The derivative of the stock's level in the variable `stock`, which may be its log."""
        return np.ones_like(stock)

    @abstractmethod
    def utility(self, levels: Mapping[str, Floats]) -> Floats:
        """Of one period, given the levels of the model's variables in it."""

    @abstractmethod
    def first_guess(self, state: Floats, stock: Floats) -> Floats:
        """The marginal value without the bounds."""

    @abstractmethod
    def chooser(self, state: Floats, stock: Floats, grid: Floats) -> Callable[[Floats], Choice]:
        """`state` is a column, and `stock` has a rising row for each state. The function takes the discounted expected
        marginal value of each stock on `grid`, with a row for each state.
        """

    def exact(self, now: Mapping[str, Floats], before: Mapping[str, Floats]) -> Floats:
        with showing("running the yardstick"):
            while not _lock.acquire(timeout=0.05):
                checkpoint()
            try:
                solved = _yardsticks.get(self) or deque(iterate(self, _FINE, TOLERANCE), 1)[0][0]
            finally:
                _lock.release()
        return solved.decide(now[self.driver], before[self.stock])[self.variable]


@dataclass(frozen=True, eq=False)
class PlanningForm(Form):
    title = "a planner's problem in one stock and one state"

    planner: Planner
    equations: EquationForm


class PlannedFunctions(NamedTuple):
    """The value function and the planner's `variable`, with a row for each state and a column for each stock held."""

    states: Floats
    stocks: Floats
    value: Floats
    policy: Floats


class PlannedPaths(Paths, ABC):
    """A planner's choices. On the judge's batch grid they are the yardstick, and so have no distance from it."""

    is_yardstick: bool

    @abstractmethod
    def functions(self) -> PlannedFunctions: ...


class MarginalValues(NamedTuple):
    """The discounted expected marginal value, by this period's state and the stock that is chosen."""

    planner: Planner
    expected: Floats

    def grids(self) -> tuple[Floats, Floats]:
        planner = self.planner
        reach = _DEVIATIONS * planner.sig / np.sqrt(1 - planner.rho**2)
        states = np.linspace(planner.mean - reach, planner.mean + reach, len(self.expected))
        return states, np.linspace(*planner.stock_range(), self.expected.shape[1])

    def decide(self, state: Floats, stock: Floats) -> dict[str, Floats]:
        states, grid = self.grids()
        parts = []
        for start in range(0, max(len(state), 1), _BATCH):
            batch, held = state[start : start + _BATCH], stock[start : start + _BATCH]
            parts.append(
                self.planner.chooser(batch[:, None], held[:, None], grid)(
                    between_rows(states, self.expected, batch)
                ).levels()
            )
        return {name: np.concatenate([part[name][:, 0] for part in parts]) for name in parts[0]}

    def _value_less_base(self, states: Floats, stocks: Floats) -> tuple[Floats, dict[str, Floats]]:
        """u + ∫ W and the choices, with a row for each state and a column for each stock. k₀ is mid-grid."""
        planner, (grid_states, grid) = self.planner, self.grids()
        expected = between_rows(grid_states, self.expected, states)
        levels = planner.chooser(states[:, None], np.tile(stocks, (len(states), 1)), grid)(expected).levels()
        slopes = expected * planner.stock_slope(grid)
        up_to_choice = _integrate_rows(levels[planner.stock], grid, slopes)
        up_to_base = _integrate_rows(np.full((len(states), 1), grid.mean()), grid, slopes)
        return planner.utility(levels) + up_to_choice - up_to_base, levels

    def functions(self) -> PlannedFunctions:
        """At evenly spaced states from the lowest of the grid to the highest, as in Holden's Figures 3 to 6."""
        planner, (grid_states, grid) = self.planner, self.grids()
        weights = _discounted_weights(planner, grid_states, grid_states)
        flow, _ = self._value_less_base(grid_states, grid.mean(keepdims=True))
        base_value = np.linalg.solve(np.eye(len(weights)) - weights, flow)
        states = np.linspace(grid_states[0], grid_states[-1], _SHOWN_STATES)
        stocks = np.linspace(grid[0], grid[-1], min(len(grid), STOCK_POINTS))
        flow, levels = self._value_less_base(states, stocks)
        value = flow + _discounted_weights(planner, grid_states, states) @ base_value
        return PlannedFunctions(states, stocks, value, levels[planner.variable])


def _integrate_rows(ends: Floats, grid: Floats, values: Floats) -> Floats:
    """For each row, the integral of its piecewise linear function from the start of a uniform grid to its `ends`."""
    step = grid[1] - grid[0]
    areas = step * (values[:, 1:] + values[:, :-1]) / 2
    up_to_knots = np.cumsum(areas, axis=1) - areas
    knot = np.clip(np.nan_to_num((ends - grid[0]) / step), 0, len(grid) - 2).astype(int)
    left, right = np.take_along_axis(values, knot, 1), np.take_along_axis(values, knot + 1, 1)
    rest = ends - grid[knot]
    return np.take_along_axis(up_to_knots, knot, 1) + rest * left + rest**2 * (right - left) / (2 * step)


def _discounted_weights(planner: Planner, grid_states: Floats, states: Floats) -> Floats:
    """They turn a function on the grid of states into β times its expectation, given each of `states`."""
    means = planner.mean + planner.rho * (states - planner.mean)
    weights = planner.betta * normal_weights(grid_states, means, planner.sig)
    weights[np.abs(weights) < 1e-17] = 0.0  # subnormal numbers would slow the product down
    return weights


def _on_grid(
    planner: Planner, shape: tuple[int, int], coarser: MarginalValues | None
) -> Iterator[tuple[Floats, float]]:
    states, grid = MarginalValues(planner, np.empty(shape)).grids()
    weights = _discounted_weights(planner, states, states)
    stocks = np.tile(grid, (len(states), 1))
    if coarser is None:
        start: Floats = weights @ planner.first_guess(states[:, None], stocks)
    else:
        start = interpolate_rows(stocks, coarser.grids()[1], between_rows(coarser.grids()[0], coarser.expected, states))
    blocks = [slice(row, row + _ROWS_IN_CACHE) for row in range(0, len(states), _ROWS_IN_CACHE)]
    choosers = [planner.chooser(states[rows, None], stocks[rows], grid) for rows in blocks]
    expected, marginal = start, np.empty(shape)
    for _ in range(_MOST_ITERATIONS):
        checkpoint()
        for rows, choose in zip(blocks, choosers, strict=True):
            marginal[rows] = choose(expected[rows]).marginal_value
        earlier, expected = expected, weights @ marginal
        changes = [(np.abs(expected[rows] - earlier[rows]) / (1 + np.abs(expected[rows]))).max() for rows in blocks]
        yield expected, float(np.max(changes))


def iterate(planner: Planner, shape: tuple[int, int], tolerance: float) -> Iterator[tuple[MarginalValues, float]]:
    """Each iterate with its largest change, first on a coarser grid. At the default grid it is the yardstick."""
    coarse_rows = min(shape[0], max(shape[0] // _COARSER, _COARSEST[0]))
    coarse_columns = min(shape[1], max(shape[1] // _COARSER, _COARSEST[1]))
    table = None
    for grid_shape in dict.fromkeys([(coarse_rows, coarse_columns), shape]):
        for expected, change in _on_grid(planner, grid_shape, table):
            if not np.isfinite(change):
                raise Failure(Status.DIVERGED, "The marginal value is not finite on the grid. Try smaller shocks.")
            table = MarginalValues(planner, expected)
            yield table, change
            if change <= tolerance:
                break
        else:
            raise Failure(
                Status.ITERATION_LIMIT, f"The marginal value still moves after {_MOST_ITERATIONS} iterations."
            )
    if table and (shape, tolerance) == (_FINE, TOLERANCE):
        _yardsticks[planner] = table
        for old in list(_yardsticks)[:-_REMEMBERED]:
            _yardsticks.pop(old, None)

"""A solution's decision rule, as a function of named states."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, unknown_name
from saddlepath.contracts.method import Solution
from saddlepath.families.bellman.solutions import GridPolicy
from saddlepath.families.equations.form import Policy
from saddlepath.families.equations.methods.fine_grid import GridPaths
from saddlepath.families.growth.capital_rule import capital_rule
from saddlepath.families.growth.solutions import DecisionRule
from saddlepath.families.households.solutions import Stationary
from saddlepath.study.origins import AnyRecord, as_record, run_of


class Rule:
    """`states` gives the name of each state, and the value that it takes if a call leaves it out."""

    def __init__(self, states: Mapping[str, float], decide: Callable[[Floats], Mapping[str, Floats]]) -> None:
        """`decide` is given a row for each point and a column for each state."""
        self.states = {name: float(value) for name, value in states.items()}
        self._decide = decide

    def __call__(self, states: Mapping[str, ArrayLike] | None = None, /, **more: ArrayLike) -> dict[str, Floats]:
        try:
            given = dict({} if states is None else states, **more)
        except (TypeError, ValueError):
            example = next(iter(self.states), "k")
            raise InputError(f"Give the states by name, as in rule({{{example!r}: [1, 2]}}).") from None
        for name in given.keys() - self.states.keys():
            raise unknown_name("state", name, self.states)
        try:
            columns = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in (self.states | given).values()))
        except (TypeError, ValueError):
            raise InputError("Each state must be a number or an array of numbers, and their shapes must fit.") from None
        points = np.column_stack([column.ravel() for column in columns])
        if not np.isfinite(points).all():
            raise InputError("Some of these states are not finite numbers. Leave those points out.")
        try:
            with np.errstate(all="ignore"):
                decisions = self._decide(points)
        except Failure as failure:
            raise InputError(f"The rule cannot be evaluated at these states. {failure}") from None
        return {name: values.reshape(columns[0].shape)[()] for name, values in decisions.items()}

    def __repr__(self) -> str:
        return f"<decision rule of {', '.join(self.states)}>"


def decision_rule(record: AnyRecord) -> Rule:
    """The decision rule of a solved record, to call at states of your own.

    Call it with a dictionary or with keywords, each a number or an array. It returns a dictionary of arrays, in levels.
    Its attribute `states` names the states, with the values taken by those that are left out. A model file's are its
    lagged variables, such as "k(-1)", and this period's shocks; a perturbation is evaluated without pruning.
    Raises InputError for `bounds`, for a method that finds only a path or a steady state, and for every method on
    households but `stationary`.
    """
    record = as_record(record)
    if record.status != Status.SOLVED:
        raise InputError(f"This run has no decision rule, since it ended as {record.status}. {record.message}")
    run = run_of(record)
    assert run.job
    if rule := _rule_of(run.job.solution(run.history.steps[-1])):
        return rule
    raise InputError(
        f"{record.method} gives no decision rule to call: its answer is in the record's results. For a rule, use a "
        "method such as perturbation, galerkin or, for households, stationary."
    )


def _rule_of(solution: Solution) -> Rule | None:
    if capital := capital_rule(solution):
        return _for_capital(capital)
    if isinstance(solution, Policy):
        return _for_equations(solution)
    if isinstance(solution, GridPaths):
        return _for_planner(solution)
    if isinstance(solution, GridPolicy):
        problem = solution.problem
        tables = {"k_next": problem.grid[solution.policy], "value": solution.value}
        tables |= {"hours": solution.hours} if problem.form.labour else {}
        return _for_tables({"k": problem.form.steady_state[0], "shock": 0}, problem.grid, tables)
    if isinstance(solution, Stationary):
        steady = solution.steady
        states = {"a": float(steady.mass.sum(axis=0) @ steady.grid), "skill": 0}
        return _for_tables(states, steady.grid, steady.rule._asdict())
    return None


def _for_capital(rule: DecisionRule) -> Rule:
    """Every method on a growth model has these same states, whatever form it solved."""
    form = rule.form
    suffixes = [""] if form.stocks == 1 else [str(country) for country in range(1, form.stocks + 1)]

    def decide(points: Floats) -> dict[str, Floats]:
        if (points <= 0).any():
            raise InputError("Capital k and productivity z are in levels, and must be positive.")
        k, z = (np.ascontiguousarray(half) for half in np.hsplit(points, 2))
        k_next = rule.next_capital(k, z)
        decisions = {f"k_next{suffix}": column for suffix, column in zip(suffixes, k_next.T, strict=True)}
        return decisions | {"c": form.consumption(k, z, k_next)[:, 0]}

    resting = {"k": form.steady_capital, "z": 1.0}
    return Rule({name + suffix: value for name, value in resting.items() for suffix in suffixes}, decide)


def _for_equations(policy: Policy) -> Rule:
    system, lags = policy.system, len(policy.system.states)
    states = dict(zip(system.state_names(), policy.steady_state[system.states], strict=True))

    def decide(points: Floats) -> dict[str, Floats]:
        return policy.form.by_variable(policy.decide(points[:, :lags], points[:, lags:]).T)

    return Rule(states | dict.fromkeys(system.equations.shocks, 0.0), decide)


def _for_planner(solution: GridPaths) -> Rule:
    table, resting = solution.table, solution.form.by_variable(solution.steady_state)
    driver, stock = table.planner.driver, table.planner.stock
    states = {driver: resting[driver], f"{stock}(-1)": resting[stock]}

    def decide(points: Floats) -> dict[str, Floats]:
        for name, values, grid in zip(states, points.T, table.grids(), strict=True):
            _require_on_grid(name, values, grid)
        return table.decide(*np.ascontiguousarray(points.T))

    return Rule(states, decide)


def _for_tables(states: Mapping[str, float], grid: Floats, tables: Mapping[str, Floats]) -> Rule:
    """The first state lies on `grid`, and the second counts the tables' rows from 0."""
    return Rule(states, partial(_interpolated, list(states), grid, tables))


def _interpolated(names: list[str], grid: Floats, tables: Mapping[str, Floats], points: Floats) -> dict[str, Floats]:
    stock, rows = points.T
    _require_on_grid(names[0], stock, grid)
    count = len(next(iter(tables.values())))
    if not np.isin(rows, np.arange(count)).all():
        raise InputError(f"{names[1]} counts the states of a Markov chain. Use a whole number from 0 to {count - 1}.")
    decisions: dict[str, Floats] = {name: np.empty(len(points)) for name in tables}
    for row in np.unique(rows).astype(int):
        for name, table in tables.items():
            decisions[name][rows == row] = np.interp(stock[rows == row], grid, table[row])
    return decisions


def _require_on_grid(name: str, values: Floats, grid: Floats) -> None:
    if ((values < grid[0]) | (values > grid[-1])).any():
        raise InputError(f"{name} lies outside the solution's grid. Keep it between {grid[0]:.6g} and {grid[-1]:.6g}.")

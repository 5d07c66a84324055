"""Evaluates expressions with NumPy, so that a new model needs no compiler.

Every node has a row in one table, with a column for each point. Nodes of equal depth and operation lie
together, and one call computes them all.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.limits import require_memory
from saddlepath.numerics.symbolic.graph import Node, Symbol, mask_of, topological_order
from saddlepath.numerics.symbolic.operations import COMPARISONS, OPERATIONS

# The value of a symbol that is not an unknown: one number, or one for each point.
Lookup: TypeAlias = Callable[[Symbol], Any]
_Call: TypeAlias = tuple[Callable[..., Any], list[Any], Any]

# With more points than this, gathering rows costs more than calling NumPy for each node.
_MOST_GATHERED_POINTS = 200


class Program:
    """With `invariant`, the nodes that depend on no unknown are evaluated only when the other symbols are given."""

    def __init__(self, outputs: Sequence[Node], unknowns: Sequence[Node] = (), invariant: bool = True) -> None:
        varying = mask_of(unknowns) if invariant else -1
        given = set(unknowns)
        nodes = [node for node in topological_order(outputs) if node not in given]
        numbers = [node for node in nodes if node.op == "number"]
        symbols = [node for node in nodes if node.op == "symbol"]

        def batch(node: Node) -> tuple[bool, int, str]:
            return bool(node.mask & varying), node.depth, node.op

        computed = sorted((node for node in nodes if node.arguments), key=batch)
        row = {node: at for at, node in enumerate([*unknowns, *numbers, *symbols, *computed])}
        self.rows, self.unknowns = len(row), len(unknowns)
        self.numbers = np.array([node.value for node in numbers])
        self.symbols: list[tuple[int, Symbol]] = [(row[node], node.value) for node in symbols]
        self.outputs = np.array([row[node] for node in outputs], dtype=np.int64)
        self.constant = not mask_of(outputs) & mask_of(unknowns)
        self.once: list[_Call] = []
        self.each_time: list[_Call] = []
        for (varies, _, op), group in itertools.groupby(computed, batch):
            members = list(group)
            columns = zip(*(member.arguments for member in members), strict=True)
            arguments = [np.array([row[argument] for argument in column]) for column in columns]
            target = slice(row[members[0]], row[members[-1]] + 1)
            (self.each_time if varies else self.once).append((OPERATIONS[op], arguments, target))

    def given(self, lookup: Lookup, points: int | None = None) -> "Evaluation":
        return Evaluation(self, lookup, points)


class Evaluation:
    """A program with its own table, for one thread. Without `points`, each value is a single number."""

    def __init__(self, program: Program, lookup: Lookup, points: int | None) -> None:
        require_memory(8 * program.rows * (points or 1), f"Evaluating the model at {points} points", "Use fewer.")
        self._program = program
        self._table = np.empty(program.rows if points is None else (program.rows, points))
        self._table[program.unknowns : program.unknowns + len(program.numbers)].T[...] = program.numbers
        gathered = points is None or points <= _MOST_GATHERED_POINTS
        self._once, self._each_time = (
            calls if gathered else _node_by_node(calls) for calls in (program.once, program.each_time)
        )
        self.update(lookup)

    def update(self, lookup: Lookup) -> None:
        for row, symbol in self._program.symbols:
            self._table[row] = lookup(symbol)
        self._run(self._once)

    def __call__(self, unknowns: Floats | None = None) -> Floats:
        """A row for each output, from a row for each unknown."""
        if unknowns is not None:
            self._table[: self._program.unknowns] = unknowns
        self._run(self._each_time)
        return self._table[self._program.outputs]

    def _run(self, calls: list[_Call]) -> None:
        table = self._table
        for function, arguments, target in calls:
            if len(arguments) == 1:
                function(table[arguments[0]], out=table[target])
            else:
                function(table[arguments[0]], table[arguments[1]], out=table[target])


def _node_by_node(calls: list[_Call]) -> list[_Call]:
    return [
        (function, rows, target)
        for function, arguments, targets in calls
        for target, *rows in zip(range(targets.start, targets.stop), *(a.tolist() for a in arguments), strict=True)
    ]


def evaluate(outputs: Sequence[Node], lookup: Lookup, points: int | None = None) -> Floats:
    """For expressions that are evaluated once in a while."""
    if not outputs:
        return np.empty(0 if points is None else (0, points))
    return outputs[0].graph.remember(Program, tuple(outputs)).given(lookup, points)()


def _schedule(outputs: tuple[Node, ...]) -> list[tuple[Node, list[Node]]]:
    """Each node after its arguments, with those of them that nothing later needs."""
    needed, schedule = set(outputs), []
    for node in reversed(topological_order(outputs)):
        schedule.append((node, list(set(node.arguments) - needed)))
        needed.update(node.arguments)
    return schedule[::-1]


def broadcast(outputs: Sequence[Node], lookup: Lookup) -> list[Any]:
    """Where symbols differ in shape. Each node is computed only along the axes that its own symbols have."""
    values: dict[Node, Any] = {}
    for node, spent in outputs[0].graph.remember(_schedule, tuple(outputs)) if outputs else ():
        if node.arguments:
            value = OPERATIONS[node.op](*map(values.__getitem__, node.arguments))
            values[node] = value.astype(float) if node.op in COMPARISONS else value
        else:
            values[node] = lookup(node.value) if node.op == "symbol" else node.value
        for argument in spent:
            del values[argument]
    return [values[node] for node in outputs]

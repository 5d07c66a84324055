"""Block-triangular form of a system of equations (Dulmage and Mendelsohn)."""

from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from saddlepath.base.arrays import Integers


class Block(NamedTuple):
    equations: tuple[int, ...]
    unknowns: tuple[int, ...]


def _alternating_reach(pattern: Any, partner: Integers, starts: Integers) -> tuple[list[int], list[int]]:
    """The rows reached from the rows `starts` by way of any column and its matched row, and those columns."""
    rows, columns, stack = set(starts.tolist()), set(), starts.tolist()
    while stack:
        row = stack.pop()
        for column in pattern.indices[pattern.indptr[row] : pattern.indptr[row + 1]].tolist():
            columns.add(column)
            if (other := int(partner[column])) not in rows:
                rows.add(other)
                stack.append(other)
    return sorted(rows), sorted(columns)


def triangular_blocks(places: Integers, shape: tuple[int, int]) -> list[Block]:
    """Blocks in the order in which they can be solved, given the (equation, unknown) places that are filled.

    If the system is structurally singular, the first has spare equations or the last has spare unknowns.
    """
    from scipy.sparse import csgraph, csr_array

    pattern = csr_array((np.ones(len(places)), tuple(places.T.astype(np.int32))), shape=shape)
    unknown_of = csgraph.maximum_bipartite_matching(pattern, perm_type="column")
    equation_of = np.full(shape[1], -1)
    equation_of[unknown_of[unknown_of >= 0]] = np.flatnonzero(unknown_of >= 0)
    over = Block(*map(tuple, _alternating_reach(pattern, equation_of, np.flatnonzero(unknown_of < 0))))
    under = Block(*map(tuple, _alternating_reach(pattern.T.tocsr(), unknown_of, np.flatnonzero(equation_of < 0))[::-1]))

    square = np.setdiff1d(np.arange(shape[0]), over.equations + under.equations)
    needs = pattern[square][:, unknown_of[square]]
    count, label = csgraph.connected_components(needs, connection="strong")
    order = TopologicalSorter[int](dict.fromkeys(range(count), ()))
    for later, earlier in set(zip(*(label[ends].tolist() for ends in needs.nonzero()), strict=True)):
        if later != earlier:
            order.add(later, earlier)
    members = [square[label == block] for block in order.static_order()]
    blocks = [Block(tuple(rows.tolist()), tuple(np.sort(unknown_of[rows]).tolist())) for rows in members]
    return [block for block in (over, *blocks, under) if block.equations or block.unknowns]

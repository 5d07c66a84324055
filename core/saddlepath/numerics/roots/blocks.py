"""Block-triangular form of a system of equations (Dulmage and Mendelsohn).

Problem. Order equations and unknowns into blocks, as small as can be, of which each needs only the earlier ones.

Steps.
1. Match as many equations as possible each with an unknown of its own.
2. Set apart what an unmatched equation reaches (overdetermined) and what an unmatched unknown does (underdetermined).
3. In the square rest, let an equation need those whose matched unknowns it reads. Equations that need each other,
   a strongly connected component, form a block.
4. Sort the blocks so that each comes after those that it needs.
"""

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

    unknown_of = csgraph.maximum_bipartite_matching(pattern, perm_type="column")  # step 1; −1 for none
    equation_of = np.full(shape[1], -1)
    equation_of[unknown_of[unknown_of >= 0]] = np.flatnonzero(unknown_of >= 0)

    equations, unknowns = _alternating_reach(pattern, equation_of, np.flatnonzero(unknown_of < 0))  # step 2
    over = Block(tuple(equations), tuple(unknowns))
    unknowns, equations = _alternating_reach(pattern.T.tocsr(), unknown_of, np.flatnonzero(equation_of < 0))
    under = Block(tuple(equations), tuple(unknowns))

    square = np.setdiff1d(np.arange(shape[0]), over.equations + under.equations)  # step 3
    needs = pattern[square][:, unknown_of[square]]
    count, label = csgraph.connected_components(needs, connection="strong")

    order = TopologicalSorter[int](dict.fromkeys(range(count), ()))  # step 4
    for later, earlier in set(zip(*(label[ends].tolist() for ends in needs.nonzero()), strict=True)):
        if later != earlier:
            order.add(later, earlier)
    members = [square[label == block] for block in order.static_order()]
    blocks = [Block(tuple(rows.tolist()), tuple(np.sort(unknown_of[rows]).tolist())) for rows in members]
    return [block for block in (over, *blocks, under) if block.equations or block.unknowns]

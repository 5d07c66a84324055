"""Which of a model's variables only follow shocks, whatever people choose."""

import numpy as np

from saddlepath.families.equations.expected import expected
from saddlepath.language.one_period import OnePeriod
from saddlepath.language.statements import VARIABLE
from saddlepath.numerics.roots.blocks import Block, triangular_blocks


def exogenous_blocks(system: OnePeriod) -> list[Block]:
    """The square blocks that have no leads and read only themselves and earlier such blocks, in that order."""
    symbols = [[node.value for node in residual.symbols()] for residual in expected(system).written]
    variables = [{symbol.index for symbol in row if symbol.kind == VARIABLE} for row in symbols]
    entries = np.array([(row, column) for row, columns in enumerate(variables) for column in columns]).reshape(-1, 2)
    blocks, exogenous = [], set[int]()
    for block in triangular_blocks(entries, (system.size, system.size)):
        square = len(block.equations) == len(block.unknowns)
        closed = all(variables[row] <= exogenous.union(block.unknowns) for row in block.equations)
        looks_ahead = any(symbol.shift > 0 for row in block.equations for symbol in symbols[row])
        if square and closed and not looks_ahead:
            blocks.append(block)
            exogenous.update(block.unknowns)
    return blocks

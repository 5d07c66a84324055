import numpy as np
import pytest

from saddlepath.numerics.roots.blocks import triangular_blocks
from saddlepath.numerics.roots.staircase import Staircase
from saddlepath.numerics.symbolic.functions import Devices, VectorFunction
from saddlepath.numerics.symbolic.graph import Graph
from saddlepath.numerics.symbolic.operations import FUNCTIONS


@pytest.mark.parametrize("seed", range(30))
def test_the_staircase_solve_equals_a_dense_one(seed):
    chance = np.random.default_rng(seed)
    width, periods = chance.integers(1, 7), 2 * chance.integers(1, 6)
    filled = chance.random((width, 3 * width)) < 0.4
    if seed % 3:
        filled[:, width : 2 * width] |= np.eye(width, dtype=bool)
    else:  # no period can be solved with its own equations
        filled[:, width : 2 * width] = False
        filled |= np.tile(np.eye(width, dtype=bool), 3) & np.repeat([True, False, True], width)
    rows, columns = np.nonzero(filled)
    ending = chance.normal(size=(width, width)) * (seed % 2)
    staircase = Staircase(rows, columns, chance.normal(size=(periods, len(rows))), ending)
    matrix, f = staircase.matrix.toarray(), chance.normal(size=width * periods)
    assert matrix @ staircase.newton(f) == pytest.approx(f, abs=1e-12 * np.linalg.cond(matrix))
    assert staircase.damped(f, 0.3) == pytest.approx(
        np.linalg.solve(matrix.T @ matrix + 0.3 * np.eye(len(f)), f @ matrix)
    )


@pytest.mark.parametrize("seed", range(30))
def test_blocks_cover_the_system_and_use_only_earlier_unknowns(seed):
    chance = np.random.default_rng(seed)
    pattern = chance.random((12, 12 - seed % 2)) < 0.1
    if seed % 3:
        pattern |= np.eye(*pattern.shape, dtype=bool)[chance.permutation(12)]
    blocks, known = triangular_blocks(np.argwhere(pattern), pattern.shape), []
    for block in blocks:
        known += block.unknowns
        assert set(np.nonzero(pattern[list(block.equations)])[1]) <= set(known)
    assert sorted(known) == list(range(pattern.shape[1]))
    assert sorted(row for block in blocks for row in block.equations) == list(range(12))


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("points", [None, 3, 300])
def test_symbolic_derivatives_equal_differences(name, points):
    graph = Graph()
    x, y = graph.symbol("x", 0), graph.symbol("x", 1)
    inner = x * y + (1 if name == "acosh" else 0)
    expressions = [inner.call(name) / (x + 2) - y**x, x.call("max", y * y).call("min", -y + 1)]
    at = np.random.default_rng(0).uniform(0.2, 0.8, (2, points) if points else 2)
    exact, rough = (
        VectorFunction(expressions, [x, y], None, points, Devices(each)).slopes(at) for each in (True, False)
    )
    assert exact == pytest.approx(rough, abs=1e-7)

"""QNSD's weight on steepest descent, and the constant entries of a numerical Jacobian."""

import numpy as np
import pytest

from saddlepath import solve
from saddlepath.numerics.roots.steps import weighted_qnsd
from saddlepath.numerics.roots.system import DenseJacobian, Iterate, System
from saddlepath.numerics.symbolic.program import Program

FILES = {
    "m.mod": """var a b c d; parameters p; p = 2;
model; a + b + c + d^3 = 4; a - p*b + c = 0; a - c + d = 1; a + b - c - d = 0; end;
initval; a = 3; b = 2; c = 0; d = 3; end; steady;"""
}


@pytest.mark.parametrize("weight", [0, 0.3, 1e6])
def test_the_direction_is_the_slides(weight):
    matrix, x = np.array([[2.0, 1], [0, 0.5]]), np.array([1.0, -3])
    system = System(lambda x: matrix @ x, lambda _: DenseJacobian(matrix))
    moved = weighted_qnsd(weight)(system, Iterate(x, matrix @ x), DenseJacobian(matrix))
    direction = np.linalg.solve(matrix.T @ matrix + weight * np.eye(2), matrix.T @ matrix @ x)
    assert x - moved.x == pytest.approx(moved.length * direction)


def test_a_heavier_weight_takes_more_steps_to_the_same_root():
    light, heavy = (
        solve("m.mod", "steady-state", settings={"solver": "qnsd", "descent_weight": weight}, files=FILES)
        for weight in (0, 1)
    )
    assert light.iterations < heavy.iterations
    assert list(heavy.results["steady_state"].values()) == pytest.approx([1, 1, 1, 1])


def test_constant_entries_are_differenced_once(monkeypatch):
    calls, evaluate, counts = [], Program.given, {}

    def counting(program, *given):
        bound = evaluate(program, *given)
        call = type(bound).__call__
        bound.__class__ = type("Counted", (type(bound),), {"__call__": lambda *args: calls.append(1) or call(*args)})
        return bound

    monkeypatch.setattr(Program, "given", counting)
    for invariant in (False, True):
        calls.clear()
        settings = {"solver": "newton", "jacobian": "numerical", "invariant": invariant}
        record = solve("m.mod", "steady-state", settings=settings, files=FILES)
        assert list(record.results["steady_state"].values()) == pytest.approx([1, 1, 1, 1])
        counts[invariant] = len(calls), record.iterations
    (plain, iterations), (saving, same) = counts[False], counts[True]
    # Three of the four columns are constant, and each costs two evaluations.
    assert iterations == same > 3 and plain - saving >= 6 * (iterations - 1)

import numpy as np
import pytest

from saddlepath.numerics.anderson import Anderson


@pytest.mark.parametrize("seed", range(5))
def test_solves_a_linear_map_that_damping_cannot_in_one_step_for_each_dimension(seed):
    random = np.random.default_rng(seed)
    slope, answer = np.diag([2.5, -1.5, 0.9, 0.3]) + 0.1 * random.normal(size=(4, 4)), random.normal(size=4)
    anderson, x = Anderson(memory=5, mixing=0.5), np.zeros(4)
    for _ in range(5):
        residual = slope @ (x - answer) + answer - x
        correction = anderson.correction(x, residual)
        x = x + 0.5 * residual + (0 if correction is None else correction)
    np.testing.assert_allclose(x, answer, atol=1e-7)

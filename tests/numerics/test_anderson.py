import numpy as np
import pytest

from saddlepath.numerics.anderson import Anderson, fixed_point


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


def test_a_long_iteration_reaches_the_plain_fixed_point_in_fewer_steps():
    answer = np.random.default_rng(0).normal(size=(200, 100))
    slopes = np.linspace(0.5, 0.98, 100)

    def image(x):
        following = answer + slopes * np.tanh(x - answer)
        return following, np.abs(following - x).max()

    counts = []
    for memory in (0, 8):
        iterates = enumerate(fixed_point(image, answer + 0.5, np.ones(100), memory))
        count, found = next((count, x) for count, (x, change) in iterates if change < 1e-11)
        np.testing.assert_allclose(found, answer, atol=1e-8)
        counts.append(count)
    assert counts[1] < counts[0] / 4

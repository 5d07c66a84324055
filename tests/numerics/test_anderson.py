import numpy as np
import pytest

from saddlepath.numerics.anderson import Anderson, Safeguarded, Safeguards, fixed_point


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


def corrections(accelerator, errors):
    """Whether each of some iterations with these errors was accelerated, or else the point that it retreated to."""
    outcomes = []
    for count, error in enumerate(errors):
        retreat = accelerator.review(f"point {count}", error)
        x = np.array([float(count)])
        outcomes.append(retreat or accelerator.accelerate(x, np.cos(x), lambda _: "accelerated", f"plain {count}"))
    return outcomes


def test_a_setback_undoes_the_last_accelerated_step():
    accelerator = Safeguarded(Anderson(3, 1.0), Safeguards("plain", setback=5))
    assert corrections(accelerator, [1, 0.5, 3, 9, 8]) == [
        "plain 0",
        "accelerated",
        "plain 1",
        "plain 3",
        "accelerated",
    ]


def test_a_retreat_to_the_best_point_pauses_acceleration_and_is_rationed():
    accelerator = Safeguarded(Anderson(3, 1.0), Safeguards("best", setback=5, most_retreats=1))
    outcomes = corrections(accelerator, [1, 0.5, 3, 0.5, 0.4, 9])
    assert outcomes == ["plain 0", "accelerated", "point 1", "plain 3", "plain 4", "accelerated"]


def test_a_stale_memory_is_cleared():
    accelerator = Safeguarded(Anderson(3, 1.0), Safeguards(stale=1))
    assert corrections(accelerator, [1, 2, 2, 1]) == ["plain 0", "accelerated", "plain 2", "accelerated"]

import numpy as np
import pytest

from saddlepath.study.spec import RunSpec, prepare

COARSE = {"points": 256, "state_points": 32, "periods": 5}


def functions(model, parameters):
    """Without a judge, which would solve on the default grid too."""
    job = prepare(RunSpec(model, "fine-grid", parameters, COARSE))
    *_, last = job.method.steps(job.problem)
    return job.solution(last).results()["functions"]


def test_with_a_floor_that_never_binds_they_are_the_closed_forms_of_appendix_f():
    found = functions("capital-floor", {"theta": 0.01})
    alpha, beta, nu, rho = 0.3, 0.99, 2, 0.95
    a, k, kept = found["states"][:, None], found["stocks"], 1 - alpha * beta
    log_hours = np.log((1 - alpha) / kept) / (1 + nu)
    constant = np.log(kept) + ((1 - alpha) * (log_hours - 1 / (1 + nu)) + alpha * beta * np.log(alpha * beta)) / kept
    value = constant / (1 - beta) + alpha / kept * k + a / (kept * (1 - beta * rho))
    assert found["value"] == pytest.approx(value, abs=1e-3)
    assert found["policy"] == pytest.approx(np.log(kept) + a + alpha * k + (1 - alpha) * log_hours, abs=1e-4)


def test_the_value_of_bonds_is_the_mean_discounted_utility_of_simulated_paths():
    """With almost no risk, one path gives the mean. The middle two states lie either side of mean income."""
    found = functions("borrowing-limit", {"sig": 1e-4})
    stocks, spending, value = found["stocks"], found["policy"][7:9].mean(axis=0), found["value"][7:9].mean(axis=0)
    interest = 1 / 0.99
    for start in (-15.0, -3.0, 2.0):
        bonds, total = start, 0.0
        for period in range(2000):
            x = np.interp(bonds, stocks, spending)
            bonds = interest * bonds + 0.5 - x
            total -= 0.99**period * (max(1 - x, 0) ** 2 + (interest - 1) * bonds**2) / 2
        assert np.interp(start, stocks, value) == pytest.approx(total, rel=2e-3)

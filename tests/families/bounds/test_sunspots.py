import numpy as np
import pytest

from saddlepath import solve

# x is 1, with w = 1 and y = 0; or 0, with w = 0 and y = 1/2. So ω prefers the bound if and only if 1/2 < 1/ω.
TWO_EQUILIBRIA = """var x; varexo e; model; x = max(0, 1.5*x - 0.5 + e); end;
initval; x = 1; end; shocks; var e; stderr 0.01; end;"""
CALM = {"size": 0, "periods": 24, "horizon": 1, "lookahead": 1, "equilibria": 1, "omega": 2}


@pytest.mark.parametrize("experiment", [{}, {"random": True, "size": 1, "shock_scale": 1e-6}], ids=["calm", "random"])
def test_each_periods_omega_chooses_its_equilibrium(solve_text, experiment):
    record = solve_text(TWO_EQUILIBRIA, "bounds", sunspots=True, **CALM | experiment)
    omega = np.array(record.results["omega"])
    assert 4 < (omega < 2).sum() < 20
    assert record.results["paths"]["x"] == pytest.approx(np.where(omega < 2, 0, 1), abs=1e-6), record.message


def test_the_draws_have_the_median_and_spread_asked_for_and_follow_their_seed():
    def run(seed):
        settings = {"sunspots": True, "omega": 10, "omega_spread": 0.5, "omega_seed": seed, "periods": 1000}
        return solve("nk-zlb", "bounds", settings=settings)

    first, again, other = run(0), run(0), run(1)
    logs = np.log10(first.results["omega"])
    assert [logs.mean(), logs.std()] == pytest.approx([1, 0.5], abs=0.05)
    assert first.results["omega"] == again.results["omega"] != other.results["omega"]
    assert first.results["paths"] == other.results["paths"]
    assert any("sunspots has no effect" in warning for warning in first.warnings)

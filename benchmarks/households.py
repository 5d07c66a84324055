"""Heterogeneous households beside the package sequence-jacobian, at equal grids and tolerances.

The peer's blocks are its own examples', at our calibrations, and are handed their grids ready made.
"""

from timing import best_cell, cell, each_in_turn, in_turn, report, report_row, seconds, seconds_and_megabytes  # isort: skip

from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import numpy as np
from sequence_jacobian import create_model, hetblocks, simple
from sequence_jacobian.examples import hank, krusell_smith

from saddlepath.families.households.block import Block, asset_grid
from saddlepath.families.households.methods.clearing import MASS_SHARE, RULE_SHARE
from saddlepath.study.spec import RunSpec, prepare

TOLERANCE, PERIODS = 1e-8, 300
INNER = {"backward_tol": RULE_SHARE * TOLERANCE, "forward_tol": MASS_SHARE * TOLERANCE, "backward_maxit": 50_000}
GRID = asset_grid(0.0, 200.0, 500)


@simple
def capital_demand(r, Z, L, alpha, delta):
    K = L * (alpha * Z / (r + delta)) ** (1 / (1 - alpha))
    Y = Z * K**alpha * L ** (1 - alpha)
    w = (1 - alpha) * Y / L
    return K, Y, w


def ours(model: str, method: str, **settings: object) -> Callable[[], object]:
    """The solver's own work, steady state included, without the judge."""
    job = prepare(RunSpec(model, method, {}, settings))
    return lambda: job.solution(list(job.method.steps(job.problem))[-1]).results()


def peer_problem(model: str) -> tuple[dict[str, Callable[[], object]], object, dict]:
    """Its ways to the steady state, by name; its dynamic model; and the unknowns and targets of that."""
    form = prepare(RunSpec(model, "stationary")).problem
    own = form.households
    given = {"a_grid": GRID, "e_grid": own.skills, "Pi": own.chain, "pi_e": own.shares, "eis": 1 / own.gamma, "Z": 1.0}
    if model == "hank":
        block = hetblocks.hh_labor.hh.add_hetinputs([hank.transfers, hank.wages]).add_hetoutputs([hank.labor_supply])
        shared = [block, hank.firm, hank.monetary, hank.fiscal, hank.mkt_clearing]
        resting, moving = create_model([*shared, hank.nkpc_ss]), create_model([*shared, hank.nkpc])
        given |= {"rstar": form.rate, "frisch": own.frisch, "B": form.bonds, "mu": form.markup, "kappa": form.kappa}
        given |= {"phi": form.phi, "Y": 1.0, "pi": 0.0}
        unknowns, solvers = {"beta": 0.986, "vphi": 0.8}, ("broyden_custom", "hybr")
        targets = {"asset_mkt": 0.0, "NE": 1.0}
        system = {"unknowns": ["w", "Y", "pi"], "targets": ["asset_mkt", "goods_mkt", "nkpc_res"]}
    else:
        block = hetblocks.hh_sim.hh.add_hetinputs([krusell_smith.income])
        resting = create_model([block, capital_demand, krusell_smith.mkt_clearing])
        moving = create_model([block, krusell_smith.firm, krusell_smith.mkt_clearing])
        given |= {"beta": own.beta, "alpha": form.alpha, "delta": form.delta, "L": 1.0}
        unknowns, solvers = {"r": (0.0, 0.9 * (1 / own.beta - 1))}, ("brentq", "toms748")
        targets = {"asset_mkt": 0.0}
        system = {"unknowns": ["K"], "targets": ["asset_mkt"]}
    solve = partial(resting.solve_steady_state, given, unknowns, targets, ttol=TOLERANCE, options={"hh": INNER})
    return {f"`{name}`": partial(solve, solver=name) for name in solvers}, moving, system


def race(own: Callable[[], object], peer: Callable[[], object], rounds: int = 3) -> list[float]:
    own(), peer()
    return in_turn([own, peer], rounds)


def households_alone(model: str, moving: object, rest: object) -> list[float]:
    """The rule and the distribution at the equilibrium prices, by plain iteration from a cold start on both sides."""
    job = prepare(RunSpec(model, "stationary"))
    households, prices = job.problem.at_rest(job.method.steady_state(job.problem).x)

    def own() -> float:
        block = Block(households, GRID)
        rule = block.stationary_rule(prices, block.first_consumption(prices), INNER["backward_tol"])
        return np.vdot(block.stationary_mass(rule.saving, block.first_mass(), INNER["forward_tol"]), rule.saving)

    def peer() -> float:
        return moving["hh"].steady_state(rest.toplevel, **INNER)["A"]

    with patch("saddlepath.families.households.block._MEMORY", 0):  # no setting turns Anderson's method off
        np.testing.assert_allclose(own(), peer(), rtol=1e-4)
        return in_turn([own, peer], 3)


def from_steady_state(model: str, method: str) -> Callable[[], object]:
    """Our work once the steady state is known."""
    job = prepare(RunSpec(model, method))
    steady = job.method.steady_state(job.problem)
    return lambda: job.solution(list(job.method.steps_from(job.problem, steady))[-1]).results()


def dynamics(model: str, rest: object, moving: object, system: dict) -> None:
    """Given the steady state on both sides, so that the gain in finding that is not counted again."""
    form = prepare(RunSpec(model, "stationary")).problem
    decay = form.rho ** np.arange(PERIODS)
    name, large = ("rstar", form.usual_shock * decay) if model == "hank" else ("Z", np.expm1(form.usual_shock * decay))
    linear = partial(moving.solve_impulse_linear, rest, inputs={name: form.sigma * decay}, **system)
    exact = partial(moving.solve_impulse_nonlinear, rest, inputs={name: large}, tol=TOLERANCE, verbose=False, **system)
    with patch("saddlepath.families.households.methods.fake_news._sampled_dates", every_date):
        same = cell(*race(from_steady_state(model, "sequence-space"), linear), "fake news at every date")
    best = cell(*race(from_steady_state(model, "sequence-space"), linear), "ours interpolates between dates")
    report_row(f"`{model}`, linear solution", same, best)
    no_peer = "none: ours always mixes its Newton steps, and the peer never does"
    report_row(f"`{model}`, nonlinear transition", no_peer, cell(*race(from_steady_state(model, "transition"), exact)))


def every_date(periods: int) -> tuple[list[int], np.ndarray]:
    return list(range(periods)), np.eye(periods)


def main() -> None:
    for model in ("aiyagari", "krusell-smith", "hank"):
        ways, moving, system = peer_problem(model)
        rest = moving.steady_state(next(iter(ways.values()))(), options={"hh": INNER})
        same = cell(*households_alone(model, moving, rest), "households at given prices")
        own = {"coarse start with Anderson": seconds(ours(model, "stationary"), 3)}
        report_row(f"`{model}`, steady state", same, best_cell(own, each_in_turn(ways, 1)))
        if model != "aiyagari":
            dynamics(model, rest, moving, system)

    for method in ("stationary", "sequence-space", "transition"):
        small, large = (seconds(ours("krusell-smith", method, points=points), 3) for points in (500, 4000))
        report(f"{method}, 8 times the points", f"{large / small:.1f} times the time", "10", large / small <= 10)
    for model, method in (("hank", "transition"), ("hank", "reiter"), ("krusell-smith", "krusell-smith")):
        _, megabytes = seconds_and_megabytes(f"import saddlepath; saddlepath.solve({model!r}, {method!r})")
        report(f"{model}, {method}", f"{megabytes:.0f} MB", "500 MB", megabytes < 500)


if __name__ == "__main__":
    main()

"""Bellman methods beside quantecon's DiscreteDP, whole call against whole call. Needs: pip install quantecon"""

from timing import best_cell, cell, each_in_turn, in_turn, report, report_row, seconds_and_megabytes  # isort: skip

import sys
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.sparse import csr_matrix

import saddlepath

POINTS, FEWER_POINTS = 2000, 500  # without Howard steps, quantecon would take minutes on the larger grid
BETA, TOLERANCE, HOWARD_STEPS = 0.99, 1e-6, 80


def ours(method: str, **settings: object) -> saddlepath.Record:
    record = saddlepath.solve("growth-markov", method, settings={"points": POINTS, **settings})
    assert record.status == "solved", record.message
    return record


def discrete_dp(results: dict, method: str, **options: object) -> np.ndarray:
    """In the sparse state-action form, the only one that fits in memory."""
    from quantecon.markov import DiscreteDP

    k, z, chain = (np.array(results[name]) for name in ("capital", "productivity", "transition"))
    consumption = (z[:, None] * k**0.36 + 0.975 * k).reshape(-1, 1) - k
    states, actions = np.nonzero(consumption > 0)
    columns = (actions[:, None] + len(k) * np.arange(len(z))).ravel()
    rows = np.arange(0, len(columns) + 1, len(z))
    moves = csr_matrix((chain[states // len(k)].ravel(), columns, rows), shape=(len(states), len(consumption)))
    problem = DiscreteDP(np.log(consumption[states, actions]), moves, BETA, states, actions)
    epsilon = TOLERANCE * 2 * BETA / (1 - BETA)  # with which its value iteration stops where ours does
    solved = problem.solve(method, v_init=np.zeros(len(consumption)), epsilon=epsilon, max_iter=10_000, **options)
    policy = solved.sigma.reshape(len(z), -1)
    assert policy.tolist() == results["policy_index"], f"{method} found another policy"
    return policy


def best_ways(points: int, results: dict, rounds: int) -> tuple[dict[str, float], dict[str, float]]:
    """The times of each side's ways to the grid's exact policy."""
    own = {
        "monotone search with Howard steps": partial(ours, "value-iteration", points=points),
        "policy iteration": partial(ours, "policy-iteration", points=points),
    }
    peer = {"policy iteration": partial(discrete_dp, results, "policy_iteration")}
    for steps in (HOWARD_STEPS, 4 * HOWARD_STEPS):
        peer[f"{steps} Howard steps"] = partial(discrete_dp, results, "modified_policy_iteration", k=steps)
    times = in_turn([*own.values(), *peer.values()], rounds)
    return dict(zip(own, times[: len(own)], strict=True)), dict(zip(peer, times[len(own) :], strict=True))


def beside_quantecon() -> None:
    small, large = (ours("value-iteration", points=points).results for points in (FEWER_POINTS, POINTS))
    full = partial(ours, "value-iteration", search="full", tolerance=TOLERANCE)
    full(points=20), best_ways(20, ours("value-iteration", points=20).results, 1)  # both sides compile

    plain = in_turn([partial(full, points=FEWER_POINTS), partial(discrete_dp, small, "value_iteration")], 1)
    best = best_cell(*best_ways(FEWER_POINTS, small, 3))
    report_row(f"Value iteration, {FEWER_POINTS} points", cell(*plain, "full search, no Howard steps"), best)

    modified = partial(discrete_dp, large, "modified_policy_iteration", k=HOWARD_STEPS)
    howard = in_turn([partial(full, howard=HOWARD_STEPS), modified], 3)
    own, theirs = best_ways(POINTS, large, 3)
    same = cell(*howard, f"full search, {HOWARD_STEPS} Howard steps")
    report_row(f"Value iteration, {POINTS} points", same, best_cell(own, theirs))
    no_peer = "none: ours always searches monotonically, and quantecon never does"
    report_row(f"Policy iteration, {POINTS} points", no_peer, cell(own["policy iteration"], theirs["policy iteration"]))


def main() -> None:
    if not find_spec("quantecon"):
        sys.exit("This benchmark needs its peer: pip install quantecon")
    beside_quantecon()

    ours("evolutionary", points=20)
    full = partial(ours, "value-iteration", search="full", tolerance=TOLERANCE)
    times = each_in_turn({"evolutionary": partial(ours, "evolutionary"), "full search": full}, 1)
    report(f"Gomme's comparison, {POINTS} points, both ours", cell(*times.values(), "evolutionary against full search"))

    small, large = (ours("value-iteration", points=points).seconds for points in (10_000, 100_000))
    code = "import saddlepath; saddlepath.solve('growth-markov', 'value-iteration', settings=dict(points={}))"
    usual, megabytes = (seconds_and_megabytes(code.format(points))[1] for points in (10_000, 100_000))
    measured = f"{large:.3g} s, {large / small:.3g} times as long as 10,000; {megabytes:.0f} MB against {usual:.0f} MB"
    report("Value iteration, 100,000 points", measured, "1 GB", megabytes < 1024)


if __name__ == "__main__":
    main()

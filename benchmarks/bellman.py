"""Bellman methods beside quantecon's DiscreteDP, whole call against whole call. Needs: pip install quantecon"""

from timing import in_turn, report, report_ratio, seconds, seconds_and_megabytes  # isort: skip

import sys
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.sparse import csr_matrix

import saddlepath

POINTS = 2000


def ours(method: str, **settings: object) -> saddlepath.Record:
    record = saddlepath.solve("growth-markov", method, settings={"points": POINTS, **settings})
    assert record.status == "solved", record.message
    return record


def discrete_dp(results: dict, method: str) -> np.ndarray:
    """In the sparse state-action form, the only one that fits in memory."""
    from quantecon.markov import DiscreteDP

    k, z, chain = (np.array(results[name]) for name in ("capital", "productivity", "transition"))
    consumption = (z[:, None] * k**0.36 + 0.975 * k).reshape(-1, 1) - k
    states, actions = np.nonzero(consumption > 0)
    columns = (actions[:, None] + len(k) * np.arange(len(z))).ravel()
    rows = np.arange(0, len(columns) + 1, len(z))
    moves = csr_matrix((chain[states // len(k)].ravel(), columns, rows), shape=(len(states), len(consumption)))
    problem = DiscreteDP(np.log(consumption[states, actions]), moves, 0.99, states, actions)
    return problem.solve(method, max_iter=10_000).sigma.reshape(len(z), -1)


def main() -> None:
    if not find_spec("quantecon"):
        sys.exit("This benchmark needs its peer: pip install quantecon")
    results = ours("value-iteration").results
    assert discrete_dp(results, "policy_iteration").tolist() == results["policy_index"]
    methods = ("policy_iteration", "modified_policy_iteration")
    own, *theirs = in_turn([partial(ours, "value-iteration"), *(partial(discrete_dp, results, m) for m in methods)], 7)
    report_ratio("Value iteration, 2000 points", own, methods[np.argmin(theirs)], min(theirs), 50)

    ours("value-iteration", search="full", points=20)
    full = seconds(lambda: ours("value-iteration", search="full", tolerance=1e-6), 1, warm=False)
    report_ratio("Evolutionary program, 2000 points", seconds(lambda: ours("evolutionary"), 3), "full search", full, 10)

    small, large = (ours("value-iteration", points=points).seconds for points in (10_000, 100_000))
    code = "import saddlepath; saddlepath.solve('growth-markov', 'value-iteration', settings=dict(points={}))"
    usual, megabytes = (seconds_and_megabytes(code.format(points))[1] for points in (10_000, 100_000))
    measured = f"{large:.3g} s, {large / small:.3g} times as long as 10,000; {megabytes:.0f} MB against {usual:.0f} MB"
    report("Value iteration, 100,000 points", measured, "1 GB", megabytes < 1024)


if __name__ == "__main__":
    main()

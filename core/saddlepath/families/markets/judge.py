"""Whether markets clear, and whether the goods market, which no solver looks at, clears with them."""

import numpy as np

from saddlepath.contracts.judge import Judge, Verdict
from saddlepath.families.markets.solutions import MarketSolution


def judge_market(solution: MarketSolution) -> Verdict:
    metrics: dict[str, float] = {"evaluations": int(solution.evaluations)}
    if accounts := solution.accounts:
        gap = solution.q - solution.form.market(solution.target, solution.initial)(solution.q)
        metrics |= {"residual": float(np.abs(gap).max()), "resource_error": accounts.resource_error}
    return Verdict(metrics)


JUDGES = [Judge(MarketSolution, lambda solution, _: judge_market(solution))]

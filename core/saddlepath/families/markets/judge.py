"""Whether markets clear, and whether the goods market, which no solver looks at, clears with them."""

import numpy as np

from saddlepath.contracts.judge import Judge, Verdict
from saddlepath.families.markets.form import MarketSolution


def judge_market(found: MarketSolution) -> Verdict:
    metrics: dict[str, float] = {"evaluations": int(found.evaluations)}
    if accounts := found.accounts:
        gap = found.q - found.form.market(found.target, found.initial)(found.q)
        metrics |= {"residual": float(np.abs(gap).max()), "resource_error": accounts.resource_error}
    return Verdict(metrics)


JUDGES = [Judge(MarketSolution, lambda solution, _: judge_market(solution))]

"""Hands a solution to every judge of its class, and joins their verdicts."""

import functools

from saddlepath.contracts.judge import Judge, Standard, Verdict
from saddlepath.contracts.method import Solution
from saddlepath.contracts.registry import families, loaded

_UNJUDGED = "This solution has not been checked, and has no error figures: no judge knows its class, {}."


@functools.cache
def _judges() -> tuple[Judge, ...]:
    return tuple(each for family in families() for each in loaded(family.judges))


def judge(solution: Solution, standard: Standard) -> Verdict:
    scores = (each.score(solution, standard) for each in _judges() if isinstance(solution, each.kind))
    verdicts = [verdict for verdict in scores if verdict is not None]
    if not verdicts:
        return Verdict(warnings=(_UNJUDGED.format(type(solution).__name__),))
    whole = Verdict()
    for part in verdicts:
        metrics, results = whole.metrics | part.metrics, whole.results | part.results
        whole = Verdict(metrics, results, whole.warnings + part.warnings, whole.fault or part.fault)
    return whole

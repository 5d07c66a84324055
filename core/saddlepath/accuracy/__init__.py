"""The judge. No method marks its own work: every solution is scored here, on the same fresh shocks."""

from collections.abc import Iterator

from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.equations import judge_path, judge_steady_state
from saddlepath.accuracy.euler import judge_rule
from saddlepath.accuracy.grid import judge_grid_policy
from saddlepath.accuracy.market import judge_market
from saddlepath.accuracy.policy import judge_policy
from saddlepath.accuracy.verdict import Verdict
from saddlepath.accuracy.yardstick import judge_by_yardstick
from saddlepath.forms.bellman import GridPolicy
from saddlepath.forms.equations import ForeseenPaths, Paths, Policy, SteadyState
from saddlepath.forms.euler import TestPath
from saddlepath.forms.market import MarketSolution
from saddlepath.forms.method import Solution


def _verdicts(solution: Solution, settings: object) -> Iterator[Verdict]:
    if isinstance(settings, TestPath):
        rule = capital_rule(solution)
        if isinstance(solution, Policy):
            verdict = judge_policy(solution, settings)
            yield Verdict(results=verdict.results) if rule else verdict
        if rule:
            yield judge_rule(rule, settings)
    if isinstance(solution, GridPolicy):
        yield judge_grid_policy(solution)
    elif isinstance(solution, MarketSolution):
        yield judge_market(solution)
    elif isinstance(solution, SteadyState):
        yield judge_steady_state(solution)
    elif isinstance(solution, ForeseenPaths):
        yield judge_path(solution)
    elif isinstance(solution, Paths) and solution.form.yardstick:
        yield judge_by_yardstick(solution, getattr(settings, "shock_scale", 1.0))


def judge(solution: Solution, settings: object) -> Verdict:
    whole = Verdict()
    for part in _verdicts(solution, settings):
        whole = Verdict(whole.metrics | part.metrics, whole.results | part.results, whole.warnings + part.warnings)
    return whole

"""The judge. No method marks its own work: every solution is scored here, on the same fresh shocks."""

from collections.abc import Iterator

from saddlepath.accuracy.bounded import judge_bounded
from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.equations import judge_path, judge_resting_point, judge_steady_state
from saddlepath.accuracy.euler import judge_rule
from saddlepath.accuracy.grid import judge_grid_policy
from saddlepath.accuracy.market import judge_market
from saddlepath.accuracy.policy import judge_policy
from saddlepath.accuracy.verdict import Verdict
from saddlepath.accuracy.yardstick import judge_by_yardstick
from saddlepath.forms.bellman import GridPolicy
from saddlepath.forms.bounded import Bounded
from saddlepath.forms.deterministic import DeterministicPaths
from saddlepath.forms.equations import Paths, Policy, SteadyState
from saddlepath.forms.euler import TestPath
from saddlepath.forms.market import MarketSolution
from saddlepath.forms.method import Solution


def _verdicts(solution: Solution, settings: object) -> Iterator[Verdict]:
    tolerance = getattr(settings, "tolerance", 0.0)
    if isinstance(solution, Policy):
        yield judge_resting_point(solution.form, solution.point)
    if isinstance(solution, Bounded):
        yield judge_bounded(solution)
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
        yield judge_steady_state(solution, tolerance)
    elif isinstance(solution, DeterministicPaths):
        yield judge_path(solution, tolerance)
    elif isinstance(solution, Paths) and solution.form.yardstick:
        yield judge_by_yardstick(solution, getattr(settings, "shock_scale", 1.0))


def judge(solution: Solution, settings: object) -> Verdict:
    whole = Verdict()
    for part in _verdicts(solution, settings):
        metrics, results = whole.metrics | part.metrics, whole.results | part.results
        whole = Verdict(metrics, results, whole.warnings + part.warnings, whole.fault or part.fault)
    return whole

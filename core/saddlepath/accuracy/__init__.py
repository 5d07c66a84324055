"""The judge. No method marks its own work: every solution is scored here, on the same fresh shocks."""

from dataclasses import replace

from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.equations import judge_path, judge_steady_state
from saddlepath.accuracy.euler import judge_rule
from saddlepath.accuracy.grid import judge_grid_policy
from saddlepath.accuracy.market import judge_market
from saddlepath.accuracy.verdict import Verdict
from saddlepath.accuracy.yardstick import judge_by_yardstick
from saddlepath.forms.bellman import GridPolicy
from saddlepath.forms.equations import ForeseenPaths, Paths, SteadyState
from saddlepath.forms.euler import TestPath
from saddlepath.forms.market import MarketSolution
from saddlepath.forms.method import Solution


def judge(solution: Solution, settings: object) -> Verdict:
    on_grid = judge_grid_policy(solution) if isinstance(solution, GridPolicy) else Verdict()
    if (rule := capital_rule(solution)) and isinstance(settings, TestPath):
        verdict = judge_rule(rule, settings)
        return replace(verdict, metrics=verdict.metrics | on_grid.metrics)
    if isinstance(solution, MarketSolution):
        return judge_market(solution)
    if isinstance(solution, SteadyState):
        return judge_steady_state(solution)
    if isinstance(solution, ForeseenPaths):
        return judge_path(solution)
    if isinstance(solution, Paths) and solution.form.yardstick:
        return judge_by_yardstick(solution)
    return on_grid

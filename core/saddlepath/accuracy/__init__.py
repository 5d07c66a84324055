"""The judge. No method marks its own work: every solution is scored here, on the same fresh shocks."""

from saddlepath.accuracy.capital_rule import capital_rule
from saddlepath.accuracy.equations import judge_path, judge_steady_state
from saddlepath.accuracy.euler import judge_rule
from saddlepath.accuracy.verdict import Verdict
from saddlepath.forms.equations import ForeseenPaths, SteadyState
from saddlepath.forms.euler import TestPath
from saddlepath.forms.method import Solution


def judge(solution: Solution, settings: object) -> Verdict:
    if (rule := capital_rule(solution)) and isinstance(settings, TestPath):
        return judge_rule(rule, settings)
    if isinstance(solution, SteadyState):
        return judge_steady_state(solution)
    if isinstance(solution, ForeseenPaths):
        return judge_path(solution)
    return Verdict()

"""The judge. No method marks its own work: every solution is scored here, on the same fresh shocks."""

from saddlepath.accuracy.euler import judge_rule
from saddlepath.accuracy.verdict import Verdict
from saddlepath.forms.euler import DecisionRule, TestPath
from saddlepath.forms.method import Solution


def judge(solution: Solution, settings: object) -> Verdict:
    if isinstance(solution, DecisionRule) and isinstance(settings, TestPath):
        return judge_rule(solution, settings)
    return Verdict()

"""What a package needs to add a model, a method, a judge, a figure or a whole family.

See docs/reference/extending.md.
"""

from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import choice, flag, integer, real
from saddlepath.conformance import check_method
from saddlepath.contracts.family import Family
from saddlepath.contracts.judge import Metric, Standard, TestPath, Verdict, judge_of
from saddlepath.contracts.method import Method, Solution, Step
from saddlepath.contracts.model import Declared, Description, Economy, Form
from saddlepath.families.equations.form import EquationForm
from saddlepath.families.equations.models.model_file import model_from_text
from saddlepath.families.equations.public import StaticSolution, static_residuals, steady_state_guess
from saddlepath.families.growth.form import EulerForm
from saddlepath.families.growth.solutions import DecisionRule
from saddlepath.figures.figure import Picks, figure
from saddlepath.figures.shapes import Axis, Column, Plot, Row, Series, Table
from saddlepath.figures.view import RunView

__all__ = [
    "Axis",
    "Column",
    "DecisionRule",
    "Declared",
    "Description",
    "Economy",
    "EquationForm",
    "EulerForm",
    "Failure",
    "Family",
    "Form",
    "Method",
    "Metric",
    "Picks",
    "Plot",
    "Row",
    "RunView",
    "Series",
    "Solution",
    "Standard",
    "StaticSolution",
    "Status",
    "Step",
    "Table",
    "TestPath",
    "Verdict",
    "check_method",
    "choice",
    "figure",
    "flag",
    "integer",
    "judge_of",
    "model_from_text",
    "real",
    "static_residuals",
    "steady_state_guess",
]

"""What a package needs to add a method or a model. See docs/extending.md."""

from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import choice, flag, integer, real
from saddlepath.contracts.judge import TestPath
from saddlepath.contracts.method import Method, Step
from saddlepath.contracts.model import Description
from saddlepath.families.equations.models.model_file import model_from_text
from saddlepath.families.growth.form import DecisionRule, EulerForm

__all__ = [
    "DecisionRule",
    "Description",
    "EulerForm",
    "Failure",
    "Method",
    "Status",
    "Step",
    "TestPath",
    "choice",
    "flag",
    "integer",
    "model_from_text",
    "real",
]

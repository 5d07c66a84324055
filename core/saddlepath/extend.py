"""What a package needs to add a method or a model. See docs/extending.md."""

from saddlepath.base.errors import Failure, Status
from saddlepath.base.fields import choice, flag, integer, real
from saddlepath.forms.euler import DecisionRule, EulerForm, TestPath
from saddlepath.forms.method import Method, Step
from saddlepath.forms.model import Description
from saddlepath.models.model_file import model_from_text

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

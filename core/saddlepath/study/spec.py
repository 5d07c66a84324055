"""A run as asked for, and the same run checked and ready to start."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Value, fields_of, read_values
from saddlepath.forms.method import Method, Solution, Step
from saddlepath.forms.model import Form, Model
from saddlepath.methods import METHODS, find_method
from saddlepath.models import find_model


@dataclass(frozen=True)
class RunSpec:
    """Only what the user chose; defaults are filled in by `prepare`.

    `files` holds the text of each file that the run reads, so that it needs no disk once it is made.
    """

    model: str
    method: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    label: str = ""
    files: Mapping[str, str] = field(default_factory=dict)

    @functools.cached_property
    def key(self) -> str:
        """Equal for specs that ask for the same computation."""
        asked = [self.model, self.method, dict(self.parameters), dict(self.settings), dict(self.files)]
        return json.dumps(asked, sort_keys=True, default=str)


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    parameters: dict[str, Value]
    problem: Form
    method: Method[Any]

    @functools.cached_property
    def settings(self) -> dict[str, Value]:
        """Every setting's value; None for an automatic one that has no effect here."""
        fields = fields_of(self.method)
        values = {field.name: getattr(self.method, field.name) for field in fields}
        idle = [field.name for field in fields if field.default is None and not field.applies(values)]
        return values | dict.fromkeys(idle)

    def solution(self, step: Step) -> Solution:
        return self.method.solution(self.problem, step)


def misfit(model: Model, method: type[Method[Any]]) -> str:
    """Why the method cannot solve the model, or nothing if it can."""
    if method.form in model.forms:
        return ""
    return f"{method.name} needs {method.form.title}, which {model.name} does not offer."


def prepare(spec: RunSpec) -> Job:
    """Checks everything that can be checked without solving. Raises InputError."""
    model = find_model(spec.model)
    method = find_method(spec.method)
    if reason := misfit(model, method):
        fitting = [name for name, other in METHODS.items() if not misfit(model, other)]
        raise InputError(f"{reason} Use one of: {', '.join(fitting)}.")
    economy = model.economy(read_values(model.fields, spec.parameters, "parameter"))
    settings = method(**read_values(fields_of(method), spec.settings, "setting"))
    problem = economy.builders()[method.form]()
    return Job(model, economy.parameters, problem, settings.resolved(problem))

"""A run as asked for, and the same run checked and ready to start."""

import functools
import json
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from saddlepath.base.errors import OVERFLOW, InputError
from saddlepath.base.fields import Field, FileText, Value, fields_of, read_values
from saddlepath.base.files import Folder
from saddlepath.contracts.judge import Standard, TestPath
from saddlepath.contracts.method import Adjustment, FormT, Method, Solution, Step
from saddlepath.contracts.model import Form, Model
from saddlepath.contracts.registry import METHODS, MODELS, find_method, find_model
from saddlepath.study.idle import idle_fields, unheeded
from saddlepath_resources import opening_study

_COMMAND = Field("command", "integer", 1, "", at_least=1)


@dataclass(frozen=True)
class RunSpec:
    """Only what the user chose; defaults are filled in by `prepare`.

    `files` holds the text of each file that the run reads, so that it needs no disk once it is made. Their names are
    relative to `folder`, where any that it lacks are looked for. `command` is the number of one of a model file's
    computing commands, from 1. Without it the first is solved, with a warning about the others. `adjustments` say
    why a comparison chose some of the settings.
    """

    model: str
    method: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    label: str = ""
    files: Mapping[str, str] = field(default_factory=dict)
    folder: str = ""
    command: int = 0
    adjustments: Sequence[Adjustment] = ()

    @property
    def reasons(self) -> list[str]:
        """Why a comparison chose some of the settings, for those that the user has not changed since."""
        return [reason for name, value, reason in self.adjustments if self.settings.get(name) == value]

    @functools.cached_property
    def key(self) -> str:
        """Equal for specs that ask for the same computation."""
        asked = [self.model, self.method, dict(self.parameters), dict(self.settings), dict(self.files)]
        return json.dumps([*asked, self.command] if self.command else asked, sort_keys=True, default=str)


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    parameters: dict[str, Value]
    problem: Form
    method: Method[Any]
    test_path: TestPath

    @functools.cached_property
    def settings(self) -> dict[str, Value]:
        """Every setting's value; None for an automatic one that has no effect here."""
        fields = _settings_of(type(self.method))
        values = {field.name: getattr(self.method, field.name, None) for field in fields}
        values |= asdict(self.test_path) if self.method.on_test_path else {}
        idle = [field.name for field in fields if field.default is None and not field.applies(values)]
        return values | dict.fromkeys(idle)

    @functools.cached_property
    def idle(self) -> dict[str, str]:
        """The settings that have no effect here, each with the reason."""
        with np.errstate(all="ignore"):
            on_this_problem = self.method.idle(self.problem)
        return {**on_this_problem, **idle_fields(_settings_of(type(self.method)), self.settings)}

    def unheeded(self, spec: RunSpec) -> list[str]:
        """A warning for each value that the user gave in vain."""
        adjusted = {adjustment.setting for adjustment in spec.adjustments}
        settings = {name: value for name, value in spec.settings.items() if name not in adjusted}
        fields = self.model.fields
        return [
            *unheeded("parameter", spec.parameters, fields, idle_fields(fields, self.parameters)),
            *unheeded("setting", settings, _settings_of(type(self.method)), self.idle),
        ]

    @property
    def standard(self) -> Standard:
        """A method says what accuracy and what shocks it works with by naming its settings as the others do."""
        tolerance, shock_scale = self.settings.get("tolerance"), self.settings.get("shock_scale")
        return Standard(self.test_path, float(tolerance or 0.0), float(shock_scale or 1.0))

    def solution(self, step: Step) -> Solution:
        return self.method.solution(self.problem, step)


def misfit(model: Model, method: type[Method[Any]]) -> str:
    """Why the method cannot solve the model, or nothing if it can."""
    if method.form in model.forms:
        return ""
    return f"{method.name} needs {method.form.title}, which {model.name} does not offer."


def fitting_methods(model: Model) -> dict[str, type[Method[Any]]]:
    return {name: method for name, method in METHODS.items() if not misfit(model, method)}


@functools.cache
def _settings_of(method: type[Method[Any]]) -> tuple[Field, ...]:
    """Its own, and those of the run's test path."""
    declared = fields_of(method)
    names = {each.name for each in declared}
    return (*declared, *(each for each in fields_of(TestPath) if method.on_test_path and each.name not in names))


def settings_of(method: str) -> tuple[Field, ...]:
    """None for a name that is not a method's, which a refused run may have."""
    return _settings_of(METHODS[method]) if method in METHODS else ()


def _file_settings(spec: RunSpec) -> dict[str, str]:
    fields = settings_of(spec.method)
    names = {each.name: each.read(spec.settings.get(each.name)) for each in fields if each.kind == "file"}
    return {setting: str(name) for setting, name in names.items() if name is not None}


def with_files(spec: RunSpec) -> RunSpec:
    """`spec` carrying just the files that it reads. One that cannot be read is left for `prepare` to report."""
    folder = Folder(spec.files, spec.folder)
    try:
        find_model(spec.model, folder)
    except InputError:
        folder.used |= spec.files  # a fault near the top hides the files that are included below it
    with suppress(InputError):
        for name in _file_settings(spec).values():
            folder.read(name)
    return replace(spec, files=folder.used)


def model_of(spec: RunSpec) -> Model:
    model = find_model(spec.model, Folder(spec.files, spec.folder))
    return model.at_command(_COMMAND.read(spec.command)) if spec.command else model  # type: ignore[arg-type]


def problem_of(spec: RunSpec, form: type[FormT]) -> FormT:
    model = model_of(spec)
    problem = model.economy(read_values(model.fields, spec.parameters, "parameter")).builders()[form]()
    assert isinstance(problem, form)
    return problem


def default_method(spec: RunSpec) -> str:
    """What a model file's computing command asks for, or the method with which a built-in model opens."""
    if spec.model in MODELS and not spec.command and opening_study(spec.model).exists():
        return tomllib.loads(opening_study(spec.model).read_text("utf-8"))["run"][0]["method"]
    model = model_of(spec)
    suggested = model.suggested_method(read_values(model.fields, spec.parameters, "parameter"))
    return suggested or next(iter(fitting_methods(model)), "")


def prepare(spec: RunSpec, model: Model | None = None) -> Job:
    """Checks everything that can be checked without solving. `model` stands in for the spec's. Raises InputError."""
    try:
        with np.errstate(all="ignore"):
            return _prepare(spec, model or model_of(spec))
    except ArithmeticError:
        raise InputError(OVERFLOW) from None


def _prepare(spec: RunSpec, model: Model) -> Job:
    method = find_method(spec.method)
    if reason := misfit(model, method):
        raise InputError(f"{reason} Use one of: {', '.join(fitting_methods(model))}.")
    economy = model.economy(read_values(model.fields, spec.parameters, "parameter"))
    settings = read_values(_settings_of(method), spec.settings, "setting")
    for setting, name in _file_settings(spec).items():
        settings[setting] = attached = FileText(name)
        try:
            attached.text = Folder(spec.files, spec.folder).read(name)
        except InputError as error:
            raise InputError(str(error), setting) from None
    problem = economy.builders()[method.form]()
    test: dict[str, Any] = {each.name: settings.get(each.name, each.default) for each in fields_of(TestPath)}
    chosen = method(**{each.name: settings[each.name] for each in fields_of(method)})
    return Job(model, economy.parameters, problem, chosen.resolved(problem), TestPath(**test))

"""What the reader finds in a file."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from saddlepath.language.source import Source
from saddlepath.language.syntax import Tree

VARIABLE, SHOCK, PARAMETER, TREND = "variable", "shock", "parameter", "trend"


class Declaration(NamedTuple):
    """`scaling` is a variable's deflator or a trend's growth factor; with `in_logs` it is added, not multiplied."""

    kind: str
    at: int
    long_name: str = ""
    logged: bool = False
    scaling: Tree | None = None
    in_logs: bool = False
    tex: str = ""


class WrittenEquation(NamedTuple):
    """With `local`, it defines that name as `right`."""

    at: int
    end: int
    left: Tree
    right: Tree
    tags: dict[str, str]
    local: str = ""


class Assignment(NamedTuple):
    """Dynare's own: of a parameter, or inside a block. `period` is for histval."""

    at: int
    name: str
    value: Tree
    period: int = 0


class Values(NamedTuple):
    at: int
    word: str  # initval, endval or histval
    entries: list[Assignment]


class Shock(NamedTuple):
    at: int
    word: str  # var, stderr, corr or values
    names: list[str]
    values: list[Tree]
    periods: list[tuple[int, int]]


class Shocks(NamedTuple):
    at: int
    word: str  # shocks or mshocks
    options: dict[str, str]
    entries: list[Shock]


class Command(NamedTuple):
    at: int
    word: str
    options: dict[str, str]
    names: list[str]


class Matlab(NamedTuple):
    """An assignment to `targets`, or a bare expression. `value` is None if it could not be parsed."""

    at: int
    end: int
    targets: list[Tree]
    value: Tree | None


class Branch(NamedTuple):
    word: str
    head: Matlab
    body: list["Statement"]


class Control(NamedTuple):
    """MATLAB's if, for, while, switch or try. It may hold Dynare statements."""

    at: int
    branches: list[Branch]


Statement: TypeAlias = Assignment | Values | Shocks | Command | Matlab | Control


@dataclass
class ParsedFile:
    """`script` holds the statements that run in order, as far as the first computing command."""

    name: str
    source: Source
    lenient: bool = False  # Dynare's nostrict
    declared: dict[str, Declaration] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    model_at: int | None = None
    equations: list[WrittenEquation] = field(default_factory=list)
    local_tex: dict[str, str] = field(default_factory=dict)  # from model_local_variable
    constraints: dict[str, dict[str, Tree]] = field(default_factory=dict)
    steady_state_model: list[Assignment] | None = None
    estimates: list[Assignment] = field(default_factory=list)
    homotopy: list[tuple[Assignment | None, Assignment]] = field(default_factory=list)
    script: list[Statement] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hint: str = ""  # added to the message on a missing value

    def names(self, kind: str) -> list[str]:
        return [name for name, declaration in self.declared.items() if declaration.kind == kind]

"""What a method is: frozen settings, and a generator of steps that the driver runs."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

from saddlepath.base.arrays import AnyArray
from saddlepath.base.fields import Value, Values
from saddlepath.contracts.model import Description, Form

FormT = TypeVar("FormT", bound=Form)


@dataclass(frozen=True, eq=False)
class Step:
    """One iterate, as plain data that a workspace can store. Its arrays must not be changed afterwards.

    `criterion` is what the method compares with its tolerance. A method that refines in stages, such as
    degree by degree, numbers them in `stage` and marks the iterate that solves each as `settled`.
    """

    iteration: int
    criterion: float
    stage: int = 0
    settled: bool = False
    values: Mapping[str, float] = field(default_factory=dict)
    arrays: Mapping[str, AnyArray] = field(default_factory=dict)


# It returns a sentence on the solution, or raises Failure with the cause and what to try.
Steps: TypeAlias = Generator[Step, None, str]


class Adjustment(NamedTuple):
    """A value that every run in a comparison gets for a shared setting, and the sentence that tells the user why."""

    setting: str
    value: Value
    reason: str


class Solution:
    """An iterate as something to evaluate. The judge and the figures go by its class."""

    def results(self) -> dict[str, Any]:
        """What a record holds of it, besides the judge's findings."""
        return {}


class Method(ABC, Generic[FormT]):
    """Subclasses are frozen dataclasses whose declared fields are the settings."""

    name: ClassVar[str]
    description: ClassVar[Description]
    form: ClassVar[type[Form]]
    stage_name: ClassVar[str] = ""
    on_test_path: ClassVar[bool] = True  # whether it is judged on fresh shocks, so that its runs have their settings
    criterion_name: ClassVar[str] = "Convergence criterion"  # empty for a method that does not iterate

    @property
    @abstractmethod
    def yields(self) -> type[Solution]:
        """The class of what it finds, known before it runs."""

    @classmethod
    def contenders(cls, problem: FormT) -> Sequence[Values]:
        """The settings with which it enters a comparison of all methods. None, if it has nothing to add there."""
        return [{}]

    @classmethod
    def adjustments(cls, problem: FormT) -> Sequence[Adjustment]:
        """What a comparison of all methods should change in the experiment, unless the user has chosen otherwise."""
        return []

    def resolved(self, problem: FormT) -> Self:
        """These settings with the automatic ones filled in. Raises InputError if they cannot work here.

        The window calls this on every edit, so it must be quick and must compile nothing.
        """
        return self

    def idle(self, problem: FormT) -> Mapping[str, str]:
        """Why each of these settings has no effect on this problem, where its declared `when` cannot say so.

        A reason continues the sentence "It has no effect here: …". Like `resolved`, this must be quick.
        """
        return {}

    @abstractmethod
    def steps(self, problem: FormT) -> Steps: ...

    @abstractmethod
    def solution(self, problem: FormT, step: Step) -> Solution:
        """Rebuilds what one of this method's steps stands for."""

"""Parameters and settings, declared once for the forms, the command line, study files and the docs."""

import dataclasses
import functools
import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import InputError, shorten, unknown_name

Value: TypeAlias = bool | int | float | str | None
Values: TypeAlias = Mapping[str, Value]
Kind: TypeAlias = Literal["real", "integer", "choice", "flag", "text", "file"]

AUTOMATIC = "auto"
_FLAG_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class FileText(str):
    """The value of a file field as a method receives it: the file's name, carrying its text."""

    text: str


@dataclass(frozen=True)
class Field:
    """One value that a user can set. A default of None is automatic: it follows from the other values."""

    name: str
    kind: Kind
    default: Value
    label: str
    help: str = ""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)  # name -> label
    decades: tuple[int, int] | None = None  # the useful range, for values chosen on a log scale
    slider: tuple[float, float] | None = None  # the useful range, for the others
    explanations: Mapping[str, str] = dataclasses.field(default_factory=dict)  # a sentence on each choice, by name
    symbol: str = ""  # in TeX, as the equations write it
    shared: bool = False  # it defines the experiment, and so has one value in all the runs of a comparison
    in_name: bool = False  # a run's name always gives it, as with the order of a perturbation
    advanced: bool = False
    leading: bool = False  # shown before the fields that its class inherits
    when: Mapping[str, Collection[Value]] = dataclasses.field(default_factory=dict)

    def applies(self, values: Values) -> bool:
        """Whether this field has any effect, given the values of the others."""
        return all(values.get(name) in wanted for name, wanted in self.when.items())

    @property
    def allowed(self) -> str:
        if self.kind == "choice":
            return ", ".join(self.choices)
        if self.kind == "flag":
            return "true or false"
        if self.kind in ("text", "file"):
            return "the name of a file" if self.kind == "file" else "text"
        noun = "a whole number" if self.kind == "integer" else "a number"
        if self.at_least is not None and self.at_most is not None:
            return f"{noun} from {show(self.at_least)} to {show(self.at_most)}"
        bounds = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        limits = " and ".join(f"{word} {show(bound)}" for word, bound in bounds.items() if bound is not None)
        return f"{noun} {limits}".strip()

    def read(self, given: object) -> Value:
        """The checked value of typed text, a study entry or a Python argument."""
        word = given.strip().lower() if isinstance(given, str) else None
        if self.default is None and word not in self.choices and (given is None or word in ("", AUTOMATIC)):
            return None
        if self.kind == "choice":
            return self._read_choice(given)
        if self.kind == "flag":
            flag = _FLAG_WORDS.get(str(given).strip().lower())
            if flag is None:
                raise self._refusal(given, "is not a switch")
            return flag
        if self.kind in ("text", "file"):
            if self.kind == "text" and _is_list(given):
                return _as_text(given)
            if not isinstance(given, str | os.PathLike):
                raise self._refusal(given, "is not text")
            return str(os.fspath(given)).strip()
        return self._read_number(given)

    def _read_choice(self, given: object) -> str:
        word = str(given).strip()
        for spelling in (word, word.lower().replace("_", "-")):
            if spelling in self.choices:
                return spelling
        raise unknown_name(self.name, word, self.choices, self.name)

    def _read_number(self, given: object) -> float:
        if isinstance(given, bool) or not isinstance(given, str | Real):
            raise self._refusal(given, "is not a number")
        try:
            number = float(given.replace("−", "-") if isinstance(given, str) else given)
        except OverflowError:
            raise self._refusal(given, "is out of range") from None
        except ValueError:
            advice = " (write a decimal point, and no commas)" if "," in str(given) else ""
            raise self._refusal(given, f"is not a number{advice}") from None
        if not self._admits(number):
            raise self._refusal(given, "is out of range")
        if self.kind == "real":
            return number
        if not number.is_integer():
            raise self._refusal(given, "is not whole")
        return int(number)

    def _admits(self, number: float) -> bool:
        return (
            math.isfinite(number)
            and (self.above is None or number > self.above)
            and (self.at_least is None or number >= self.at_least)
            and (self.below is None or number < self.below)
            and (self.at_most is None or number <= self.at_most)
        )

    def _refusal(self, given: object, fault: str) -> InputError:
        shown = shorten(given).strip() or "''"
        return InputError(f"{self.name} = {shown} {fault}: use {self.allowed}.", self.name)


def _as_text(given: Any) -> str:
    """A list or an array as it would be typed, with ';' between rows."""
    words = [_as_text(entry) + ";" if _is_list(entry) else str(entry) for entry in given]
    return " ".join(words).removesuffix(";")


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def numbers(name: str, given: str) -> list[Floats]:
    """The rows of a matrix in a text field, as in "1 2; 3 4". Brackets are allowed, and commas before a space."""
    rows = [
        re.split(r",?\s+|,$", row.strip(" ,"))
        for row in re.split(r"[;\]\n]", given.replace("[", " "))
        if row.strip(" ,")
    ]
    if not rows:
        raise InputError(f"{name} holds no numbers. Give some, or leave it empty.", name)
    field = Field(name, "real", 0.0, name)
    return [np.array([field.read(word) for word in row]) for row in rows]


def show(value: Value) -> str:
    """A value as a user would type it; reading the text back gives the same value."""
    if value is None:
        return AUTOMATIC
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if value == 0 or 1e-3 <= abs(value) < 1e6 or not math.isfinite(value):
        return repr(value).removesuffix(".0")
    spellings = (f"{value:.{digits}e}" for digits in range(17))
    mantissa, exponent = next(spelt for spelt in spellings if float(spelt) == value).split("e")
    return f"{mantissa}e{int(exponent)}"


def read_values(fields: Iterable[Field], given: Mapping[str, object], kind: str) -> dict[str, Value]:
    """Every field's value: the given one, checked, or else its default."""
    by_name = {field.name: field for field in fields}
    for name in given:
        if name not in by_name:
            raise unknown_name(kind, name, by_name, name)
    return {name: field.read(given[name]) if name in given else field.default for name, field in by_name.items()}


def fields_of(declaring: Any) -> tuple[Field, ...]:
    """The fields that a dataclass declares with `real`, `integer`, `choice` and the like."""
    return _declared(declaring if isinstance(declaring, type) else type(declaring))


@functools.cache
def _declared(declaring: Any) -> tuple[Field, ...]:
    declared = (
        Field(name=field.name, default=field.default, **field.metadata)  # type: ignore[arg-type]
        for field in dataclasses.fields(declaring)
        if field.metadata
    )
    return tuple(sorted(declared, key=lambda field: not field.leading))


class Options(TypedDict, total=False):
    """The optional parts of a `Field`."""

    above: float
    at_least: float
    below: float
    at_most: float
    decades: tuple[int, int]
    slider: tuple[float, float]
    explanations: Mapping[str, str]
    symbol: str
    shared: bool
    in_name: bool
    advanced: bool
    leading: bool
    when: Mapping[str, Collection[Value]]


def _declare(kind: Kind, default: Value, label: str, help: str, **options: Any) -> Any:
    return dataclasses.field(default=default, metadata={"kind": kind, "label": label, "help": help, **options})


def real(default: float | None, label: str, help: str, **options: Unpack[Options]) -> Any:
    return _declare("real", default, label, help, **options)


def integer(default: int | None, label: str, help: str, **options: Unpack[Options]) -> Any:
    return _declare("integer", default, label, help, **options)


def choice(default: str | None, label: str, help: str, choices: Mapping[str, str], **options: Unpack[Options]) -> Any:
    return _declare("choice", default, label, help, choices=choices, **options)


def flag(default: bool | None, label: str, help: str, **options: Unpack[Options]) -> Any:
    return _declare("flag", default, label, help, **options)


def text(label: str, help: str, **options: Unpack[Options]) -> Any:
    return _declare("text", None, label, help, **options)


def file(label: str, help: str, **options: Unpack[Options]) -> Any:
    return _declare("file", None, label, help, **options)


def seed(default: int, label: str, help: str, **options: Unpack[Options]) -> Any:
    usual: Options = {"at_least": 0, "at_most": 2**32 - 1, "slider": (0, 100), "advanced": True}
    return integer(default, label, help, **(usual | options))

"""Reading settings that list variables with values, such as the starting guess "k = 5, c = 1"."""

import re

from saddlepath.base.errors import InputError, shorten, unknown_name
from saddlepath.base.fields import Field
from saddlepath.language.equations import Equations


def listed_values(setting: str, given: str | None, equations: Equations) -> dict[int, float | None]:
    """From text such as "A = 1, K": each variable's index, with its value if it has one."""
    listed: dict[int, float | None] = {}
    for entry in re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", given or "")):
        name, equals, value = entry.partition("=")
        if entry and name not in equations.variables:
            raise unknown_name("variable", name, equations.variables, setting)
        if entry:
            number = Field(setting, "real", 0.0, setting).read(value) if equals else None
            listed[equations.variables.index(name)] = None if number is None else float(number)
    return listed


def guessed_values(guess: str | None, equations: Equations) -> dict[int, float]:
    """The value of each variable that the setting `guess` names, by its index."""
    values = {}
    for index, value in listed_values("guess", guess, equations).items():
        if value is None:
            name = shorten(equations.variables[index])
            raise InputError(f"The starting guess gives no value for {name}. Follow it by = and a number.", "guess")
        values[index] = value
    return values

"""Evaluates expressions and assignments, MATLAB's and Dynare's own."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from saddlepath.base.errors import InputError, suggestion
from saddlepath.language import matlab_values as values
from saddlepath.language.budget import Budget
from saddlepath.language.matlab_functions import LIBRARY
from saddlepath.language.source import Source
from saddlepath.language.syntax import Tree
from saddlepath.numerics.symbolic.operations import FUNCTIONS

# Gives the value of a name, or None if there is no such name.
Scope: TypeAlias = Callable[[str], Any]
_FAULTS = (TypeError, ValueError, LookupError, ArithmeticError, AttributeError)


class Unknown(Exception):
    """Raised for what cannot be evaluated, and then kept as its value: it matters only if the model needs it.

    If it is `conditional`, it is not even known whether the assignment took place.
    """

    def __init__(self, at: int, reason: str, conditional: bool = False) -> None:
        super().__init__(reason)
        self.at, self.conditional = at, conditional


class Evaluator:
    def __init__(self, source: Source, budget: Budget, functions: dict[str, Callable[..., Any]]) -> None:
        self._source, self._budget = source, budget
        self._functions = LIBRARY | functions
        self._last_index: int | None = None

    def number(self, tree: Tree, scope: Scope) -> np.float64:
        """A number that is not NaN."""
        value = self.value(tree, scope)
        if type(value) is np.float64 and not math.isnan(value):
            return value
        if not isinstance(value, float | np.ndarray) or np.size(value) != 1:
            raise Unknown(tree.at, "this is not a single number")
        if np.isnan(value):
            raise Unknown(tree.at, "this is not a real number: look for 0/0, or a log or power of a negative number")
        return values.scalar(value)

    def value(self, tree: Tree, scope: Scope) -> Any:
        if tree.kind == "number":
            return np.float64(tree.value)
        try:
            value = self._value(tree, scope)
        except InputError:
            raise
        except _FAULTS as error:
            raise Unknown(tree.at, f"Saddlepath cannot evaluate this ({error})") from None
        if isinstance(value, Unknown):
            raise value
        if type(value) is np.float64:
            return value
        self._budget.spend(self._source, tree.at, 5 + getattr(value, "size", 0) / 200)
        return values.tidied(value)

    def _value(self, tree: Tree, scope: Scope) -> Any:
        match tree.kind:
            case "name":
                return self._named(tree, scope)
            case "chain":
                return self._chain(tree, scope)
            case "unary":
                return values.UNARY[tree.value](self.value(tree.parts[0], scope))
            case "call":
                return self._call(tree, scope)
            case "member":
                owner = self.value(tree.parts[0], scope)
                if not isinstance(owner, dict) or tree.value not in owner:
                    raise Unknown(tree.at, f"the field '{tree.value}' has no value that Saddlepath knows")
                member = owner[tree.value]
                return member() if callable(member) else member
            case "matrix":
                rows = [[self.value(entry, scope) for entry in row.parts] for row in tree.parts]
                if tree.value == "{" and len(rows) > 1 and max(map(len, rows)) > 1:
                    raise ValueError("a cell may have only one row or one column")
                if tree.value == "[":
                    return values.joined(rows)
                return values.Row(rows[0]) if len(rows) == 1 else [row[0] for row in rows]
            case "text":
                return tree.value
            case "escaped":
                raise ValueError("MATLAB and Octave read a backslash in double quotes differently")
        raise ValueError("':' stands alone")

    def _named(self, tree: Tree, scope: Scope) -> Any:
        value = scope(tree.value)
        if value is None:
            value = self._last_index if tree.value == "end" else values.CONSTANTS.get(tree.value)
        if value is None:
            raise Unknown(tree.at, f"'{tree.value}' has not been given a value")
        return value

    def _chain(self, tree: Tree, scope: Scope) -> Any:
        self._budget.spend(self._source, tree.at, len(tree.parts))
        if tree.value[0] in ("&&", "||"):
            return (all if tree.value[0] == "&&" else any)(values.truth(self.value(p, scope)) for p in tree.parts)
        if tree.value[0] == ":":
            return values.colon(*(self.value(part, scope) for part in tree.parts))
        left = self.value(tree.parts[0], scope)
        for sign, part in zip(tree.value, tree.parts[1:], strict=True):
            right = self.value(part, scope)
            if type(left) is type(right) is np.float64 and sign in values.ARITHMETIC:
                left = values.ARITHMETIC[sign](left, right)
            else:
                left = values.tidied(values.BINARY[sign](left, right))
                self._budget.spend(self._source, tree.at, 5 + np.size(left) / 50)
        return left

    def _call(self, tree: Tree, scope: Scope) -> Any:
        callee, *arguments = tree.parts
        if callee.kind != "name" or scope(callee.value) is not None:
            whole = self.value(callee, scope)
            return values.indexed(whole, self._indices(arguments, whole, scope), content=tree.value == "{")
        if callee.value not in self._functions:
            advice = suggestion(callee.value, FUNCTIONS).replace(" Did", "; did").removesuffix("?")
            raise Unknown(tree.at, f"'{callee.value}' is not a function that Saddlepath can run{advice}")
        return self._functions[callee.value](*(self.value(argument, scope) for argument in arguments))

    def _indices(self, arguments: list[Tree], whole: Any, scope: Scope) -> list[Any]:
        outer, shape, indices = self._last_index, values.shape(whole), []
        try:
            for at, argument in enumerate(arguments):
                self._last_index = shape[at] if len(arguments) > 1 else shape[0] * shape[1]
                indices.append(values.ALL if argument.kind == "all" else self.value(argument, scope))
        finally:
            self._last_index = outer
        return indices

    def assigned(self, target: Tree, value: Any, scope: Scope) -> Any:
        """What the root of `target` holds after `target = value`. Nothing is changed in place."""
        if target.kind == "name":
            return value
        if target.kind not in ("member", "call") or target.value == "{":
            raise Unknown(target.at, "Saddlepath cannot assign to this")
        owner = target.parts[0]
        whole = self.value(owner, scope) if self._exists(owner, scope) else None
        try:
            if target.kind == "member":
                return self.assigned(owner, (whole or {}) | {target.value: value}, scope)
            whole = np.empty((0, 0)) if whole is None else whole
            changed = values.with_entries(whole, self._indices(list(target.parts[1:]), whole, scope), value)
        except InputError:
            raise
        except _FAULTS as error:
            raise Unknown(target.at, f"Saddlepath cannot make this assignment ({error})") from None
        self._budget.spend(self._source, target.at, 20 + changed.size / 200)
        return self.assigned(owner, values.tidied(changed), scope)

    def _exists(self, tree: Tree, scope: Scope) -> bool:
        if tree.kind != "member":
            return tree.kind != "name" or scope(tree.value) is not None
        owner = self.value(tree.parts[0], scope) if self._exists(tree.parts[0], scope) else None
        return isinstance(owner, dict) and tree.value in owner

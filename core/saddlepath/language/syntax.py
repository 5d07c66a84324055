"""Expressions as trees. Dynare's are parsed here; MATLAB's and the macros' differ in their operators and operands."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from saddlepath.language.scanner import Scanner

MAX_NESTING = 100


class Tree(NamedTuple):
    """By `kind`: a number or text has its `value`; a name has it in `value`; a member has its name there, and its
    owner in `parts`; a call has its bracket, and the callee and arguments; a unary has its sign and operand; a
    chain has operators of one precedence and their operands, so that a long sum is not deep.
    """

    kind: str
    at: int
    value: Any = None
    parts: tuple["Tree", ...] = ()

    @property
    def root(self) -> "Tree":
        """The `a` of `a.b(1)`."""
        return self.parts[0].root if self.kind in ("call", "member") else self

    def walk(self) -> Iterator["Tree"]:
        stack = [self]
        while stack:
            yield (tree := stack.pop())
            stack += reversed(tree.parts)


def ranked(*levels: str) -> dict[str, int]:
    """The precedence of each operator, given those of each level from the loosest up."""
    return {operator: rank for rank, level in enumerate(levels, 1) for operator in level.split()}


class Parser:
    BINARY: ClassVar[Mapping[str, int]] = ranked("== !=", "< > <= >=", "+ -", "* /")
    SIGNS: ClassVar[tuple[str, ...]] = ("-", "+")

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self._depth = 0

    def expression(self, above: int = 0) -> Tree:
        """As much as binds more tightly than the precedence `above`."""
        tree = self.signed()
        while (rank := self.next_rank()) > above:
            operators, parts = [], [tree]
            while self.next_rank() == rank:
                operators.append(self.scanner.take().text)
                parts.append(self.expression(rank))
            tree = Tree("chain", tree.at, tuple(operators), tuple(parts))
        return tree

    def next_rank(self) -> int:
        return self.BINARY.get(self.scanner.token.text, 0)

    def check_depth(self, more: int = 0) -> None:
        if self._depth + more > MAX_NESTING:
            raise self.scanner.source.error(
                self.scanner.token.at, f"This is nested more than {MAX_NESTING} deep. Split it into simpler parts."
            )

    def signed(self) -> Tree:
        self._depth += 1
        self.check_depth()
        if self.scanner.token.text in self.SIGNS:
            sign = self.scanner.take()
            tree = Tree("unary", sign.at, sign.text, (self.signed(),))
        else:
            tree = self.power()
        self._depth -= 1
        return tree

    def power(self) -> Tree:
        scanner, base = self.scanner, self.postfixed()
        if not scanner.accept("^"):
            return base
        exponent = self.signed() if scanner.token.text in self.SIGNS else self.postfixed()
        if scanner.token.text == "^":
            raise scanner.source.error(scanner.token.at, "a^b^c is ambiguous. Write (a^b)^c or a^(b^c).")
        return Tree("chain", base.at, ("^",), (base, exponent))

    def postfixed(self) -> Tree:
        tree, count = self.operand(), 0
        while extended := self.suffix(tree):
            tree, count = extended, count + 1
            self.check_depth(count)
        return tree

    def suffix(self, tree: Tree) -> Tree | None:
        if tree.root.kind != "name":
            return None
        if self.scanner.accept("("):
            return Tree("call", tree.at, "(", (tree, *self.arguments(")")))
        return Tree("member", tree.at, self.scanner.name().text, (tree,)) if self.scanner.accept(".") else None

    def arguments(self, closing: str) -> list[Tree]:
        arguments = [] if self.scanner.token.text == closing else [self.argument()]
        while self.scanner.accept(","):
            arguments.append(self.argument())
        self.scanner.expect(closing, "Check the brackets, and that no operator is missing.")
        return arguments

    def argument(self) -> Tree:
        return self.expression()

    def operand(self) -> Tree:
        scanner = self.scanner
        kind, text, at = scanner.token
        if kind not in ("number", "name", "text") and text != "(":
            raise scanner.unexpected("a number, a name or '('")
        scanner.take()
        if kind == "number":
            return Tree(kind, at, float(text.lower().replace("d", "e")))
        if kind == "text":
            return Tree(kind, at, text[1:-1].replace("''", "'"))
        return Tree(kind, at, text) if kind == "name" else self.bracketed(at)

    def bracketed(self, at: int) -> Tree:
        inside = self.expression()
        self.scanner.expect(")", "Check the brackets, and that no operator is missing.")
        return Tree("unary", at, "()", (inside,))

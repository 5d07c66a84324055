"""A file's equations in TeX, as they are written, but with dates, expectations and fractions as in a textbook."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from saddlepath.language import keywords
from saddlepath.language.statements import PARAMETER, SHOCK, Command, ParsedFile, WrittenEquation
from saddlepath.language.syntax import Tree
from saddlepath.language.tex_names import symbols

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a formula holds together
_WIDEST = 48  # letters. Brackets and fractions round more than this are written so that a line can break inside.
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_FUNCTIONS = {"normcdf": r"\Phi", "normpdf": r"\phi", "diff": r"\Delta", "log10": r"\log_{10}"}
_FUNCTIONS |= {name: f"\\{name}" for name in ("exp", "log", "ln", "sin", "cos", "tan", "max", "min")}
_WORD = re.compile(r"\\mathrm\{\w\w")  # a name of several letters, which would run into its neighbour
_BOUNDS = ("max", "min", "abs")  # they act on the expectation of their arguments, as a constraint on a choice does


class Printed(NamedTuple):
    tex: str
    rank: int
    width: float  # roughly, in letters
    scripted: bool = False  # it has a superscript already


def _width(tex: str) -> float:
    letters = re.sub(r"\\[A-Za-z]+(?=\{)|[{}_^ ]", "", tex)
    return 0.8 * len(re.sub(r"\\[A-Za-z]+", "x", letters)) + 0.2


def _enclosed(inside: Printed, opening: str = "(", closing: str = ")") -> Printed:
    tall = r"\dfrac" in inside.tex and inside.width <= _WIDEST
    tex = rf"\left{opening}{inside.tex}\right{closing}" if tall else f"{opening}{inside.tex}{closing}"
    return Printed(tex, ATOM, inside.width + 1.5)


def _at_least(rank: int, part: Printed) -> Printed:
    return part if part.rank >= rank else _enclosed(part)


def _prefixed(prefix: str, part: Printed, rank: int) -> Printed:
    return Printed(prefix + part.tex, rank, part.width + _width(prefix))


def _product(factors: Sequence[Printed]) -> Printed:
    if len(factors) <= 1:
        return factors[0] if factors else Printed("1", ATOM, 1)
    first, *rest = (_at_least(PRODUCT, factor) for factor in factors)
    tex, width = first.tex, first.width
    for before, factor in zip([first, *rest], rest, strict=False):
        needs_dot = factor.tex[0].isdigit() or _WORD.match(before.tex) or _WORD.match(factor.tex)
        tex += (r" \cdot " if needs_dot else r"\,") + factor.tex
        width += factor.width
    return Printed(tex, PRODUCT, width)


def _number(value: float) -> Printed:
    if value == float("inf"):
        return Printed(r"\infty", ATOM, 1)
    mantissa, _, exponent = f"{value:.12g}".partition("e")
    if not exponent:
        return Printed(mantissa, ATOM, len(mantissa))
    factor = "" if mantissa == "1" else rf"{mantissa} \times "
    return Printed(f"{factor}10^{{{int(exponent)}}}", PRODUCT, len(mantissa) + 5)


def _date(shift: int) -> str:
    return f"t{{{'+' if shift > 0 else '-'}}}{abs(shift)}" if shift else "t"


def _shift(call: Tree) -> int:
    tree, sign = call.parts[-1], 1
    while tree.kind == "unary":
        tree, sign = tree.parts[0], -sign if tree.value == "-" else sign
    return sign * int(tree.value)


class Printer:
    """For a file whose equations have been checked. A local variable is dated by the latest thing in it."""

    def __init__(self, file: ParsedFile) -> None:
        self._file = file
        self._dates = {name: 0 for name, declared in file.declared.items() if declared.kind != PARAMETER}
        self._names = {name: declared.tex for name, declared in file.declared.items()}
        self._latest: dict[int, int | None] = {}
        for written in file.equations:
            if written.local:
                self._names[written.local] = file.local_tex.get(written.local, "")
                if (latest := self._latest_date(written.right)) is not None:
                    self._dates[written.local] = max(latest, 0)
        self._symbols = symbols(self._names, set(self._dates))
        commands = {statement.word for statement in file.script if isinstance(statement, Command)}
        self._uncertain = bool(file.names(SHOCK)) and commands.isdisjoint(keywords.DETERMINISTIC)

    def symbol(self, name: str, shift: int = 0) -> str:
        return self._symbols[name].tex(_date(self._dates[name] + shift) if name in self._dates else "")

    def equation(self, written: WrittenEquation) -> str:
        if written.local:
            return rf"{self.symbol(written.local)} \equiv {self._print(written.right).tex}"
        left, right = (self._print(side, self._uncertain) for side in (written.left, written.right))
        return f"{_at_least(SUM, left).tex} = {_at_least(SUM, right).tex}"

    def _dated_name(self, tree: Tree) -> tuple[str, int] | None:
        if tree.kind == "name" and tree.value in self._names:
            return tree.value, 0
        if tree.kind == "call" and tree.parts[0].kind == "name" and tree.parts[0].value in self._names:
            return tree.parts[0].value, _shift(tree)
        return None

    def _latest_date(self, tree: Tree) -> int | None:
        """When its value is known, in periods from now; None for a constant."""
        if id(tree) not in self._latest:
            latest: int | None
            if dated := self._dated_name(tree):
                name, shift = dated
                known_earlier = name in self._file.predetermined
                latest = self._dates[name] + shift - known_earlier if name in self._dates else None
            elif tree.kind == "call" and tree.parts[0].kind == "call":
                latest = _shift(tree.parts[0])
            elif tree.kind == "call" and tree.parts[0].value.lower() == "steady_state":
                latest = None
            else:
                parts = tree.parts[1:] if tree.kind == "call" else tree.parts
                latest = max((date for date in map(self._latest_date, parts) if date is not None), default=None)
            self._latest[id(tree)] = latest
        return self._latest[id(tree)]

    def _is_future(self, tree: Tree) -> bool:
        return (self._latest_date(tree) or 0) > 0

    def _expectation(self, inside: Printed, formed: int = 0, bare: bool = False) -> Printed:
        operator = rf"\mathrm{{E}}_{{{_date(formed)}}}"
        return _prefixed(operator, inside if bare else _enclosed(inside, "[", "]"), PRODUCT)

    def _print(self, tree: Tree, expected: bool = False, resting: bool = False) -> Printed:
        """With `expected`, its expectation, moved inwards as far as is exact. With `resting`, its steady state."""
        expected = expected and self._is_future(tree)
        if dated := self._dated_name(tree):
            name = self._name(*dated, resting)
            return self._expectation(name, bare=True) if expected else name
        if tree.kind == "number":
            return _number(tree.value)
        if tree.kind == "name":
            return _number(float("inf"))  # the one name that needs no declaration
        if tree.kind == "unary":
            inside = self._print(tree.parts[0], expected, resting)
            return _prefixed("-", _at_least(PRODUCT, inside), SUM) if tree.value == "-" else inside
        if tree.kind == "chain" and tree.value[0] in "+-":
            return self._sum(tree, expected, resting)
        if tree.kind == "chain" and tree.value[0] in "*/":
            return self._ratio(list(zip(("*", *tree.value), tree.parts, strict=True)), expected, resting)
        if expected and not (tree.kind == "call" and str(tree.root.value).lower() in _BOUNDS):
            return self._expectation(self._print(tree))
        if tree.kind == "call":
            return self._call(tree, expected, resting)
        return self._power(tree, resting) if tree.value[0] == "^" else self._comparison(tree, resting)

    def _name(self, name: str, shift: int, resting: bool) -> Printed:
        symbol = self._symbols[name]
        tex = symbol.tex(r"\mathrm{ss}") if resting and name in self._dates else self.symbol(name, shift)
        return Printed(tex, POWER if symbol.compound else ATOM, _width(tex), bool(symbol.above))

    def _sum(self, tree: Tree, expected: bool, resting: bool) -> Printed:
        first, *rest = (self._print(part, expected, resting) for part in tree.parts)
        terms = [_at_least(SUM, first)]
        for sign, term in zip(tree.value, rest, strict=True):
            terms.append(_prefixed(f" {sign} ", _at_least(PRODUCT, term), SUM))
        return Printed("".join(term.tex for term in terms), SUM, sum(term.width + 1 for term in terms))

    def _ratio(self, factors: list[tuple[str, Tree]], expected: bool, resting: bool) -> Printed:
        """Each factor comes with its operator, * or /."""
        sign, first = factors[0]
        if sign == "*" and first.kind == "unary" and first.value == "-":
            positive = self._ratio([(sign, first.parts[0]), *factors[1:]], expected, resting)
            return _prefixed("-", _at_least(PRODUCT, positive), SUM)
        future = [at for at, (_, part) in enumerate(factors) if expected and self._is_future(part)]
        if future and (len(future) > 1 or factors[future[0]][0] == "/"):
            # What is known today stays outside, but for the numerator that a divisor stands under.
            start = max(at for at in range(future[0] + 1) if factors[at][0] == "*")
            known = [self._ratio(factors[:start], False, resting)] if start else []
            return _product([*known, self._expectation(self._ratio(factors[start:], False, resting))])
        done: list[Printed] = []
        above: list[Printed] = []
        below: list[Printed] = []
        for sign, part in factors:
            if sign == "*" and below:  # a/b*c is the fraction a/b, times c
                done.append(self._fraction(above, below))
                above, below = [], []
            (above if sign == "*" else below).append(self._print(part, expected, resting))
        return _product([*done, self._fraction(above, below)] if below else [*done, *above])

    def _fraction(self, above: Sequence[Printed], below: Sequence[Printed]) -> Printed:
        top, bottom = _product(above), _product(below)
        if max(top.width, bottom.width) <= _WIDEST:
            return Printed(rf"\dfrac{{{top.tex}}}{{{bottom.tex}}}", POWER, max(top.width, bottom.width) + 1)
        top, bottom = _at_least(PRODUCT, top), _at_least(ATOM, bottom)
        return _enclosed(Printed(f"{top.tex} / {bottom.tex}", PRODUCT, top.width + bottom.width + 1))

    def _raised(self, base: Printed, exponent: Printed) -> Printed:
        base = _enclosed(base) if base.scripted else _at_least(ATOM, base)
        small = exponent.tex.replace(r"\dfrac", r"\frac")
        return Printed(f"{base.tex}^{{{small}}}", POWER, base.width + 0.7 * exponent.width)

    def _power(self, tree: Tree, resting: bool) -> Printed:
        base, exponent = (self._print(part, resting=resting) for part in tree.parts)
        return self._raised(base, exponent)

    def _comparison(self, tree: Tree, resting: bool) -> Printed:
        """As a number it is 1 where it holds, and 0 elsewhere."""
        tested = self._print(tree.parts[0], resting=resting)
        for sign, part in zip(tree.value, tree.parts[1:], strict=True):
            other = self._print(part, resting=resting)
            test = Printed(f"{tested.tex} {_SIGNS.get(sign, sign)} {other.tex}", SUM, tested.width + other.width + 2)
            tested = _prefixed(r"\mathbf{1}", _enclosed(test, "[", "]"), POWER)
        return tested

    def _call(self, tree: Tree, expected: bool, resting: bool) -> Printed:
        callee, *given = tree.parts
        if callee.kind == "call":
            return self._expectation(self._print(given[0], resting=resting), _shift(callee))
        function = callee.value.lower()
        arguments = [self._print(part, expected, resting or function == "steady_state") for part in given]
        first = arguments[0]
        if function == "steady_state":
            return first
        if function == "abs":
            return _enclosed(first, "|", "|")
        if function == "sqrt" and first.width <= _WIDEST:
            return Printed(rf"\sqrt{{{first.tex}}}", POWER, first.width + 2)
        listed = Printed(r",\; ".join(each.tex for each in arguments), SUM, sum(each.width + 1 for each in arguments))
        brackets = (r"\{", r"\}") if function in _BOUNDS else ("(", ")")
        return _prefixed(_FUNCTIONS.get(function, rf"\mathrm{{{function}}}"), _enclosed(listed, *brackets), POWER)

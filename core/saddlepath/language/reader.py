"""Reads a model file, statement by statement."""

import re
from collections.abc import Callable
from pathlib import PurePath

from saddlepath.base.errors import InputError, Place
from saddlepath.base.files import Folder
from saddlepath.language import keywords
from saddlepath.language.blocks import BlockParser, undeclared
from saddlepath.language.budget import require_brevity
from saddlepath.language.macros import expand, first_line_options
from saddlepath.language.matlab_syntax import ScriptBuilder, skip_line
from saddlepath.language.scanner import DYNARE, Scanner, Token
from saddlepath.language.source import beside
from saddlepath.language.statements import (
    PARAMETER,
    SHOCK,
    TREND,
    VARIABLE,
    Assignment,
    Command,
    Declaration,
    ParsedFile,
    Shock,
    Shocks,
    Values,
)
from saddlepath.language.syntax import Tree

_DECLARING = {
    "var": VARIABLE,
    "varexo": SHOCK,
    "varexo_det": SHOCK,
    "parameters": PARAMETER,
    "trend_var": TREND,
    "log_trend_var": TREND,
}
_COVARIANCE_MATRIX = re.compile(r"sigma_e\s*=\s*\[", re.IGNORECASE)
_VERBATIM_END = re.compile(r"\bend\s*;", re.IGNORECASE)
_SAVED_VALUE = re.compile(r"\s*(\w+)\s+([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|NaN)\s*")


class _Reader:
    def __init__(self, name: str, folder: Folder) -> None:
        self.file = ParsedFile(name, expand(name, folder))
        require_brevity(self.file.source)
        self._folder = folder
        self.file.lenient = "nostrict" in first_line_options(folder.read(name))
        self._scanner = Scanner(self.file.source, DYNARE)
        self._parser = BlockParser(self._scanner, self.file)
        self._script = ScriptBuilder(self.file.script)
        self._computed = False
        # These describe the model wherever they stand. The others are steps, and count only up to the first
        # computing command.
        self._describing: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(_DECLARING, self._declare),
            "predetermined_variables": self._predetermine,
            "model_local_variable": self._local_names,
            "change_type": self._change_type,
            "model": self._model,
            "steady_state_model": self._steady_state_model,
            "occbin_constraints": self._constraints,
            "verbatim": self._verbatim,
        }
        self._step_blocks: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(("initval", "endval", "histval"), self._values),
            **dict.fromkeys(("shocks", "mshocks"), self._shocks),
            **dict.fromkeys(("estimated_params", "estimated_params_init"), self._estimates),
            "homotopy_setup": self._homotopy,
        }
        self._steps: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(keywords.COMPUTING | keywords.PREPARING, self._command),
            "load_params_and_steady_state": self._load,
            "planner_objective": lambda _: self._parser.skip_statement(),
        }

    def read(self) -> None:
        scanner = self._scanner
        while not scanner.ended:
            if scanner.accept(";"):
                continue
            token, word = scanner.token, scanner.token.text.lower()
            if token.text in self.file.declared and scanner.peek().text in ("=", "."):
                self._assign(token)
            elif word in self._describing:
                self._describing[word](scanner.take())
            elif word in keywords.REFUSED and (not self._computed or word.startswith(("ramsey", "model_", "var_"))):
                raise self._error(token, f"Saddlepath does not support {word}. {keywords.REFUSED[word]}")
            elif word in self._step_blocks and not self._computed:
                self._step_blocks[word](scanner.take())
            elif _COVARIANCE_MATRIX.match(self.file.source.text, token.at) and not self._computed:
                self._covariance_matrix(scanner.take())
            elif word in self._steps and not self._computed:
                self._steps[word](scanner.take())
            elif word in self._step_blocks or word in keywords.INERT_BLOCKS:
                self._parser.skip_statement()
                for _ in self._parser.entries(token):
                    self._parser.skip_statement()
            elif word in self._steps or word in keywords.REFUSED or self._is_inert(word):
                self._parser.skip_statement()
            elif token.text in self.file.declared and not self._computed:
                raise self._error(
                    token, f"{token.text} begins a statement that gives it no value. Add '=', or remove it."
                )
            else:
                read_line = skip_line if self._computed else self._script.read_line
                scanner.jump(max(read_line(self.file.source, token.at), token.at + 1))

    def _is_inert(self, word: str) -> bool:
        """Some of these words are MATLAB functions, whose lines need not end with ';'."""
        return word in keywords.INERT and self._scanner.peek().text != "=" and "latex" not in word

    def _error(self, token: Token, message: str) -> InputError:
        return self.file.source.error(token.at, message)

    def _assign(self, name: Token) -> None:
        if self._computed or self._scanner.peek().text == ".":  # a prior, as in: alpha.prior(...)
            self._parser.skip_statement()
        elif (kind := self.file.declared[name.text].kind) != PARAMETER:
            raise self._error(
                name, f"{name.text} is a {kind}, and stands outside any block. Give it a value in initval."
            )
        else:
            self._script.add(self._parser.assignment(self._scanner.take()))

    def _names(self, *kinds: str) -> list[str]:
        names = []
        while not self._scanner.accept(";"):
            names.append(self._parser.declared(*kinds).text)
            self._scanner.accept(",")
        return names

    def _declare(self, opening: Token) -> None:
        scanner, word = self._scanner, opening.text.lower()
        shared = Declaration(_DECLARING[word], 0, in_logs=word == "log_trend_var")
        if scanner.accept("("):
            while not scanner.accept(")"):
                if scanner.accept_keyword("log"):
                    shared = shared._replace(logged=True)
                elif not scanner.accept(","):
                    option = scanner.name("an option").text.lower()
                    scanner.expect("=")
                    shared = shared._replace(scaling=self._parser.expression(), in_logs=option.startswith("log_"))
        while not scanner.accept(";"):
            name = scanner.name("a name or ';'")
            if name.text in (*_DECLARING, "model"):
                raise self._error(opening, f"This {opening.text} list runs on into '{name.text}'. End it with ';'.")
            tex = self._tex()
            declaration = shared._replace(at=name.at, tex=tex, long_name=self._parser.options().get("long_name", ""))
            earlier = self.file.declared.setdefault(name.text, declaration)
            if earlier.kind != declaration.kind:
                where = self.file.source.line(earlier.at)
                raise self._error(name, f"{name.text} is already declared as a {earlier.kind} on {where}. Rename one.")
            scanner.accept(",")

    def _tex(self) -> str:
        return self._scanner.take().text[1:-1] if self._scanner.token.kind == "tex" else ""

    def _local_names(self, _: Token) -> None:
        """Only their TeX is of any use."""
        while not self._scanner.ended and not self._scanner.accept(";"):
            name = self._scanner.take().text
            self.file.local_tex[name] = self._tex()

    def _predetermine(self, _: Token) -> None:
        self.file.predetermined.update(self._names(VARIABLE))

    def _change_type(self, opening: Token) -> None:
        kind = _DECLARING.get(next(iter(self._parser.options()), ""))
        if kind is None:
            raise self._error(opening, "change_type needs a type. Give var, varexo or parameters in brackets.")
        for name in self._names():
            self.file.declared[name] = self.file.declared[name]._replace(kind=kind)

    def _model(self, opening: Token) -> None:
        self._parser.options()
        self._parser.end_statement()
        self.file.model_at = opening.at if self.file.model_at is None else self.file.model_at
        self.file.equations += [self._parser.equation(at) for at in self._parser.entries(opening)]

    def _steady_state_model(self, opening: Token) -> None:
        self._parser.end_statement()
        formulas = [self._parser.formula() for _ in self._parser.entries(opening)]
        self.file.steady_state_model = [*(self.file.steady_state_model or ()), *formulas]

    def _constraints(self, opening: Token) -> None:
        self._parser.end_statement()
        conditions: dict[str, Tree] | None = None
        for _ in self._parser.entries(opening):
            word = self._scanner.name("'name', 'bind' or 'relax'").text.lower()
            if word == "name" and self._scanner.token.kind == "text":
                conditions = self.file.constraints.setdefault(self._scanner.take().text[1:-1], {})
            elif conditions is None:
                raise self._error(opening, "Begin each constraint with its name, as in: name 'zlb';")
            else:
                conditions[word] = self._parser.expression()
            self._parser.end_statement()

    def _verbatim(self, opening: Token) -> None:
        self._parser.end_statement()
        closing = _VERBATIM_END.search(self.file.source.text, self._scanner.taken_to)
        if not closing:
            raise self._error(opening, "This verbatim block is never closed. Add: end;")
        if not self._computed:
            self._script.read_lines(self.file.source, self._scanner.taken_to, closing.start())
        self._scanner.jump(closing.end())

    def _values(self, opening: Token) -> None:
        word = opening.text.lower()
        if "learnt_in" in self._parser.options():
            raise self._error(opening, "Saddlepath does not support learnt_in. Remove it, or use method bounds.")
        self._parser.end_statement()
        entries = [self._parser.value(dated=word == "histval") for _ in self._parser.entries(opening)]
        for entry in entries:
            if entry.name not in self.file.declared and not self.file.lenient:
                raise undeclared(self.file, entry.name, entry.at)
        self._script.add(Values(opening.at, word, [entry for entry in entries if entry.name in self.file.declared]))

    def _shocks(self, opening: Token) -> None:
        options = self._parser.options()
        if unknown := set(options) - {"overwrite", "surprise"}:
            raise self._error(opening, f"Saddlepath does not support the option {min(unknown)} here. Remove it.")
        self._parser.end_statement()
        entries = [self._parser.shock(at) for at in self._parser.entries(opening)]
        self._script.add(Shocks(opening.at, opening.text.lower(), options, entries))

    def _covariance_matrix(self, opening: Token) -> None:
        """The old `Sigma_e = [...]`, an upper or lower triangle."""
        scanner, shocks = self._scanner, self.file.names(SHOCK)
        scanner.expect("=")
        scanner.expect("[")
        rows: list[list[Tree]] = [[]]
        while not scanner.accept("]"):
            if scanner.accept(";"):
                rows.append([])
            elif not scanner.accept(","):
                rows[-1].append(self._parser.item())
        self._parser.end_statement()
        lengths, rising = [len(row) for row in rows], list(range(1, len(shocks) + 1))
        if lengths not in (rising, rising[::-1]):
            raise self._error(opening, "Sigma_e must be a triangle with a row for each shock. Use a shocks block.")
        entries = [
            Shock(value.at, "var", [shocks[row], shocks[at if lengths == rising else row + at]], [value], [])
            for row, values in enumerate(rows)
            for at, value in enumerate(values)
        ]
        self._script.add(Shocks(opening.at, "shocks", {}, entries))

    def _estimates(self, opening: Token) -> None:
        self._parser.skip_statement()
        self.file.estimates += filter(None, [self._parser.estimate() for _ in self._parser.entries(opening)])

    def _homotopy(self, opening: Token) -> None:
        self._parser.skip_statement()
        for _ in self._parser.entries(opening):
            name = self._parser.declared(PARAMETER, SHOCK)
            ends = [Assignment(name.at, name.text, value) for value in self._parser.listed() if value]
            if len(ends) not in (1, 2):
                raise self._error(name, "Give the final value, or the initial and the final value.")
            self.file.homotopy.append((ends[0] if len(ends) == 2 else None, ends[-1]))

    def _load(self, opening: Token) -> None:
        """Becomes the assignments and the initval block that the saved file amounts to."""
        start = self._scanner.token.at
        self._parser.skip_statement()
        wanted = self.file.source.text[start : self._scanner.taken_to].strip("();'\" \t\n")
        name = beside(self.file.name, wanted)
        if not self._folder.has(name):
            raise self._error(opening, f"Cannot find the file '{wanted}'. Put it beside the model.")
        entries = []
        for number, line in enumerate(self._folder.read(name).splitlines(), 1):
            found = _SAVED_VALUE.fullmatch(line)
            if line.strip() and not found:
                raise InputError("Write a name and a number on each line.", place=Place(name, number, 1))
            if found and found[1] in self.file.declared:
                entries.append(Assignment(opening.at, found[1], Tree("number", opening.at, float(found[2]))))
        self._script.add(Values(opening.at, "initval", entries))

    def _command(self, opening: Token) -> None:
        scanner, word = self._scanner, opening.text.lower()
        options, names = self._parser.options(), []
        if word == "periods":
            scanner.accept("=")
            options = {word: scanner.take().text}
        while not scanner.ended and not scanner.accept(";"):
            names.append(scanner.take().text)
        self._script.add(Command(opening.at, word, options, [name for name in names if name in self.file.declared]))
        self._computed = word in keywords.COMPUTING and not self._script.nested


def read_file(name: str, folder: Folder) -> ParsedFile:
    reader = _Reader(name, folder)
    reader.read()
    file, external = reader.file, f"{name.rpartition('.')[0]}_steadystate.m"
    if file.steady_state_model is None and folder.has(external):
        folder.read(external)  # so that the run carries it, and warns wherever it is opened
        shown = PurePath(external).name
        file.hint = f" Perhaps {shown} should set it, which Saddlepath cannot run."
        file.warnings.append(
            f"Saddlepath cannot run {shown}, and finds the steady state numerically. If that file sets parameters or "
            "chooses among steady states, this is a different model: move its formulas to a steady_state_model block."
        )
    return file

"""Reads a model file, statement by statement."""

import re
from collections.abc import Callable
from pathlib import PurePath

from saddlepath.base.errors import InputError, shorten, suggestion
from saddlepath.base.files import Folder
from saddlepath.language import keywords
from saddlepath.language.blocks import BlockParser
from saddlepath.language.budget import require_brevity
from saddlepath.language.declarations import DECLARING, DeclarationReader
from saddlepath.language.macros import expand, first_line_options
from saddlepath.language.matlab_syntax import ScriptBuilder, skip_line
from saddlepath.language.probes import look_for_files
from saddlepath.language.scanner import DYNARE, Scanner, Token
from saddlepath.language.statements import (
    PARAMETER,
    Command,
    ParsedFile,
    Statement,
)
from saddlepath.language.steps import StepReader
from saddlepath.language.syntax import Tree
from saddlepath.language.vocabulary import FIRST_LINE

_COVARIANCE_MATRIX = re.compile(r"sigma_e\s*=\s*\[", re.IGNORECASE)
_VERBATIM_END = re.compile(r"\bend\s*;", re.IGNORECASE)
_SOLVER_CALL = re.compile(r"^[^%'\"]*?\b(stoch_simul|perfect_foresight_solver|occbin\.solver|extended_path|simult_)\b")
_FORECAST = re.compile(r"\bforecast\s*[(;\w]", re.IGNORECASE)
_CONDITIONS = ("bind", "relax", "error_bind", "error_relax")


class _Reader:
    def __init__(self, name: str, folder: Folder) -> None:
        self.file = ParsedFile(name, expand(name, folder))
        require_brevity(self.file.source)
        self._folder = folder
        own_options = first_line_options(folder.read(name))
        self.file.lenient = "nostrict" in own_options
        named = [option.partition("=")[0] for option in own_options if not option.startswith(("-D", "-I"))]
        self.file.account_for(FIRST_LINE, named, max(self.file.source.text.find("--+"), 0))
        self._scanner = Scanner(self.file.source, DYNARE)
        self._parser = BlockParser(self._scanner, self.file)
        self._script = ScriptBuilder(self.file.script)
        self._declarations = declarations = DeclarationReader(self._parser, self.file)
        self._steps_reader = steps = StepReader(self._parser, self.file, folder, self._add)
        self._computed = False
        self._before_forecast: list[Statement] | None = None
        # These describe the model wherever they stand. The others are steps, and count only up to the first
        # computing command.
        self._describing: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(DECLARING, declarations.declare),
            "predetermined_variables": declarations.predetermine,
            "model_local_variable": declarations.local_names,
            "change_type": declarations.change_type,
            "model": self._model,
            "model_options": self._model_options,
            "steady_state_model": self._steady_state_model,
            "occbin_constraints": self._constraints,
            "verbatim": self._verbatim,
        }
        self._step_blocks: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(("initval", "endval", "histval"), steps.values),
            **dict.fromkeys(("shocks", "mshocks"), steps.shocks),
            **dict.fromkeys(("estimated_params", "estimated_params_init"), steps.estimates),
            "homotopy_setup": steps.homotopy,
        }
        self._steps: dict[str, Callable[[Token], None]] = {
            **dict.fromkeys(keywords.COMPUTING | keywords.PREPARING, self._command),
            "load_params_and_steady_state": steps.load,
        }

    def read(self) -> None:
        scanner = self._scanner
        while not scanner.ended:
            if scanner.accept(";"):
                continue
            token, word = scanner.token, scanner.token.text.lower()
            if self._computed and word in self._step_blocks:
                self.file.trailing[token.at] = word
            if token.text in self.file.declared and scanner.peek().text in ("=", "."):
                self._assign(token)
            elif word in self._describing:
                self._describing[word](scanner.take())
            elif word in keywords.REFUSED and (not self._computed or word.startswith(("ramsey", "model_", "var_"))):
                raise self._error(token, f"Saddlepath does not support {word}. {keywords.REFUSED[word]}")
            elif word in self._step_blocks and (not self._computed or self._awaits_forecast()):
                self._step_blocks[word](scanner.take())
            elif _COVARIANCE_MATRIX.match(self.file.source.text, token.at) and not self._computed:
                self._steps_reader.covariance_matrix(scanner.take())
            elif word in self._steps and not self._computed:
                self._steps[word](scanner.take())
            elif word == "forecast" and self._awaits_forecast() and scanner.peek().text != "=":
                self._forecast(scanner.take())
            elif self._is_keyword(word):
                self._pass_over(token)
            elif token.text in self.file.declared and not self._computed:
                raise self._error(
                    token, f"{token.text} begins a statement that gives it no value. Add '=', or remove it."
                )
            else:
                self._matlab_line(token)

    def _is_keyword(self, word: str) -> bool:
        """Some of these words are MATLAB functions, whose lines need not end with ';'."""
        if word in self._steps or word in keywords.REFUSED or self._opens_block(word):
            return True
        listed = word in keywords.HARMLESS or word in keywords.NOT_RUN
        return listed and self._scanner.peek().text != "=" and "latex" not in word

    def _opens_block(self, word: str) -> bool:
        return word in self._step_blocks or word in keywords.HARMLESS_BLOCKS or word in keywords.NOT_RUN_BLOCKS

    def _pass_over(self, opening: Token) -> None:
        """A statement is reported as left out, unless it is harmless or only prepares for a later command."""
        word = opening.text.lower()
        preparing = word in self._step_blocks or (word in self._steps and word not in {*keywords.COMPUTING, "steady"})
        if not (preparing or word in keywords.HARMLESS or word in keywords.HARMLESS_BLOCKS):
            self.file.commands[opening.at] = word
        if word in keywords.COMPUTING:
            self._before_forecast = None
        self._parser.skip_statement()
        for _ in self._parser.entries(opening) if self._opens_block(word) else ():
            self._parser.skip_statement()

    def _matlab_line(self, first: Token) -> None:
        read_line = skip_line if self._computed else self._script.read_line
        end = max(read_line(self.file.source, first.at), first.at + 1)
        self._note_solver_calls(first.at, end)
        self._scanner.jump(end)

    def _note_solver_calls(self, at: int, end: int) -> None:
        """MATLAB lines below the first computing command are not run, and some call Dynare's solvers themselves."""
        for line in self.file.source.text[at:end].split("\n") if self._computed else ():
            if call := _SOLVER_CALL.match(line):
                self.file.commands[at] = call[1]
            at += len(line) + 1

    def _add(self, statement: Statement) -> None:
        if not self._computed:
            self._script.add(statement)
        elif self._before_forecast is not None:
            self._before_forecast.append(statement)

    def _awaits_forecast(self) -> bool:
        return self._before_forecast is not None

    def _forecast(self, opening: Token) -> None:
        self.file.forecasting = [*(self._before_forecast or ()), self._steps_reader.command(opening)]
        self._before_forecast = None

    def _command(self, opening: Token) -> None:
        command = self._steps_reader.command(opening)
        self._script.add(command)
        self._computed = command.word in keywords.COMPUTING and not self._script.nested
        if (
            self._computed
            and command.word in keywords.STOCHASTIC
            and _FORECAST.search(self.file.source.text, command.at)
        ):
            self._before_forecast = []

    def _error(self, token: Token, message: str) -> InputError:
        return self.file.source.error(token.at, message)

    def _assign(self, name: Token) -> None:
        if self._scanner.peek().text == ".":  # a prior, as in: alpha.prior(...)
            self._parser.skip_statement()
        elif self._computed:
            if self.file.declared[name.text].kind == PARAMETER:
                self.file.trailing[name.at] = f"the value of {name.text}"
            self._parser.skip_statement()
        elif (kind := self.file.declared[name.text].kind) != PARAMETER:
            raise self._error(
                name, f"{name.text} is a {kind}, and stands outside any block. Give it a value in initval."
            )
        else:
            self._script.add(self._parser.assignment(self._scanner.take()))

    def _model_options(self, opening: Token) -> None:
        self.file.account_for(opening.text.lower(), self._parser.options(), opening.at)
        self._parser.end_statement()

    def _model(self, opening: Token) -> None:
        self._model_options(opening)
        self.file.model_at = opening.at if self.file.model_at is None else self.file.model_at
        self.file.equations += [self._parser.equation(at) for at in self._parser.entries(opening)]
        if self.file.lenient:
            self._declarations.declare_remaining()

    def _steady_state_model(self, opening: Token) -> None:
        self._parser.end_statement()
        formulas = [self._parser.formula() for _ in self._parser.entries(opening)]
        self.file.steady_state_model = [*(self.file.steady_state_model or ()), *formulas]

    def _constraints(self, opening: Token) -> None:
        self._parser.end_statement()
        conditions: dict[str, Tree] | None = None
        for _ in self._parser.entries(opening):
            token = self._scanner.name("'name', 'bind' or 'relax'")
            word = token.text.lower()
            if word == "name" and self._scanner.token.kind == "text":
                conditions = self.file.constraints.setdefault(self._scanner.take().text[1:-1], {})
            elif conditions is None:
                raise self._error(opening, "Begin each constraint with its name, as in: name 'zlb';")
            elif word not in _CONDITIONS:
                advice = suggestion(word, _CONDITIONS) or " Write bind or relax."
                raise self._error(token, f"A constraint has no part called {shorten(word)}.{advice}")
            else:
                conditions[word] = self._parser.expression()
            self._parser.end_statement()
        self.file.constraints_at = opening.at
        self._add(Command(opening.at, "occbin_constraints", {}, []))

    def _verbatim(self, opening: Token) -> None:
        self._parser.end_statement()
        closing = _VERBATIM_END.search(self.file.source.text, self._scanner.taken_to)
        if not closing:
            raise self._error(opening, "This verbatim block is never closed. Add: end;")
        if not self._computed:
            self._script.read_lines(self.file.source, self._scanner.taken_to, closing.start())
        self._note_solver_calls(self._scanner.taken_to, closing.start())
        self._scanner.jump(closing.end())


def read_file(name: str, folder: Folder) -> ParsedFile:
    reader = _Reader(name, folder)
    reader.read()
    look_for_files(reader.file, folder)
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

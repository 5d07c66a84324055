"""Reads the declarations of names, whether in statements or on the fly in the model block."""

from saddlepath.base.errors import suggestion
from saddlepath.language.blocks import BlockParser
from saddlepath.language.scanner import Token
from saddlepath.language.statements import PARAMETER, SHOCK, TREND, VARIABLE, Declaration, ParsedFile
from saddlepath.language.syntax import Tree
from saddlepath.language.translation import BUILT_IN_NAMES
from saddlepath.language.vocabulary import LABELS

DECLARING = {
    "var": VARIABLE,
    "varexo": SHOCK,
    "varexo_det": SHOCK,
    "parameters": PARAMETER,
    "trend_var": TREND,
    "log_trend_var": TREND,
}
_OPTIONS = {
    "var": ("log", "deflator", "log_deflator"),
    "trend_var": ("growth_factor",),
    "log_trend_var": ("log_growth_factor",),
}


class DeclarationReader:
    def __init__(self, parser: BlockParser, file: ParsedFile) -> None:
        self._parser, self._scanner, self._file = parser, parser.scanner, file

    def declare(self, opening: Token) -> None:
        scanner, word = self._scanner, opening.text.lower()
        shared = self._shared_options(word)
        while not scanner.accept(";"):
            name = scanner.name("a name or ';'")
            if name.text in (*DECLARING, "model"):
                message = f"This {opening.text} list runs on into '{name.text}'. End it with ';'."
                raise self._file.source.error(opening.at, message)
            tex, labels = self._tex(), self._parser.options()
            self._file.account_for(LABELS, labels, name.at)
            self._file.declare(name.text, shared._replace(at=name.at, tex=tex, long_name=labels.get("long_name", "")))
            scanner.accept(",")

    def _shared_options(self, word: str) -> Declaration:
        scanner, known = self._scanner, _OPTIONS.get(word, ())
        shared = Declaration(DECLARING[word], 0, in_logs=word == "log_trend_var", announced=word == "varexo_det")
        if not scanner.accept("("):
            return shared
        while not scanner.accept(")"):
            token = scanner.name("an option")
            option = token.text.lower()
            if option not in known:
                advice = suggestion(option, known) or " Remove it."
                message = f"Saddlepath does not support the option {option} of {word}.{advice}"
                raise self._file.source.error(token.at, message)
            if option == "log":
                shared = shared._replace(logged=True)
            else:
                scanner.expect("=")
                shared = shared._replace(scaling=self._parser.expression(), in_logs=option.startswith("log_"))
            scanner.accept(",")
        return shared

    def _tex(self) -> str:
        return self._scanner.take().text[1:-1] if self._scanner.token.kind == "tex" else ""

    def _names(self, *kinds: str) -> list[str]:
        names = []
        while not self._scanner.accept(";"):
            names.append(self._parser.declared(*kinds).text)
            self._scanner.accept(",")
        return names

    def local_names(self, _: Token) -> None:
        """Only their TeX is of any use."""
        while not self._scanner.ended and not self._scanner.accept(";"):
            name = self._scanner.take().text
            self._file.local_tex[name] = self._tex()

    def predetermine(self, _: Token) -> None:
        self._file.predetermined.update(self._names(VARIABLE))

    def change_type(self, opening: Token) -> None:
        word, declared = next(iter(self._parser.options()), ""), self._file.declared
        if word not in DECLARING:
            message = "change_type needs a type. Give var, varexo or parameters in brackets."
            raise self._file.source.error(opening.at, message)
        for name in self._names():
            declared[name] = declared[name]._replace(kind=DECLARING[word], announced=word == "varexo_det")

    def declare_remaining(self) -> None:
        """With nostrict, a name that the equations use and nothing declares is a shock."""
        file = self._file
        defined = {equation.local for equation in file.equations}
        for equation in file.equations:
            for part in (*equation.left.walk(), *equation.right.walk()):
                if self._is_new(part) and part.value not in defined:
                    file.declare(part.value, Declaration(SHOCK, part.at))
                    file.warnings.append(
                        f"{part.value} ({file.source.line(part.at)}) is not declared, and nostrict makes it a shock."
                    )

    def _is_new(self, tree: Tree) -> bool:
        return (
            tree.kind == "name" and tree.value not in self._file.declared and tree.value.lower() not in BUILT_IN_NAMES
        )

"""Tables as text. In every format a user's text stays text."""

import csv
import io
import re
import unicodedata
from html import escape

from saddlepath.figures.shapes import Cell, Table

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "′": "$'$",
    "–": "--",
    "…": r"\dots{}",
    "×": r"$\times$",
    "²": "$^2$",
    '"': "''",
}
_LATEX |= {sign: sign for sign in "ßæøÆØåÅ"}
_LATEX |= {"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "œ": r"\oe{}", "Œ": r"\OE{}", "đ": r"d\kern-.3em\={}"}
_LATEX |= {"—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "\N{NO-BREAK SPACE}": "~", "£": r"\pounds{}"}
_LATEX |= {"≈": r"$\approx$", "≤": r"$\leq$", "≥": r"$\geq$", "±": r"$\pm$", "∞": r"$\infty$", "³": "$^3$"}
_LATEX |= {"ς": r"$\varsigma$", "ο": "o", "ϕ": r"$\phi$", "ϵ": r"$\epsilon$", "ϑ": r"$\vartheta$", "µ": r"$\mu$"}
_LATEX |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧΥ", "ABEZHIKMNOPTXY", strict=True))  # Greek capitals that look Latin
# Combining marks, and the commands that set them. The ogonek and the comma below are given as cedillas.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "`'^~=u.\"", strict=True))
_ACCENTS |= dict(zip("\u030a\u030b\u030c\u0323\u0326\u0327\u0328", "rHvdccc", strict=True))
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"


def texts(table: Table) -> list[list[str]]:
    rows = ([column.text(cell) for column, cell in zip(table.columns, row.cells, strict=True)] for row in table.rows)
    return [[" ".join(text.split()) for text in row] for row in ([column.heading for column in table.columns], *rows)]


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run text that begins like a formula."""
    formula = isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if formula else cell


def delimited(table: Table, delimiter: str) -> str:
    """With every digit of each number."""
    text = io.StringIO()
    rows = [tuple(column.heading for column in table.columns), *(row.cells for row in table.rows)]
    csv.writer(text, delimiter=delimiter).writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def as_csv(table: Table) -> str:
    return "\ufeff" + delimited(table, ",")  # without the mark, Excel misreads Greek letters


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    letter = unicodedata.name(character, "").rpartition(" ")[2].lower().replace("lamda", "lambda")
    if character in _GREEK_CAPITALS or "α" <= character <= "ω":
        return f"$\\{letter.capitalize() if character.isupper() else letter}$"
    base, *accents = list(unicodedata.normalize("NFD", character))
    if not (" " <= base <= "~" and all(accent in _ACCENTS for accent in accents)):
        return f"U+{ord(character):04X}"
    if ord(character) < 0x100:  # which every LaTeX reads as it is
        return character
    for accent in accents:
        base = f"\\{_ACCENTS[accent]}{{{base}}}"
    return base


def _latex_cell(text: str, numeric: bool) -> str:
    if not (numeric and _NUMBER.fullmatch(text)):
        return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))
    mantissa, _, exponent = text.lower().partition("e")
    return f"${mantissa} \\times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def as_latex(table: Table) -> str:
    numeric = [bool(column.format) for column in table.columns]
    head, *body = (" & ".join(map(_latex_cell, row, numeric)) + r" \\" for row in texts(table))
    columns = "".join("r" if each else "l" for each in numeric) or "l"
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        head,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join([r"% Needs \usepackage{booktabs}", *lines, ""])


def as_markdown(table: Table) -> str:
    head, *body = ([re.sub(r"([\\|<>*_`\[\]&$~])", r"\\\1", text) for text in row] for row in texts(table))
    rule = ["--:" if column.format else "---" for column in table.columns]
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, rule, *body))


def as_html(table: Table) -> str:
    def line(row: list[str], tag: str) -> str:
        sides = ("right" if column.format else "left" for column in table.columns)
        cells = (f'<{tag} align="{side}">{escape(text)}</{tag}>' for side, text in zip(sides, row, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    head, *body = texts(table)
    return "\n".join(["<table>", line(head, "th"), *(line(row, "td") for row in body), "</table>"])


TABLE_FORMATS = {".csv": as_csv, ".tex": as_latex, ".md": as_markdown}

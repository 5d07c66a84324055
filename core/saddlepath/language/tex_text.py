"""TeX as text: where a long formula may break, and how one reads where it cannot be typeset."""

import re
import unicodedata

INLINE = re.compile(r"\$([^$]{1,400})\$")  # a formula within prose
TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi pi rho sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def _letter(name: str) -> str:
    size = "SMALL" if name.islower() else "CAPITAL"
    return unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


GREEK = {name: _letter(name) for name in f"{_SMALL} {_CAPITAL}".split()}
GREEK |= {"varepsilon": "ε", "vartheta": "ϑ", "varphi": "φ", "varrho": "ϱ", "varsigma": "ς", "varpi": "ϖ"}
ACCENTS = {"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "check": "\u030c", "dot": "\u0307", "breve": "\u0306"}
ACCENTS |= {"widehat": "\u0302", "overline": "\u0304", "widetilde": "\u0303", "ddot": "\u0308"}
FONTS = ("mathrm", "mathit", "mathbf", "mathbb", "mathcal", "mathfrak", "mathsf", "boldsymbol")

_SIGNS = {
    **dict.fromkeys(("left", "right", "!", "text", "operatorname", *FONTS), ""),
    **dict.fromkeys((",", ";", ":", " ", "quad", "qquad", "allowbreak"), " "),
    "leq": "≤",
    "le": "≤",
    "geq": "≥",
    "ge": "≥",
    "neq": "≠",
    "approx": "≈",
    "equiv": "≡",
    "sim": "~",
    "in": "∈",
    "sum": "Σ",
    "prod": "Π",
    "int": "∫",
    "partial": "∂",
    "nabla": "∇",
    "infty": "∞",
    "sqrt": "√",
    "ell": "ℓ",
    "cdot": "·",
    "times": "×",
    "otimes": "⊗",
    "pm": "±",
    "perp": "⊥",
    "top": "T",
    "prime": "′",
    "|": "‖",
    "to": "→",
    "rightarrow": "→",
    "leftarrow": "←",
    "mid": "|",
    "ast": "*",
    "imath": "i",
    "star": "*",
    **dict.fromkeys(("dots", "ldots", "cdots"), "…"),
    **GREEK,
}
_BREAKS_BEFORE = ("=", "+", "-", r"\equiv", r"\perp", r"\leq", r"\geq", r"\cdot", "/")
_BREAKS_AFTER = (r"\quad", r"\qquad", r"\;")
_PIECE_LENGTH, _PRODUCT_LENGTH = 50, 150  # characters of TeX, after which a sum and a product may break


def pieces(tex: str) -> list[str]:
    """The formula, cut at operators outside any group, so that lines can break between the pieces."""
    cut, piece, depth = [], "", 0
    for token in TOKEN.findall(tex):
        ripe = depth == 0 and len(piece) >= _PIECE_LENGTH
        if ripe and token in _BREAKS_BEFORE and piece.rstrip()[-1:] not in "^_=([,":
            cut.append(piece)
            piece = "{}"  # or the operator would be spaced as a sign
        piece += token
        if ripe and (token in _BREAKS_AFTER or (token == r"\," and len(piece) >= _PRODUCT_LENGTH)):
            cut.append(piece)
            piece = ""
        depth += (token in ("{", r"\left")) - (token in ("}", r"\right"))
    return [*cut, piece] if piece.strip() else cut


def enlarged(tex: str) -> str:
    """With its outermost fractions at full size, as TeX sets a formula that has a line to itself."""
    tokens, depth = TOKEN.findall(tex), 0
    for at, token in enumerate(tokens):
        depth += (token == "{") - (token == "}")
        if token == r"\frac" and depth == 0:
            tokens[at] = r"\dfrac"
    return "".join(tokens)


def _bracketed(text: str) -> str:
    return text if len(text) == 1 or text.isalnum() else f"({text})"


def _plain_group(tokens: list[str]) -> str:
    """Takes tokens from the end of the list, up to the brace that closes the group."""
    text = ""
    while tokens and tokens[-1] != "}":
        text += _plain_item(tokens)
    del tokens[-1:]
    return text


def _plain_argument(tokens: list[str]) -> str:
    while tokens and tokens[-1].isspace():
        tokens.pop()
    return _plain_item(tokens) if tokens else ""


def _plain_item(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{":
        return _plain_group(tokens)
    if token in ("^", "_"):
        return token + _bracketed(_plain_argument(tokens))
    if not token.startswith("\\"):
        return token
    command = token[1:]
    if command in ("frac", "dfrac"):
        return f"{_bracketed(_plain_argument(tokens))}/{_bracketed(_plain_argument(tokens))}"
    if command in ACCENTS:
        return _plain_argument(tokens) + ACCENTS[command]
    return _SIGNS.get(command, command)


def plain(tex: str) -> str:
    r"""With Unicode in place of commands: \frac{\alpha}{1 - \beta} reads α/(1 - β)."""
    tokens, text = TOKEN.findall(tex)[::-1], ""
    try:
        while tokens:
            text += _plain_group(tokens)
    except RecursionError:
        return tex
    return " ".join(text.split())


def plain_prose(text: str) -> str:
    """For a terminal or a tooltip, from text in which dollar signs enclose TeX."""
    return " ".join(INLINE.sub(lambda found: plain(found[1]), text).split())

"""A hook for MkDocs that turns TeX into MathML, which browsers show without a script or a network."""

import re
from html import unescape

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def _typeset(formula: re.Match[str]) -> str:
    if formula[1] == "span":
        return convert(unescape(formula[2]))
    return f"<p>{convert(unescape(formula[2]), display='block')}</p>"


def on_page_content(html: str, **_: object) -> str:
    return _FORMULA.sub(_typeset, html)

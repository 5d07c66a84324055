"""A hook for MkDocs that turns TeX into MathML, which browsers show without a script or a network."""

import re
from html import unescape

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def _typeset(formula: re.Match[str]) -> str:
    tex = unescape(formula[2]).replace("'", r"\text{′}")  # as a superscript, browsers would raise a prime twice
    if formula[1] == "span":
        return convert(tex)
    return f"<p>{convert(tex, display='block')}</p>"


def on_page_content(html: str, **_: object) -> str:
    return _FORMULA.sub(_typeset, html)

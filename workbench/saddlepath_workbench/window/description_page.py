"""The Model and Method tabs."""

from collections.abc import Sequence
from html import escape

from PySide6.QtWidgets import QTextBrowser

from saddlepath.base.fields import Field, show
from saddlepath.forms.model import Description
from saddlepath_workbench.window.theme import theme


class DescriptionPage(QTextBrowser):
    def __init__(self, numbered: bool) -> None:
        super().__init__()
        self._numbered = numbered
        self._html = ""
        self.document().setDocumentMargin(16)

    def present(self, description: Description | None, fields: Sequence[Field]) -> None:
        html = self._page(description, fields) if description else ""
        if html != self._html:
            self._html = html
            self.setHtml(html)

    def _default(self, field: Field) -> str:
        return "" if field.default is None and not self._numbered else show(field.default)

    def _page(self, description: Description, fields: Sequence[Field]) -> str:
        if self._numbered:
            details = "<ol>" + "".join(f"<li>{escape(line)}</li>" for line in description.details) + "</ol>"
        else:
            style = "margin-left: 24px; font-size: large; white-space: pre-wrap"
            details = "".join(f"<p style='{style}'>{escape(line)}</p>" for line in description.details)
        rows = "".join(
            f"<tr><td style='white-space: nowrap'><b>{escape(field.name)}</b></td>"
            f"<td style='white-space: nowrap'>{escape(self._default(field))}</td><td>{escape(field.help)}</td></tr>"
            for field in fields
        )
        return (
            f"<h2>{escape(description.title)}</h2><p>{escape(description.summary)}</p>{details}"
            f"<p style='color: {theme().muted}'>{escape(description.citation)}</p>"
            f"<table cellpadding='4'>{rows}</table>"
        )

"""The Model and Method tabs: a textbook's pages on the selected run."""

from collections.abc import Callable, Sequence
from html import escape
from typing import TypeVar

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QShowEvent

from saddlepath.base.errors import shorten
from saddlepath.base.fields import AUTOMATIC, Field, Value, Values, show
from saddlepath.contracts.model import Description, Formula, Variable
from saddlepath.contracts.registry import METHODS
from saddlepath.study.spec import settings_of
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.theme import theme
from saddlepath_workbench.window.widgets.typesetting import TypesetBrowser, displayed, in_line, inline

T = TypeVar("T")

_ROWS_AT_ONCE = 50  # a longer table is shown in parts, so that no model is too large to lay out
_LONGEST_SIDE_NAME = 44  # letters; if one is longer, names stand above their equations
_PAUSE_MILLISECONDS = 100  # between two layouts during a drag


def _muted(text: str) -> str:
    return f"<span style='color: {theme().muted}'>{escape(text)}</span>"


def _row(*cells: str) -> str:
    """Only the last cell wraps."""
    fixed = "".join(f"<td valign='middle' style='white-space: nowrap'>{cell}&nbsp;&nbsp;</td>" for cell in cells[:-1])
    return f"<tr>{fixed}<td valign='middle' width='100%'>{cells[-1]}</td></tr>"


def _shown(field: Field, value: Value) -> str:
    if isinstance(value, bool):
        return "On" if value else "Off"
    if isinstance(value, float):
        return show(float(f"{value:.6g}"))
    return field.choices.get(str(value)) or show(value)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:] if text.split(" ")[0].isascii() else text


class _Page(TypesetBrowser):
    """It does nothing while it is hidden."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session = session
        self._stale = True
        self._subject = ""
        self._first_rows: dict[str, int] = {}  # of the tables that are shown in parts
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._catch_up)
        self.document().setDocumentMargin(16)
        self.setAccessibleName(name)
        self.anchorClicked.connect(self._turn)

    def refresh(self) -> None:
        self._stale = True
        if not self._pause.isActive():
            self._catch_up()

    def restyle(self) -> None:
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _catch_up(self) -> None:
        if not (self._stale and self.isVisible()):
            return
        self._stale = False
        if (subject := self._about()) != self._subject:
            self._subject = subject
            self._first_rows.clear()
            self.verticalScrollBar().setValue(0)
        self.present(self._page())
        self._pause.start()

    def _about(self) -> str:
        """The name of the model or method."""
        raise NotImplementedError

    def _page(self) -> str:
        raise NotImplementedError

    def _turn(self, link: QUrl) -> None:
        self._first_rows[link.path()] = int(link.fragment())
        self.present(self._page())

    def _head(self, description: Description) -> str:
        source = f" {_muted(description.citation)}" if description.citation else ""
        return f"<h2>{escape(description.title)}</h2><p>{in_line(description.summary)}{source}</p>"

    def _table(self, key: str, heading: str, items: Sequence[T], row: Callable[[int, T], str], padding: int = 2) -> str:
        """`row` is given an item's number and the item."""
        if not items:
            return ""
        starts = range(0, len(items), _ROWS_AT_ONCE)
        first = min(self._first_rows.get(key, 0), starts[-1])
        parts = []
        for start in starts:
            numbers = f"{start + 1}&#8288;–&#8288;{min(start + _ROWS_AT_ONCE, len(items))}"
            link = f"<a href='{key}#{start}' style='color: {theme().accent}'>{numbers}</a>"
            parts.append(f"<b>{numbers}</b>" if start == first else link)
        contents = f"<p>{' &nbsp; '.join(parts)}</p>" if len(parts) > 1 else ""
        rows = "".join(row(at, item) for at, item in enumerate(items[first : first + _ROWS_AT_ONCE], first + 1))
        return f"<h3>{escape(heading)}</h3>{contents}<table cellspacing='0' cellpadding='{padding}'>{rows}</table>"


class ModelPage(_Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Model")

    def _about(self) -> str:
        return self._session.document.model

    def _page(self) -> str:
        session = self._session
        model, entry = session.model, session.selected
        if model is None:
            return f"<p>{_muted('The model cannot be read. The Source tab shows where the fault is.')}</p>"
        description, job = model.description, session.run(entry).job if entry else None
        given: Values = entry.spec.parameters if entry else {}
        values = job.parameters if job else given

        names_fit = all(len(formula.name) <= _LONGEST_SIDE_NAME for formula in description.formulas)

        def equation(_: int, formula: Formula) -> str:
            name, typeset = _muted(_sentence(formula.name)), displayed(formula.tex)
            return _row(name, typeset) if names_fit else _row(f"{name}<p style='margin: 2px 0 0 24px'>{typeset}</p>")

        def variable(_: int, each: Variable) -> str:
            return _row(inline(each.symbol), _muted(each.name), escape(_sentence(each.meaning)))

        def parameter(_: int, field: Field) -> str:
            value = values.get(field.name, field.default)
            shown = (
                _muted("no value" if job else AUTOMATIC) if value is None else f"<b>{escape(_shown(field, value))}</b>"
            )
            label = "" if field.label == field.name or field.help.startswith(field.label) else f"{field.label}. "
            meaning = f"{label}{field.help} {field.explanations.get(str(value), '')}"
            return _row(inline(field.symbol) if field.symbol else "", _muted(field.name), shown, escape(meaning))

        if description.formulas:
            equations = self._table("equations", "Equations", description.formulas, equation, padding=5)
        else:
            equations = self._table("equations", "Equations", description.details, lambda _, line: _row(escape(line)))
        every = {field.name: values.get(field.name, field.default) for field in model.fields}
        fields = [field for field in model.fields if field.applies(every)]
        return (
            self._head(description)
            + equations
            + self._table("variables", "Variables", description.variables, variable)
            + self._table(
                "parameters", f"Parameters of “{session.name(entry)}”" if entry else "Parameters", fields, parameter
            )
        )


class MethodPage(_Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Method")

    def _about(self) -> str:
        entry = self._session.selected
        return entry.spec.method if entry else ""

    def _page(self) -> str:
        session, entry = self._session, self._session.selected
        if entry is None or entry.spec.method not in METHODS:
            return f"<p>{_muted('Add or select a run to read about its method.')}</p>"
        method, job, given = METHODS[entry.spec.method], session.run(entry).job, entry.spec.settings
        values = (
            job.settings
            if job
            else {each.name: given.get(each.name, each.default) for each in settings_of(method.name)}
        )

        def step(number: int, text: str) -> str:
            numeral = f"<td align='right' style='white-space: nowrap'><b>{number}.</b></td>"
            return f"<tr>{numeral}<td width='100%'>{self.prose(text)}</td></tr>"

        def setting(_: int, field: Field) -> str:
            value = values[field.name]
            automatic = field.default is None and given.get(field.name) in (None, "", AUTOMATIC)
            if value is None:
                shown = _muted("none" if field.kind in ("file", "text") else "automatic")
            else:
                shown = (
                    f"<b>{escape(shorten(_shown(field, value), 40))}</b>{_muted(' (automatic)') if automatic else ''}"
                )
            meaning = f"{escape(field.help)} {_muted(f'[{field.name}]')}"
            if explanation := field.explanations.get(show(value)):
                meaning += f"<br><i>{escape(explanation)}</i>"
            return _row(escape(field.label), shown, meaning)

        fields = sorted(
            (each for each in settings_of(method.name) if each.applies(values)), key=lambda each: each.advanced
        )
        return (
            self._head(method.description)
            + self._table("steps", "Algorithm", method.description.details, step, padding=4)
            + self._table("settings", f"Settings of “{session.name(entry)}”", fields, setting, padding=3)
        )

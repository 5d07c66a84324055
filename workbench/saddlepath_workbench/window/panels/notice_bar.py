"""The note under the plots: why a run failed or what it warns of, with a button for each setting that it advises."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout

from saddlepath.base.errors import shorten
from saddlepath.base.runtime import COMPILING
from saddlepath.figures.error_table import note_on_screen
from saddlepath.study.remedies import Remedy, remedies
from saddlepath_workbench.session.document import Entry
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.widgets.parts import label, tip

_LONGEST_NOTICE = 600
_MOST_BUTTONS = 4


class NoticeBar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.setObjectName("notice")
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons: list[QToolButton] = []
        self._row = QHBoxLayout()
        self._row.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 4, 8, 4)
        column.setSpacing(2)
        column.addWidget(self._text)
        column.addLayout(self._row)
        self.hide()

    def text(self) -> str:
        return self._text.text()

    def _notice(self) -> tuple[str, Entry | None]:
        """The selected run's failure or warning, or else the first run's that has one."""
        session = self._session
        if any(run.state == COMPILING for run in session.runs):
            return (
                "Compiling numerical kernels. This takes a few seconds on first use, and is kept for next time.",
                None,
            )
        if session.sweeping and session.sweeping.notice:
            return session.sweeping.notice, None
        if session.selected is None:
            return "There are no runs on this model. Choose Add to make one.", None
        views = dict(zip((entry.id for entry in session.document.in_view), session.views(), strict=True))
        for entry in (session.selected, *session.document.in_view):
            view = views[entry.id]
            if view.record and view.state != "cancelled" and (text := note_on_screen(view.run)):
                return f"{view.label}: {text}", entry
        return "", None

    def refresh(self) -> None:
        text, entry = self._notice()
        trace = self._session.run(entry).trace if entry else ""
        if (text, entry, trace) == self._shown:
            return
        self._shown = text, entry, trace
        self._text.setText(shorten(text, _LONGEST_NOTICE))
        self._text.setToolTip(tip(text) if len(text) > _LONGEST_NOTICE else "")
        self.setVisible(bool(text))
        while self.buttons:
            self.buttons[-1].hide()
            self.buttons.pop().deleteLater()
        if trace:
            show = partial(prompts.show_internal_error, self, text, trace, unfolded=True)
            self._add_button("Details", "Show where the error arose, to copy into a report", show)
        if entry:
            run = self._session.run(entry)
            for remedy in remedies(run, note_on_screen(run))[:_MOST_BUTTONS]:
                if remedy.field.shared or not entry.pinned:
                    self._offer(entry, remedy)

    def _offer(self, entry: Entry, remedy: Remedy) -> None:
        help = f"Apply this in {'every' if remedy.field.shared else 'this'} run"
        self._add_button(remedy.label, help, partial(self._apply, entry, remedy))

    def _add_button(self, text: str, help: str, act: Callable[[], None]) -> None:
        button = QToolButton()
        button.setText(text.replace("&", "&&"))
        button.setToolTip(tip(help))
        button.clicked.connect(lambda: act())
        self._row.insertWidget(len(self.buttons), button)
        button.show()
        self.buttons.append(button)

    def _apply(self, entry: Entry, remedy: Remedy) -> None:
        self._session.remedy(entry, remedy.field.name, remedy.value)

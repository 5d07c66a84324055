"""The runs in a line or two above the plots, for when their list is out of sight."""

from functools import cached_property, partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QToolButton, QWidget

from saddlepath.base.errors import shorten
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.parts import swatch, tip

_LONGEST_NAME = 60


class Legend(QWidget):
    """A click lights a run, and a second click all of them again."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.chips: list[QToolButton] = []
        self._colours: list[int] = []

    @cached_property
    def _flow(self) -> QLayout:
        from superqt import QFlowLayout  # slow to import, and most windows open without a legend

        flow = QFlowLayout(self)
        flow.setContentsMargins(0, 0, 0, 0)
        flow.setHorizontalSpacing(2)
        flow.setVerticalSpacing(0)
        return flow

    def refresh(self) -> None:
        session = self._session
        views = [view for entry, view in zip(session.document.in_view, session.views(), strict=True) if entry.shown]
        self._colours = [view.colour for view in views]
        while len(self.chips) < len(views):
            chip = QToolButton()
            chip.setCheckable(True)
            chip.setAutoRaise(True)
            chip.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            chip.clicked.connect(partial(self._clicked, len(self.chips)))
            self._flow.addWidget(chip)
            self.chips.append(chip)
        while len(self.chips) > len(views):
            self._flow.removeWidget(self.chips[-1])
            self.chips[-1].hide()
            self.chips.pop().deleteLater()
        for chip, view in zip(self.chips, views, strict=True):
            outcome = f" ({view.state})" if view.record and view.state != "solved" else ""
            chip.setText((shorten(view.label, _LONGEST_NAME) + outcome).replace("&", "&&"))
            chip.setToolTip(tip(view.label))
            chip.setIcon(swatch(view.colour))
            chip.setChecked(view.colour in session.lit)

    def _clicked(self, at: int, lit: bool) -> None:
        self._session.select_colour(self._colours[at]) if lit else self._session.select_all()

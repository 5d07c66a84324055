"""A lesson's text, beside the plots of its runs."""

import re
from collections.abc import Callable
from html import escape

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from saddlepath.study.lessons import Lesson
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.parts import action_button, label
from saddlepath_workbench.window.run_commands import command
from saddlepath_workbench.window.theme import theme

_FORMULA = re.compile(r"\$([^$]{1,400})\$")
_SHARPNESS = 2


class LessonPanel(QWidget):
    def __init__(self, session: Session, show_tab: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._show_tab = session, show_tab
        self.lesson: Lesson | None = None
        self.at = 0
        self.text = QTextBrowser()
        self.text.document().setDocumentMargin(12)
        self.text.setAccessibleName("Lesson")
        self.back = command(self, "Back", lambda: self.go_to(self.at - 1), "Ctrl+PgUp", "The step before")
        self.next = command(self, "Next", lambda: self.go_to(self.at + 1), "Ctrl+PgDown", "The next step")
        self._place = label(role="muted")
        column, foot = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 2, 0, 0)
        column.addWidget(self.text, 1)
        column.addLayout(foot)
        foot.addWidget(self._place, 1)
        for action in (
            self.back,
            self.next,
            command(self, "Close", self.hide, help="Close the lesson, and keep its runs"),
        ):
            foot.addWidget(action_button(action))
        self.setMinimumWidth(260)
        self.hide()

    def begin(self, lesson: Lesson | None) -> None:
        self.lesson = lesson
        self.setVisible(lesson is not None)
        if lesson:
            self.go_to(0)

    def go_to(self, at: int) -> None:
        assert self.lesson
        self.at, step = at, self.lesson.steps[at]
        self._session.present(self.lesson.title, step.runs)
        self._show_tab(step.tab)
        self.back.setEnabled(at > 0)
        self.next.setEnabled(at + 1 < len(self.lesson.steps))
        self._place.setText(f"Step {at + 1} of {len(self.lesson.steps)}")
        self.restyle()

    def restyle(self) -> None:
        if not (lesson := self.lesson):
            return
        self._images: dict[str, QImage] = {}
        page = (
            f"<h3>{escape(lesson.title)}</h3><div style='color: {theme().accent}'>{self._prose(lesson.question)}</div>"
        )
        page += self._prose(lesson.steps[self.at].text)
        if lesson.exercise and not self.next.isEnabled():
            page += f"<h4>Try this</h4>{self._prose(lesson.exercise)}"
        self.text.clear()
        for name, image in self._images.items():
            self.text.document().addResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name), image)
        self.text.setHtml(page)

    def _prose(self, text: str) -> str:
        """Blank lines part paragraphs, and dollar signs enclose mathematics. Nothing else is markup."""
        page = ""
        for paragraph in re.split(r"\n\s*\n", text.strip()):
            parts = (
                self._typeset(part) if at % 2 else escape(part) for at, part in enumerate(_FORMULA.split(paragraph))
            )
            page += f"<p align='{'center' if _FORMULA.fullmatch(paragraph) else 'left'}'>{''.join(parts)}</p>"
        return page

    def _typeset(self, latex: str) -> str:
        from saddlepath.export.plots import formula

        ratio = _SHARPNESS * self.devicePixelRatioF()
        try:
            picture = formula(" ".join(latex.split()), self.fontInfo().pixelSize() * 1.08, 72 * ratio, theme().text)
        except (ValueError, RecursionError):
            return escape(f"${latex}$")
        image = QImage.fromData(picture)
        image = image.scaledToWidth(max(image.width() // _SHARPNESS, 1), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self._images[name := f"formula:{len(self._images)}"] = image
        return f"<img src='{name}' style='vertical-align: middle'>"

"""A lesson's text and its own controls, beside the plots of its runs."""

from collections.abc import Callable
from functools import partial
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from saddlepath.language.tex_text import plain_prose
from saddlepath.study.lessons import Lesson, LessonStep, Prediction
from saddlepath_workbench.session.controls import named_controls
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.actions import command
from saddlepath_workbench.window.widgets.field_form import FieldForm
from saddlepath_workbench.window.widgets.parts import action_button, label
from saddlepath_workbench.window.widgets.theme import theme
from saddlepath_workbench.window.widgets.typesetting import TypesetBrowser


class _Option(QPushButton):
    """A button whose words wrap."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.setAccessibleName(text)
        self.setObjectName("option")
        words = label(text, wrap=True)
        words.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._room = QVBoxLayout(self)
        self._room.setContentsMargins(12, 8, 12, 8)
        self._room.addWidget(words)
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)


class Question(QWidget):
    """It stands in place of the plots until the reader has made a prediction. -1 is for one who would rather not."""

    answered = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.text = TypesetBrowser()
        self.text.setAccessibleName("Prediction")
        self.text.document().setDocumentMargin(20)
        self.options: list[QPushButton] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(40, 60, 40, 60)
        self._column.setSpacing(8)
        self._column.addWidget(self.text, 1)
        skip = QPushButton("Just show me")
        skip.setFlat(True)
        skip.clicked.connect(lambda: self.answered.emit(-1))
        self._column.addWidget(skip, 0, Qt.AlignmentFlag.AlignRight)
        self._column.addStretch(1)

    def ask(self, prediction: Prediction) -> None:
        question = self.text.prose(prediction.question)
        self.text.present(f"<h3 style='color: {theme().accent}'>Predict first</h3>{question}")
        while self.options:
            self.options[-1].hide()
            self.options.pop().deleteLater()
        for at, text in enumerate(prediction.options):
            self.options.append(option := _Option(f"{chr(ord('A') + at % 26)}.  {plain_prose(text)}"))
            if at < 26:
                option.setShortcut(chr(ord("A") + at))
            option.clicked.connect(lambda _=False, at=at: self.answered.emit(at))
            self._column.insertWidget(1 + at, option)


class LessonPanel(QWidget):
    """`stage` is told of each step revealed, and of None at the end. `changed` follows `asking` and `lesson`."""

    changed = Signal()

    def __init__(self, session: Session, stage: Callable[[LessonStep | None], None], all_settings: QAction) -> None:
        super().__init__()
        self._session, self._stage = session, stage
        self.lesson: Lesson | None = None
        self.at = 0
        self._answers: dict[int, int] = {}
        self.question = Question()
        self.question.answered.connect(self._answered)
        self.text = TypesetBrowser()
        self.text.document().setDocumentMargin(10)
        self.text.setAccessibleName("Lesson")
        self.form = FieldForm(session, everywhere=True, plain=True)
        self.back = command(self, "Back", lambda: self.go_to(self.at - 1), "Ctrl+PgUp", "The step before")
        self.next = command(self, "Next", self._go_on, "Ctrl+PgDown", "Reveal this step, or go to the next")
        self.leave = command(self, "Close", partial(self.begin, None), help="Close the lesson, and keep its runs")
        self._place = label(role="muted")
        column, foot = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 2, 0, 0)
        column.addWidget(self.text, 1)
        column.addWidget(self.form)
        column.addLayout(foot)
        foot.setSpacing(3)
        foot.addWidget(self._place, 1)
        for action in (self.back, self.next, all_settings, self.leave):
            foot.addWidget(action_button(action))
        self.hide()

    @property
    def asking(self) -> bool:
        return bool(self.lesson and self.lesson.steps[self.at].prediction and self.at not in self._answers)

    def begin(self, lesson: Lesson | None) -> None:
        self.lesson, self._answers = lesson, {}
        self.setVisible(lesson is not None)
        if lesson:
            self.go_to(0)
        else:
            self._stage(None)
            self.changed.emit()

    def go_to(self, at: int) -> None:
        assert self.lesson
        self.at, step = at, self.lesson.steps[at]
        self.changed.emit()
        if not self.asking:
            self._session.present(self.lesson.title, step.runs)
            self._stage(step)
        self.back.setEnabled(at > 0)
        self.next.setEnabled(self.asking or at + 1 < len(self.lesson.steps))
        self._place.setText(f"{at + 1} of {len(self.lesson.steps)}")
        self.restyle()
        self.text.verticalScrollBar().setValue(0)
        self.refresh()

    def _go_on(self) -> None:
        if self.asking:
            self._answered(-1)
        else:
            self.go_to(self.at + 1)

    def _answered(self, option: int) -> None:
        self._answers[self.at] = option
        self.go_to(self.at)

    def refresh(self) -> None:
        if lesson := self.lesson:
            step = lesson.steps[self.at]
            applies = not self.asking and self._session.document.model == step.runs[0].model
            self.form.present(named_controls(self._session, step.controls if applies else ()))

    def restyle(self) -> None:
        if not (lesson := self.lesson):
            return
        step, prose = lesson.steps[self.at], self.text.prose
        page = f"<p><b>{escape(lesson.title)}</b></p>"
        if self.at == 0 or self.asking:
            page += f"<div style='color: {theme().accent}'>{prose(lesson.question)}</div>"
        if step.prediction and self.asking:
            self.question.ask(step.prediction)
        else:
            page += self._verdict(step.prediction) + prose(step.text)
            if lesson.exercise and not self.next.isEnabled():
                page += f"<p><b>Try this</b></p>{prose(lesson.exercise)}"
        self.text.present(page)

    def _verdict(self, prediction: Prediction | None) -> str:
        if prediction is None:
            return ""
        chosen, right = self._answers[self.at], escape(plain_prose(prediction.options[prediction.answer]))
        if chosen == prediction.answer:
            return f"<p style='color: {theme().good}'><b>Right:</b> {right}</p>"
        colour, words = (theme().muted, "The answer:") if chosen < 0 else (theme().bad, "Not quite. The answer:")
        return f"<p style='color: {colour}'><b>{words}</b> {right}</p>"

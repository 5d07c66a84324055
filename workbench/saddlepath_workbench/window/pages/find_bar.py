"""Finds text in an editor, as it is typed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QTextDocument
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPlainTextEdit, QToolButton, QWidget

from saddlepath_workbench.window.widgets.parts import label


class FindBar(QWidget):
    def __init__(self, editor: QPlainTextEdit) -> None:
        super().__init__()
        self._editor = editor
        self.search = QLineEdit(placeholderText="Find")
        self.search.setAccessibleName("Find")
        self.search.setMaximumWidth(320)
        self.count = label(role="muted")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.search, 1)
        for text, keys, act in (
            ("Previous", "Shift+Return", self.find_previous),
            ("Next", "Return", self.find_next),
            ("Close", "Esc", self.end),
        ):
            button = QToolButton()
            button.setText(text)
            button.setToolTip(keys)
            button.clicked.connect(act)
            row.addWidget(button)
        row.addWidget(self.count, 1)
        self.search.textEdited.connect(lambda: self._find(self._editor.textCursor().selectionStart()))
        self.hide()

    def begin(self) -> None:
        """With the selected text, if that is within a line."""
        selected = self._editor.textCursor().selectedText()
        if selected and "\u2029" not in selected:
            self.search.setText(selected)
        self.count.clear()
        self.show()
        self.search.selectAll()
        self.search.setFocus()

    def end(self) -> None:
        if self.isVisible():
            self._editor.setFocus()
            self.hide()

    def find_next(self) -> None:
        self._find(self._editor.textCursor().selectionEnd())

    def find_previous(self) -> None:
        self._find(self._editor.textCursor().selectionStart(), backwards=True)

    def _find(self, start: int, backwards: bool = False) -> None:
        """It goes on from the other end of the text."""
        wanted, document = self.search.text(), self._editor.document()
        flags = QTextDocument.FindFlag.FindBackward if backwards else QTextDocument.FindFlag(0)
        match = document.find(wanted, start, flags)
        if match.isNull():
            match = document.find(wanted, document.characterCount() - 1 if backwards else 0, flags)
        if match.isNull():
            self.count.setText("Not found" if wanted else "")
            return
        self._editor.setTextCursor(match)
        text, wanted = document.toPlainText().lower(), wanted.lower()
        self.count.setText(f"{text.count(wanted, 0, match.selectionStart()) + 1} of {text.count(wanted)}")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.find_previous()
        else:
            self.find_next()

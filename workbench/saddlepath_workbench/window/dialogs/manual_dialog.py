"""The manual, in a window of its own."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from saddlepath_workbench.session.manual import CONTENTS
from saddlepath_workbench.window.widgets.manual_browser import PICTURE_WIDTH, ManualBrowser

_MARGINS = 90  # of the dialog and the page together, with the scroll bar


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Saddlepath manual")
        self.resize(PICTURE_WIDTH + _MARGINS, round(0.95 * parent.height()))
        self.browser, self.search = ManualBrowser(), QLineEdit(placeholderText="Find on this page")
        self.back, self.contents = QPushButton("&Back", autoDefault=False), QPushButton("&Contents", autoDefault=False)
        self.back.clicked.connect(self.browser.go_back)
        self.contents.clicked.connect(self._show_contents)
        self.search.setAccessibleName("Find on this page")
        self.search.returnPressed.connect(self._find)
        self.browser.turned.connect(self._refresh)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self.browser.go_back)
        column, top = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.back, self.contents, self.search):
            top.addWidget(widget)
        column.addLayout(top)
        column.addWidget(self.browser, 1)
        self.browser.setFocus()

    def _show_contents(self) -> None:
        self.browser.turn_to(CONTENTS)

    def _refresh(self) -> None:
        self.back.setEnabled(bool(self.browser.trail))

    def _find(self) -> None:
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())


def show_manual(window: QWidget, page: str) -> None:
    """A window has one manual, which turns to the page."""
    dialog = window.findChild(ManualDialog, options=Qt.FindChildOption.FindDirectChildrenOnly) or ManualDialog(window)
    dialog.show()
    dialog.browser.turn_to(page)
    dialog.raise_()
    dialog.activateWindow()

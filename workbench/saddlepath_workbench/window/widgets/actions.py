"""An action with its shortcut and its tip."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from saddlepath_workbench.window.widgets.parts import tip


def command(
    parent: QWidget,
    text: str,
    act: Callable[[], object],
    keys: str | QKeySequence.StandardKey = "",
    help: str = "",
) -> QAction:
    action = QAction(text, parent)
    action.setShortcut(QKeySequence(keys))
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(tip(f"{help} ({shortcut})" if help and shortcut else help))
    action.triggered.connect(lambda: act())
    return action

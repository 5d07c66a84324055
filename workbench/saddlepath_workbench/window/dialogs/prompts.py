"""Short questions and messages."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

Button = QMessageBox.StandardButton


def ask(parent: QWidget | None, text: str, buttons: Button = Button.Ok) -> Button:
    return _answer(QMessageBox(QMessageBox.Icon.Warning, "Saddlepath", text, buttons, parent))


def show_internal_error(parent: QWidget, text: str, trace: str, unfolded: bool = False) -> None:
    """The traceback is behind the box's Details, unless it is `unfolded` for someone who has asked for just that."""
    box = QMessageBox(QMessageBox.Icon.Warning, "Saddlepath", text, Button.Ok, parent)
    box.setDetailedText(trace)
    box.setEscapeButton(Button.Ok)
    for button in box.buttons():
        if unfolded and box.buttonRole(button) == QMessageBox.ButtonRole.ActionRole:
            button.click()
    _answer(box)


def _answer(box: QMessageBox) -> Button:
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def choose_target(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    """A file to write, with the ending of the suggested one."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggested), kinds)
    if not name or name.lower().endswith(suggested.suffix):
        return Path(name) if name else None
    path = Path(name + suggested.suffix)
    # The dialog asked about the name as typed, not about this one.
    if path.exists() and ask(parent, f"{path.name} already exists. Replace it?", Button.Yes | Button.No) != Button.Yes:
        return None
    return path

"""Short questions and messages."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

Button = QMessageBox.StandardButton


def ask(parent: QWidget | None, text: str, buttons: Button = Button.Ok) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Saddlepath", text, buttons, parent)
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

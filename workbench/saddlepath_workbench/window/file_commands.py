"""Opening and saving, and asking before unsaved work is lost."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from saddlepath.base.errors import InputError
from saddlepath.models import MODELS
from saddlepath.study.workspace import SUFFIX
from saddlepath_workbench.session.opening import OPENING_MODEL, open_workspace, saved_at
from saddlepath_workbench.session.session import Session

Button = QMessageBox.StandardButton


def ask(parent: QWidget | None, text: str, buttons: Button = Button.Ok) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Saddlepath", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


class FileCommands:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window = window
        self._session = session

    def may_discard(self) -> bool:
        self._session.apply_typing()
        if not self._session.modified:
            return True
        question = "This workspace has changes that are not saved. Save them first?"
        answer = ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def new(self) -> None:
        self.open(OPENING_MODEL)

    def choose_and_open(self) -> None:
        kinds = f"Models, studies and workspaces (*.mod *.dyn *.toml *{SUFFIX});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self._folder()), kinds)
        if name:
            self.open(name)

    def open(self, name: str) -> None:
        if not self.may_discard():
            return
        try:
            self._session.load(open_workspace(name), saved_at(name))
        except InputError as error:
            ask(self._window, str(error))

    def save(self) -> bool:
        return self._save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        suggested = self._session.path or self._folder() / f"{Path(self._session.document.model).stem}{SUFFIX}"
        name, _ = QFileDialog.getSaveFileName(self._window, "Save workspace", str(suggested), f"Workspaces (*{SUFFIX})")
        if not name:
            return False
        path = saved_at(name) or Path(name + SUFFIX)
        # The dialog asked about the name as typed, not about this one.
        if path != Path(name) and path.exists():
            replace = ask(self._window, f"{path.name} already exists. Replace it?", Button.Yes | Button.No)
            if replace != Button.Yes:
                return False
        return self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        try:
            self._session.save(path)
        except InputError as error:
            ask(self._window, str(error))
            return False
        return True

    def _folder(self) -> Path:
        return (
            self._session.path.parent
            if self._session.path
            else Path(self._session.template.folder if self._session.document.model not in MODELS else "").resolve()
        )

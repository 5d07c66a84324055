"""Opening and saving, and asking before unsaved work is lost."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from saddlepath.base.errors import InputError
from saddlepath.contracts.registry import MODELS
from saddlepath.study.lessons import Lesson
from saddlepath.study.study_file import Study
from saddlepath.study.workspace import SUFFIX, load_workspace
from saddlepath_workbench.session import recovery
from saddlepath_workbench.session.opening import OPENING_MODEL, lesson_at, open_workspace, saved_at, workspace_for
from saddlepath_workbench.session.preferences import remember_file
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.dialogs.prompts import Button


class FileCommands:
    def __init__(self, window: QWidget, session: Session, teach: Callable[[Lesson | None], None]) -> None:
        self._teach = teach
        self._window = window
        self._session = session

    def may_discard(self) -> bool:
        self._session.apply_typing()
        if not self._session.modified:
            return True
        question = "This workspace has changes that are not saved. Save them first?"
        answer = prompts.ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def new(self) -> None:
        self.open(OPENING_MODEL)

    def choose_and_open(self) -> None:
        kinds = f"Models, studies, lessons and workspaces (*.mod *.dyn *.toml *.lesson *{SUFFIX});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self._folder()), kinds)
        if name:
            self.open(name)

    def open(self, name: str) -> None:
        if not self.may_discard():
            return
        try:
            self._session.load(open_workspace(name), saved_at(name))
            self.opened(name)
        except InputError as error:
            prompts.ask(self._window, str(error))

    def open_study(self, study: Study) -> bool:
        """False if the user would rather keep what is open."""
        if not self.may_discard():
            return False
        self._session.load(workspace_for(study))
        self._teach(None)
        return True

    def opened(self, name: str) -> None:
        self._teach(lesson_at(name))
        if name not in MODELS:
            remember_file(Path(name))

    def save(self) -> bool:
        return self._save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        suggested = self._session.path or self._folder() / f"{Path(self._session.document.model).stem}{SUFFIX}"
        path = prompts.choose_target(self._window, "Save workspace", suggested, f"Workspaces (*{SUFFIX})")
        return path is not None and self._save_to(path)

    def offer_unsaved(self) -> None:
        for path in recovery.abandoned()[:1]:
            question = "Saddlepath ended last time with work that was not saved. Bring it back?"
            answer = prompts.ask(self._window, question, Button.Yes | Button.Discard | Button.Cancel)
            if answer == Button.Yes:
                try:
                    self._session.load(load_workspace(path))
                except InputError as error:
                    prompts.ask(self._window, str(error))
                    return
                self._session.mark_unsaved()
                self._teach(None)
            if answer != Button.Cancel:
                recovery.discard(path)

    def _save_to(self, path: Path) -> bool:
        try:
            self._session.save(path)
        except InputError as error:
            prompts.ask(self._window, str(error))
            return False
        remember_file(path)
        return True

    def _folder(self) -> Path:
        return (
            self._session.path.parent
            if self._session.path
            else Path(self._session.template.folder if self._session.document.model not in MODELS else "").resolve()
        )

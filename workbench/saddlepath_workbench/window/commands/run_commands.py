"""The commands that edit and drive runs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field, Values
from saddlepath.contracts.registry import METHODS
from saddlepath.figures import figures_for
from saddlepath.study.spec import misfit, settings_of
from saddlepath_workbench.session.document import Section
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.widgets.actions import command
from saddlepath_workbench.window.widgets.parts import glyph, tip


class RunCommands:
    def __init__(self, window: QWidget, session: Session, show_tab: Callable[[str], None]) -> None:
        self._show_tab = show_tab
        self._window = window
        self._session = session
        self.run_all = command(window, "&Run all", session.run_all, "F5", "Start every run again")
        self.pause = command(window, "&Pause", session.toggle_pause, "F6", "Pause the runs, or let them go on")
        self.step = command(window, "S&tep", session.step, "F7", "Take one iteration in each run")
        self.stop = command(window, "&Stop", session.stop, "F8", "Stop the runs, keeping their history")
        self.undo = command(window, "&Undo", session.undo, QKeySequence.StandardKey.Undo)
        self.redo = command(window, "&Redo", session.redo, QKeySequence.StandardKey.Redo)
        self.methods = QMenu("&Add", window)
        self.methods.setToolTipsVisible(True)
        self.methods.aboutToShow.connect(self._list_methods)
        self.copy = command(window, "&Copy", self._copy, "Ctrl+D", "Add a copy of the selected run")
        self.pin = command(window, "Pi&n", session.pin_selected, "Ctrl+B", "Keep a copy of this run as a baseline")
        self.vary = command(window, "&Vary…", self._vary, "Ctrl+E", "Make a run for each value of one setting")
        self.sweep = command(window, "S&weep…", self._sweep, "Ctrl+Shift+E", "Cross parameters and settings")
        self.compare = command(window, "Compare a&ll", self._compare, "Ctrl+L", "Rank every method that fits the model")
        self.remove = command(window, "Re&move", session.remove_selected, "Ctrl+Del", "Remove the selected run")
        self._shown: tuple[object, ...] = ()

    def restyle(self) -> None:
        self._shown = ()
        for action, name in ((self.run_all, "play"), (self.step, "last"), (self.stop, "stop")):
            action.setIcon(glyph(name))

    def refresh(self) -> None:
        session = self._session
        selected = session.selected
        going = session.busy or session.playhead.premiere
        state = (going, session.running.paused, selected, session.history.undoable, session.history.redoable)
        if state == self._shown:
            return
        self._shown = state
        resumable = session.running.paused and going
        self.pause.setText("&Resume" if resumable else "&Pause")
        self.pause.setIcon(glyph("next" if resumable else "pause"))
        for action in (self.pause, self.stop):
            action.setEnabled(going)
        for action in (self.run_all, self.step, self.copy, self.pin, self.remove):
            action.setEnabled(selected is not None)
        self.pin.setText("U&npin" if selected and selected.pinned else "Pi&n")
        self.sweep.setEnabled(selected is not None)
        self.vary.setEnabled(selected is not None and session.run(selected).job is not None)
        for action, verb, what in (
            (self.undo, "&Undo", session.history.undoable),
            (self.redo, "&Redo", session.history.redoable),
        ):
            action.setText(f"{verb} {what[:1].lower()}{what[1:].replace('&', '&&')}".strip())
            action.setEnabled(bool(what))

    def _list_methods(self) -> None:
        self.methods.clear()
        model = self._session.model
        for name, method in METHODS.items():
            reason = misfit(model, method) if model else "The model could not be read."
            action = self.methods.addAction(method.description.title)
            action.setEnabled(not reason)
            action.setToolTip(tip(reason or method.description.summary))
            action.triggered.connect(lambda _=False, name=name: self._session.add_run(name))
        self.methods.addSeparator()
        self.methods.addAction(self.compare)

    def _copy(self) -> None:
        if entry := self._session.selected:
            self._session.edit("Copy run", self._session.document.adding([entry.spec], after=entry.id))

    def _compare(self) -> None:
        try:
            self._session.compare_all()
        except InputError as error:
            prompts.ask(self._window, str(error))
        else:
            self._show_tab("Overview" if "Verdict" in figures_for(self._session.views()) else "Cost")

    def _sweep(self) -> None:
        from saddlepath_workbench.window.dialogs.sweep_dialog import SweepDialog

        session = self._session
        entries = [entry for entry in session.document.in_view if entry.shown and session.run(entry).job]
        if not (entries and session.model):
            prompts.ask(self._window, "A sweep starts from the ticked runs. Tick one that is not invalid.")
            return
        dialog = SweepDialog(
            self._window, entries, session.model.fields, session.sweeping.scheduler if session.sweeping else ""
        )
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(
            lambda: session.start_sweep(dialog.specs(), dialog.jobs.value(), dialog.scheduler.text().strip())
        )
        dialog.open()

    def _vary(self) -> None:
        from saddlepath_workbench.window.dialogs.vary_dialog import VaryDialog

        session, entry = self._session, self._session.selected
        if entry is None or (job := session.run(entry).job) is None:
            return
        options: list[tuple[Section, Field, Values]] = []
        fields = sorted(settings_of(entry.spec.method), key=lambda field: field.advanced)
        options += [
            ("settings", field, job.settings)
            for field in fields
            if field.name not in job.idle and field.kind not in ("file", "text")
        ]
        options += [("parameters", field, job.parameters) for field in job.model.fields]
        dialog = VaryDialog(self._window, session.name(entry), options)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def vary() -> None:
            section, field = dialog.varied
            session.edit(f"Vary {field.name}", session.document.varying(entry, section, field.name, dialog.values()))

        dialog.accepted.connect(vary)
        dialog.open()

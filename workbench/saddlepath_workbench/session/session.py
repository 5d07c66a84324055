"""A document with its runs, its sweep, its undo history and its file: all that the window acts on."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Value
from saddlepath.forms.model import Model
from saddlepath.models import MODELS
from saddlepath.study.driver import Run
from saddlepath.study.naming import name_runs
from saddlepath.study.spec import RunSpec, model_of, prepare
from saddlepath.study.sweep import Sweep
from saddlepath.study.workspace import SavedRun, Workspace, save_workspace
from saddlepath_workbench.session import edits
from saddlepath_workbench.session.document import Document, Entry, Section, with_value
from saddlepath_workbench.session.model_files import (
    DiskWatch,
    with_attached,
    with_copied_model,
    with_moved_model,
    with_saved_text,
    with_text,
)
from saddlepath_workbench.session.opening import OPENING_MODEL, comparison_for
from saddlepath_workbench.session.running import Running
from saddlepath_workbench.session.stopwatch import Stopwatch
from saddlepath_workbench.session.sweeping import Sweeping
from saddlepath_workbench.session.undo import UndoStack


class Session:
    """`listeners` are called after every change of the document or the selection.

    Each of `unapplied` hands over what has been typed but not yet made an edit.
    """

    def __init__(self, workspace: Workspace, path: Path | None = None) -> None:
        self.listeners: list[Callable[[], None]] = []
        self.unapplied: list[Callable[[], None]] = []
        self._saved_entries: tuple[Entry, ...] = ()
        self.sweeping: Sweeping | None = None
        self.stopwatch = Stopwatch()
        self.running = Running()
        self.load(workspace, path)

    def load(self, workspace: Workspace, path: Path | None = None) -> None:
        """Starts afresh. `path` is where the workspace is saved, if anywhere."""
        self.running.load([saved.run for saved in workspace.runs])
        self._replace_sweep(Sweeping(workspace.sweep) if workspace.sweep else None)
        entries = tuple(Entry(at, s.run.spec, s.colour, s.shown) for at, s in enumerate(workspace.runs))
        self.document = Document(workspace.title, entries[0].spec.model if entries else OPENING_MODEL, entries)
        self.path = path
        self.history = UndoStack()
        self.sliding = False
        self._slid: tuple[str, float] | None = None
        self._selected: int | None = None
        self._templates: dict[str, RunSpec] = {}
        self._disk = DiskWatch()
        self._mark_saved()
        self._changed()

    # What there is

    def run(self, entry: Entry) -> Run:
        return self.running[entry]

    @property
    def runs(self) -> list[Run]:
        return [self.run(entry) for entry in self.document.in_view]

    @property
    def template(self) -> RunSpec:
        """What a new run starts from: the selected run, or else the last one that this model had."""
        return self._templates.get(self.document.model, RunSpec(self.document.model, ""))

    @functools.cached_property
    def model(self) -> Model | None:
        with suppress(InputError):
            return model_of(self.template)
        return None

    @property
    def sources(self) -> dict[str, str]:
        """The text of the model's own files, by name."""
        if built_in := MODELS.get(self.document.model):
            return {f"{built_in.name}.mod": built_in.text} if built_in.text else {}
        return {name: text for name, text in self.template.files.items() if name not in self.template.settings.values()}

    def name(self, entry: Entry) -> str:
        return self._names.get(entry.id, "")

    @functools.cached_property
    def _names(self) -> dict[int, str]:
        entries = self.document.in_view
        names = name_runs([entry.spec for entry in entries], [run.job for run in self.runs])
        return {entry.id: name for entry, name in zip(entries, names, strict=True)}

    @property
    def selected(self) -> Entry | None:
        in_view = self.document.in_view
        return next((entry for entry in in_view if entry.id == self._selected), in_view[0] if in_view else None)

    @property
    def busy(self) -> bool:
        return self.running.busy or bool(self.sweeping and self.sweeping.busy)

    @property
    def modified(self) -> bool:
        """Whether closing would lose edits or, for a workspace that has a file, results."""
        if self.document.entries != self._saved_entries or self.sweeping is not self._saved_sweep:
            return True
        return self.path is not None and self._finished_keys() != self._saved_results

    # Editing

    def select(self, id: int) -> None:
        self._selected = id
        self._changed()

    def edit(self, description: str, document: Document, continuing: bool = False) -> None:
        """Makes `document` current, as one step of undo. A new run becomes the selected one."""
        if document == self.document:
            return
        self.history.record(description, self.document, continuing)
        self._selected = next((e.id for e in document.entries if not self.document.entry(e.id)), self._selected)
        self._become(document)

    def set_value(self, section: Section, name: str, value: Value, everywhere: bool = False) -> None:
        """Changes the selected run, or raises InputError and changes nothing.

        A parameter also changes in the runs that share its value, so runs that vary it keep doing so.
        A setting changes in the other runs of the same method if `everywhere`.
        """
        selected = self.selected
        if selected is None:
            return
        changed = with_value(selected.spec, section, name, value)
        self._check(changed, name)
        if section == "parameters":
            current = self._parameter(selected, name)
            affected = [entry for entry in self.document.in_view if self._parameter(entry, name) == current]
        else:
            affected = edits.sharing_setting(self.document, selected, name, everywhere)
        self.edit(f"Change {name}", edits.with_values(self.document, affected, section, name, value))

    def slide(self, name: str, value: float, held: bool) -> None:
        """Notes where a slider is. `follow_slider` applies that, once the last position has been drawn."""
        self._slid = name, value
        if not held:
            self.follow_slider()
            self.sliding = False

    def follow_slider(self) -> bool:
        """Changes every run in view that has the setting. A whole drag is one step of undo."""
        if self._slid is None:
            return False
        (name, value), self._slid = self._slid, None
        affected = [entry for entry in self.document.in_view if entry.takes(name)]
        begun, self.sliding = self.sliding, True
        self.edit(f"Change {name}", edits.with_values(self.document, affected, "settings", name, value), begun)
        return True

    def _check(self, spec: RunSpec, name: str) -> None:
        """A fault that lies at another field is let through: the run shows it, and it can be mended there."""
        try:
            prepare(spec)
        except InputError as error:
            if error.field == name:
                raise

    def _parameter(self, entry: Entry, name: str) -> Value:
        job = self.run(entry).job
        if job:
            return job.parameters.get(name)
        fields = self.model.fields if self.model else ()
        return entry.spec.parameters.get(name, next((f.default for f in fields if f.name == name), None))

    def choose_model(self, model: str) -> None:
        """Brings a model's runs into view, adding its opening comparison if it has none. The rest are kept."""
        self.apply_typing()
        document = replace(self.document, model=model)
        if not document.in_view and model in MODELS:
            document = document.adding(comparison_for(model).runs)
        self.edit("Choose model", document)

    def add_run(self, method: str) -> None:
        """With the parameters of the selected run, and its shocks if the method takes any."""
        self.edit("Add run", edits.with_run(self.document, self.template, method))

    def compare_all(self) -> None:
        self.edit("Compare all", edits.with_contenders(self.document, self.template))

    def present(self, title: str, specs: Sequence[RunSpec]) -> None:
        """Prepared runs take the place of those on their models. That alone is nothing to save."""
        self.apply_typing()
        untouched = not self.modified and self.path is None
        self.edit("Lesson step", edits.with_prepared(self.document, title, specs, alone=untouched))
        if untouched:
            self._mark_saved()

    def set_file(self, setting: str, chosen: tuple[str | None, str] | None, everywhere: bool) -> None:
        """`chosen` is a file's name and text. Text without a name gets one."""
        self.edit(f"Change {setting}", with_attached(self.document, self.selected, setting, chosen, everywhere))

    def apply_typing(self) -> None:
        for apply in self.unapplied:
            apply()

    def set_text(self, model: str, name: str, text: str) -> None:
        entries = (with_text(e, name, text) if e.spec.model == model else e for e in self.document.entries)
        self.edit(f"Edit {Path(name).name}", replace(self.document, entries=tuple(entries)))

    def reload(self, path: Path, text: str) -> None:
        """Follows a file on disk. That alone is nothing to save, unless there is a workspace file to keep up."""
        self.apply_typing()
        if self.path is None:
            self._saved_entries = with_saved_text(self._saved_entries, path, text)
        entries = with_saved_text(self.document.entries, path, text)
        self.edit(f"Reload {path.name}", replace(self.document, entries=entries))

    def copy_model(self) -> None:
        if self.model:
            self.edit("Copy model", with_copied_model(self.document, self.model))

    def move_model(self, path: Path) -> None:
        """The model in view has been saved there."""
        self.edit("Save model", with_moved_model(self.document, path))

    def remove_selected(self) -> None:
        if selected := self.selected:
            in_view = self.document.in_view
            at = in_view.index(selected)
            self._selected = in_view[at + 1 if at + 1 < len(in_view) else at - 1].id
            self.edit("Remove run", self.document.removing([selected.id]))

    def undo(self) -> None:
        self._become(self.history.undo(self.document))

    def redo(self) -> None:
        self._become(self.history.redo(self.document))

    def _become(self, document: Document) -> None:
        self.document = document
        self.running.follow(document.entries)
        self._changed()

    def _changed(self) -> None:
        if selected := self.selected:
            self._templates[self.document.model] = selected.spec
        for cached in ("_names", "model"):
            self.__dict__.pop(cached, None)
        for listener in self.listeners:
            listener()

    # Running

    def poll(self) -> None:
        for path, text in self._disk.changes(self.document.entries):
            self.reload(path, text)
        self.running.poll()
        self.stopwatch.poll(self.runs, quiet=not self.busy)
        if self.sweeping and not self.running.paused:
            self.sweeping.poll()

    def start_sweep(self, specs: list[RunSpec], jobs: int, scheduler: str) -> None:
        self._replace_sweep(None)
        self._replace_sweep(Sweeping(Sweep(specs), jobs, scheduler))
        self._changed()

    def _replace_sweep(self, sweeping: Sweeping | None) -> None:
        if self.sweeping:
            self.sweeping.close()
        self.sweeping = sweeping

    def run_all(self) -> None:
        """Starts the runs in view again from the beginning, and goes on with a sweep that was stopped."""
        self.running.resume()
        if self.sweeping:
            self.sweeping.resume()
        self._restart()

    def _restart(self) -> None:
        self.running.restart(self.document.in_view)
        self._changed()

    def toggle_pause(self) -> None:
        if self.running.paused:
            self.running.resume()
            return
        self.running.pause()
        if self.sweeping:
            self.sweeping.sweep.stop()  # the runs that were under way begin again when it is next polled

    def step(self) -> None:
        """Advances each run in view by one iteration; once all have finished, begins again at the first."""
        if not self.running.paused:
            self.toggle_pause()
        if all(run.record for run in self.runs):
            self._restart()
        for run in self.runs:
            run.step()

    def stop(self) -> None:
        self.running.stop()
        if self.sweeping:
            self.sweeping.stop()

    def close(self) -> None:
        self._replace_sweep(None)
        self.stopwatch.close()
        self.running.close()

    # Saving

    def workspace(self) -> Workspace:
        """The model in view comes first, and so is in view when the file is opened."""
        entries = sorted(self.document.entries, key=lambda entry: entry.spec.model != self.document.model)
        runs = [SavedRun(self.run(entry), entry.colour, entry.shown) for entry in entries]
        return Workspace(self.document.title, runs, self.sweeping.sweep if self.sweeping else None)

    def save(self, path: Path) -> None:
        self.apply_typing()
        results = self._finished_keys()
        save_workspace(self.workspace(), path)
        self.path = path
        self._mark_saved()
        self._saved_results = results

    def mark_unsaved(self) -> None:
        self._saved_entries = ()

    def _finished_keys(self) -> set[str]:
        swept = {f"{self.sweeping.sweep.done} swept"} if self.sweeping else set()
        return swept | self.running.finished

    def _mark_saved(self) -> None:
        self._saved_entries, self._saved_results = self.document.entries, self._finished_keys()
        self._saved_sweep: Sweeping | None = self.sweeping

"""A document with its runs, its sweep, its undo history and its file: all that the window acts on."""

import functools
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from saddlepath.base.errors import InputError, listing
from saddlepath.base.fields import Value
from saddlepath.contracts.model import Model
from saddlepath.contracts.registry import METHODS, MODELS
from saddlepath.figures.view import RunView
from saddlepath.study.comparison import left_out
from saddlepath.study.driver import Run
from saddlepath.study.naming import name_runs
from saddlepath.study.spec import RunSpec, model_of, prepare, settings_of
from saddlepath.study.sweep import Sweep
from saddlepath.study.workspace import SavedRun, Workspace, save_workspace
from saddlepath_workbench.session import edits
from saddlepath_workbench.session.document import Document, Entry, Section, with_value
from saddlepath_workbench.session.edits import Change
from saddlepath_workbench.session.hand import Hand
from saddlepath_workbench.session.model_files import (
    DiskWatch,
    with_attached,
    with_copied_model,
    with_moved_model,
    with_saved_text,
    with_text,
)
from saddlepath_workbench.session.opening import OPENING_MODEL, comparison_for
from saddlepath_workbench.session.playhead import Playhead
from saddlepath_workbench.session.running import Running
from saddlepath_workbench.session.selection import Selection
from saddlepath_workbench.session.showing import Showing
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
        self.playhead = Playhead()
        self.showing = Showing(self.playhead)
        self.load(workspace, path)

    def load(self, workspace: Workspace, path: Path | None = None) -> None:
        """Starts afresh. `path` is where the workspace is saved, if anywhere."""
        self.running.load([saved.run for saved in workspace.runs])
        self._replace_sweep(Sweeping(workspace.sweep) if workspace.sweep else None)
        entries = tuple(Entry(at, s.run.spec, s.colour, s.shown, s.pinned) for at, s in enumerate(workspace.runs))
        model = entries[0].spec.model if entries else OPENING_MODEL
        self.document = Document(workspace.title, model, entries, workspace.titled or model)
        self.path = path
        self.history = UndoStack()
        self.hand = Hand()
        self._selection = Selection()
        self._left_out: dict[str, list[str]] = {}
        self._memories: dict[Run, dict[Any, Any]] = {}
        self._templates: dict[str, RunSpec] = {}
        self._disk = DiskWatch()
        self._mark_saved()
        self._begin_showing(for_show=True)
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
        specs = [entry.spec for entry in entries]
        names = name_runs(specs, [run.job for run in self.runs], ["Pinned: " * e.pinned for e in entries])
        return {entry.id: name for entry, name in zip(entries, names, strict=True)}

    @property
    def title(self) -> str:
        """A study's title is about its own model, and is not carried over to the others."""
        document = self.document
        return self.model.description.title if self.model and document.model != document.titled else document.title

    def views(self) -> list[RunView]:
        """Of every run in view, at the playhead."""
        iteration, views = self.playhead.iteration, []
        self._memories = {run: self._memories.get(run, {}) for run in self.runs}
        for entry in self.document.in_view:
            run = self.run(entry)
            views.append(RunView(run, self.name(entry), entry.colour, iteration, entry.pinned, self._memories[run]))
        return views

    @property
    def selection(self) -> list[Entry]:
        return self._selection.entries(self.document)

    @property
    def selected(self) -> Entry | None:
        return self._selection.foremost(self.document)

    @property
    def lit(self) -> frozenset[int]:
        return self._selection.lit(self.document)

    def reached(self, section: Section, name: str, everywhere: bool = False) -> list[Entry]:
        """The runs in which an edit of that value takes effect, the current one first."""
        selected, entries = self.selected, self.document.in_view if everywhere else self.selection
        if section == "settings" and selected and not everywhere:
            # Another method's setting of the same name may mean something else.
            entries = [entry for entry in entries if entry.spec.method == selected.spec.method]
        entries = sorted(edits.reached(self.document, entries, section, name), key=lambda entry: entry != selected)
        return [entry for entry in entries if section == "parameters" or self._heeds(entry, name)] or entries

    def _heeds(self, entry: Entry, name: str) -> bool:
        job = self.run(entry).job
        fields = settings_of(entry.spec.method)
        return job is None or any(each.shared or name not in job.idle for each in fields if each.name == name)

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

    def select(self, id: int, others: Collection[int] = ()) -> None:
        self.release()
        self._selection = Selection(id, frozenset([id, *others]))
        self._changed()

    def select_colour(self, colour: int) -> None:
        for entry in self.document.in_view:
            if entry.colour == colour:
                self.select(entry.id)

    def select_all(self) -> None:
        self.release()
        self._selection = Selection(self._selection.current)
        self._changed()

    def edit(self, description: str, document: Document, for_show: bool = False) -> None:
        """Makes `document` current, as one step of undo."""
        if document == self.document:
            return
        self.history.record(description, self.document, continuing=self.hand.has_edited)
        self.hand.has_edited = self.hand.dragging
        self._selection = self._selection.after(self.document, document)
        self._become(document, for_show)

    def set_value(self, section: Section, name: str, value: Value, everywhere: bool = False) -> None:
        """Changes the runs that it reaches, or raises InputError and changes nothing."""
        self.release()
        for entry in self.reached(section, name, everywhere)[:1]:
            self._check(with_value(entry.spec, section, name, value), name)
        self._apply(Change(section, {name: value}, everywhere))

    def drag(self, change: Change) -> None:
        """Notes where the hand is. A whole drag, up to `release`, is one step of undo."""
        if change.description != self.hand.holding:
            self.release()
        self.hand.move(change)

    def follow_hand(self, drawn: bool) -> None:
        if change := self.hand.take(drawn):
            self._apply(change)

    def release(self) -> None:
        self.follow_hand(drawn=True)
        self.hand.let_go()

    def _apply(self, change: Change) -> None:
        document = self.document
        for name, value in change.values.items():
            entries = self.reached(change.section, name, change.everywhere)
            document = edits.with_values(document, entries, change.section, name, value)
        self.edit(change.description, document)

    def _check(self, spec: RunSpec, name: str) -> None:
        """A fault that lies at another field is let through: the run shows it, and it can be mended there."""
        try:
            prepare(spec)
        except InputError as error:
            if error.field == name:
                raise

    def remedy(self, entry: Entry, name: str, value: Value) -> None:
        """Takes the advice that a run's note gives, in that run or, for the experiment, in all."""
        self.release()
        reached = edits.reached(self.document, [entry], "settings", name)
        self.edit(f"Change {name}", edits.with_values(self.document, reached, "settings", name, value))

    def pin_selected(self) -> None:
        if entry := self.selected:
            self.edit("Unpin run" if entry.pinned else "Pin run", edits.with_baseline(self.document, entry))

    def choose_model(self, model: str) -> None:
        """Brings a model's runs into view, adding its opening comparison if it has none. The rest are kept."""
        self.apply_typing()
        document = replace(self.document, model=model)
        if not document.in_view and model in MODELS:
            document = document.adding(comparison_for(model).runs)
        self.edit("Choose model", document, for_show=True)
        self.select_all()

    def add_run(self, method: str) -> None:
        """With the parameters of the selected run, and the comparison's experiment."""
        self.edit("Add run", edits.with_run(self.document, self.template, method))

    def compare_all(self) -> None:
        self.edit("Compare all", edits.with_contenders(self.document, self.template))
        self.select_all()
        raced = [entry.spec for entry in self.document.in_view]
        self._left_out = {spec.model: left_out(raced) for spec in raced[:1]}

    @property
    def left_out(self) -> str:
        """Names the methods that Compare all passed over on this model, and that have not been added since."""
        present = {entry.spec.method for entry in self.document.in_view}
        names = [name for name in self._left_out.get(self.document.model, ()) if name not in present]
        titles = listing(METHODS[name].description.title for name in names) if names else ""
        return titles and f"Left out, as slow or unsuited here: {titles}. Choose Add to enter one."

    def present(self, title: str, specs: Sequence[RunSpec]) -> None:
        """Prepared runs take the place of those on their models. That alone is nothing to save."""
        self.apply_typing()
        untouched = not self.modified and self.path is None
        self.edit("Lesson step", edits.with_prepared(self.document, title, specs, alone=untouched), for_show=True)
        self.select_all()
        if untouched:
            self._mark_saved()

    def set_file(self, setting: str, chosen: tuple[str | None, str] | None) -> None:
        """`chosen` is a file's name and text. Text without a name gets one."""
        reached = self.reached("settings", setting, everywhere=True)
        self.edit(f"Change {setting}", with_attached(self.document, reached, setting, chosen))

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
            following = in_view[at + 1 if at + 1 < len(in_view) else at - 1].id
            self._selection = Selection(following, frozenset([following] if self.lit else ()))
            self.edit("Remove run", self.document.removing([selected.id]))

    def undo(self) -> None:
        self.release()
        self._become(self.history.undo(self.document))

    def redo(self) -> None:
        self.release()
        self._become(self.history.redo(self.document))

    def _become(self, document: Document, for_show: bool = False) -> None:
        before, self.document = self.runs, document
        self.running.follow(document.entries, fleeting=self.hand.dragging)
        if set(self.runs) - set(before):
            self._begin_showing(for_show)
        self._changed()

    def _begin_showing(self, for_show: bool) -> None:
        self.showing.begin(self.runs, for_show, at_once=self.hand.dragging or self.running.paused)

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
        self.showing.poll(self.runs)
        moving = self.busy or self.playhead.playing or self.hand.dragging
        self.stopwatch.poll(self.runs, quiet=not moving)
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
        self._begin_showing(for_show=True)
        self._changed()

    def toggle_pause(self) -> None:
        if self.running.paused:
            self.running.resume()
            if self.playhead.premiere:
                self.playhead.play()
            return
        self.running.pause()
        self.playhead.hold()
        if self.sweeping:
            self.sweeping.sweep.stop()  # the runs that were under way begin again when it is next polled

    def step(self) -> None:
        """Advances each run in view by one iteration; once all have finished, begins again at the first."""
        if not self.running.paused:
            self.toggle_pause()
        if (shown := self.playhead.iteration) is not None and shown < self.playhead.latest:
            self.playhead.go_to(shown + 1)
            return
        self.playhead.follow()
        if all(run.record for run in self.runs):
            self._restart()
        for run in self.runs:
            run.step()

    def stop(self) -> None:
        self.playhead.follow()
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
        runs = [SavedRun(self.run(entry), entry.colour, entry.shown, entry.pinned) for entry in entries]
        sweep = self.sweeping.sweep if self.sweeping else None
        return Workspace(self.document.title, runs, sweep, self.document.titled)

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

"""Crosses any parameters and settings over the runs in view."""

import os
from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from saddlepath.base.errors import counted
from saddlepath.base.fields import Field, Value
from saddlepath.study.spec import RunSpec, settings_of
from saddlepath_workbench.session.crossing import count_runs, crossed, read_list
from saddlepath_workbench.session.document import Entry, Section
from saddlepath_workbench.window.widgets.choice_list import ChoiceList, options_of
from saddlepath_workbench.window.widgets.parts import DialogFoot, label, scrolling, tip


class SweepDialog(QDialog):
    def __init__(self, parent: QWidget, entries: Sequence[Entry], parameters: Sequence[Field], scheduler: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sweep")
        self.resize(640, 600)
        self._entries = entries
        settings = {field.name: field for entry in entries for field in settings_of(entry.spec.method)}
        self._fields: dict[tuple[Section, str], Field] = {}
        self.lists: dict[tuple[Section, str], QLineEdit] = {}
        self.choices: dict[tuple[Section, str], ChoiceList] = {}
        rows = QWidget()
        form = QFormLayout(rows)
        sections: tuple[tuple[Section, Sequence[Field]], ...] = (
            ("parameters", parameters),
            ("settings", [*settings.values()]),
        )
        for section, fields in sections:
            form.addRow(label(section.capitalize(), "heading"))
            for field in sorted(fields, key=lambda field: field.advanced):
                if field.kind not in ("file", "text"):
                    name = label(field.label)
                    name.setToolTip(tip(field.help))
                    form.addRow(name, self._editor(section, field))
        self.jobs = QSpinBox(minimum=1, maximum=1024, value=os.cpu_count() or 1)
        self.scheduler = QLineEdit(scheduler)
        self.scheduler.setPlaceholderText("None: solve on this computer")
        self.scheduler.textChanged.connect(self._check)
        where = QFormLayout()
        where.addRow("Processes", self.jobs)
        where.addRow("Dask scheduler", self.scheduler)
        self.foot = DialogFoot(self)
        layout = QVBoxLayout(self)
        introduction = (
            f"Solve each ticked run ({len(entries)} now) for every combination of the values that you tick or list, "
            "such as 0.3 0.4 0.5, or 0:1:11 for eleven from 0 to 1. What you leave empty stays as each run has it. "
            "This replaces any earlier sweep."
        )
        layout.addWidget(label(introduction, wrap=True))
        layout.addWidget(scrolling(rows), 1)
        layout.addLayout(where)
        layout.addWidget(self.foot)
        self._check()

    def _editor(self, section: Section, field: Field) -> QWidget:
        if options_of(field):
            self.choices[section, field.name] = boxes = ChoiceList()
            boxes.present(field)
            boxes.changed.connect(self._check)
            return boxes
        self._fields[section, field.name] = field
        self.lists[section, field.name] = editor = QLineEdit()
        editor.setPlaceholderText(field.allowed)
        editor.setToolTip(tip(field.help))
        editor.textChanged.connect(self._check)
        return editor

    def _values(self) -> dict[tuple[Section, str], list[Value]]:
        lists = {key: read_list(self._fields[key], editor.text()) for key, editor in self.lists.items()}
        lists |= {key: boxes.values() for key, boxes in self.choices.items()}
        return {key: values for key, values in lists.items() if values}

    def specs(self) -> list[RunSpec]:
        return crossed(self._entries, self._values())

    def _check(self) -> None:
        self.foot.check(lambda: f"At most {counted(count_runs(self._entries, self._values()), 'run')}.")
        typed = any(editor.text().strip() for editor in self.lists.values())
        if not (typed or any(boxes.values() for boxes in self.choices.values())):
            self.foot.ok.setEnabled(False)
        self.jobs.setEnabled(not self.scheduler.text().strip())

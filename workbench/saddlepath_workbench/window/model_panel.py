"""The model picker and the model's parameters."""

from functools import partial
from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from saddlepath.models import MODELS
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.field_form import FieldForm
from saddlepath_workbench.window.parts import Picker, label, scrolling, tip


class ModelPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.picker = Picker()
        self.picker.setAccessibleName("Model")
        self.picker.activated.connect(lambda at: session.choose_model(self.picker.itemData(at)))
        self.form = FieldForm(partial(session.set_value, "parameters"), inherited=True)
        header = QHBoxLayout()
        header.addWidget(label("Model", "heading"))
        header.addWidget(self.picker, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addWidget(scrolling(self.form))

    def refresh(self) -> None:
        session = self._session
        names = list(dict.fromkeys([*MODELS, *(entry.spec.model for entry in session.document.entries)]))
        if names != [self.picker.itemData(at) for at in range(self.picker.count())]:
            self.picker.clear()
            for at, name in enumerate(names):
                self.picker.addItem(PurePath(name).name, name)
                if name in MODELS:
                    self.picker.setItemData(at, tip(MODELS[name].summary), Qt.ItemDataRole.ToolTipRole)
        self.picker.setCurrentIndex(self.picker.findData(session.document.model))

        entry, model = session.selected, session.model
        self.form.setEnabled(entry is not None)
        fields = model.fields if model else ()
        if entry:
            run = session.run(entry)
            self.form.present(fields, entry.spec.parameters, run.job.parameters if run.job else {}, run.error)
        else:
            self.form.present(fields, {}, {}, None)

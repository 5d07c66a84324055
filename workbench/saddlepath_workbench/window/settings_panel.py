"""The settings of the selected run."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field, Value
from saddlepath.forms.equations import EquationForm
from saddlepath.study.spec import problem_of, settings_of
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window import file_commands
from saddlepath_workbench.window.field_form import FieldForm
from saddlepath_workbench.window.parts import ElidedLabel, scrolling, tip


class SettingsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._heading = ElidedLabel("heading")
        self.everywhere = QCheckBox("All runs")
        self.everywhere.setToolTip(tip("Make each change in every run of this method, not only the selected one."))
        self.form = FieldForm(self._commit, self._choose_shocks, session.slide)
        header = QHBoxLayout()
        header.addWidget(self._heading, 1)
        header.addWidget(self.everywhere)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(header)
        layout.addWidget(scrolling(self.form))

    def _commit(self, name: str, value: Value) -> None:
        self._session.set_value("settings", name, value, self.everywhere.isChecked())

    def _choose_shocks(self, field: Field) -> None:
        from saddlepath_workbench.window.shock_dialog import ShockDialog

        session, spec = self._session, self._session.template
        try:
            names = problem_of(spec, EquationForm).equations.shocks
        except InputError as error:
            file_commands.ask(self, f"The model must be mended first. {error}")
            return
        if not names:
            file_commands.ask(self, "This model has no shocks. Declare them with varexo.")
            return
        name = str(spec.settings.get(field.name))
        dialog = ShockDialog(self, names, (name, spec.files[name]) if name in spec.files else None, spec.folder)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: session.set_file(field.name, dialog.chosen(), dialog.everywhere.isChecked()))
        dialog.open()

    def refresh(self) -> None:
        session, entry = self._session, self._session.selected
        self._heading.present(f"Settings of {session.name(entry)}" if entry else "Settings")
        if entry:
            run = session.run(entry)
            fields = settings_of(entry.spec.method)
            self.form.present(fields, entry.spec.settings, run.job.settings if run.job else {}, run.error)
        else:
            self.form.present((), {}, {}, None)

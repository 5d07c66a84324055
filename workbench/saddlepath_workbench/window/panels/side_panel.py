"""The column beside the plots: the model, its runs, which of them an edit changes, and what can be edited."""

import time

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QToolButton, QVBoxLayout, QWidget

from saddlepath.base.errors import InputError
from saddlepath.base.fields import Field
from saddlepath.contracts.registry import METHODS
from saddlepath.families.equations.form import EquationForm
from saddlepath.study.spec import problem_of
from saddlepath_workbench.session.controls import experiment_controls, parameter_controls, setting_controls
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.dialogs import prompts
from saddlepath_workbench.window.panels.model_picker import ModelPicker
from saddlepath_workbench.window.panels.run_list import RunList
from saddlepath_workbench.window.widgets.field_form import FieldForm
from saddlepath_workbench.window.widgets.number_editor import NumberEditor
from saddlepath_workbench.window.widgets.parts import ElidedLabel, label, scrolling, tip

_RULE = (
    "An edit changes the selected runs. Click a run to select it alone, Ctrl+click to add one, and press Esc for all. "
    "A pinned run keeps its values. The experiment is the same in every run."
)
_MOST_PARAMETER_LINES = 11.5  # heights of a line; more parameters scroll


def _column(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(4)
    for widget in widgets:
        column.addWidget(widget)
    column.addStretch()
    return holder


def _scrolling(content: QWidget) -> QScrollArea:
    area = scrolling(content)
    area.verticalScrollBar().actionTriggered.connect(lambda _: setattr(NumberEditor, "scrolled_at", time.monotonic()))
    area.verticalScrollBar().valueChanged.connect(lambda _: setattr(NumberEditor, "scrolled_at", time.monotonic()))
    return area


class ScopeBar(QFrame):
    """Says which runs an edit changes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("scope")
        self.setToolTip(tip(_RULE))
        self.text = ElidedLabel("")
        self.all = QToolButton()
        self.all.setText("Select all")
        self.all.clicked.connect(session.select_all)
        self.setMinimumHeight(self.all.sizeHint().height() + 4)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 2, 2)
        row.addWidget(self.text, 1)
        row.addWidget(self.all)

    def refresh(self) -> None:
        session = self._session
        changing = [entry for entry in session.selection if not entry.pinned]
        unpinned = [entry for entry in session.document.in_view if not entry.pinned]
        if not changing:
            text = "A pinned run keeps its values" if session.selection else "No runs to edit"
        elif len(changing) == 1:
            text = "Edits change this run only" if session.lit or len(session.selection) == 1 else ""
            text = text or "Edits change the unpinned run"
        elif session.lit:
            text = f"Edits change these {len(changing)} runs"
        else:
            how_many = "both" if len(changing) == 2 else f"all {len(changing)}"
            text = f"Edits change {how_many}{' unpinned' * (unpinned != session.selection)} runs"
        self.text.present(text)
        self.all.setVisible(bool(session.lit))


class SidePanel(QWidget):
    def __init__(self, session: Session, run_actions: list[QAction]) -> None:
        super().__init__()
        self._session = session
        self.picker = ModelPicker(session)
        self.run_list = RunList(session, run_actions)
        self.scope = ScopeBar(session)
        self.parameters = FieldForm(session)
        self.settings = FieldForm(session)
        self.experiment = FieldForm(session, self._choose_shocks, everywhere=True)
        self._settings_heading = ElidedLabel("heading")
        self._experiment_heading = label("Experiment, in every run", "heading")
        self._parameter_area = _scrolling(_column(self.parameters))
        self._forms = _column(self._settings_heading, self.settings, self._experiment_heading, self.experiment)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(5)
        for widget in (self.picker, self.run_list, self.scope, label("Parameters", "heading"), self._parameter_area):
            column.addWidget(widget)
        column.addWidget(_scrolling(self._forms), 1)
        self.installEventFilter(self)
        self.parameters.installEventFilter(self)

    def _choose_shocks(self, field: Field) -> None:
        from saddlepath_workbench.window.dialogs.shock_dialog import ShockDialog

        session = self._session
        spec = session.reached("settings", field.name, everywhere=True)[0].spec
        try:
            names = problem_of(spec, EquationForm).equations.shocks
        except InputError as error:
            prompts.ask(self, f"The model must be mended first. {error}")
            return
        if not names:
            prompts.ask(self, "This model has no shocks. Declare them with varexo.")
            return
        name = str(spec.settings.get(field.name))
        dialog = ShockDialog(self, names, (name, spec.files[name]) if name in spec.files else None, spec.folder)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: session.set_file(field.name, dialog.chosen()))
        dialog.open()

    def rebuild(self) -> None:
        for form in (self.parameters, self.settings, self.experiment):
            form.rebuild()

    def refresh(self) -> None:
        session = self._session
        self.picker.refresh()
        self.run_list.refresh()
        self.scope.refresh()
        self.parameters.present(parameter_controls(session))
        self.settings.present(setting_controls(session))
        self.experiment.present(experiment := experiment_controls(session))
        self._experiment_heading.setVisible(bool(experiment))
        method = METHODS.get(session.selected.spec.method) if session.selected else None
        self._settings_heading.present(method.description.title if method else "Settings")
        if not session.hand.dragging:
            self._lay_out(experiment_first=any(each.applies and not each.field.advanced for each in experiment))

    def _lay_out(self, experiment_first: bool) -> None:
        """The experiment comes before the method's settings if it has something in sight."""
        column = self._forms.layout()
        assert isinstance(column, QVBoxLayout)
        if (column.indexOf(self.experiment) == 1) != experiment_first:
            for at, widget in enumerate((self._experiment_heading, self.experiment)):
                column.removeWidget(widget)
                column.insertWidget(at if experiment_first else 3, widget)

    def _fit_parameters(self) -> None:
        most = max(_MOST_PARAMETER_LINES * self.fontMetrics().height(), self.height() / 4.4)
        wanted = self.parameters.heightForWidth(self._parameter_area.viewport().width())
        self._parameter_area.setFixedHeight(round(min(max(wanted, 0), most)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The parameters' room follows their form, whose height is known only once Qt has laid it out."""
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self._fit_parameters()
        return False

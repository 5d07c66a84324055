"""A form made from declared fields. A value that cannot be used is refused beside its field."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QLineEdit, QPushButton, QSizePolicy, QToolButton, QWidget

from saddlepath.base.errors import InputError, shorten
from saddlepath.base.fields import Field, Value, show
from saddlepath_workbench.session.controls import Control
from saddlepath_workbench.session.edits import Change
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.window.widgets.choice_editor import ChoiceEditor
from saddlepath_workbench.window.widgets.number_editor import NumberEditor, TextField
from saddlepath_workbench.window.widgets.parts import label, tip

Editor = QLineEdit | ChoiceEditor | QCheckBox | QPushButton
_LONGEST_CAPTION = 40
_CAPTION_LINES = 9.4  # a caption's width, in heights of a line; a longer one wraps


class FieldForm(QWidget):
    """Its edits reach the selected runs or, if `everywhere`, all of them. `choose_file` is for file fields.

    A `plain` form folds nothing away, and puts each caption above its editor.
    """

    def __init__(
        self,
        session: Session,
        choose_file: Callable[[Field], None] = lambda _: None,
        everywhere: bool = False,
        plain: bool = False,
    ) -> None:
        super().__init__()
        self._session, self._choose_file, self._everywhere, self._plain = session, choose_file, everywhere, plain
        self._controls: dict[str, Control] = {}
        self._unfolded = False
        self._visible: dict[QWidget, bool] = {}
        self._fold: QToolButton | None = None
        self.editors: dict[str, Editor] = {}
        self.numbers: dict[str, NumberEditor] = {}
        self.messages: dict[str, QLabel] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 4, 0)
        self._layout.setVerticalSpacing(3)
        self._layout.setHorizontalSpacing(4)
        self._layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        if plain:
            self._layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)

    def present(self, controls: Sequence[Control]) -> None:
        if [(c.section, c.field) for c in controls] != [(c.section, c.field) for c in self._controls.values()]:
            self._build(controls)
        known, self._controls = self._controls, {control.field.name: control for control in controls}
        for name, control in self._controls.items():
            if control != known.get(name):
                self._fill(control)
                self._arrange(control)

    def rebuild(self) -> None:
        """Its widths go by the font."""
        controls = list(self._controls.values())
        self._build(controls)
        self.present(controls)

    def _folds(self, field: Field) -> bool:
        return field.advanced and not self._plain

    def _build(self, controls: Sequence[Control]) -> None:
        self._controls, self.editors, self.messages, self.numbers, self._fold = {}, {}, {}, {}, None
        self._visible = {}
        while self._layout.rowCount():
            self._layout.removeRow(0)
        for control in sorted(controls, key=lambda control: self._folds(control.field)):
            if self._folds(control.field) and self._fold is None:
                self._add_fold()
            self._add(control.field)

    def _add_fold(self) -> None:
        self._fold = QToolButton()
        self._fold.setText("Advanced")
        self._fold.setAutoRaise(True)
        self._fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._fold.setArrowType(Qt.ArrowType.DownArrow if self._unfolded else Qt.ArrowType.RightArrow)
        self._fold.clicked.connect(self.toggle_advanced)
        self._layout.addRow(self._fold)

    def _add(self, field: Field) -> None:
        editor = self.editors[field.name] = self._editor(field)
        caption = label(shorten(field.label, _LONGEST_CAPTION), wrap=True)
        if not self._plain:
            caption.setFixedWidth(round(_CAPTION_LINES * self.fontMetrics().height()))
        editor.setAccessibleName(field.label)
        for widget in (caption, editor):
            widget.setToolTip(tip(f"{field.help} ({field.name})".strip()))
        self.messages[field.name] = label(role="error", wrap=True)
        self._layout.addRow(caption, self.numbers.get(field.name, editor))
        self._layout.addRow(self.messages[field.name])

    def _editor(self, field: Field) -> Editor:
        editor: Editor
        edited = partial(self._edited, field)
        if field.kind == "choice":
            editor = ChoiceEditor(field)
            editor.activated.connect(lambda _: edited())
        elif field.kind == "flag":
            editor = QCheckBox()
            editor.clicked.connect(lambda _: edited())
        elif field.kind == "file":
            editor = QPushButton()
            editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            editor.clicked.connect(lambda _: self._choose_file(field))
        else:
            if field.kind != "text":
                self.numbers[field.name] = number = NumberEditor(field)
                number.moved.connect(partial(self._dragged, field))
                number.released.connect(self._session.release)
            editor = self.numbers[field.name].text if field.name in self.numbers else TextField()
            editor.editingFinished.connect(edited)
        return editor

    def _fill(self, control: Control) -> None:
        field, value = control.field, control.value
        editor = self.editors[field.name]
        automatic = field.default is None and not control.given
        self.numbers.get(field.name, editor).setEnabled(control.editable)
        if isinstance(editor, ChoiceEditor):
            if field.default is None:
                resolved = field.choices.get(str(value)) if automatic else None
                editor.setItemText(0, f"Auto: {resolved}" if resolved else "Automatic")
            editor.setCurrentIndex(-1 if control.varies else 0 if automatic else editor.findData(value))
            editor.setToolTip(tip(f"{editor.sentence or field.help} ({field.name})"))
        elif isinstance(editor, QCheckBox):
            editor.setChecked(value is True)
            editor.setText("varies" if control.varies else "")
        elif isinstance(editor, QPushButton):
            name = "Choose…" if value is None else shorten(PurePath(str(value)).name, 22).replace("&", "&&")
            editor.setText("Varies" if control.varies else name)
        else:
            self._fill_text(editor, control, automatic)

    def _fill_text(self, editor: QLineEdit, control: Control, automatic: bool) -> None:
        """A parameter without a default takes its value from the model's file. The user's own is then bold."""
        field, value = control.field, control.value
        if number := self.numbers.get(field.name):
            number.present(value if isinstance(value, int | float) else None)
            if number.in_hand or (self._session.hand.waiting and editor.hasFocus()):
                return  # it already shows a newer value than the runs have
        inherited = control.section == "parameters" and field.default is None and number is not None
        if control.varies:
            text, placeholder = "", "varies"
        elif inherited:
            text, placeholder = "" if value is None else f"{value:.6g}" if automatic else show(value), "no value"
        elif automatic:
            unset = "none" if field.kind == "text" else "auto"
            text, placeholder = "", unset if value is None else f"auto: {show(value)}"
        else:
            text, placeholder = show(value), show(field.default)
        editor.setPlaceholderText(placeholder)
        editor.setText(text)
        editor.setCursorPosition(0)
        _restyle(editor, "own", inherited and not automatic)

    def _arrange(self, control: Control) -> None:
        name, fault = control.field.name, control.fault
        editor, message = self.editors[name], self.messages[name]
        visible = bool(fault) or (control.applies and (self._unfolded or not self._folds(control.field)))
        message.setText(fault)
        row = self.numbers.get(name, editor)
        for widget, wanted in ((row, visible), (message, bool(fault))):
            if self._visible.get(widget) != wanted:
                self._visible[widget] = wanted
                self._layout.setRowVisible(widget, wanted)
        _restyle(editor, "refused", bool(fault))

    def toggle_advanced(self) -> None:
        self._unfolded = not self._unfolded
        for control in self._controls.values():
            self._arrange(control)
        if self._fold:
            self._fold.setArrowType(Qt.ArrowType.DownArrow if self._unfolded else Qt.ArrowType.RightArrow)

    def _dragged(self, field: Field, value: Value) -> None:
        self.numbers[field.name].text.setText(show(value))
        self._session.drag(Change(self._controls[field.name].section, {field.name: value}, self._everywhere))

    def _edited(self, field: Field) -> None:
        editor, control = self.editors.get(field.name), self._controls.get(field.name)
        entered: object
        if isinstance(editor, QLineEdit) and editor.isModified():
            entered = editor.text().strip() or None
            editor.setModified(False)
        elif isinstance(editor, ChoiceEditor):
            entered = editor.currentData()
        elif isinstance(editor, QCheckBox):
            entered = editor.isChecked()
        else:
            return
        assert control
        self._controls[field.name] = control = replace(control, fault="")
        try:
            value = None if entered is None else field.read(entered)
            self._session.set_value(control.section, field.name, value, self._everywhere)
        except InputError as error:
            self._controls[field.name] = control = replace(control, fault=str(error))
            if not isinstance(editor, QLineEdit):
                self._fill(control)
            self._arrange(control)
        else:
            if control := self._controls.get(field.name):
                self._fill(control)
                self._arrange(control)


def _restyle(widget: QWidget, name: str, on: bool) -> None:
    if bool(widget.property(name)) != on:
        widget.setProperty(name, on)
        widget.style().polish(widget)

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from saddlepath_workbench.session.controls import setting_controls
from saddlepath_workbench.window.dialogs.vary_dialog import VaryDialog

QUICK = {"degree": 2, "periods": 400}
Button = QMessageBox.StandardButton


def test_an_edit_restarts_only_its_run_and_undo_brings_the_result_back(user):
    window = user.start(QUICK, QUICK | {"regression": "qr"})
    user.wait()
    first, second = window.session.runs
    user.select_run(1)
    user.type(window.side.settings, "degree", "1")
    user.wait()
    assert window.session.runs[0] is first
    assert list(user.listed) == ["LS-SVD, degree 2", "LS-QR, degree 1"]
    window.commands.undo.trigger()
    assert window.session.runs == [first, second]
    assert window.side.settings.editors["degree"].text() == "2"
    window.commands.redo.trigger()
    assert window.session.runs[1].record.settings["degree"] == 1


def test_an_edit_changes_every_run_until_some_are_selected(user):
    window = user.start(QUICK, QUICK | {"regression": "qr"})
    user.type(window.side.parameters, "gamma", "2")
    user.type(window.side.settings, "degree", "1")
    user.wait()
    assert [(run.record.parameters["gamma"], len(run.record.stages)) for run in window.session.runs] == [(2, 1)] * 2


@pytest.mark.parametrize(
    ("panel", "name", "text", "words"),
    [
        ("parameters", "beta", "1.2", "above 0 and below 1"),
        ("parameters", "sigma", "0", "sigma above 0"),
        ("settings", "degree", "0", "from 1 to 20"),
        ("settings", "periods", "6", "6 terms"),
    ],
)
def test_an_impossible_value_is_refused_at_its_field(user, panel, name, text, words):
    window = user.start(QUICK)
    form, before = getattr(window.side, panel), window.session.document
    user.type(form, name, text)
    assert form.messages[name].isVisible() and words in form.messages[name].text()
    assert form.editors[name].text() == text and window.session.document is before
    user.type(form, name, "0.01" if name == "sigma" else "0.9" if name == "beta" else "9")
    assert not form.messages[name].isVisible() and window.session.document is not before


def test_a_fault_at_another_field_is_shown_there(user):
    window = user.start({"degree": 1, "periods": 12})
    form = window.side.settings
    user.type(form, "degree", "5")
    assert list(user.listed.values()) == ["invalid"]
    assert form.messages["periods"].isVisible() and "21 terms" in form.messages["periods"].text()


def test_fields_appear_only_when_they_matter(user):
    form = user.start(QUICK).side.settings
    assert not form.editors["penalty"].isVisible()
    user.choose(form.editors["regression"], "tsvd")
    assert form.editors["penalty"].isVisible() and form.editors["penalty"].placeholderText() == "auto: 1e8"


def test_add_copy_rename_hide_and_remove(user):
    window = user.start(QUICK)
    window.commands.copy.trigger()
    user.choose(window.side.settings.editors["basis"], "legendre")
    assert list(user.listed) == ["Hermite", "Legendre"]
    model = window.side.run_list.view.model()
    model.setData(model.index(1, 0), "<b>x</b>")
    model.setData(model.index(0, 0), Qt.CheckState.Unchecked, Qt.ItemDataRole.CheckStateRole)
    assert list(user.series("Ergodic set")) == ["<b>x</b>"]
    for _ in range(2):
        window.commands.remove.trigger()
    assert user.listed == {} and "no runs" in window.notice.text()
    window.commands.methods.aboutToShow.emit()
    window.commands.methods.actions()[0].trigger()
    user.wait()
    assert user.listed == {"Stochastic simulation": "solved"}


def vary(user, name):
    user.window.commands.vary.trigger()
    dialog = user.window.findChild(VaryDialog)
    dialog.picker.setCurrentIndex(dialog.picker.findData(name))
    return dialog


def test_vary_a_choice(user):
    user.start(QUICK)
    vary(user, "basis").accept()
    user.wait()
    assert user.listed == dict.fromkeys(["Ordinary", "Hermite", "Chebyshev", "Legendre"], "solved")
    user.window.commands.undo.trigger()
    assert len(user.listed) == 1


def test_vary_a_penalty_on_the_log_slider(user):
    window = user.start(QUICK | {"regression": "tikhonov"})
    dialog = vary(user, "penalty")
    dialog.numbers.setText("0,5 2")
    assert "decimal point" in dialog.foot.message.text()
    dialog.slider.setValue((-2, 0))
    dialog.accept()
    user.wait()
    assert list(user.listed) == ["penalty 0.01", "penalty 0.1", "penalty 1"]
    errors = [run.record.metrics["euler_mean"] for run in window.session.runs]
    assert errors == sorted(errors)


def test_each_model_keeps_its_runs(user):
    window = user.start(QUICK)
    user.wait()
    kept = window.session.runs
    window.side.picker.choose("growth-countries")
    assert "countries" in window.side.parameters.editors
    assert len(user.series("Ergodic set")) == len(window.session.runs) == 4
    window.side.picker.choose("growth")
    assert window.session.runs == kept


def test_save_reopen_and_replay(user, tmp_path, monkeypatch):
    window = user.start(QUICK, QUICK | {"regression": "lad"})
    errors, rows = user.series("Euler errors")["LAD"].y, list(window.table.rows)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "v1.2"), ""))
    assert window.files.save()
    window.commands.remove.trigger()
    window.files.open(str(tmp_path / "v1.2.saddle"))
    assert not window.session.busy and not window.session.modified
    assert (user.series("Euler errors")["LAD"].y == errors).all() and window.table.rows == rows
    window.replay.slider.setValue(2)
    assert len(user.series("Convergence")["LAD"].x) == 2


def test_unsaved_work_is_not_lost_without_a_question(user, tmp_path, monkeypatch):
    window = user.start(QUICK)
    window.commands.copy.trigger()
    user.answer = Button.Cancel
    assert not window.close() and window.isWindowModified()
    user.answer = Button.Save
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "no" / "w.saddle"), ""))
    assert not window.close() and "Cannot save" in user.asked[-1]
    user.answer = Button.Discard
    window.files.open(str(tmp_path / "missing.saddle"))
    assert "missing.saddle" in user.asked[-1] and len(user.listed) == 2
    assert window.close()


def test_a_setting_without_effect_is_hidden_and_draws_no_note(user):
    window = user.start({"periods": 20, "complementarity": True, "descent_weight": 1}, model="rbc", method="stacked")
    user.wait()
    controls = {control.field.name: control.applies for control in setting_controls(window.session)}
    assert (controls["complementarity"], controls["descent_weight"], controls["solver"]) == (False, False, True)
    assert len(window.session.runs[0].unheeded) == 2 and "no effect" not in window.notice.text()

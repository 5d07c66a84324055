import os

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from saddlepath.study.workspace import load_workspace
from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.window.dialogs.shock_dialog import ShockDialog

TEXT = """var x y; varexo e; parameters rho twice;
rho = 0.5; twice = 2*rho;
model;
x = rho*x(-1) + e;
y = twice*x;
end;
shocks; var e; stderr 1; end;
stoch_simul(order=1, irf=3);
"""


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "my model.mod").write_bytes(("// café\n" + TEXT).replace("\n", "\r\n").encode("cp1252"))
    return path


def response(user):
    return list(user.series("Response")["Perturbation, order 1"].y)


def test_a_dropped_file_opens_and_its_parameters_are_fields(user, path):
    window = user.start({"degree": 1, "periods": 100})
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
    )
    user.wait(lambda: user.listed == {"Perturbation, order 1": "solved"})
    assert response(user) == [1, 0.5, 0.25]
    user.type(window.side.parameters, "rho", "0.25")
    assert window.side.parameters.editors["twice"].text() == "0.5"
    user.pick("Response", "variable 0", "y")
    assert response(user) == [0.5, 0.125, 0.03125]


def test_an_error_is_marked_mended_and_saved_as_the_file_was(user, path):
    path.write_bytes(path.read_bytes().replace(b"rho*x", b"rh*x"))
    window = user.open(open_workspace(str(path)))
    source = window.tabs.source
    assert (window.tabs.currentWidget(), source.editor.marked[1:]) == (source, (5, 5))
    user.qtbot.keyClick(source.editor, Qt.Key.Key_Right)
    user.qtbot.keyClick(source.editor, Qt.Key.Key_Right)
    user.qtbot.keyClicks(source.editor, "o")
    user.wait(lambda: user.listed == {"Perturbation, order 1": "solved"})
    assert (source.editor.marked, window.session.modified) == (None, True)
    source.save.click()
    assert path.read_bytes() == ("// café\n" + TEXT).replace("\n", "\r\n").encode("cp1252")
    assert not window.session.modified


def test_an_outside_change_reloads_and_can_be_undone(user, path):
    window = user.open(open_workspace(str(path)))
    user.wait()
    path.write_text(TEXT.replace("0.5", "0.1"))
    os.utime(path, (1, 1))
    user.wait(lambda: "0.1" in window.tabs.source.editor.text)
    assert response(user) == pytest.approx([1, 0.1, 0.01])
    window.commands.undo.trigger()
    assert response(user) == [1, 0.5, 0.25]


def test_shocks_from_the_table_reach_every_run_and_the_workspace(user, path, tmp_path):
    window = user.open(open_workspace(str(path)))
    window.session.add_run("stacked")
    window.side.experiment.editors["shocks"].click()
    dialog = window.findChild(ShockDialog)
    dialog.periods.setValue(2)
    assert not dialog.cells.setData(dialog.cells.index(1, 0), "two")
    assert "Period 2" in dialog.message.text()
    dialog.cells.setData(dialog.cells.index(1, 0), "2")
    dialog.accept()
    paths = user.series("Path")
    assert [list(paths[name].y[:2]) for name in ("Perturbation, order 1", "Stacked time")] == [[0, 2], [0, 2]]

    window.tabs.source.editor.appendPlainText("// typed a moment ago")
    window.session.save(tmp_path / "kept.saddle")
    path.unlink()
    kept = load_workspace(tmp_path / "kept.saddle").runs
    assert kept
    for saved in kept:
        assert "a moment ago" in saved.run.spec.files[path.name]
        assert saved.run.execute().results["paths"]["x"][:2] == [0, 2]


@pytest.mark.parametrize("model", ["rbc", "balanced-growth"])
def test_every_figure_draws_at_the_first_and_last_iterate(user, model):
    window = user.open(open_workspace(model))
    user.wait()
    for position in (window.replay.slider.maximum(), 0):
        window.replay.slider.setValue(position)
        assert window.tabs.pages
        for tab, page in window.tabs.pages.items():
            window.tabs.show_tab(tab)
            user.wait()
            assert (
                any(card.plot.content.series or (card.table and card.table.rows) for card in page.cards.values())
                or not position
            )


def test_a_copy_of_a_built_in_model_can_be_edited(user):
    window = user.open(open_workspace("rbc"))
    source = window.tabs.source
    assert source.editor.isReadOnly()
    source.copy.click()
    source.editor.setPlainText(source.editor.text.replace("beta = 0.99", "beta = 0.98"))
    user.wait(lambda: window.side.parameters.editors["beta"].text() == "0.98" and window.settled)
    assert set(user.listed.values()) == {"solved"}
    window.side.picker.choose("rbc")
    assert "beta = 0.99" in source.editor.text

from PySide6.QtCore import Qt

from saddlepath_workbench.window.dialogs.replication_dialog import ReplicationDialog


def open_replication(window, paper, subject):
    window.menus.replications.aboutToShow.emit()
    menu = next(action.menu() for action in window.menus.replications.actions() if action.text().startswith(paper))
    next(action for action in menu.actions() if action.text().startswith(subject)).trigger()
    return window.findChildren(ReplicationDialog)[-1]


def test_a_replication_fills_in_can_be_stopped_and_opens_a_row_as_a_comparison(user, qtbot):
    window = user.start({"degree": 1})
    dialog = open_replication(window, "Holden", "Table 1")
    dialog.jobs.setValue(1)
    user.wait(lambda: dialog.table.rows)
    assert dialog.table.rows[-1].cells[-1] == "waiting"
    dialog.column.setCurrentText("log10 at bound")
    user.wait(lambda: "agrees" in dialog.table.rows[3].cells)
    assert "-1.882" in dialog.table.rows[3].cells and "published cells" in dialog.summary.text()
    assert any(card.plot.content.series for card in dialog.gallery.cards.values())

    qtbot.mouseClick(dialog.stop, Qt.MouseButton.LeftButton)
    done = dialog.replicator.sweeping.sweep.done
    assert dialog.stop.text() == "Re&sume" and dialog.replicator.notice.endswith("stopped")
    dialog.table.setCurrentIndex(dialog.table.model().index(3, 0))
    qtbot.mouseClick(dialog.open_row, Qt.MouseButton.LeftButton)
    user.wait()
    assert [(run.spec.model, run.state) for run in window.session.runs] == [("bounded-growth", "solved")]

    assert open_replication(window, "Holden", "Table 1") is dialog
    dialog.reject()
    again = open_replication(window, "Holden", "Table 1")
    assert again.replicator.sweeping.sweep.resumed == done >= 4
    again.reject()

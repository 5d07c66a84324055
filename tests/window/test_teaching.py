import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox

from saddlepath_workbench.session import recovery

OWN = """format = 1
title = "<b>x</b>"
exercise = "Again"
[[step]]
text = 'So <i>a</i> $\\frac{1}{2}$ and $\\nonsense$'
run = [{ model = "rbc", method = "perturbation" }]
[[step]]
tab = "Judge"
"""


def choose(menu, text):
    menu.aboutToShow.emit()
    action = next(action for action in menu.actions() if text in action.text().replace("&", ""))
    action.trigger()
    return action.menu()


def test_a_lesson_from_the_gallery_and_one_from_a_file(user, tmp_path):
    window = user.start({"degree": 1})
    choose(window.menus.lessons, "Damping")
    for _ in range(2):
        window.lesson.question.options[0].click()
        window.lesson.next.trigger()
    window.lesson.question.options[0].click()
    user.wait()
    assert user.listed == dict.fromkeys(["Gauss-Seidel", "GSQN", "Anderson"], "solved")
    assert not window.session.modified

    (path := tmp_path / "own.lesson").write_text(OWN)
    window.files.open(str(path))
    shown = window.lesson.text.toPlainText()
    assert ("<b>x</b>" in shown, "<i>a</i> \ufffc and $\\nonsense$" in shown, "Again" in shown) == (True, True, False)
    window.lesson.next.trigger()
    assert (window.tabs.tabText(window.tabs.currentIndex()), "Again" in window.lesson.text.toPlainText()) == (
        "Judge",
        True,
    )
    window.menus.recent.aboutToShow.emit()
    assert [action.text() for action in window.menus.recent.actions()] == [str(path)]


def test_exporting_what_is_on_show(user, tmp_path, monkeypatch):
    window = user.start({"degree": 2})
    card = user.card("Ergodic set")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    choose(choose(window.menus.exports, "Ergodic set"), "PDF")
    choose(window.menus.exports, "Python")
    assert {path.name for path in tmp_path.glob("out.*")} == {"out.pdf", "out.py"}
    choose(choose(window.menus.exports, "Error table"), "Copy")
    assert QGuiApplication.clipboard().text().startswith("Run\tDegree\tStatus")
    card.customContextMenuRequested.emit(card.rect().center())
    choose(menu := card.findChild(QMenu), "Copy")
    menu.close()
    assert QGuiApplication.clipboard().image().width() == 1800
    QGuiApplication.clipboard().clear()


def test_presentation_and_the_remembered_layout(user):
    window, size = user.start({"degree": 1}), QApplication.font().pointSizeF()
    window.menus.presentation.trigger()
    assert (window.table.font().pointSizeF(), window.side.isVisible()) == (pytest.approx(1.3 * size), False)
    window.menus.presentation.trigger()
    assert QApplication.font().pointSizeF() == size
    window.centralWidget().setSizes([0, 400, 800])
    width = window.side.run_list.width()
    window.close()
    assert user.start({"degree": 1}).side.run_list.width() == width > 350


def test_unsaved_work_is_offered_back_after_a_crash(user):
    window = user.start({"degree": 1})
    window.session.set_value("parameters", "gamma", 3.0)
    user.wait()
    assert recovery.abandoned() == []
    window.shut_down(keep_unsaved=True)

    window, user.answer = user.start({"degree": 2}), QMessageBox.StandardButton.Yes
    window.files.offer_unsaved()
    assert (window.session.runs[0].spec.parameters, window.session.modified) == ({"gamma": 3.0}, True)
    assert recovery.abandoned() == []

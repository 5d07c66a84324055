import sys

import pytest
from PySide6.QtWidgets import QMessageBox, QTextEdit

from saddlepath.contracts.registry import METHODS
from saddlepath.figures.figure import Figure
from saddlepath_workbench.window.application import _Apology


def planted_fault(*_):
    raise KeyError("planted")


@pytest.fixture
def boxes(monkeypatch):
    """For each message box that opens: its details, and whether they are in sight."""
    opened = []

    def read(box):
        opened.append((box.detailedText(), box.findChild(QTextEdit).isVisibleTo(box)))
        return QMessageBox.StandardButton.Ok

    monkeypatch.setattr(QMessageBox, "exec", read)
    return opened


def assert_traceback(boxes, in_sight):
    ((details, shown),) = boxes
    assert "in planted_fault" in details
    assert details.endswith("KeyError: 'planted'\n")
    assert shown == in_sight


def test_a_run_that_ends_on_an_internal_error_offers_details(user, boxes, monkeypatch, caplog):
    with monkeypatch.context() as broken:
        broken.setattr(METHODS["bounds"], "steps", planted_fault)
        window = user.start({}, model="nk-zlb", method="bounds")
        user.wait()
    assert "Internal error" in window.notice.text()
    (button,) = window.notice.buttons
    assert button.text() == "Details"
    button.click()
    assert_traceback(boxes, in_sight=True)
    caplog.clear()
    window.commands.run_all.trigger()
    user.wait()
    assert not window.notice.buttons


def test_a_figure_that_cannot_be_drawn_offers_details(user, boxes, monkeypatch, caplog):
    with monkeypatch.context() as broken:
        broken.setattr(Figure, "draw", planted_fault)
        window = user.start({}, model="nk-zlb", method="bounds")
        user.wait()
        card = next(iter(window.tabs.page.cards.values()))
        assert card.details.isVisible()
        card.details.click()
    assert_traceback(boxes, in_sight=True)
    caplog.clear()
    window.commands.run_all.trigger()
    user.wait()
    assert not card.details.isVisible()


def test_an_error_of_the_window_is_reported_once_with_details(user, boxes, caplog):
    apology = _Apology(user.start({}, model="nk-zlb", method="bounds"))
    for _ in range(2):
        try:
            planted_fault()
        except KeyError:
            apology(*sys.exc_info())
    user.wait()
    assert_traceback(boxes, in_sight=False)
    caplog.clear()

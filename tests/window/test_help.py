import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QMessageBox

from saddlepath import __version__
from saddlepath.export import formulas
from saddlepath_resources import manual_folder
from saddlepath_workbench.session.manual import page_for
from saddlepath_workbench.window.dialogs.manual_dialog import ManualDialog
from saddlepath_workbench.window.widgets.manual_browser import as_html
from saddlepath_workbench.window.widgets.theme import theme
from saddlepath_workbench.window.widgets.typesetting import _MARKED, unescape


def test_help_opens_the_page_for_what_is_on_screen_and_follows_links(user, qtbot):
    window = user.start({}, model="olg", method="gsqn")
    user.wait()
    explain = window.menus.help.actions()[0]
    assert explain.shortcut().toString() == "F1"
    explain.trigger()
    dialog = window.findChild(ManualDialog)
    browser = dialog.browser
    assert browser.toPlainText().startswith("Market clearing")
    assert browser.loadResource(2, QUrl("picture:pictures/markets.png")).width() > 500

    browser.anchorClicked.emit(QUrl("../reference/settings.md#gsqn"))
    assert browser.page == "reference/settings.md" and browser.verticalScrollBar().value() > 1000
    qtbot.mouseClick(dialog.back, Qt.MouseButton.LeftButton)
    qtbot.keyClicks(dialog.search, "anderson mixing\r")
    assert (browser.page, browser.textCursor().selectedText()) == ("families/markets.md", "Anderson mixing")

    window.set_theme("dark")
    user.wait(lambda: theme().accent in browser.toHtml())
    window.set_theme("light")

    window.tabs.show_tab("Cost")
    explain.trigger()
    assert window.findChildren(ManualDialog) == [dialog] and browser.page == "reference/accuracy.md"


@pytest.mark.parametrize(
    "page", sorted(path.relative_to(manual_folder()).as_posix() for path in manual_folder().rglob("*.md"))
)
def test_every_page_shows_its_formulas_and_pictures(page, qapp):
    html = as_html(page)
    assert [tex for _, tex in _MARKED.findall(html) if formulas.outline(unescape(tex)) is None] == []
    assert all((manual_folder() / name).exists() for name in re.findall(r'src="picture:([^"]+)', html))


def test_among_methods_of_several_families_the_tab_decides():
    mixed = {"value-iteration", "perturbation"}
    assert [page_for(tab, mixed) for tab in ("Responses", "Overview")] == [
        "families/equations.md",
        "reference/window.md",
    ]
    assert page_for("Responses", {"galerkin"}) == "families/global.md"


def test_about_names_the_versions(user):
    window = user.start({"degree": 1})
    window.menus.help.actions()[-1].trigger()
    box = window.findChild(QMessageBox)
    assert re.search(rf"Saddlepath {__version__}.*Python 3.*Qt 6.*numba \d", box.text(), re.DOTALL)
    box.close()

"""Which page of the manual is about what is on screen."""

import re

from saddlepath_resources import manual_folder

CONTENTS, WINDOW, REPLICATIONS = "index.md", "reference/window.md", "reference/replications.md"
_ACCURACY, _EXTENDING = "reference/accuracy.md", "guides/add-a-method.md"
_PAGES_OF_TABS = {
    "Source": "reference/dynare.md",
    "Sweep": "guides/cluster.md",
    **dict.fromkeys(("Accuracy", "Judge", "Verdict", "Cost"), _ACCURACY),
}


def page_of_method(method: str) -> str | None:
    """The page on a family that has a row for it under “Which method”."""
    row = re.compile(rf"^\| `{re.escape(method)}` \|", re.MULTILINE)
    for path in sorted((manual_folder() / "families").glob("*.md")):
        methods = path.read_text("utf-8").partition("## Which method")[2].partition("\n## ")[0]
        if row.search(methods):
            return f"families/{path.name}"
    return None


def page_for(tab: str, method: str | None) -> str:
    if tab in _PAGES_OF_TABS:
        return _PAGES_OF_TABS[tab]
    if method is None:
        return WINDOW
    return page_of_method(method) or _EXTENDING

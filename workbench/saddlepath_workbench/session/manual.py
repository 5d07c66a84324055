"""Which page of the manual is about what is on screen."""

import re
from collections.abc import Collection

from saddlepath_resources import manual_folder

CONTENTS, WINDOW, REPLICATIONS = "index.md", "reference/window.md", "reference/replications.md"
_ACCURACY, _EXTENDING = "reference/accuracy.md", "guides/add-a-method.md"
_PAGES_OF_TABS = {
    "Source": "reference/dynare.md",
    "Sweep": "guides/cluster.md",
    **dict.fromkeys(("Accuracy", "Judge", "Verdict", "Cost"), _ACCURACY),
}
_FAMILIES_OF_TABS = {
    **dict.fromkeys(("Responses", "Paths", "Solver"), "families/equations.md"),
    **dict.fromkeys(("Households", "Markets"), "families/households.md"),
    "Conditioning": "families/growth.md",
    "Grid": "families/bellman.md",
    "Bounds": "families/bounds.md",
}


def page_of_method(method: str) -> str | None:
    """The page on a family that has a row for it under “Which method”."""
    row = re.compile(rf"^\| `{re.escape(method)}` \|", re.MULTILINE)
    for path in sorted((manual_folder() / "families").glob("*.md")):
        methods = path.read_text("utf-8").partition("## Which method")[2].partition("\n## ")[0]
        if row.search(methods):
            return f"families/{path.name}"
    return None


def page_for(tab: str, methods: Collection[str]) -> str:
    """`methods` are those of the selected runs. If they are of several families, the tab decides."""
    pages = {page_of_method(method) or _EXTENDING for method in methods}
    if tab not in _PAGES_OF_TABS and len(pages) == 1:
        return pages.pop()
    return (_PAGES_OF_TABS | _FAMILIES_OF_TABS).get(tab, WINDOW)

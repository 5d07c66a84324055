"""Which runs are selected. They are lit everywhere, and they are the ones that an edit changes."""

from dataclasses import dataclass

from saddlepath_workbench.session.document import Document, Entry


@dataclass(frozen=True)
class Selection:
    """By id. While none of `chosen` is in view, all the runs are selected."""

    current: int | None = None
    chosen: frozenset[int] = frozenset()

    def entries(self, document: Document) -> list[Entry]:
        in_view = document.in_view
        return [entry for entry in in_view if entry.id in self.chosen] or in_view

    def foremost(self, document: Document) -> Entry | None:
        """The one whose method the settings and the Method page are of."""
        return min(self.entries(document), key=lambda entry: (entry.id != self.current, entry.pinned), default=None)

    def lit(self, document: Document) -> frozenset[int]:
        """The colours of the selected runs, unless that is all of them."""
        entries = self.entries(document)
        return frozenset(entry.colour for entry in entries if len(entries) < len(document.in_view))

    def after(self, before: Document, document: Document) -> "Selection":
        """A run that an edit adds alone is selected alone, so that Copy and then an edit keeps the original."""
        added = [entry.id for entry in document.entries if not (before.entry(entry.id) or entry.pinned)]
        return Selection(added[0], frozenset(added if len(added) == 1 else ())) if added else self

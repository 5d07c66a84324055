"""The documents that Undo and Redo bring back."""

from saddlepath_workbench.session.document import Document

_MOST_STEPS = 200


class UndoStack:
    """Each step is the description of an edit, with the document on its far side."""

    def __init__(self) -> None:
        self._done: list[tuple[str, Document]] = []
        self._undone: list[tuple[str, Document]] = []

    @property
    def undoable(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def redoable(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def record(self, description: str, before: Document, continuing: bool) -> None:
        """An edit that is `continuing` the last one, of the same description, adds no step of its own."""
        if not (continuing and self.undoable == description):
            self._done = [*self._done[-_MOST_STEPS:], (description, before)]
        self._undone.clear()

    def undo(self, current: Document) -> Document:
        return _travel(self._done, self._undone, current)

    def redo(self, current: Document) -> Document:
        return _travel(self._undone, self._done, current)


def _travel(source: list[tuple[str, Document]], target: list[tuple[str, Document]], current: Document) -> Document:
    if not source:
        return current
    description, document = source.pop()
    target.append((description, current))
    return document

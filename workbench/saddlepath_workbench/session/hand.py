"""A value under the user's hand. Positions come faster than runs can follow, so only the newest is kept."""

import time

from saddlepath_workbench.session.edits import Change

_LONGEST_WAIT_SECONDS = 0.5  # for the last position to be drawn


class Hand:
    def __init__(self) -> None:
        self.dragging = False
        self.has_edited = False  # whether this drag already has its step of undo
        self.holding = ""  # the description of its edit
        self._position: Change | None = None
        self._taken_at = 0.0

    def move(self, change: Change) -> None:
        self.dragging, self.holding, self._position = True, change.description, change

    @property
    def waiting(self) -> bool:
        return self._position is not None

    def take(self, drawn: bool) -> Change | None:
        """The newest position, once the one before it has been `drawn` or has had its chance."""
        if not (self._position and (drawn or time.monotonic() > self._taken_at + _LONGEST_WAIT_SECONDS)):
            return None
        position, self._position, self._taken_at = self._position, None, time.monotonic()
        return position

    def let_go(self) -> None:
        self.dragging = self.has_edited = False

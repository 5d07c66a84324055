"""How a long export reports, and is cancelled."""

from collections.abc import Callable
from typing import TypeAlias

# It is told the share of the work that is done, and may raise to abandon the export before anything is written.
Progress: TypeAlias = Callable[[float], None]


def unwatched(share: float) -> None:
    """For an export that nobody follows."""

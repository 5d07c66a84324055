"""A limit on interpreted work, so that an endless loop in a file ends in a message."""

from saddlepath.language.source import Source

MAX_OPERATIONS = 400_000
MAX_ELEMENTS = 1_000_000


class Budget:
    def __init__(self) -> None:
        self._left = float(MAX_OPERATIONS)

    def spend(self, source: Source, at: int, operations: float = 1) -> None:
        self._left -= operations
        if self._left < 0:
            raise source.error(
                at,
                f"The file takes more than {MAX_OPERATIONS:,} operations to read. Shorten the loop around this line.",
            )

"""The commands that a run leaves out, for its warnings."""

from collections.abc import Collection

from saddlepath.base.errors import listing
from saddlepath.language.statements import Command, ParsedFile

_MOST_LISTED = 12


def left_out(file: ParsedFile, command: Command, accounted: Collection[int]) -> list[str]:
    """`accounted` has the places of the commands that ran, or that lie in a branch which was not taken."""
    above, below = [], []
    for at, word in sorted(file.commands.items()):
        if at != command.at and at not in accounted:
            (below if at > command.at else above).append(f"{word} ({file.source.line(at)})")
    warnings = []
    if above:
        warnings.append(f"Saddlepath does not run {listing(above, _MOST_LISTED)}.")
    if below:
        warnings.append(
            f"This run stops at {command.word} ({file.source.line(command.at)}), and leaves out the later "
            f"{listing(below, _MOST_LISTED)}."
        )
    return warnings

"""What the readers find in a file to pre-translate, and the edits that fill it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple


class Draft(NamedTuple):
    """Holds a translation that is still to be reviewed."""

    text: str
    method: str  # As `Translation` has it.
    percent: int  # The quality of its best match.


class Edit(NamedTuple):
    """Holds some text to put in the place of a slice."""

    start: int
    stop: int
    text: str


class EmptyTarget(NamedTuple):
    """Holds the texts that a unit needs translated, and the function that fills it with those.

    That raises `ValueError`, with the reason, if the translations cannot be used.
    """

    position: int
    sources: list[str]
    fill: Callable[[Sequence[Draft]], list[Edit]]


class Contents(NamedTuple):
    languages: list[tuple[str | None, str | None]]  # The tags that the file declares.
    empty: list[EmptyTarget]


def apply_edits(text: str, edits: Iterable[Edit], start: int = 0, stop: int | None = None) -> str:
    """Return a slice of some text, with edits that do not overlap."""
    parts = []
    for edit in sorted(edits, key=lambda edit: edit[:2]):
        parts += [text[start : edit.start], edit.text]
        start = edit.stop
    return "".join([*parts, text[start:stop]])

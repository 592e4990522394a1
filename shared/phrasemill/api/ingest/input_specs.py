"""An input as it is offered to a workspace."""

from enum import StrEnum
from typing import NamedTuple

from phrasemill.errors import UsageError

LONGEST_NAME = 255


class Mode(StrEnum):
    NEW = "new"  # Skips content that is held already, and refuses a name that is in use.
    APPEND = "append"
    REPLACE = "replace"

    @classmethod
    def of(cls, *, append: bool, replace: bool) -> "Mode":
        if append and replace:
            raise UsageError("--append keeps a corpus and --replace takes it out. Give only one.")
        return cls.APPEND if append else cls.REPLACE if replace else cls.NEW


class InputSpec(NamedTuple):
    corpus: str
    file: str
    digest: str | None  # None for a part of a file that is still growing.
    mode: Mode = Mode.NEW


def checked_name(corpus: str) -> str:
    """A corpus's name must be able to stand in a URL's path, a log and a terminal."""
    is_plain = " ".join(corpus.split()).isprintable() and not set(corpus) & set("/\t\r\n")
    if not (is_plain and corpus.strip(". ") and len(corpus) <= LONGEST_NAME):
        raise UsageError(
            f"{corpus[:LONGEST_NAME]!r} cannot be a corpus's name. Give up to {LONGEST_NAME} "
            "printable characters, with no slash, as in --corpus manuals."
        )
    return corpus

"""Describes an input to a workspace, which decides from that whether to store it."""

from enum import StrEnum
from typing import NamedTuple

from phrasemill.errors import UsageError

MAX_NAME_LENGTH = 255


class Mode(StrEnum):
    NEW = "new"  # Skips content that is stored already, and refuses a name that is in use.
    APPEND = "append"
    REPLACE = "replace"


class InputSpec(NamedTuple):
    """An input's corpus, its file's name, the digest of its pairs, and how it is to be stored."""

    corpus: str
    file: str
    digest: str | None  # None for a part of a file that is still growing.
    mode: Mode = Mode.NEW


def check_corpus_name(corpus: str) -> str:
    """Return a corpus's name, or raise unless it can stand in a URL, a log and a terminal."""
    is_plain = " ".join(corpus.split()).isprintable() and not set(corpus) & set("/\t\r\n")
    if not (is_plain and corpus.strip(". ") and len(corpus) <= MAX_NAME_LENGTH):
        raise UsageError(
            f"{corpus[:MAX_NAME_LENGTH]!r} cannot be a corpus's name. Give up to {MAX_NAME_LENGTH} "
            "printable characters, with no slash, as in --corpus manuals."
        )
    return corpus

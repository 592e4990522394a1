"""The `Unit` type, which the reader of every localization format yields."""

from collections import Counter
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from phrasemill.errors import NothingToReadError
from phrasemill.formats.stored_unit import Metadata
from phrasemill.languages import declared_code

# In place of a language that the file does not declare.
ORIGINAL, TRANSLATION = "the original's", "the translation's"

OTHER_LANGUAGE = "in another language"  # A reason to skip a unit, besides those of `Skip`.

_MAX_TAG_LENGTH = 100
_declared_code = lru_cache(1024)(declared_code)


class Skip(StrEnum):
    """The reasons for which a file marks a unit as no translation, as a count of them is worded."""

    UNTRANSLATED = "untranslated"
    UNCONFIRMED = "unconfirmed"
    FUZZY = "fuzzy"
    REJECTED = "rejected"
    STALE = "stale"
    NOT_EQUIVALENT = "marked as not equivalent"
    NOT_TRANSLATABLE = "not to be translated"
    OBSOLETE = "obsolete"
    CREDITS = "with translators' credits"
    NO_SOURCE = "with no source"
    UNEVEN_ARRAY = "in arrays of different lengths"

    @property
    def is_final(self) -> bool:
        """Return whether such a unit is skipped even with --unconfirmed."""
        return self in (Skip.OBSOLETE, Skip.CREDITS, Skip.NO_SOURCE, Skip.UNEVEN_ARRAY)


class Unit(NamedTuple):
    """A translation unit: the same text in one or more languages."""

    line: int
    texts: Sequence[tuple[str, str]]  # Each with its language, the original first.
    skip_reason: Skip | None = None
    metadata: Metadata = ()
    unconfirmed: frozenset[str] = frozenset()  # Languages, where each has a state of its own.
    # For a format with inline codes: makes a TMX `<tu>` of the texts with these two indexes.
    to_tmx: Callable[[int, int], Element] | None = None
    is_literal: bool = False  # What looks like markup in its texts is words.


def skip_notes(
    file: str, kind: str, reasons: Counter[str | None], *, has_unconfirmed: bool
) -> list[str]:
    """Return a note that counts the skipped units or rows. Raise if all were skipped.

    The usable ones are counted under None.
    """
    causes = ", ".join(f"{count:,} {why}" for why, count in reasons.most_common() if why)
    if causes and not reasons[None]:
        remedy = ", or add --unconfirmed" if has_unconfirmed else ""
        raise NothingToReadError(
            f"{file} has no usable pair. Its {kind} are: {causes}. "
            f"Give a file that has been translated{remedy}."
        )
    notes = [f"skipped {causes}"] if causes else []
    if has_unconfirmed:
        notes.append("--unconfirmed also takes the skipped ones that have a translation")
    return notes


def code_or_default(tag: str | None, default: str) -> str:
    """Return the standard code for a file's language tag, or the default if it has none."""
    return _declared_code((tag or "")[:_MAX_TAG_LENGTH]) or default


def element_language(element: Element, default: str) -> str:
    """Return the language in an element's `xml:lang` or older `lang`, or else the default."""
    return code_or_default(element.get("xml:lang") or element.get("lang"), default)


def notes_of(element: Element, *tags: str) -> Metadata:
    """Return the text of an element's children that have these tags, as notes."""
    return [("note", "".join(child.itertext())) for child in element if child.tag in tags]

"""The `Unit` type, which the reader of every localization format yields."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from phrasemill.languages import declared_code

# In place of a language that the file does not declare.
ORIGINAL, TRANSLATION = "the original's", "the translation's"

_MAX_TAG_LENGTH = 100
_declared_code = lru_cache(1024)(declared_code)


class Unit(NamedTuple):
    """A translation unit: the same text in one or more languages."""

    line: int
    texts: Sequence[tuple[str, str]]  # Each with its language, the original first.
    skip_reason: str | None = None  # Why it is not to be used, in a word or two.


def code_or_default(tag: str | None, default: str) -> str:
    """Return the standard code for a file's language tag, or the default if it has none."""
    return _declared_code((tag or "")[:_MAX_TAG_LENGTH]) or default


def element_language(element: Element, default: str) -> str:
    """Return the language in an element's `xml:lang` or older `lang`, or else the default."""
    return code_or_default(element.get("xml:lang") or element.get("lang"), default)

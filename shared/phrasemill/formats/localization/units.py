"""What all these formats come down to."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from phrasemill.languages import declared_code

# In place of a language that the file does not declare.
ORIGINAL, TRANSLATION = "the original's", "the translation's"


class Unit(NamedTuple):
    line: int
    texts: Sequence[tuple[str, str]]  # Each with its language, the original first.
    left_out: str | None = None  # Why, in a word or two.


@lru_cache(1024)
def language(label: str | None, otherwise: str) -> str:
    return declared_code(label or "") or otherwise

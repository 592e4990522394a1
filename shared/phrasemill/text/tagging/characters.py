"""The folded form and the class of each character, as the taggers see them."""

import unicodedata
import zlib
from enum import IntEnum

import numpy as np
import regex

from phrasemill.numeric.arrays import Array
from phrasemill.text.normalization import normalized_text

_UNSPACED = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}ーｰﾞﾟ〆\p{Bopomofo}\p{Yi}\p{Tibetan}\p{Javanese}\p{Balinese}"
    r"\p{Line_Break=Complex_Context}]"
)


class Category(IntEnum):
    """A character's part in a word."""

    SPACE = 1
    SYMBOL = 2  # Punctuation too.
    UNSPACED = 3  # A letter of a script that is written without spaces.
    MARK = 4
    DIGIT = 5
    LOWER = 6  # Also a letter that has no case.
    UPPER = 7


# By code point: the folded code point, the category and a hash of the script. It is filled as
# characters are met.
_TABLE = np.zeros((3, 0x110000), np.uint32)


def code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


def as_text(points: Array) -> str:
    return points.tobytes().decode("utf-32-le")


def describe(points: Array) -> tuple[Array, Array, Array]:
    """Return each character's folded code point, its `Category` and a hash of its script.

    Folding removes the differences of case, of width, and of traditional and simplified characters.
    So a model that was trained on full-width digits also reads ordinary ones.
    """
    for point in np.unique(points[_TABLE[1][points] == 0]).tolist():
        character = chr(point)
        # The category marks an entry as filled, so other threads must see it last.
        _TABLE[0, point], _TABLE[2, point] = ord(_fold(character)), _script_hash(character)
        _TABLE[1, point] = _category(character)
    return _TABLE[0][points], _TABLE[1][points], _TABLE[2][points]


def fold(text: str) -> str:
    """Return text with each character folded as in `describe`, and each digit as 0."""
    folded, category, _ = describe(code_points(text))
    folded[category == Category.DIGIT] = ord("0")
    return as_text(folded)


def script_shares(text: str) -> dict[int, float]:
    """Return each script's share of a text's letters, by the script's hash."""
    _, category, script = describe(code_points(text))
    is_letter = (category > Category.SYMBOL) & (category != Category.DIGIT)
    scripts, counts = np.unique(script[is_letter], return_counts=True)
    return dict(zip(scripts.tolist(), (counts / max(counts.sum(), 1)).tolist(), strict=True))


def _fold(character: str) -> str:
    if character.isdecimal():
        return str(int(character))
    if character.isspace():
        return "\n" if character == "\n" else " "
    plain = unicodedata.normalize("NFKC", character)
    folded = normalized_text(plain if len(plain) == 1 else character)
    return folded if len(folded) == 1 else character


def _category(character: str) -> Category:
    if character.isspace():
        return Category.SPACE
    if character.isdecimal():
        return Category.DIGIT
    if unicodedata.category(character).startswith("M"):
        return Category.MARK
    if not character.isalnum():
        return Category.SYMBOL
    if _UNSPACED.match(character):
        return Category.UNSPACED
    return Category.UPPER if character.isupper() else Category.LOWER


def _script_hash(character: str) -> int:
    """Return a hash of a letter's script, or of a class for numerals and for other characters."""
    folded = _fold(character)
    if folded.isnumeric():
        name = "digit" if folded.isdecimal() else "numeral"
    elif folded.isalpha():
        name = unicodedata.name(folded, "CJK").split()[0]  # Such as LATIN or HIRAGANA.
    else:
        name = unicodedata.category(folded)[0]
    return zlib.crc32(name.encode())

"""The form of a tokenized sentence: one string that holds its tokens and its original spacing.

A space stands between two tokens that were written apart, and `JOINER` between two that were
written together. Input never holds a tab or a line end inside a sentence, so nothing is escaped.
"""

import re
from collections.abc import Iterable
from itertools import accumulate

JOINER = "\t"
SYLLABLE_DOTS = "་༌"  # In Tibetan, a token ends in the dot that follows its syllable.

_BOUNDARY = re.compile(f"([ {JOINER}])")
# By code point: the curly apostrophe, and the full-width forms of ASCII.
TO_ASCII = {ord("’"): ord("'")} | {ord("！") + k: ord("!") + k for k in range(ord("~") - ord(" "))}
_VARIANT = re.compile(f"[{''.join(map(chr, TO_ASCII))}]")


def token_count(sentence: str) -> int:
    return sentence.count(" ") + sentence.count(JOINER) + 1 if sentence else 0


def tokens_of(sentence: str) -> list[str]:
    return sentence.replace(JOINER, " ").split(" ")


def as_written(sentence: str) -> str:
    """Return the text as people read it, with its original spacing."""
    return sentence.replace(JOINER, "")


def excerpt(sentence: str, start: int, end: int) -> str:
    """Return tokens `start` to `end`, both included, still in tokenized form."""
    return "".join(_BOUNDARY.split(sentence, end + 1)[2 * start : 2 * end + 1])


def without_last_dot(phrase: str) -> str:
    """Return a phrase without the dot that only divides its last Tibetan syllable from the next."""
    return phrase.rstrip(SYLLABLE_DOTS) or phrase


def fold_text(text: str) -> str:
    """Remove the differences of case, width and the apostrophe's shape, in any language alike.

    It suits lists of words and features. A phrase's identity needs `phrasemill.text.folding`.
    """
    text = text.casefold()
    for variant in set(_VARIANT.findall(text)):  # Many times as fast as `translate`.
        text = text.replace(variant, variant.translate(TO_ASCII))
    return text


def tokens_and_separators(sentence: str) -> list[str]:
    """Return the tokens, alternating with the separators between them."""
    return _BOUNDARY.split(sentence)


def token_marks(sentence: str, positions: Iterable[int]) -> list[tuple[int, int]]:
    """Return the slices of the detokenized text that hold some tokens, with neighbours joined."""
    parts = _BOUNDARY.split(sentence)
    ends = list(accumulate((len(part) * (part != JOINER) for part in parts), initial=0))
    marks: list[tuple[int, int]] = []
    for position in sorted(chosen := set(positions)):
        start = marks.pop()[0] if position - 1 in chosen else ends[2 * position]
        marks.append((start, ends[2 * position + 1]))
    return marks


def character_span(sentence: str, start: int, end: int) -> tuple[int, int]:
    """Return the slice of the detokenized text that holds tokens `start` to `end` inclusive."""
    parts = _BOUNDARY.split(sentence, end + 1)
    before, inside = "".join(parts[: 2 * start]), "".join(parts[2 * start : 2 * end + 1])
    first = len(before) - before.count(JOINER)
    return first, first + len(inside) - inside.count(JOINER)

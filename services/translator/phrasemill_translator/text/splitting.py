"""The division of a tokenized passage into sentences, and of a long sentence into parts."""

from collections.abc import Iterator
from itertools import pairwise

import regex

from phrasemill.text.sentences import tokens_and_separators

_FULL_STOP = regex.compile(r"\p{Sentence_Terminal}+")
_CLOSING = regex.compile(r"[\p{Pe}\p{Pf}\"'\p{Sentence_Terminal}]+")
_PAUSE = regex.compile(r"\p{Terminal_Punctuation}")
_SHORT_WORD = regex.compile(r"\p{LC}{1,3}|\d+")  # Before a full stop, it may be short for another.


def sentence_spans(passage: str) -> Iterator[tuple[int, int]]:
    """Yield the spans of tokens that are sentences. In doubt, two are left together."""
    parts = tokens_and_separators(passage)
    tokens, bounds, stop = parts[::2], [0], None
    for k, token in enumerate(tokens):
        is_spaced = bool(k) and parts[2 * k - 1] == " "
        if stop and not (_CLOSING.fullmatch(token) and not is_spaced):
            if not token[0].islower() and (is_spaced or not stop.isascii()):
                bounds.append(k)
            stop = None
        if k and _FULL_STOP.fullmatch(token):
            stop = None if token == "." and _SHORT_WORD.fullmatch(tokens[k - 1]) else token
    return pairwise([*bounds, len(tokens)])


def part_spans(tokens: list[str], start: int, stop: int, limit: int) -> Iterator[tuple[int, int]]:
    """Yield spans of at most `limit` tokens, which end at a full stop or a comma if they can."""
    while stop - start > limit:
        ends = range(start + limit, start + limit // 4, -1)
        found = (k for mark in (_FULL_STOP, _PAUSE) for k in ends if mark.fullmatch(tokens[k - 1]))
        yield start, (start := next(found, start + limit))
    yield start, stop

"""Reads plain text, whose paragraphs are either single lines or wrapped over several."""

import unicodedata
from collections.abc import Iterator
from itertools import pairwise

import regex

from phrasemill.formats.documents.paragraphs import Paragraph

_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}:：…][\p{Quotation_Mark}\p{Pe}\s]*$")
_LIST_ITEM = regex.compile(r"\s*(?:[-*•]|\d{1,3}[.)])\s")
_MAX_WIDTH, _MIN_WIDTH = 130, 30  # In columns, of text that is wrapped.
_FULL_SHARE = 0.75  # Of the width. A line that is shorter was ended on purpose.
_SAMPLE_LINES = 2000


def read_paragraphs(text: str) -> Iterator[Paragraph]:
    """Yield the paragraphs. A blank line always ends one."""
    lines = text.split("\n")
    full = _FULL_SHARE * _wrap_width(lines[:_SAMPLE_LINES])
    start = 0
    for index, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True)):
        if not full or not following.strip() or _LIST_ITEM.match(following) or _width(line) < full:
            yield Paragraph("\n".join(lines[start : index + 1]), start + 1)
            start = index + 1


def _wrap_width(lines: list[str]) -> int:
    """Return the width at which lines were wrapped, or 0 if each is a paragraph.

    In wrapped text, many of the lines that another follows are about equally long, and most of
    those end inside a sentence.
    """
    inner = [line for line, following in pairwise(lines) if line.strip() and following.strip()]
    widths = list(map(_width, inner))
    width = sorted(widths)[len(widths) * 9 // 10] if widths else 0
    full = [line for line, own in zip(inner, widths, strict=True) if own >= _FULL_SHARE * width]
    unfinished = sum(not _SENTENCE_END.search(line[-10:]) for line in full)
    is_wrapped = 3 * len(full) >= len(inner) and 2 * unfinished > len(full)
    has_sentences = any(_SENTENCE_END.search(line[-10:]) for line in lines)
    return width if is_wrapped and has_sentences and _MIN_WIDTH <= width <= _MAX_WIDTH else 0


def _width(line: str) -> int:
    """Return the columns that a line takes, or some more than any that is wrapped."""
    start = line.rstrip()[: 2 * _MAX_WIDTH]
    return len(start) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in start)

"""The attributes of a unit that the taggers' features are made from."""

import zlib
from collections.abc import Iterable
from enum import IntEnum
from operator import itemgetter

import numpy as np

from phrasemill.ml.feature_templates import AttributeTable, Template, ngrams
from phrasemill.numeric.arrays import Ints, group_ids, offsets
from phrasemill.text.tagging.characters import Category, as_text
from phrasemill.text.tagging.lexicon import Matches
from phrasemill.text.tagging.states import span_tags
from phrasemill.text.tagging.units import Units, text_hashes

# The paper's features name each lexicon word of up to so many units, and the longest beyond it.
MAX_LISTED = 4
_MAX_LENGTH = 6  # Longer words count as this long.
_AFFIX = 3


class Attribute(IntEnum):
    """A property of a unit. Its number is part of the format of saved models."""

    TEXT = 0
    SCRIPT = 1
    IS_SYMBOL = 2
    SHAPE = 3  # The categories of its first two characters and its last.
    PREFIX = 4
    SUFFIX = 5
    # The length and the value of the longest lexicon word that starts, goes on or ends here.
    STARTING = 6
    CROSSING = 7
    ENDING = 8
    PAIR = 9  # The value of the word of two units that starts here.
    # In jieba's reading: the unit's tag, and its word with that word's part of speech and length.
    JIEBA_TAG = 10
    JIEBA_WORD = 11
    JIEBA_PART = 12
    JIEBA_LENGTH = 13
    JIEBA_LAST_WORD = 14
    JIEBA_NEXT_WORD = 15
    JIEBA_LAST_PART = 16
    JIEBA_NEXT_PART = 17
    KNOWN_TAG = 18  # The tag when jieba guesses no unknown word.
    IS_SURNAME = 19
    # Whether a word that ends organizations' names starts here, has the unit, or ends here.
    STARTS_SUFFIX = 20
    IN_SUFFIX = 21
    ENDS_SUFFIX = 22
    # For the longest name of the training data here: its value, its length and the unit's tag.
    KNOWN_NAME = 23
    KNOWN_NAME_LENGTH = 24
    WORD = 25  # The first of `WORDS`.


# For each length, an attribute for each place in the word. Then one for any longer word.
WORDS = range(Attribute.WORD, Attribute.WORD + MAX_LISTED * (MAX_LISTED + 1) // 2 + 1)


def word_attribute(length: int, place: int) -> int:
    """Return the attribute that names the lexicon word of a length that has a unit at a place."""
    return WORDS[length * (length - 1) // 2 + place if length <= MAX_LISTED else -1]


def joined(*attributes: int) -> Template:
    """Return the template that joins some attributes of the tagged unit itself."""
    return tuple((attribute, 0) for attribute in attributes)


# The paper's Cn, Pu(C0) and Wn: the words that have the unit, end before it, or start after it.
PAPER_TEMPLATES: tuple[Template, ...] = (
    (),
    *ngrams(Attribute.TEXT, 1, -2, -1, 0, 1, 2),
    joined(Attribute.IS_SYMBOL),
    *map(joined, WORDS),
    *(((word_attribute(length, length - 1), -1),) for length in range(1, MAX_LISTED + 1)),
    *(((word_attribute(length, 0), 1),) for length in range(1, MAX_LISTED + 1)),
)


def unit_table(units: Units) -> AttributeTable:
    """Return a table with the attributes that need only the units' own text."""
    table, start = AttributeTable(WORDS.stop, units.first), units.start
    table[Attribute.TEXT] = units.hashes
    table[Attribute.SCRIPT] = units.script[start]
    table[Attribute.IS_SYMBOL] = units.category[start] == Category.SYMBOL
    return table


def add_spelling(table: AttributeTable, units: Units) -> None:
    """Add the shape and the affixes of units that may be words."""
    start, stop = units.start, units.stop
    shape = np.zeros(units.size, np.uint32)
    for character in (start, np.minimum(start + 1, stop - 1), stop - 1):
        shape = shape * (len(Category) + 1) + units.category[character]
    table[Attribute.SHAPE] = shape
    is_long = stop - start > _AFFIX
    table[Attribute.PREFIX] = text_hashes(units.folded, start, start + _AFFIX * is_long)
    table[Attribute.SUFFIX] = text_hashes(units.folded, stop - _AFFIX * is_long, stop)


def add_words(table: AttributeTable, matches: Iterable[Matches]) -> None:
    """Add every lexicon word that has each unit, as the paper does."""
    words = np.zeros((len(WORDS), table.first[-1]), np.uint64)
    for length, starts, _, hashes in matches:
        for place in range(length):
            row = word_attribute(length, place) - Attribute.WORD
            words[row, starts + place] = hashes + np.uint64(place)
    for attribute, values in zip(WORDS, words, strict=True):
        table[attribute] = values


def add_lengths(table: AttributeTable, matches: Iterable[Matches]) -> None:
    """Add the length and the value of the longest lexicon words around each unit."""
    starting, crossing, ending, pair = np.zeros((4, table.first[-1]), np.uint64)
    for length, starts, values, _ in matches:
        summary = values * (_MAX_LENGTH + 1) + min(length, _MAX_LENGTH)
        starting[starts] = ending[starts + length - 1] = summary
        for place in range(1, length - 1):
            crossing[starts + place] = summary
        if length == 2:
            pair[starts] = values
    table[Attribute.STARTING], table[Attribute.CROSSING] = starting, crossing
    table[Attribute.ENDING], table[Attribute.PAIR] = ending, pair


def add_jieba(table: AttributeTable, units: Units) -> None:
    """Add the words and the parts of speech that jieba finds in Chinese text."""
    import rjieba  # Loads a 30 MB dictionary.

    is_kept = units.folded != ord(" ")  # So text that has been segmented is read alike.
    points, place = units.folded[is_kept], offsets(is_kept)[units.start]
    tagged = rjieba.tag(text := as_text(points), True)
    sizes = _lengths(list(map(itemgetter(0), tagged)))
    first, names = offsets(sizes), list(map(itemgetter(1), tagged))
    numbers = {name: zlib.crc32(name.encode()) for name in set(names)}
    parts = np.fromiter(map(numbers.__getitem__, names), np.uint64, len(names))
    words, word = text_hashes(points, first[:-1], first[1:]), group_ids(first)[place]
    table[Attribute.JIEBA_TAG] = 1 + span_tags(sizes)[place]
    table[Attribute.KNOWN_TAG] = 1 + span_tags(_lengths(rjieba.cut(text, False)))[place]
    table[Attribute.JIEBA_LENGTH] = np.minimum(sizes, _MAX_LENGTH)[word]
    table[Attribute.JIEBA_WORD] = words[word] + (place - first[word]).astype(np.uint64)
    table[Attribute.JIEBA_PART] = parts[word]
    # Each sentence ends in a line feed, which is a word, so no neighbour is another sentence's.
    table[Attribute.JIEBA_LAST_WORD] = words[word - 1]
    table[Attribute.JIEBA_NEXT_WORD] = words[word + 1]
    table[Attribute.JIEBA_LAST_PART] = parts[word - 1]
    table[Attribute.JIEBA_NEXT_PART] = parts[word + 1]


def _lengths(words: list[str]) -> Ints:
    return np.fromiter(map(len, words), np.int64, len(words))

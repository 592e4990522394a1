"""Plain lists of words, and the katakana lexicon, which is such a list under a header.

A line has a word. If its second column has the same characters with spaces between them, the word
is split there. Other columns are ignored, so a glossary or a jieba dictionary is a list too.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from operator import eq
from typing import TYPE_CHECKING

from phrasemill.errors import PhrasemillError
from phrasemill.formats.dictionaries import Notify, parse_lines
from phrasemill.formats.files.text_file import TextFile
from phrasemill.text.custom.models import Segmentation
from phrasemill.text.katakana.runs import RUN, Parts, split_positions
from phrasemill.text.tagging.characters import fold
from phrasemill.text.tagging.lexicon import MAX_UNITS
from phrasemill.text.tokenizer import tidy

if TYPE_CHECKING:
    from phrasemill.text.katakana.splitter import Entry

# Raise this, and keep reading the old one, whenever a released lexicon would be read differently.
LEXICON_FORMAT = 1

_HEADER = re.compile(r"# phrasemill katakana lexicon ([0-9]{1,9})\b")
_JIEBA_LINE = re.compile(r"(\S*[^\x00-\u024f]\S*)(?: [0-9]+)?(?: [a-z]{1,4})?")
_WRONG_PARTS = "the parts do not join to give the word; only add or remove spaces"


def lexicon_lines(entries: Iterable["Entry"]) -> Iterator[bytes]:
    """Yield the file of a katakana lexicon."""
    yield f"# phrasemill katakana lexicon {LEXICON_FORMAT}\n".encode()
    yield b"# A run, its parts, its count and the evidence. To correct it, edit its parts.\n"
    for parts, count, basis in entries:
        yield f"{''.join(parts)}\t{' '.join(parts)}\t{count}\t{basis}\n".encode()


def read_word_list(file: TextFile, notify: Notify) -> Segmentation:
    """Read a katakana lexicon or a list of words, and report the lines that cannot be used."""
    if not (header := _HEADER.match(file.start)):
        parse = partial(_word, _separator(file))
        return Segmentation(words=tuple(parse_lines(file, parse, "a word on each line", notify)))
    if not 1 <= int(header[1]) <= LEXICON_FORMAT:
        raise PhrasemillError(
            f"{file.name} has lexicon format {int(header[1])}, and this phrasemill reads "
            f"{LEXICON_FORMAT}. Upgrade phrasemill."
        )
    layout = "a run of katakana on each line, and then a tab and its parts"
    return Segmentation(katakana=tuple(parse_lines(file, _lexicon_entry, layout, notify)))


def _word(separator: str, line: str) -> Parts:
    word, split = _columns(line, separator)
    if " " in word:
        if not (entry := _JIEBA_LINE.fullmatch(word)):
            raise ValueError("a token cannot have a space; give one word on each line")
        word = entry[1]
    if len(word) > MAX_UNITS:
        raise ValueError(f"the word has over {MAX_UNITS} characters; give one word on each line")
    if len(split) < 2 or len(joined := "".join(split)) != len(word):
        return (word,)
    if fold(joined) == fold(word):
        return tuple(word[a:b] for a, b in pairwise([0, *split_positions(split), len(word)]))
    if any(map(eq, joined, word)) and not word.isascii():  # So it is no translation.
        raise ValueError(_WRONG_PARTS)
    return (word,)


def _separator(file: TextFile) -> str:
    """Return the character between a list's columns: one that most lines have, or else a tab."""
    sample = [line.text for line in file.sample()]
    return next((mark for mark in "\t;," if 2 * sum(mark in t for t in sample) > len(sample)), "\t")


def _lexicon_entry(line: str) -> Parts:
    word, split = _columns(line)
    if not RUN.fullmatch(run := word.replace(" ", "")):
        raise ValueError("the word is not all katakana; put it in a plain list of words")
    if split and "".join(split) != run:
        raise ValueError(_WRONG_PARTS)
    return split or tuple(word.split())


def _columns(line: str, separator: str = "\t") -> tuple[str, Parts]:
    cells = line.strip().split(separator)
    with suppress(csv.Error):  # The quotation mark is then part of the word.
        cells = next(csv.reader([line.strip()], delimiter=separator, strict=True))
    word, split, *_ = map(tidy, [*cells, ""])
    if not word:
        raise ValueError("the word is empty; remove the line")
    return word, tuple(split.split())

"""The terms under which a sentence pair is indexed.

For the concordance they are words, whatever the tokenizer made of them. In a script without spaces,
and in Korean, they are characters. For fuzzy matches they are the bigrams of the source's units.
"""

import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise

import regex

from phrasemill.text.normalization import normalized_text
from phrasemill.text.sentences import as_written, tokens_and_separators

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Thai}\p{Khmer}\p{Lao}\p{Myanmar}ー"
# It means the same to `regex` and to Tantivy.
WORD = rf"[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}]]+|[^ \n]"
WILDCARD = "*"

_WORD = regex.compile(WORD, regex.V1)
_WITH_WILDCARDS = regex.compile(WORD.replace("p{N}", "p{N}*"), regex.V1)
_UNSPACED_LETTER = regex.compile(f"[{_UNSPACED}]")
_BETWEEN = "\x1f"  # No raw text has it.
_FIRST_CODE, _CODES = 0x10000, 0x100000


def searched_texts(sentences: Sequence[str]) -> list[str]:
    """Return tokenized sentences as Tantivy is to split them."""
    return as_written(normalized_text("\n".join(sentences))).split("\n")


def query_terms(text: str) -> list[str]:
    """Return the terms of a query, which may have wildcards."""
    terms: list[str] = _WITH_WILDCARDS.findall(normalized_text(text))
    return terms


def is_unspaced(term: str) -> bool:
    return bool(_UNSPACED_LETTER.match(term))


def located_terms(sentence: str) -> Iterator[tuple[str, int, int]]:
    """Yield a tokenized sentence's terms, each with its slice of the text as it is written."""
    parts = tokens_and_separators(sentence)
    starts: list[int] = []  # In the text, for each character of its normal form.
    at, forms = 0, tokens_and_separators(normalized_text(sentence))
    for part, form in zip(map(as_written, parts), map(as_written, forms), strict=True):
        starts += [at + k * len(part) // len(form) for k in range(len(form))]
        at += len(part)
    starts.append(at)
    for found in _WORD.finditer(as_written("".join(forms))):
        yield found[0], starts[found.start()], starts[found.end()]


def bigrams(units: Sequence[str]) -> list[str]:
    """Return the terms for a fuzzy match. A sentence's two ends count as units."""
    return list(map(_BETWEEN.join, pairwise(["", *units, ""])))


class Codes(dict[str, str]):
    """Gives each unit a character, by a hash, so that a sentence can be compared as a string."""

    def __missing__(self, unit: str) -> str:
        self[unit] = code = chr(_FIRST_CODE + zlib.crc32(unit.encode()) % _CODES)
        return code

    def of(self, units: Sequence[str]) -> str:
        return "".join(map(self.__getitem__, units))

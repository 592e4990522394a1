"""Sentences as sequences of terms, in the sense that the word has in information retrieval.

Two documents are too little text to learn whole words from. So a word's term is its first letters,
and a word of Han characters has a term for itself and for each character. A token's terms share a
weight of one.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import opencc
import regex
from anyascii import anyascii
from scipy import sparse

from phrasemill.errors import PhrasemillError
from phrasemill.languages import base_language
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, expand_ranges, offsets
from phrasemill.text.normalization import normalized_text
from phrasemill.text.sentences import tokens_of
from phrasemill.text.tokenizer import tokenizer

STEM_LETTERS = 5
MAX_TOKENS_READ = 400  # Of a sentence. A pair takes time by the product of its sides' tokens.
_MAX_LETTERS = 40  # Of a token. Later ones are not read.
# A term's share of a text is taken as if the text had this many more tokens, and the term this many
# more occurrences. Otherwise no word of a very short document would be rare enough to tell much.
_PRIOR_TOKENS, _PRIOR_OCCURRENCES = 200.0, 0.1

_HAN = regex.compile(r"\p{Han}")
_NUMBER = regex.compile(r"\d[\d.,:]*")
_WORD = regex.compile(r"[\p{L}\p{N}]")
_WORD_JOINT = regex.compile("[-‐']")
_QUOTE = regex.compile(r"\p{Quotation_Mark}|[《》〈〉]")
_SAME_MARKS = {"、": ",", "・": "·", "؟": "?", "।": ".", "…": "...", "—": "-", "–": "-"}

TermsOf = Callable[[str], list[str]]


class Terms(NamedTuple):
    """A text's terms in order. Sentence s has the items `first[s]` up to `first[s + 1]`."""

    first: Ints
    term: Array  # int32
    weight: Floats
    offset: Doubles  # The weight of all earlier items, with the total as a last one.


class IndexedText(NamedTuple):
    """A text's sentences, with its distinct words and terms."""

    language: str
    sentences: Sequence[str]
    words: list[str]  # In the form that the word model has them in.
    word_counts: Ints
    word_terms: sparse.csr_array  # (words, terms): each term's weight in the word.
    names: list[str]  # Of the terms.
    terms: Terms
    shares: Floats  # Of each term in the text: its probability if nothing else is known.

    @property
    def size(self) -> int:
        return len(self.sentences)


def index_text(
    sentences: Sequence[str], language: str, terms_of: TermsOf | None = None
) -> IndexedText:
    """Tokenize sentences, and index their terms."""
    tokenize = tokenizer_for(language)
    text = normalized_text("\n".join([*map(tokenize, sentences), ""]))
    tokens = [tokens_of(line)[:MAX_TOKENS_READ] if line else [] for line in text.split("\n")[:-1]]
    return index_tokens(tokens, language, terms_of)._replace(sentences=sentences)


def index_tokens(
    sentences: Sequence[list[str]], language: str, terms_of: TermsOf | None = None
) -> IndexedText:
    """Index the terms of sentences whose tokens are normalized already."""
    words, word = _numbered(list(chain.from_iterable(sentences)))
    terms_of = terms_of or (_japanese_terms if base_language(language) == "ja" else _terms)
    by_word = [terms_of(word[:_MAX_LETTERS]) for word in words]
    names, term = _numbered(list(chain.from_iterable(by_word)))
    sizes = np.fromiter(map(len, by_word), np.int64)
    first, weight = offsets(sizes), (1 / sizes).repeat(sizes).astype(np.float32)
    items = expand_ranges(first[word], first[word + 1])
    sentence_first = offsets(sizes[word])[offsets(np.fromiter(map(len, sentences), np.int64))]
    offset = np.append(0, np.cumsum(weight[items], dtype=np.float64))
    occurrences = np.bincount(term[items], weight[items], len(names))
    return IndexedText(
        language=language,
        sentences=[""] * len(sentences),
        words=words,
        word_counts=np.bincount(word, minlength=len(words)),
        word_terms=sparse.csr_array((weight, term, first), (len(words), len(names))),
        names=names,
        terms=Terms(sentence_first, term[items].astype(np.int32), weight[items], offset),
        shares=((occurrences + _PRIOR_OCCURRENCES) / (len(word) + _PRIOR_TOKENS)).astype("f4"),
    )


def term_matrix(text: IndexedText) -> sparse.csr_array:
    """Return the weight of each term in each sentence, with shape (sentences, terms)."""
    first, term, weight, _ = text.terms
    matrix = sparse.csr_array((weight, term, first), (text.size, len(text.names)), copy=True)
    matrix.sum_duplicates()
    return matrix


def in_chinese_forms(text: str) -> str:
    """Return text with each kanji as the simplified Chinese character that it is a form of."""
    return _HAN.sub(lambda kanji: _chinese_form(kanji[0]), text)


def _numbered(items: list[str]) -> tuple[list[str], Ints]:
    """Return the distinct items in order of appearance, and each item's index among them."""
    number = {item: k for k, item in enumerate(dict.fromkeys(items))}
    return list(number), np.fromiter(map(number.__getitem__, items), np.int64, len(items))


def tokenizer_for(language: str) -> Callable[[str], str]:
    """Return the language's tokenizer, or one that gives characters if its segmenter is missing.

    Terms are never stored, so unlike a workspace's tokens they may differ between installs.
    """
    try:
        return tokenizer(language)
    except PhrasemillError:
        return tokenizer("und")


def _terms(word: str) -> list[str]:
    """Return the terms of a normalized word."""
    if characters := _HAN.findall(word):
        return [word] if len(word) == 1 else [word, *characters]
    if _NUMBER.fullmatch(word):
        return ["".join(filter(str.isdigit, anyascii(word))) or word]
    if _WORD.search(word):
        parts = list(filter(None, _WORD_JOINT.split(word)))
        return [word[:STEM_LETTERS]] if parts == [word] else [t for p in parts for t in _terms(p)]
    return ['"' if _QUOTE.match(word) else _SAME_MARKS.get(word[:1]) or anyascii(word) or word]


def _japanese_terms(word: str) -> list[str]:
    """Return the terms of a Japanese word, with its kanji in their simplified Chinese forms."""
    return _terms(in_chinese_forms(word))


@cache
def _chinese_form(kanji: str) -> str:
    return normalized_text(_traditional().convert(kanji))


@cache
def _traditional() -> opencc.OpenCC:
    return opencc.OpenCC("jp2t")

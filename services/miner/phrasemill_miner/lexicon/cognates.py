"""Finds the words of two texts that are spelt alike, also in different scripts.

Words are compared in Latin letters, by their longest common subsequence. Only those that share the
most letter trigrams are compared, so the time follows the size of the vocabularies.
"""

import re
from collections.abc import Sequence

import numpy as np
import regex
from anyascii import anyascii
from rapidfuzz.distance import Indel
from rapidfuzz.process import cpdist
from scipy import sparse

from phrasemill.numeric.arrays import Array
from phrasemill.text.normalization import normalized_text
from phrasemill_miner.lexicon.matrices import unit_rows
from phrasemill_miner.lexicon.retrieval import Hits, Limits, retrieve
from phrasemill_miner.lexicon.terms import IndexedText

# Letters that stand for one another from one spelling to the next, and count as the same.
_SAME_LETTERS = str.maketrans("kqyjzxw", "cciissv")
# A name in one of these scripts keeps little but its consonants, and not all of their features.
_CONSONANTAL = regex.compile(r"[\p{Han}\p{Katakana}\p{Hangul}\p{Arabic}\p{Hebrew}]")
_SAME_CONSONANTS = str.maketrans("pgdrfm", "bctlvn", "aeiouh")
_REPEATED = re.compile(r"(.)\1+|[^a-z]")
_LETTERS = regex.compile(r"[\p{L}\p{M}'-]{2,}")
_HAN = regex.compile(r"\p{Han}+")

_MIN_LETTERS, _MAX_LETTERS = 3, 24
_PADDING = 1  # As if each word had this many more letters, which match nothing.
# The similarities at which words begin to count as cognates, and count fully.
_BY_LETTERS, _BY_CONSONANTS = (0.55, 0.85), (0.5, 0.8)
_LIMITS = Limits(documents=6, postings=1500)
_MAX_NAME_CHARACTERS = 3

Spellings = Sequence[Sequence[str]]  # Of each word, by side.


def similar_words(source: IndexedText, target: IndexedText) -> sparse.csr_array:
    """Return how surely two words are one by their spelling, from 0 to 1, by source word."""
    letters = [list(map(_romanized, text.words)) for text in (source, target)]
    hits = _candidates(letters)
    result = _sureness(letters, hits, _similarities(letters, hits), _BY_LETTERS)
    rows, columns = (
        np.array([bool(_CONSONANTAL.match(w)) for w in t.words], bool) for t in (source, target)
    )
    if rows.any() or columns.any():
        consonants = [
            [_REPEATED.sub(r"\1", w.translate(_SAME_CONSONANTS)) for w in s] for s in letters
        ]
        hits = _candidates(consonants)
        similarity = (_similarities(letters, hits) + _similarities(consonants, hits)) / 2
        similarity *= rows[hits.query] | columns[hits.document]
        result = result.maximum(_sureness(letters, hits, similarity, _BY_CONSONANTS))
    return result


def names_in_pinyin(chinese: IndexedText, other: IndexedText) -> sparse.csr_array:
    """Return a one for each Han character and each word that spells it out with its neighbours.

    The shape is (the Chinese text's terms, the other text's words). A Chinese name is seldom one
    token, so this looks at runs of characters. Only a word that is always capitalized is a name.
    """
    term_of = {name: k for k, name in enumerate(chinese.names)}
    written = set(re.findall(r"[A-Za-z]+", " ".join(other.sentences)))
    names = {w: k for k, w in enumerate(other.words) if w.title() in written and w not in written}
    syllables = {name: anyascii(name).lower() for name in term_of if _HAN.fullmatch(name)}
    cells = set()
    for run in set(_HAN.findall(normalized_text(" ".join(chinese.sentences)))) if names else ():
        for start in range(len(run)):
            spelling = ""
            for end, character in enumerate(run[start : start + _MAX_NAME_CHARACTERS], start + 1):
                spelling += syllables.get(character, "?")
                if spelling in names:
                    cells |= {(term_of[c], names[spelling]) for c in run[start:end]}
    rows, columns = np.array(sorted(cells), np.int64).reshape(-1, 2).T
    shape = len(chinese.names), len(other.words)
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)


def _romanized(word: str) -> str:
    """Return a word in Latin letters, with like letters merged, or nothing if it has too few."""
    if not _LETTERS.fullmatch(word):
        return ""
    letters = anyascii(word[:_MAX_LETTERS]).lower().replace("ph", "f").translate(_SAME_LETTERS)
    letters = _REPEATED.sub(r"\1", letters)
    return letters if len(letters) >= _MIN_LETTERS else ""


def _candidates(spellings: Spellings) -> Hits:
    """Return the target words that share the most trigrams with each source word."""
    queries, documents = map(_trigrams, spellings)
    return retrieve([queries], len(spellings[0]), documents, _LIMITS)


def _trigrams(words: Sequence[str]) -> sparse.csr_array:
    """Return each word's trigrams as a row of unit length. A letter takes five bits."""
    text = "".join(f"`{word}`" for word in words)  # That mark comes just before `a`.
    letters = np.frombuffer(text.encode(), np.uint8).astype(np.int64) - ord("`")
    word = np.arange(len(words)).repeat([len(word) + 2 for word in words])
    trigram = letters[:-2] << 10 | letters[1:-1] << 5 | letters[2:]
    is_whole = word[:-2] == word[2:]
    items = np.ones(is_whole.sum(), np.float32), (word[:-2][is_whole], trigram[is_whole])
    return unit_rows(sparse.csr_array(items, (len(words), 1 << 15)))


def _similarities(spellings: Spellings, hits: Hits) -> Array:
    """Return the share of each two words' letters that are in their longest common subsequence."""
    sources = np.array(spellings[0], object)[hits.query]
    targets = np.array(spellings[1], object)[hits.document]
    letters = np.fromiter(map(len, sources + targets), np.int64)
    common = cpdist(sources, targets, scorer=Indel.similarity) if len(letters) else letters
    return np.asarray(common / (letters + 2 * _PADDING))


def _sureness(
    spellings: Spellings, hits: Hits, similarity: Array, bounds: tuple[float, float]
) -> sparse.csr_array:
    sureness = np.interp(similarity, bounds, [0, 1]).astype(np.float32) ** 2
    cells = hits.query[sureness > 0], hits.document[sureness > 0]
    return sparse.csr_array((sureness[sureness > 0], cells), tuple(map(len, spellings)))

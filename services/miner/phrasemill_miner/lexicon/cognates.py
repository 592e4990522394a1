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
from phrasemill_miner.lexicon.matrices import unit_rows
from phrasemill_miner.lexicon.retrieval import retrieve
from phrasemill_miner.lexicon.terms import IndexedText

# Letters that stand for one another from one spelling to the next, and count as the same.
_SAME_LETTERS = str.maketrans("kqyjzxw", "cciissv")
# Syllabaries and Han characters keep little but a word's consonants, and not all of their features.
_SAME_CONSONANTS = str.maketrans("pgdrf", "bctlv", "aeiouh")
_REPEATED = re.compile(r"(.)\1+|[^a-z]")
_SYLLABIC = regex.compile(r"[\p{Han}\p{Katakana}\p{Hangul}\p{Arabic}\p{Hebrew}]")
_LETTERS = regex.compile(r"[\p{L}\p{M}'-]+")
_HAN = regex.compile(r"\p{Han}+")

MIN_LETTERS, MAX_LETTERS = 3, 24
PADDING = 1  # As if each word had this many more letters, which match nothing.
MIN_SIMILARITY, SURE_SIMILARITY = 0.55, 0.85
CANDIDATES, POSTINGS = 6, 1500
MAX_NAME_CHARACTERS = 3


def similar_words(source: IndexedText, target: IndexedText) -> sparse.csr_array:
    """Return how surely two words are one by their spelling, from 0 to 1, by source word."""
    spellings = [list(map(_romanized, text.words)) for text in (source, target)]
    skeletons = [[_REPEATED.sub(r"\1", w.translate(_SAME_CONSONANTS)) for w in s] for s in spellings]
    trigrams = _trigram_matrices(*spellings)
    hits = retrieve(*trigrams, CANDIDATES, POSTINGS)
    rows, columns = hits.query, hits.document
    similarity = _similarities(spellings, rows, columns)
    sureness = np.interp(similarity, [MIN_SIMILARITY, SURE_SIMILARITY], [0, 1]) ** 2
    shape = len(source.words), len(target.words)
    result = sparse.csr_array((sureness.astype("f4"), (rows, columns)), shape)
    is_syllabic = [np.array([bool(_SYLLABIC.match(w)) for w in t.words]) for t in (source, target)]
    if SKELETON and (is_syllabic[0].any() or is_syllabic[1].any()):
        hits = retrieve(*_trigram_matrices(*skeletons), CANDIDATES, POSTINGS)
        rows, columns = hits.query, hits.document
        similarity = (_similarities(spellings, rows, columns) + _similarities(skeletons, rows, columns)) / 2
        sureness = np.interp(similarity, [SK_MIN, SK_SURE], [0, 1]) ** 2
        sureness *= is_syllabic[0][rows] | is_syllabic[1][columns]
        result = result.maximum(sparse.csr_array((sureness.astype("f4"), (rows, columns)), shape))
    result.eliminate_zeros()
    return result

SKELETON, SK_MIN, SK_SURE = 1, 0.5, 0.8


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
            for end, character in enumerate(run[start : start + MAX_NAME_CHARACTERS], start + 1):
                spelling += syllables.get(character, "?")
                if spelling in names:
                    cells |= {(term_of[c], names[spelling]) for c in run[start:end]}
    rows, columns = np.array(sorted(cells), np.int64).reshape(-1, 2).T
    shape = len(chinese.names), len(other.words)
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)

from phrasemill.text.normalization import normalized_text


def _romanized(word: str) -> str:
    """Return a word in Latin letters, with like letters merged, or nothing if it has too few."""
    if not _LETTERS.fullmatch(word):
        return ""
    letters = anyascii(word[:MAX_LETTERS]).lower().replace("ph", "f").translate(_SAME_LETTERS)
    letters = _REPEATED.sub(r"\1", letters)
    return letters if len(letters) >= MIN_LETTERS and len(word) > 1 else ""


def _trigram_matrices(*vocabularies: Sequence[str]) -> list[sparse.csr_array]:
    """Return, for each vocabulary, its words' trigrams as rows of unit length."""
    matrices = []
    for words in vocabularies:
        text = "".join(f"`{word}`" for word in words)
        letters = np.frombuffer(text.encode(), np.uint8).astype(np.int64) - ord("`")
        word = np.arange(len(words)).repeat([len(word) + 2 for word in words])
        trigram = letters[:-2] << 10 | letters[1:-1] << 5 | letters[2:]
        is_whole = word[:-2] == word[2:]
        items = np.ones(is_whole.sum(), np.float32), (word[:-2][is_whole], trigram[is_whole])
        matrices.append(unit_rows(sparse.csr_array(items, (len(words), 1 << 15))))
    return matrices


def _similarities(spellings: list[list[str]], rows: Array, columns: Array) -> Array:
    """Return the share of each two words' letters that are in their longest common subsequence."""
    sources, targets = (np.array(s, object)[k] for s, k in zip(spellings, (rows, columns), strict=True))
    letters = np.fromiter(map(len, sources + targets), np.int64)
    common = cpdist(sources, targets, scorer=Indel.similarity) if len(rows) else letters
    return np.asarray(common / (letters + 2 * PADDING))

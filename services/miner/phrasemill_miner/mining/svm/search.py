"""Translates each source sentence, retrieves target ones, and filters them by length and overlap.

The paper translates with Moses. Its retrieval ignores the order of words, so here each word is
replaced by its likeliest translation. It also retrieves whole documents, where this has sentences.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import group_ids
from phrasemill_miner.lexicon.matrices import same_names, unit_rows
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.lexicon.retrieval import Limits, retrieve
from phrasemill_miner.lexicon.terms import IndexedText, index_text, term_matrix
from phrasemill_miner.mining.pairs import ranks

# The paper's settings, in its section 4.2.1.
TRANSLATIONS, MIN_PROBABILITY = 5, 0.1
LIMITS = Limits(documents=10, postings=20_000)
MAX_LENGTH_RATIO, MIN_OVERLAP = 2, 0.25

Translations = list[list[int]]  # For each word, the likeliest first.


class Candidate(NamedTuple):
    """A pair that has passed the filters."""

    source: int
    target: int
    rank: int
    # For each token of the source, the position of its translation in the target, or None.
    source_links: list[int | None]
    target_links: list[int | None]


def find_candidates(
    sources: Sequence[str], targets: Sequence[str], knowledge: PriorKnowledge
) -> Iterator[Candidate]:
    """Yield the candidates, source by source."""
    source, target = (
        index_text(sentences, language, lambda word: [word])
        for sentences, language in zip((sources, targets), knowledge.pair, strict=True)
    )
    tables = knowledge.without_spelling(source, target)
    # A decoder copies a word that it does not know, such as a number.
    same = MIN_PROBABILITY * same_names(source.names, target.names)
    forward, backward = tables.forward.maximum(same), tables.backward.maximum(same.T)
    documents = term_matrix(target)
    rarity = np.log((target.size + 1) / np.bincount(documents.indices))
    queries = term_matrix(source) @ _best(forward, 1).astype(np.bool_) * rarity
    hits = retrieve([queries], source.size, unit_rows(documents * rarity), LIMITS)
    words, dictionaries = (_words(source), _words(target)), (_lists(forward), _lists(backward))
    for i, j, rank in zip(*(column.tolist() for column in hits), strict=True):
        ours, theirs = words[0][i], words[1][j]
        if max(len(ours), len(theirs)) <= MAX_LENGTH_RATIO * min(len(ours), len(theirs)):
            links = _links(ours, theirs, dictionaries[0]), _links(theirs, ours, dictionaries[1])
            if all(len(own) - own.count(None) >= MIN_OVERLAP * len(own) for own in links):
                yield Candidate(i, j, rank, *links)


def _best(table: sparse.sparray, count: int) -> sparse.csr_array:
    """Return a table with only each word's likeliest translations."""
    rows = sparse.csr_array(table, copy=True)
    rows.data[
        (ranks(group_ids(rows.indptr), rows.data) >= count) | (rows.data < MIN_PROBABILITY)
    ] = 0
    rows.eliminate_zeros()
    return rows


def _lists(table: sparse.sparray) -> Translations:
    rows = _best(table, TRANSLATIONS)
    order = np.lexsort((-rows.data, group_ids(rows.indptr)))
    return [own.tolist() for own in np.split(rows.indices[order], rows.indptr[1:-1])]


def _words(text: IndexedText) -> list[list[int]]:
    return [own.tolist() for own in np.split(text.terms.term, text.terms.first[1:-1])]


def _links(ours: list[int], theirs: list[int], dictionary: Translations) -> list[int | None]:
    """Link each word to its likeliest translation, at the place that is nearest to the diagonal."""
    places: dict[int, list[int]] = {}
    for position, word in enumerate(theirs):
        places.setdefault(word, []).append(position)
    links: list[int | None] = []
    for position, word in enumerate(ours):
        found = next((places[t] for t in dictionary[word] if t in places), [])
        distances = [abs(place / len(theirs) - position / len(ours)) for place in found]
        links.append(found[distances.index(min(distances))] if found else None)
    return links

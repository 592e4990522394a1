"""The search for the stored sources that are nearest to a sentence, by edit distance.

Two sentences that are over half alike share a bigram, since an edit breaks at most two. The index
ranks the pairs that have the sentence's rarest bigrams, and only the first of those are compared.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import pyarrow as pa
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from tantivy import Occur, Query

from phrasemill.matching.similarity import similarity, units
from phrasemill.text.folding import Folding
from phrasemill_coordinator.sentence_index import terms
from phrasemill_coordinator.sentence_index.index import Hit, View
from phrasemill_coordinator.sentence_index.parts import (
    BIGRAMS,
    BY_LENGTH,
    CORPUS,
    ROW_MASK,
    SCHEMA,
    Part,
)

# In each part: the most postings that are read, and the pairs that are compared.
_POSTINGS, _COMPARED = 2000, 50
_MAX_BIGRAMS = 64


def nearest(
    view: View, sentence: str, count: int, least: float, corpora: Sequence[str]
) -> list[tuple[float, Hit]]:
    """Return the most similar distinct pairs and their similarity. Of equals, the newer leads."""
    folding = Folding.by_side(view.settings)[0]
    own = units(sentence, folding)
    bigrams, codes = set(terms.bigrams(own)), terms.Codes().of(own)
    found = sorted(
        (
            (share, part.pairs.column(0)[row].as_py(), k, row)
            for k, part in enumerate(view.parts)
            for share, row in _compare(
                part, _candidates(part, bigrams, count, corpora), codes, count, least
            )
        ),
        reverse=True,
    )
    hits: dict[tuple[str, str], tuple[float, Hit]] = {}
    for share, _, k, row in found:
        if len(hits) >= count and share < 1:  # Those that differ only in case are yet to be told.
            break
        hit = view.hit(view.parts[k], row)
        hits.setdefault(hit.sides, (similarity(sentence, hit.sides[0], folding), hit))
    ranked = sorted(hits.values(), key=lambda match: -match[0])
    return [match for match in ranked if match[0] >= least][:count]


def of_corpora(query: Query, corpora: Sequence[str]) -> Query:
    """Return a query for only the pairs of some corpora, or with none named, for all."""
    if not corpora:
        return query
    wanted = Query.const_score_query(Query.term_set_query(SCHEMA, CORPUS, list(corpora)), 0)
    return query.and_must_match(wanted)


def _candidates(part: Part, bigrams: set[str], count: int, corpora: Sequence[str]) -> list[int]:
    searcher = part.searcher
    known = sorted((n, bigram) for bigram in bigrams if (n := searcher.doc_freq(BIGRAMS, bigram)))
    before = accumulate((n for n, _ in known), initial=0)
    rarest = [
        (Occur.Should, Query.term_query(SCHEMA, BIGRAMS, bigram, "freq"))
        for (n, bigram), read in zip(known[:_MAX_BIGRAMS], before, strict=False)
        if not read or read + n <= _POSTINGS or corpora
    ]
    if not rarest:
        return []
    query = of_corpora(Query.boolean_query(rarest), corpora)
    hits = searcher.search(query, _COMPARED + 2 * count, count=False).hits
    keys = searcher.fast_field_values(BY_LENGTH, [address for _, address in hits])
    return sorted(key & ROW_MASK for key in keys)  # type: ignore[operator]


def _compare(
    part: Part, rows: list[int], codes: str, count: int, least: float
) -> Iterator[tuple[float, int]]:
    """Yield the similarity and the row of the best among some rows."""
    if rows:
        others = part.codes.take(pa.array(rows, pa.int64())).to_pylist()
        scorer, cutoff = Levenshtein.normalized_similarity, least - 1e-4
        found = process.extract(codes, others, scorer=scorer, limit=None, score_cutoff=cutoff)
        yield from (
            (share, rows[k])
            for rank, (_, share, k) in enumerate(found)
            if rank < 2 * count or share == 1
        )

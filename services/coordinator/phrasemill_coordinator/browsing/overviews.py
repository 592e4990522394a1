"""What is made from the whole table: lists to review, the spread of scores, and its growth."""

import heapq
from typing import Any, NamedTuple

import numpy as np

from phrasemill.api.replies import Sides
from phrasemill.api.selection import Selection
from phrasemill.scoring.entry_counts import SCORE_UNIT
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import filters
from phrasemill.table.entries import entries
from phrasemill.table.lookup.search import entries_by_id
from phrasemill.text.sentences import fold_text
from phrasemill.text.word_frequency import frequencies
from phrasemill_coordinator.browsing.replies import Item, Point, Scores
from phrasemill_coordinator.exports.glossary_formats import rows_of
from phrasemill_coordinator.glossary.term_selection import glossary
from phrasemill_coordinator.glossary.word_classes import COMMON_WORD

# They are held in memory, and nobody reviews more on a page.
MOST_TERMS, MOST_DOUBTS = 20_000, 1000
MOST_POINTS = 200
STEPS = 100  # Of the threshold.
# Doubt falls to a third at this distance of a score from the threshold.
_DOUBT_WIDTH = 0.15

_GROWTH = """
    WITH firsts AS (
        SELECT min(finished) AS finished FROM occurrences JOIN batches USING (batch)
        GROUP BY source_id, target_id
    )
    SELECT finished, sum(pairs) OVER past, sum(coalesce(entries, 0)) OVER past
    FROM (SELECT finished, sum(pairs) AS pairs FROM batches WHERE revision IS NOT NULL GROUP BY 1)
    LEFT JOIN (SELECT finished, count(*) AS entries FROM firsts GROUP BY 1) USING (finished)
    WINDOW past AS (ORDER BY finished) ORDER BY finished
"""


class Survey(NamedTuple):
    scores: Scores
    doubts: list[Item]  # Repeated entries near the threshold that have no verdict.


def survey(store: Transaction) -> Survey:
    bins, rejected = np.zeros(STEPS + 1, np.int64), 0
    doubts: list[tuple[float, int, int]] = []
    for part in entries(store, Selection(all=True)):
        rated = part.scored
        steps = np.rint(rated.scores * SCORE_UNIT).astype(np.int64) * STEPS // SCORE_UNIT
        bins += np.bincount(steps[rated.verdict_ranks >= 0], minlength=STEPS + 1)
        rejected += int((rated.verdict_ranks < 0).sum())
        which = np.flatnonzero((rated.counts > 1) & (rated.verdict_ranks == 0))
        weights = _doubt(rated.counts[which], rated.scores[which], rated.threshold)
        columns = (c.tolist() for c in (weights, part.source_id[which], part.target_id[which]))
        doubts = heapq.nlargest(MOST_DOUBTS, [*doubts, *zip(*columns, strict=True)])
    scores = Scores(at_least=np.cumsum(bins[::-1])[::-1].tolist(), rejected=rejected)
    return Survey(scores, _described(store, [one[1:] for one in doubts]))


def terms(store: Transaction) -> list[Item]:
    best = [term.translations[:1] for term in glossary(store, Selection())[:MOST_TERMS]]
    return [
        Item(
            source=row.source,
            target=row.target,
            count=row.occurrences,
            score=row.score,
            example=Sides(source=row.source_example, target=row.target_example)
            if row.source_example
            else None,
        )
        for own in rows_of(store, best)
        for row in own
    ]


def growth(store: Transaction) -> list[Point]:
    """How the table came by what it holds now."""
    rows = store.rows(_GROWTH)
    chosen = np.linspace(0, len(rows) - 1, min(len(rows), MOST_POINTS)).round().astype(int)
    return [Point(time=rows[k][0], pairs=rows[k][1], entries=rows[k][2]) for k in chosen]


def _doubt(counts: Any, scores: Any, threshold: float) -> Any:
    return np.log(counts) * np.exp(-(((scores - threshold) / _DOUBT_WIDTH) ** 2))


def _described(store: Transaction, ids: list[tuple[int, int]]) -> list[Item]:
    """Nobody can judge a comma, or "been", without its sentence."""
    pair, threshold = stored_settings(store).pair, filters.in_use(store).threshold

    def has_sense(text: str, language: str) -> bool:
        words, shares = fold_text(text).split(), frequencies(language)
        return any(word[0].isalpha() and shares.get(word, 0) < COMMON_WORD for word in words)

    items = {
        (one.source, one.target): Item(**one.model_dump(), example=one.examples[0])
        for one in reversed(entries_by_id(store, ids))
        if has_sense(one.source, pair.source) and has_sense(one.target, pair.target)
    }
    return sorted(items.values(), key=lambda one: -_doubt(one.count, one.score, threshold))

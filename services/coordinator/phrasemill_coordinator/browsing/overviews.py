"""Summaries of the whole table: lists to review, the histogram of scores, and its growth."""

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
from phrasemill_coordinator.exports.glossary_formats import glossary_rows
from phrasemill_coordinator.glossary.rows import GlossaryRow
from phrasemill_coordinator.glossary.term_selection import glossary
from phrasemill_coordinator.glossary.word_classes import COMMON_WORD

# They are held in memory, and nobody reviews more on a page.
MAX_TERMS, MAX_UNCERTAIN = 20_000, 1000
MAX_POINTS = 200
STEPS = 100  # The histogram's steps between a threshold of 0 and entry of 1.
# An entry's priority for review falls to a third at this distance of a score from the threshold.
_UNCERTAINTY_WIDTH = 0.15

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


class ScoreOverview(NamedTuple):
    """The cumulative histogram of the entries' scores, and the entries that are least certain."""

    scores: Scores
    uncertain: list[Item]  # Repeated entries near the threshold that have no verdict.


def score_overview(store: Transaction) -> ScoreOverview:
    """Make the histogram of scores and find the least certain entries, in one pass."""
    bins, rejected = np.zeros(STEPS + 1, np.int64), 0
    uncertain: list[tuple[float, int, int]] = []
    for part in entries(store, Selection(all=True)):
        scored = part.scored
        steps = np.rint(scored.scores * SCORE_UNIT).astype(np.int64) * STEPS // SCORE_UNIT
        bins += np.bincount(steps[scored.verdict_ranks >= 0], minlength=STEPS + 1)
        rejected += int((scored.verdict_ranks < 0).sum())
        which = np.flatnonzero((scored.counts > 1) & (scored.verdict_ranks == 0))
        weights = _priority(scored.counts[which], scored.scores[which], scored.threshold)
        columns = (c.tolist() for c in (weights, part.source_id[which], part.target_id[which]))
        uncertain = heapq.nlargest(MAX_UNCERTAIN, [*uncertain, *zip(*columns, strict=True)])
    scores = Scores(at_least=np.cumsum(bins[::-1])[::-1].tolist(), rejected=rejected)
    ids = [(source_id, target_id) for _, source_id, target_id in uncertain]
    return ScoreOverview(scores, _review_items(store, ids))


def terms(store: Transaction) -> list[Item]:
    """Return the glossary's terms, each with its best translation, as items to review."""
    best = [term.translations[:1] for term in glossary(store, Selection())[:MAX_TERMS]]
    return [_term_item(row) for rows in glossary_rows(store, best) for row in rows]


def growth(store: Transaction) -> list[Point]:
    """Return the numbers of pairs and entries that the table now holds, by when they arrived."""
    rows = store.rows(_GROWTH)
    chosen = np.linspace(0, len(rows) - 1, min(len(rows), MAX_POINTS)).round().astype(int)
    return [Point(time=rows[k][0], pairs=rows[k][1], entries=rows[k][2]) for k in chosen]


def _term_item(row: GlossaryRow) -> Item:
    example = Sides(source=row.source_example, target=row.target_example)
    shown = example if row.source_example else None
    return Item(
        source=row.source, target=row.target, count=row.occurrences, score=row.score, example=shown
    )


def _priority(counts: Any, scores: Any, threshold: float) -> Any:
    """Return how much entries are worth reviewing: most if frequent and near the threshold."""
    return np.log(counts) * np.exp(-(((scores - threshold) / _UNCERTAINTY_WIDTH) ** 2))


def _review_items(store: Transaction, ids: list[tuple[int, int]]) -> list[Item]:
    """Return these entries as items to review, in order of priority.

    Each side must have a content word, since nobody can judge a comma, or "been", without its
    sentence.
    """
    pair = stored_settings(store).pair
    threshold = filters.in_use(store).threshold

    def has_content_word(text: str, language: str) -> bool:
        words = (word for word in fold_text(text).split() if word[0].isalpha())
        return any(frequencies(language).get(word, 0) < COMMON_WORD for word in words)

    items = {
        (entry.source, entry.target): Item(**entry.model_dump(), example=entry.examples[0])
        for entry in reversed(entries_by_id(store, ids))
        if has_content_word(entry.source, pair.source)
        and has_content_word(entry.target, pair.target)
    }
    return sorted(items.values(), key=lambda item: -_priority(item.count, item.score, threshold))

"""Summaries of the whole table: lists to review, the histogram of scores, and its growth.

A reducer makes the pass over the table. `phrasemill_reducer.overviews` has the form of its data.
"""

from typing import Any, NamedTuple

from phrasemill.api.replies import Sides
from phrasemill.api.selection import Selection
from phrasemill.messages.export import ExportSpec, MakeOverview, OverviewKind
from phrasemill.scoring.review_priority import review_priority
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.reader import Index
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.search import entries_by_id
from phrasemill.text.sentences import fold_text
from phrasemill.text.word_frequency import COMMON_WORD, frequencies
from phrasemill_coordinator.browsing.replies import Item, Point, Scores
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports.open_export import open_export


class ScoreOverview(NamedTuple):
    """The cumulative histogram of the entries' scores, and the entries that are least certain."""

    scores: Scores
    uncertain: list[Item]  # Repeated entries near the threshold that have no verdict.


def score_overview(reducers: Reducers, catalog: Transaction) -> ScoreOverview:
    data = _overview(reducers, catalog, OverviewKind.SCORES)
    scores = Scores(at_least=data["at_least"], rejected=data["rejected"])
    return ScoreOverview(scores, _review_items(catalog, data["uncertain"]))


def terms(reducers: Reducers, catalog: Transaction) -> list[Item]:
    """Return the glossary's terms, each with its best translation, as items to review."""
    return list(map(_term_item, _overview(reducers, catalog, OverviewKind.TERMS)))


def growth(reducers: Reducers, catalog: Transaction) -> list[Point]:
    """Return the numbers of pairs and entries that the table now holds, by when they arrived."""
    points = _overview(reducers, catalog, OverviewKind.GROWTH)
    return [Point(time=time, pairs=pairs, entries=entries) for time, pairs, entries in points]


def _overview(reducers: Reducers, catalog: Transaction, kind: OverviewKind) -> Any:
    spec = ExportSpec(snapshot=SnapshotSpec.of(catalog), format=None, selection=Selection())
    with open_export(reducers, spec) as export:
        return export.run(MakeOverview(**export.common, kind=kind)).data


def _term_item(row: dict[str, Any]) -> Item:
    example = Sides(source=row["source_example"], target=row["target_example"])
    source, target, count, score = (row[k] for k in ("source", "target", "occurrences", "score"))
    shown = example if example.source else None
    return Item(source=source, target=target, count=count, score=score, example=shown)


def _review_items(catalog: Transaction, ids: list[tuple[int, int]]) -> list[Item]:
    """Return these entries as items to review, in order of priority.

    Each side must have a content word, since nobody can judge a comma, or "been", without its
    sentence.
    """
    pair, scorer = stored_settings(catalog).pair, EntryScorer.of(catalog)

    def has_content_word(text: str, language: str) -> bool:
        words = (word for word in fold_text(text).split() if word[0].isalpha())
        return any(frequencies(language).get(word, 0) < COMMON_WORD for word in words)

    items = {
        (entry.source, entry.target): Item(**entry.model_dump(), example=entry.examples[0])
        for entry in reversed(entries_by_id(Index(catalog), scorer, ids))
        if has_content_word(entry.source, pair.source)
        and has_content_word(entry.target, pair.target)
    }
    threshold = scorer.model.threshold
    return sorted(items.values(), key=lambda i: -review_priority(i.count, i.score, threshold))

"""The search for a phrase's entries and examples."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.api.replies import Entry, Example, Sides
from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import Occurrences, OccurrenceScan
from phrasemill.storage.verdicts import VERDICT_NAMES, VERDICT_RANKS, Verdicts
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.examples import shortest_examples
from phrasemill.table.lookup.hits import Hit, hits
from phrasemill.table.lookup.ranking import rank_hits
from phrasemill.text.phrase_ids import id_range, spaced_key, spelling, with_plain_gaps
from phrasemill.text.tokenizer import clean_text
from phrasemill.verdicts import Verdict

_POOL = 4  # Occurrences that are looked at for each example.


class LookupContext(NamedTuple):
    """The settings and the scorer that a look-up needs, beside the workspace's occurrences."""

    settings: Settings
    scorer: EntryScorer

    @classmethod
    def of(cls, store: Transaction) -> "LookupContext":
        return cls(stored_settings(store), EntryScorer.of(store))

    def clean(self, text: str) -> str:
        """Return a query in the form that the workspace stores and hashes."""
        text = clean_text(text, tokenized=self.settings.tokenized)
        return with_plain_gaps(text) if self.scorer.verdicts.has_rules else text


def lookup(
    stored: Occurrences, context: LookupContext, text: str, selection: Selection, *, reverse: bool
) -> list[Hit]:
    """Return the entries whose phrase is `text` but for case and segmentation, best first."""
    text = context.clean(text)
    verdicts = context.scorer.verdicts

    def phrase(hit: Hit) -> str:
        written: str = getattr(hit.entry, SIDES[reverse])
        return with_plain_gaps(written) if verdicts.has_rules else written

    low, high = id_range(text)
    columns = stored.between(SIDES[reverse], low, high)
    matches = hits(stored, context.scorer, columns, selection)
    # Half an id is too few bits to trust alone.
    matches = [hit for hit in matches if spelling(phrase(hit)) == spelling(text)]
    # "a part" should not be answered by "apart" while it has answers of its own.
    closer = [hit for hit in matches if spaced_key(phrase(hit)) == spaced_key(text)]
    with_verdict = verdicts.with_phrase(reverse, low)
    if len(with_verdict) and len(columns.get("position", ())):
        seen = verdicts.indexes_of(columns["source_id"], columns["target_id"])
        with_verdict = np.setdiff1d(with_verdict, seen)
    unseen = _only_in_verdicts(verdicts, with_verdict.tolist(), selection)
    unseen = (hit for hit in unseen if spelling(phrase(hit)) == spelling(text))
    results = [*_merge_same_text(closer or matches), *unseen]
    return rank_hits(results, context.settings.pair, reverse=reverse)[: selection.top]


def examples_of(
    stored: Occurrences, context: LookupContext, sides: Sides, limit: int
) -> list[Example]:
    """Return the shortest among the best-scored occurrences of the entries with this text."""
    low, high = id_range(context.clean(sides.target))
    if not (columns := stored.between("source", *id_range(context.clean(sides.source)))):
        return []
    rows = np.flatnonzero((columns["target_id"] >= low) & (columns["target_id"] <= high))
    rows = rows[np.lexsort((columns["position"][rows], ~columns["score"][rows]))][: _POOL * limit]
    return shortest_examples(columns, rows, stored.sentences(columns["position"][rows]), limit)


def entries_by_id(store: Transaction, ids: Iterable[tuple[int, int]]) -> list[Entry]:
    """Return the entries with these source and target ids, best first."""
    sources, targets = np.array(list(ids), np.uint64).reshape(-1, 2).T.tolist()
    condition = "(source_id, target_id) IN (SELECT (unnest(?::UBIGINT[]), unnest(?::UBIGINT[])))"
    scan = OccurrenceScan(store)
    columns = scan.where(condition, sources, targets)
    return [hit.entry for hit in hits(scan, EntryScorer.of(store), columns, Selection(all=True))]


def _only_in_verdicts(verdicts: Verdicts, rows: list[int], selection: Selection) -> Iterator[Hit]:
    """Yield the selected translations that people have given and the corpus does not have."""
    if selection.is_syntactic:
        return
    for row in rows:
        rank = verdicts.rank[row]
        is_frequent = (selection.min_count or 1) == 1 or rank == VERDICT_RANKS[Verdict.PIN]
        if selection.all if rank < 0 else is_frequent:
            sides = {"source": verdicts.source[row], "target": verdicts.target[row]}
            fields = {"count": 0, "score": float(rank > 0), "verdict": VERDICT_NAMES[rank]}
            yield Hit(Entry(**sides, **fields, examples=[]), rank)


def _merge_same_text(results: list[Hit]) -> list[Hit]:
    """Merge the entries that differ only in segmentation, since they read alike."""
    by_text: dict[tuple[str, str], Hit] = {}
    for hit in results:
        entry = hit.entry
        same = by_text.setdefault((entry.source, entry.target), hit).entry
        if same is not entry:
            score_sum = same.score * same.count + entry.score * entry.count
            same.count += entry.count
            same.score = round(score_sum / same.count, SCORE_DIGITS)
    return list(by_text.values())

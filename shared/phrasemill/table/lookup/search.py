"""Finds a phrase's entries."""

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
from phrasemill.storage.occurrences import Occurrences, Scan
from phrasemill.storage.verdicts import VERDICT_RANKS, VERDICTS
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.examples import shortest_examples
from phrasemill.table.lookup.hits import Hit, hits
from phrasemill.table.lookup.ranking import best_first
from phrasemill.text.phrase_ids import id_range, spelling, with_plain_gaps, wording
from phrasemill.text.tokenizer import cleaned
from phrasemill.verdicts import Verdict

_CHOICE = 4  # Occurrences that are looked at for each example.


class LookupContext(NamedTuple):
    """What a look-up needs to know of the workspace, beside its occurrences."""

    settings: Settings
    scorer: EntryScorer

    @classmethod
    def of(cls, store: Transaction) -> "LookupContext":
        return cls(stored_settings(store), EntryScorer.of(store))

    def clean(self, text: str) -> str:
        text = cleaned(text, tokenized=self.settings.tokenized)
        return with_plain_gaps(text) if self.scorer.verdicts.has_rules else text


def lookup(
    stored: Occurrences, context: LookupContext, text: str, selection: Selection, *, reverse: bool
) -> list[Hit]:
    """The entries of every phrase that is `text` but for case and segmentation, best first."""
    plain, text = with_plain_gaps if context.scorer.verdicts.has_rules else str, context.clean(text)
    side, (low, high) = SIDES[reverse], id_range(text)
    columns = stored.between(side, low, high)
    found = hits(stored, context.scorer, columns, selection)
    # Half an id is too few bits to trust alone.
    found = [h for h in found if spelling(plain(getattr(h.entry, side))) == spelling(text)]
    # "a part" should not be answered by "apart" while it has answers of its own.
    closer = [h for h in found if wording(plain(getattr(h.entry, side))) == wording(text)]
    judged = context.scorer.verdicts.about(reverse, low)
    if len(judged) and len(columns.get("place", ())):
        seen = context.scorer.verdicts.places(columns["source_id"], columns["target_id"])
        judged = np.setdiff1d(judged, seen)
    unseen = _only_in_verdicts(context.scorer, judged.tolist(), selection)
    unseen = (h for h in unseen if spelling(plain(getattr(h.entry, side))) == spelling(text))
    every = [*_merged(closer or found), *unseen]
    return best_first(every, context.settings.pair, reverse=reverse)[: selection.top]


def examples_of(
    stored: Occurrences, context: LookupContext, sides: Sides, limit: int
) -> list[Example]:
    """Of the entries that read so: the shortest among their best-scored occurrences."""
    source, (low, high) = (id_range(context.clean(text)) for text in (sides.source, sides.target))
    if not (columns := stored.between("source", *source)):
        return []
    rows = np.flatnonzero((columns["target_id"] >= low) & (columns["target_id"] <= high))
    rows = rows[np.lexsort((columns["place"][rows], ~columns["score"][rows]))][: _CHOICE * limit]
    return shortest_examples(columns, rows, stored.sentences(columns["place"][rows]), limit)


def entries_by_id(store: Transaction, ids: Iterable[tuple[int, int]]) -> list[Entry]:
    """The entries with these source and target ids, best first."""
    sources, targets = np.array(list(ids), np.uint64).reshape(-1, 2).T.tolist()
    condition = "(source_id, target_id) IN (SELECT (unnest(?::UBIGINT[]), unnest(?::UBIGINT[])))"
    scan = Scan(store)
    columns = scan.where(condition, sources, targets)
    return [hit.entry for hit in hits(scan, EntryScorer.of(store), columns, Selection(all=True))]


def _only_in_verdicts(
    judges: EntryScorer, places: list[int], selection: Selection
) -> Iterator[Hit]:
    """Translations that people have given, and the corpus does not have."""
    verdicts = judges.verdicts
    for place in () if selection.is_syntactic else places:
        standing = verdicts.rank[place]
        sides = {"source": verdicts.source[place], "target": verdicts.target[place]}
        if (
            selection.all
            if standing < 0
            else (selection.min_count or 1) == 1 or standing == VERDICT_RANKS[Verdict.PIN]
        ):
            about = {"count": 0, "score": float(standing > 0), "verdict": VERDICTS[standing]}
            yield Hit(Entry(**sides, **about, examples=[]), standing)


def _merged(found: list[Hit]) -> list[Hit]:
    """Entries that differ only in segmentation read alike, so people get them as one."""
    by_text: dict[tuple[str, str], Hit] = {}
    for hit in found:
        entry = hit.entry
        same = by_text.setdefault((entry.source, entry.target), hit).entry
        if same is not entry:
            right = same.score * same.count + entry.score * entry.count
            same.count += entry.count
            same.score = round(right / same.count, SCORE_DIGITS)
    return list(by_text.values())

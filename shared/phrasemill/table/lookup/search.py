"""The search for a phrase's entries and examples."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phrasemill.api.replies import Entry, Example, Sides
from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.rows import concatenate, select
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.storage.verdicts import VERDICT_NAMES, VERDICT_RANKS, Verdicts
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.table.lookup.examples import shortest_examples
from phrasemill.table.lookup.hits import Hit, hits
from phrasemill.table.lookup.occurrence_text import read_occurrences
from phrasemill.table.lookup.ranking import rank_hits
from phrasemill.text.folding import Folding, Foldings
from phrasemill.text.phrase_ids import id_range, spaced_key, spelling, with_plain_gaps
from phrasemill.text.tokenizer import clean_text
from phrasemill.verdicts import Verdict

_POOL = 4  # Occurrences that are looked at for each example.


class LookupContext(NamedTuple):
    """The settings and the scorer that a look-up needs, beside the workspace's occurrences."""

    settings: Settings
    scorer: EntryScorer

    @classmethod
    def of(cls, catalog: Transaction) -> "LookupContext":
        return cls(stored_settings(catalog), EntryScorer.of(catalog))

    @property
    def foldings(self) -> Foldings:
        return Folding.by_side(self.settings)

    def clean(self, text: str) -> str:
        """Return a query in the form that the workspace stores and hashes."""
        text = clean_text(text, tokenized=self.settings.tokenized)
        return with_plain_gaps(text) if self.settings.has_rules else text


def lookup(
    stored: Occurrences, context: LookupContext, text: str, selection: Selection, *, reverse: bool
) -> list[Hit]:
    """Return the entries whose phrase is `text` but for case and segmentation, best first."""
    text = context.clean(text)
    verdicts, folding = context.scorer.verdicts, context.foldings[reverse]
    wanted = spelling(text, folding)

    def phrase(hit: Hit) -> str:
        written: str = getattr(hit.entry, SIDES[reverse])
        return with_plain_gaps(written) if context.settings.has_rules else written

    low, high = id_range(text, folding)
    columns = stored.between(SIDES[reverse], low, high)
    with_verdict = verdicts.with_phrase(reverse, low)
    if "SS" in text and folding.language == "de" and not (columns or len(with_verdict)):
        # STRASSE is Straße in capitals.
        return lookup(stored, context, text.replace("SS", "ß"), selection, reverse=reverse)
    # An entry's count is that of all its segmentations, so they are merged before it is tested.
    matches = hits(
        stored, context.scorer, columns, replace(selection, min_count=None), SIDES[reverse]
    )
    phrases = {phrase(hit) for hit in matches}
    # Half an id is too few bits to trust alone.
    phrases = {other for other in phrases if spelling(other, folding) == wanted}
    # "a part" should not be answered by "apart" while it has answers of its own.
    spaced = spaced_key(text, folding)
    phrases = {other for other in phrases if spaced_key(other, folding) == spaced} or phrases
    merged = _merge_same_text([hit for hit in matches if phrase(hit) in phrases])
    frequent = (hit for hit in merged if _is_frequent(hit.entry.count, hit.verdict_rank, selection))
    if len(with_verdict) and columns:
        seen = verdicts.indexes_of(columns["source_id"], columns["target_id"])
        with_verdict = np.setdiff1d(with_verdict, seen)
    unseen = _only_in_verdicts(verdicts, with_verdict.tolist(), selection)
    unseen = (hit for hit in unseen if spelling(phrase(hit), folding) == wanted)
    ranked = rank_hits([*frequent, *unseen], context.settings.pair, reverse=reverse)
    return [hit.with_examples() for hit in ranked[: selection.top]]


def examples_of(
    stored: Occurrences, context: LookupContext, sides: Sides, limit: int
) -> list[Example]:
    """Return the shortest among the best-scored occurrences of the entries with this text."""
    texts = map(context.clean, (sides.source, sides.target))
    sources, (low, high) = map(id_range, texts, context.foldings)
    for complete in (False, True):  # The index's own examples may be enough.
        if not (columns := stored.between("source", *sources, complete=complete)):
            return []
        rows = np.flatnonzero((columns["target_id"] >= low) & (columns["target_id"] <= high))
        if columns["count"][rows].sum() == len(rows):
            break
    rows = rows[np.lexsort((columns["position"][rows], ~columns["score"][rows]))][: _POOL * limit]
    return shortest_examples(read_occurrences(stored, columns, rows), limit)


def entry_rows(
    stored: Occurrences, ids: Iterable[tuple[int, int]], *, complete: bool = False
) -> Columns:
    """Return the occurrences of the entries with these source and target ids."""
    by_source = defaultdict(list)
    for source, target in ids:
        by_source[source].append(target)
    parts = []
    for source, targets in by_source.items():
        if rows := stored.between("source", source, source, complete=complete):
            is_wanted = np.isin(rows["target_id"], np.array(targets, np.uint64))
            parts += [select(rows, is_wanted)] if is_wanted.any() else []
    return concatenate(parts)


def entries_by_id(
    stored: Occurrences, scorer: EntryScorer, ids: Iterable[tuple[int, int]]
) -> list[Entry]:
    """Return the entries with these source and target ids, best first."""
    found = hits(stored, scorer, entry_rows(stored, ids), Selection(all=True))
    return [hit.with_examples().entry for hit in found]


def _only_in_verdicts(verdicts: Verdicts, rows: list[int], selection: Selection) -> Iterator[Hit]:
    """Yield the selected translations that people have given and the corpus does not have."""
    if selection.is_syntactic:
        return
    for row in rows:
        rank = verdicts.rank[row]
        if selection.all if rank < 0 else _is_frequent(1, rank, selection):
            sides = {"source": verdicts.source[row], "target": verdicts.target[row]}
            fields = {"count": 0, "score": float(rank > 0), "verdict": VERDICT_NAMES[rank]}
            yield Hit(Entry(**sides, **fields, examples=[]), rank)


def _is_frequent(count: int, verdict_rank: int, selection: Selection) -> bool:
    """Return whether an entry meets the selection's minimum count, which a pinned one need not."""
    return count >= (selection.min_count or 1) or verdict_rank == VERDICT_RANKS[Verdict.PIN]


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

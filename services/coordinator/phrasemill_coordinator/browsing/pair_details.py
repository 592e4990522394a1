"""The details of one sentence pair: its tokens, trees, links and phrase pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.batch import stored_alignment
from phrasemill.batch.columns import Alignment, Candidates, Links
from phrasemill.messages.pipeline import BatchResult
from phrasemill.numeric.arrays import Ints, Shorts
from phrasemill.scoring.entry_counts import SCORE_UNIT, EntryCounts
from phrasemill.scoring.samples import BatchExcerpt
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.reader import Index
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.verdicts import VERDICT_NAMES
from phrasemill.table.entry_scores import EntryScorer, ScoredEntries
from phrasemill.table.lookup.hits import totals_of
from phrasemill.text.sentences import as_written, excerpt, tokens_and_separators
from phrasemill.trees.tree import BLANK, Tree
from phrasemill_coordinator.browsing.replies import AlignedPair, Link, Node, PhrasePair
from phrasemill_coordinator.samples.occurrence_sample import whole_batch

# Only `consistent`, on a long sentence with few links, finds more. The best-scored are shown.
MAX_PHRASES = 2000

_VERDICT_VERBS = {"accept": "Accepted", "pin": "Pinned", "reject": "Rejected"}


class ShownPair(NamedTuple):
    """A sentence pair, with the batch that it is in."""

    batch: BatchExcerpt
    scores: Shorts  # Of the batch's occurrences.
    pair: int
    pair_score: int
    origin: tuple[str, str, int] | None  # Its corpus, file and line, if it is stored.

    @classmethod
    def from_store(cls, catalog: Transaction, position: int) -> "ShownPair":
        """Read the pair at a position in the workspace."""
        number, pair = divmod(position, 1 << PAIR_BITS)
        (batch,) = manifest.batches(catalog, [number])
        origin = next(part for part in batch.slices if pair < part.start + part.pairs)
        own = batch._replace(slices=[origin._replace(start=pair, pairs=1)])
        (given,), (score,) = (
            reading.pairs(catalog.store, own),
            reading.pair_scores(catalog.store, own),
        )
        whole, scores = whole_batch(catalog, batch, with_trees=True)
        return cls(whole, scores, pair, int(score), (origin.corpus, origin.file, given.line))

    @classmethod
    def from_result(cls, result: BatchResult) -> "ShownPair":
        """Take the only pair of a batch that the workers have processed, and that is not stored."""
        text, phrases = result.expected_counts.tokenized_text, result.phrases
        assert text
        assert phrases
        alignment = stored_alignment.from_bytes(phrases.alignment)
        whole = BatchExcerpt(text, alignment, phrases.candidates)
        return cls(whole, phrases.scores, 0, int(phrases.pair_scores[0]), None)


class PairDetails(NamedTuple):
    """The reply that shows a pair, with what a filter needs to explain its phrase pairs' scores."""

    reply: AlignedPair
    occurrences: BatchExcerpt  # One for each of its phrase pairs.
    entry_counts: EntryCounts


def describe(
    shown: ShownPair, index: Index, scorer: EntryScorer, selection: Selection
) -> PairDetails:
    """Describe a pair's tokens, trees, links and scored phrase pairs."""
    text, pair = shown.batch.text, shown.pair
    rows = _rows_to_show(shown)
    occurrences = shown.batch.select(rows)
    candidates = occurrences.candidates
    stored = _stored_counts(index, candidates)
    # Even a stored pair may be missing from the index, if that was opened a commit later.
    is_new = (stored.joint_count == 0) | (shown.origin is None)
    increments = zip(stored, (1, shown.scores[rows], 1, 1), strict=True)
    counts = EntryCounts._make(sums + is_new * increment for sums, increment in increments)
    first = np.arange(len(rows) + 1)
    scored = scorer.score(first, counts, candidates.source_id, candidates.target_id)
    corpus, file, line = shown.origin or (None, None, None)
    reply = AlignedPair(
        source=as_written(text.source[pair]),
        target=as_written(text.target[pair]),
        corpus=corpus,
        file=file,
        line=line,
        score=shown.pair_score / SCORE_UNIT,
        source_tokens=tokens_and_separators(text.source[pair])[::2],
        target_tokens=tokens_and_separators(text.target[pair])[::2],
        source_tree=_nodes(text.source_trees, pair),
        target_tree=_nodes(text.target_trees, pair),
        links=_links(shown.batch.alignment, pair),
        phrases=list(_phrase_pairs(occurrences, stored.joint_count, scored, selection)),
    )
    return PairDetails(reply, occurrences, counts)


def _rows_to_show(shown: ShownPair) -> Ints:
    """Return the batch's rows for the pair's best-scored occurrences that have no gaps."""
    candidates = shown.batch.candidates
    rows = np.flatnonzero((candidates.spans.pair == shown.pair) & candidates.is_gapless())
    return np.sort(rows[np.argsort(~shown.scores[rows], kind="stable")[:MAX_PHRASES]])


def _stored_counts(index: Index, candidates: Candidates) -> EntryCounts:
    """Return the entry counts that the index has for each candidate."""
    source_id, target_id = candidates.source_id, candidates.target_id
    joint_count, score_sum = np.zeros((2, len(source_id)), np.int64)
    for source in np.unique(source_id).tolist():
        if columns := index.between("source", source, source):
            for row in np.flatnonzero(source_id == source).tolist():
                own = columns["target_id"] == target_id[row]
                joint_count[row] = columns["count"][own].sum()
                score_sum[row] = columns["score_sum"][own].sum()
    totals = totals_of(index, "source", source_id), totals_of(index, "target", target_id)
    return EntryCounts(joint_count, score_sum, *totals)


def _phrase_pairs(
    occurrences: BatchExcerpt, counts: Ints, scored: ScoredEntries, selection: Selection
) -> Iterator[PhrasePair]:
    """Yield each occurrence with its entry's score, and the reason that it is kept or hidden."""
    text, syntax = occurrences.text, occurrences.candidates.syntax
    kept, threshold = scored.keep_mask(selection), scored.threshold_for(selection)
    for k, (pair, a, b, c, d) in enumerate(np.transpose(occurrences.candidates.spans).tolist()):
        if verdict := VERDICT_NAMES[scored.verdict_ranks[k]]:
            reason = f"{_VERDICT_VERBS[verdict]} by a reviewer"
        else:
            reason = f"Scores {'at least' if kept[k] else 'under'} the threshold of {threshold:g}"
        yield PhrasePair(
            source=as_written(excerpt(text.source[pair], a, b)),
            target=as_written(excerpt(text.target[pair], c, d)),
            source_span=(a, b),
            target_span=(c, d),
            source_label=syntax.names[syntax.source_label[k]] or None if syntax else None,
            target_label=syntax.names[syntax.target_label[k]] or None if syntax else None,
            count=counts[k],
            score=scored.scores[k],
            verdict=verdict,
            kept=bool(kept[k]),
            reason=reason,
        )


def _links(alignment: Alignment, pair: int) -> list[Link]:
    """Return a pair's links with their probabilities."""

    def cells(links: Links) -> list[tuple[int, int]]:
        rows = slice(links.first[pair], links.first[pair + 1])
        return list(zip(links.source[rows].tolist(), links.target[rows].tolist(), strict=True))

    possible = alignment.posteriors.links
    values = alignment.posteriors.probability[possible.first[pair] : possible.first[pair + 1]]
    known = dict(zip(cells(possible), values.tolist(), strict=True))
    chosen = cells(alignment.links)
    return [Link(source=i, target=j, probability=round(known[i, j], 3)) for i, j in chosen]


def _nodes(trees: list[str] | None, pair: int) -> list[Node] | None:
    """Return the nodes of a pair's tree on one side, or None if it has no tree there."""
    if not trees or not trees[pair]:
        return None
    tree = Tree.unpack(trees[pair])
    return [
        Node(label=label.removeprefix(BLANK), role=role.removeprefix(BLANK), parent=parent or None)
        for parent, label, role in zip(tree.parents, tree.labels, tree.roles, strict=True)
    ]

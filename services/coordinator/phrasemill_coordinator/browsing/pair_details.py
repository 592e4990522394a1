"""One sentence pair with all that was made of it."""

from typing import NamedTuple

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.batch import stored_alignment
from phrasemill.batch.columns import Alignment, Candidates
from phrasemill.batch.text import Text
from phrasemill.messages.pipeline import BatchResult
from phrasemill.numeric.arrays import Ints, Shorts
from phrasemill.scoring.entry_counts import SCORE_UNIT, EntryCounts
from phrasemill.scoring.samples import BatchExcerpt
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.occurrences import PAIR_BITS
from phrasemill.storage.verdicts import VERDICTS
from phrasemill.table.entry_scores import EntryScorer
from phrasemill.text.sentences import as_written, excerpt, tokens_and_separators
from phrasemill.trees.tree import BLANK, Tree
from phrasemill_coordinator.browsing.replies import AlignedPair, Link, Node, PhrasePair
from phrasemill_coordinator.live.index import Index

# Only `consistent`, on a long sentence with few links, finds more. The best-scored are shown.
MOST_PHRASES = 2000

_ORIGIN = """
    SELECT corpus, file, line, score
    FROM pairs JOIN inputs USING (input) JOIN pair_scores USING (batch, pair)
    WHERE batch = ? AND pair = ?
"""
_REASONS = {
    "accept": "Accepted by a reviewer",
    "pin": "Pinned by a reviewer",
    "reject": "Rejected by a reviewer",
}


class Subject(NamedTuple):
    """A pair within its batch."""

    batch: BatchExcerpt
    scores: Shorts  # Of the batch's occurrences.
    pair: int
    pair_score: int
    origin: tuple[str, str, int] | None  # Its corpus, file and line, if it is stored.

    @classmethod
    def stored(cls, store: Transaction, place: int) -> "Subject":
        batch, pair = divmod(place, 1 << PAIR_BITS)
        ((corpus, file, line, score),) = store.rows(_ORIGIN, batch, pair)
        text = Text(*batches.sentences(store, batch)[:3], *batches.trees(store, batch))
        candidates, scores = batches.occurrences(store, batch)
        whole = BatchExcerpt(text, batches.alignment(store, batch), candidates)
        return cls(whole, scores, pair, score, (corpus, file, line))

    @classmethod
    def alone(cls, result: BatchResult) -> "Subject":
        text, phrases = result.expected_counts.tokenized_text, result.phrases
        assert text
        assert phrases
        whole = BatchExcerpt(
            text, stored_alignment.from_bytes(phrases.alignment), phrases.candidates
        )
        return cls(whole, phrases.scores, 0, int(phrases.pair_scores[0]), None)


class Picture(NamedTuple):
    reply: AlignedPair
    occurrences: BatchExcerpt  # One for each of its phrase pairs.
    evidence: EntryCounts


def picture(subject: Subject, index: Index, judges: EntryScorer, selection: Selection) -> Picture:
    (text, alignment, _), _, pair, pair_score, origin = subject
    rows = _rows(subject)
    own, cut = subject.batch.select(rows), (text.source[pair], text.target[pair])
    held = _evidence(index, own.candidates)
    # Even a stored pair may be missing from the index, if that is a commit ahead.
    is_new = (held.joint_count == 0) | (origin is None)
    added = zip(held, (1, subject.scores[rows], 1, 1), strict=True)
    evidence = EntryCounts._make(sums + is_new * more for sums, more in added)
    corpus, file, line = origin or (None, None, None)
    reply = AlignedPair(
        source=as_written(cut[0]),
        target=as_written(cut[1]),
        corpus=corpus,
        file=file,
        line=line,
        score=pair_score / SCORE_UNIT,
        source_tokens=tokens_and_separators(cut[0])[::2],
        target_tokens=tokens_and_separators(cut[1])[::2],
        source_tree=_nodes(text.source_trees and text.source_trees[pair]),
        target_tree=_nodes(text.target_trees and text.target_trees[pair]),
        links=_links(alignment, pair),
        phrases=_phrases(cut, own.candidates, held.joint_count, evidence, judges, selection),
    )
    return Picture(reply, own, evidence)


def _rows(subject: Subject) -> Ints:
    found = subject.batch.candidates
    is_whole = found.is_gapless()
    rows = np.flatnonzero((found.spans.pair == subject.pair) & is_whole)
    return np.sort(rows[np.argsort(~subject.scores[rows], kind="stable")[:MOST_PHRASES]])


def _evidence(index: Index, found: Candidates) -> EntryCounts:
    together, score_sum = np.zeros((2, len(found.source_id)), np.int64)
    for source in np.unique(found.source_id).tolist():
        if columns := index.between("source", source, source):
            for row in np.flatnonzero(found.source_id == source).tolist():
                scores = columns["score"][columns["target_id"] == found.target_id[row]]
                together[row], score_sum[row] = len(scores), scores.sum(dtype=np.int64)
    totals = index.totals("source", found.source_id), index.totals("target", found.target_id)
    return EntryCounts(together, score_sum, *totals)


def _phrases(
    cut: tuple[str, str],
    found: Candidates,
    counts: Ints,
    evidence: EntryCounts,
    judges: EntryScorer,
    selection: Selection,
) -> list[PhrasePair]:
    rated = judges.score(np.arange(len(counts) + 1), evidence, found.source_id, found.target_id)
    kept, floor, syntax = rated.keep_mask(selection), rated.threshold_for(selection), found.syntax
    phrases = []
    for k, (a, b, c, d) in enumerate(np.transpose(found.spans[1:]).tolist()):
        verdict, how = VERDICTS[rated.verdict_ranks[k]], "at least" if kept[k] else "under"
        phrases.append(
            PhrasePair(
                source=as_written(excerpt(cut[0], a, b)),
                target=as_written(excerpt(cut[1], c, d)),
                source_span=(a, b),
                target_span=(c, d),
                source_label=syntax.names[syntax.source_label[k]] or None if syntax else None,
                target_label=syntax.names[syntax.target_label[k]] or None if syntax else None,
                count=counts[k],
                score=rated.scores[k],
                verdict=verdict,
                kept=kept[k],
                reason=_REASONS.get(verdict, f"Scores {how} the threshold of {floor:g}"),
            )
        )
    return phrases


def _links(alignment: Alignment, pair: int) -> list[Link]:
    (made, (possible, probabilities, *_), *_) = alignment
    own, others = (slice(*links.first[pair : pair + 2]) for links in (made, possible))
    cells = zip(possible.source[others].tolist(), possible.target[others].tolist(), strict=True)
    known = dict(zip(cells, probabilities[others].tolist(), strict=True))
    return [
        Link(source=i, target=j, probability=round(known[i, j], 3))
        for i, j in zip(made.source[own].tolist(), made.target[own].tolist(), strict=True)
    ]


def _nodes(packed: object) -> list[Node] | None:
    if not packed:
        return None
    _, parents, labels, roles = Tree.unpack(str(packed))
    return [
        Node(label=label.removeprefix(BLANK), role=role.removeprefix(BLANK), parent=parent or None)
        for parent, label, role in zip(parents, labels, roles, strict=True)
    ]

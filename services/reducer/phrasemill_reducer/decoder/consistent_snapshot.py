"""A snapshot whose occurrences are all the phrase pairs that its links allow.

A decoder needs the pairs with unlinked words at their edges, which are often four in five. No
look-up shows those by default, so they are not stored, and are extracted again from the links.
"""

from functools import partial
from pathlib import Path

import numpy as np

from phrasemill.batch.columns import Candidates, Links, Spans
from phrasemill.batch.consistent import Firsts, consistent_spans
from phrasemill.batch.span_ids import span_ids
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Array, Bools, Ints, Shorts
from phrasemill.scoring.entry_counts import SCORE_UNIT
from phrasemill.storage.segments import reading
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.storage.store.base import Store
from phrasemill.system.lru_cache import SizedCache
from phrasemill.text.tokens import Tokens

# A pair has the filter's score of the tight pair within it, times one of these for each unlinked
# word at an edge. They are by how much less often Moses uses such a pair, under `pruning.ranks`.
_EDGE_FACTORS = 0.3, 0.6  # In the source, and in the target.
_UNSCORED = 0.3  # For a tight pair that the workspace's method did not extract.
_CACHED_BATCHES = 4


class ConsistentSnapshot(Snapshot):
    """Reads a snapshot as if its method had been `consistent`."""

    def __init__(self, spec: SnapshotSpec, store: Store, scratch_folder: Path) -> None:
        super().__init__(spec, store, scratch_folder)
        # Each step of a job reads the same batch, and a few threads may each have a job.
        self._aligned: SizedCache[reading.AlignedText] = SizedCache(_CACHED_BATCHES, lambda _: 1)

    def aligned_text(self, batch: int) -> reading.AlignedText:
        return self._aligned.get(batch, partial(self._read_aligned_text, batch))

    def occurrences(self, batch: int) -> tuple[Candidates, Shorts]:
        text, links, firsts, spans = self._extract(batch)
        ids = (span_ids(text, spans, None, side, self.settings) for side in (0, 1))
        no_forms = np.zeros(len(spans.pair), np.uint16)
        candidates = Candidates(spans, next(ids), next(ids), no_forms, no_forms)
        return candidates, self._scores(batch, spans, links, firsts)

    def target_columns(self, batch: int) -> dict[str, Array]:
        text, _, _, spans = self._extract(batch)
        return {"target_id": span_ids(text, spans, None, 1, self.settings)}

    def _read_aligned_text(self, batch: int) -> reading.AlignedText:
        return super().aligned_text(batch)

    def _extract(self, batch: int) -> tuple[Text, Links, Firsts, Spans]:
        text, links = self.aligned_text(batch)
        firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
        return text, links, firsts, consistent_spans(links, firsts, self.settings.max_length)

    def _scores(self, batch: int, spans: Spans, links: Links, firsts: Firsts) -> Shorts:
        """Return each span's score, from that of the stored tight pair with its linked words."""
        linked = links.linked(*firsts)
        start, end = _trim(*spans.source_tokens(firsts[0]), linked[0])
        target_start, target_end = _trim(*spans.target_tokens(firsts[1]), linked[1])
        scores = self._tight_scores(batch, firsts)[start, end - start]
        tight_lengths = end + 1 - start, target_end + 1 - target_start
        for factor, whole, tight in zip(_EDGE_FACTORS, spans.lengths(), tight_lengths, strict=True):
            scores = scores * (factor ** np.arange(self.settings.max_length))[whole - tight]
        result: Shorts = np.rint(scores).astype(np.uint16)
        return result

    def _tight_scores(self, batch: int, firsts: Firsts) -> Shorts:
        """Return the stored tight pairs' scores, by their first source token and their length."""
        stored = self.batches[batch]
        columns = reading.occurrence_columns(self.store, stored, [*Spans._fields, "score"])
        spans = Spans._make(columns[name] for name in Spans._fields)
        source, target = reading.links(self.store, stored).linked(*firsts)
        start, end = spans.source_tokens(firsts[0])
        target_start, target_end = spans.target_tokens(firsts[1])
        tight = source[start] & source[end] & target[target_start] & target[target_end]
        tight &= end - start < self.settings.max_length
        shape = firsts[0][-1], self.settings.max_length
        scores = np.full(shape, _UNSCORED * SCORE_UNIT, np.uint16)
        scores[start[tight], (end - start)[tight]] = columns["score"][tight]
        return scores


class ConfidentSnapshot(ConsistentSnapshot):
    """The same, but with only the links that the aligner was confident of."""

    def _read_aligned_text(self, batch: int) -> reading.AlignedText:
        links = reading.confident_links(self.store, self.batches[batch])
        return reading.AlignedText(self.sentences(batch), links)


def _trim(start: Ints, end: Ints, is_linked: Bools) -> tuple[Ints, Ints]:
    """Return the first and the last linked token of each span."""
    linked, up_to = np.flatnonzero(is_linked), np.cumsum(is_linked)
    return linked[(up_to - is_linked)[start]], linked[up_to[end] - 1]

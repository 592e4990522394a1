"""Draws a sample of some entries' occurrences from their batches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Ints
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.samples import BatchExcerpt, Sample
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.occurrences import PAIR_BITS, PAIR_POSITION, OccurrenceScan
from phrasemill.storage.resources import dictionaries
from phrasemill.table.lookup.hits import totals_of
from phrasemill.text.phrase_ids import MIX
from phrasemill.word_model.layout import RESERVED_KEYS, numbered_keys, word_keys
from phrasemill.word_model.passes import Layer

# These keep a request under some 50 MB. Past them, entries get fewer occurrences each.
MAX_PAIRS, MAX_OCCURRENCES = 20_000, 300_000

_SAMPLE_SQL = f"""
    SELECT {PAIR_POSITION} AS position, source_id, target_id,
           count(*) OVER entry AS joint_count, (sum(score) OVER entry)::BIGINT AS score_sum,
           if({{whole}}, 0, row_number() OVER (entry ORDER BY hash(batch, pair))) AS turn
    FROM occurrences WHERE {{condition}} WINDOW entry AS (PARTITION BY source_id, target_id)
    QUALIFY turn <= {{quota}} ORDER BY turn, position, source_id, target_id LIMIT {MAX_OCCURRENCES}
"""


class SampleSpec(NamedTuple):
    """The entries to sample, and how many of their occurrences to take."""

    condition: str  # On the table of occurrences. It must hold for all of an entry's, or none.
    per_entry: int  # The most occurrences of one entry.
    whole_pairs: Sequence[int] = ()  # The positions of pairs in which all are wanted.
    corpora: Sequence[str] = ()


def draw_sample(
    store: Transaction, spec: SampleSpec, *, with_words: bool
) -> tuple[Sample, Ints] | None:
    """Return a sample with the position of each occurrence's pair, or None if it would be empty.

    `with_words` adds the word model's counts and the dictionary, which some filters need.
    """
    scan = OccurrenceScan(store, spec.corpora)
    condition, whole = (
        f"{scan.scope} AND ({spec.condition})",
        sql_in(PAIR_POSITION, spec.whole_pairs),
    )
    rows = store.columns(_SAMPLE_SQL.format(condition=condition, whole=whole, quota=spec.per_entry))
    position, source_id, target_id = rows["position"], rows["source_id"], rows["target_id"]
    if not len(position):
        return None
    firsts = np.sort(np.unique(position, return_index=True)[1])
    pairs = np.sort(position[firsts[:MAX_PAIRS]])
    chosen = _row_hashes(source_id, target_id, position)
    parts = []
    for batch in np.unique(pairs >> PAIR_BITS).tolist():
        candidates, _ = batches.occurrences(store, batch)
        in_pair = batch << PAIR_BITS | candidates.spans.pair.astype(np.int64)
        hashes = _row_hashes(candidates.source_id, candidates.target_id, in_pair)
        kept = np.flatnonzero(np.isin(hashes, chosen) & np.isin(in_pair, pairs))
        text, alignment = batches.sentences(store, batch), batches.alignment(store, batch)
        parts.append(BatchExcerpt(text, alignment, candidates).select(kept))
    excerpt = BatchExcerpt.concatenate(parts)
    ids = excerpt.candidates.source_id, excerpt.candidates.target_id
    keys, example, entry = np.unique(_row_hashes(*ids), return_index=True, return_inverse=True)
    sampled, row = np.unique(_row_hashes(source_id, target_id), return_index=True)
    row = row[sampled.searchsorted(keys)]
    entry_counts = EntryCounts(
        rows["joint_count"][row],
        rows["score_sum"][row],
        totals_of(scan, "source", excerpt.candidates.source_id[example]),
        totals_of(scan, "target", excerpt.candidates.target_id[example]),
    )
    counts, dictionary = word_resources_for(store, excerpt) if with_words else (b"", b"")
    sample = Sample(excerpt, entry, entry_counts, counts, dictionary)
    return sample, pairs[excerpt.candidates.spans.pair]


def word_resources_for(store: Transaction, excerpt: BatchExcerpt) -> tuple[bytes, bytes]:
    """Return the HMM's counts for an excerpt's words, and the dictionary, both serialized."""
    sentences = excerpt.text.source + excerpt.text.target
    keys = np.union1d(numbered_keys(RESERVED_KEYS), word_keys(sentences))
    counts = word_counts.read_layer(store, Layer.HMM).submatrix(keys, keys)
    return counts.to_bytes(), dictionaries.read_merged(store).to_bytes()


def _row_hashes(*columns: Array) -> Array:
    """Return one hash for each row of these columns."""
    key = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        key = key * np.uint64(MIX) + column.astype(np.uint64)
    return key

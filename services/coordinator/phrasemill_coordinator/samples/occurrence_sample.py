"""A sample of some entries' occurrences, taken out of their batches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Ints, run_offsets
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.samples import BatchExcerpt, Sample
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.occurrences import PAIR_BITS, PLACE, Scan
from phrasemill.storage.resources import dictionaries
from phrasemill.table.lookup.hits import totals_of
from phrasemill.text.phrase_ids import MIX
from phrasemill.word_model.layout import RESERVED_KEYS, numbered_keys, word_keys
from phrasemill.word_model.passes import Layer

# These keep a job's message under some 50 MB. Past them, entries get fewer occurrences each.
MOST_PAIRS, MOST_OCCURRENCES = 20_000, 300_000

_SAMPLE = f"""
    SELECT {PLACE} AS place, source_id, target_id,
           count(*) OVER entry AS together, (sum(score) OVER entry)::BIGINT AS score_sum,
           if({{whole}}, 0, row_number() OVER (entry ORDER BY hash(batch, pair))) AS turn
    FROM occurrences WHERE {{condition}} WINDOW entry AS (PARTITION BY source_id, target_id)
    QUALIFY turn <= {{each}} ORDER BY turn, place, source_id, target_id LIMIT {MOST_OCCURRENCES}
"""


class SampleSpec(NamedTuple):
    condition: str  # On the table of occurrences. It must hold for all of an entry's, or none.
    each: int  # Occurrences of an entry.
    whole: Sequence[int] = ()  # The places of pairs in which all are wanted.
    corpora: Sequence[str] = ()


def draw_sample(
    store: Transaction, wanted: SampleSpec, *, with_words: bool
) -> tuple[Sample, Ints] | None:
    """And each occurrence's place. None if there are none."""
    scan = Scan(store, wanted.corpora)
    condition, whole = f"{scan.scope} AND ({wanted.condition})", sql_in(PLACE, wanted.whole)
    sample = store.columns(_SAMPLE.format(condition=condition, whole=whole, each=wanted.each))
    place, source_id, target_id = sample["place"], sample["source_id"], sample["target_id"]
    if not len(place):
        return None
    firsts = np.sort(np.unique(place, return_index=True)[1])
    places, chosen = np.sort(place[firsts[:MOST_PAIRS]]), _mixed(source_id, target_id, place)
    parts = []
    for batch in (places >> PAIR_BITS)[run_offsets(places >> PAIR_BITS)[:-1]].tolist():
        found, _ = batches.occurrences(store, batch)
        own = batch << PAIR_BITS | found.spans.pair.astype(np.int64)
        is_chosen = np.isin(_mixed(found.source_id, found.target_id, own), chosen)
        everything = BatchExcerpt(
            batches.sentences(store, batch), batches.alignment(store, batch), found
        )
        parts.append(everything.select(np.flatnonzero(is_chosen & np.isin(own, places))))
    excerpt = BatchExcerpt.concatenate(parts)
    ids = excerpt.candidates.source_id, excerpt.candidates.target_id
    keys, example, entry = np.unique(_mixed(*ids), return_index=True, return_inverse=True)
    sampled, row = np.unique(_mixed(source_id, target_id), return_index=True)
    row = row[sampled.searchsorted(keys)]
    evidence = EntryCounts(
        sample["together"][row],
        sample["score_sum"][row],
        totals_of(scan, "source", ids[0][example]),
        totals_of(scan, "target", ids[1][example]),
    )
    words = word_resources_for(store, excerpt) if with_words else (b"", b"")
    return Sample(excerpt, entry, evidence, *words), places[excerpt.candidates.spans.pair]


def word_resources_for(store: Transaction, excerpt: BatchExcerpt) -> tuple[bytes, bytes]:
    """The last two fields of its cases."""
    keys = np.union1d(
        numbered_keys(RESERVED_KEYS), word_keys(excerpt.text.source + excerpt.text.target)
    )
    counts = word_counts.model(store, Layer.HMM).submatrix(keys, keys)
    return counts.to_bytes(), dictionaries.merged(store).to_bytes()


def _mixed(*columns: Array) -> Array:
    """One hash for each row."""
    key = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        key = key * np.uint64(MIX) + column.astype(np.uint64)
    return key

"""Draws a sample of some entries' occurrences from their batches."""

from collections.abc import Sequence

import numpy as np

from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Ints, Shorts, group_ids, run_offsets
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.samples import BatchExcerpt, Sample
from phrasemill.storage import manifest
from phrasemill.storage.aligner_model import read_layer
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.rows import row_hashes
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import Columns, Occurrences
from phrasemill.storage.resources import dictionaries
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.table.lookup.hits import totals_of
from phrasemill.word_model.layout import counts_of_words
from phrasemill.word_model.passes import Layer

# These keep a request under some 50 MB. Past them, entries get fewer occurrences each.
MAX_PAIRS, MAX_OCCURRENCES = 20_000, 300_000


def draw_sample(
    catalog: Transaction,
    stored: Occurrences,
    rows: Columns,
    per_entry: int,
    whole_pairs: Sequence[int] = (),
    *,
    with_words: bool,
) -> tuple[Sample, Ints] | None:
    """Return a sample with the position of each occurrence's pair, or None if it would be empty.

    `rows` has the ids, position and score of every occurrence of some entries. The sample has up to
    `per_entry` of each entry, and all that are at the positions `whole_pairs`. `with_words` adds
    the word model's counts and the dictionary, which some filters need.
    """
    if not rows or not len(position := rows["position"]):
        return None
    keys, entry = np.unique(row_hashes(rows["source_id"], rows["target_id"]), return_inverse=True)
    shuffled = np.lexsort((row_hashes(position, position), entry))
    first, turn = run_offsets(entry[shuffled]), np.empty(len(entry), np.int64)
    turn[shuffled] = 1 + np.arange(len(entry)) - first[group_ids(first)]
    turn[np.isin(position, whole_pairs)] = 0
    order = np.lexsort((entry, position, turn))
    chosen = order[turn[order] <= per_entry][:MAX_OCCURRENCES]
    firsts = np.sort(np.unique(position[chosen], return_index=True)[1])
    pairs = np.sort(position[chosen][firsts[:MAX_PAIRS]])
    wanted, parts = row_hashes(keys[entry[chosen]], position[chosen]), []
    for batch in manifest.batches(catalog, np.unique(pairs >> PAIR_BITS).tolist()):
        whole, _ = whole_batch(catalog, batch)
        candidates = whole.candidates
        at = batch.batch << PAIR_BITS | candidates.spans.pair.astype(np.int64)
        hashes = row_hashes(row_hashes(candidates.source_id, candidates.target_id), at)
        parts.append(whole.select(np.flatnonzero(np.isin(hashes, wanted) & np.isin(at, pairs))))
    excerpt = BatchExcerpt.concatenate(parts)
    ids = excerpt.candidates.source_id, excerpt.candidates.target_id
    sampled, example, own_entry = np.unique(
        row_hashes(*ids), return_index=True, return_inverse=True
    )
    which = keys.searchsorted(sampled)
    entry_counts = EntryCounts(
        np.bincount(entry)[which],
        np.bincount(entry, rows["score"]).astype(np.int64)[which],
        *(totals_of(stored, side, own[example]) for side, own in zip(SIDES, ids, strict=True)),
    )
    counts, dictionary = word_resources_for(catalog, excerpt) if with_words else (b"", b"")
    tokenizer = stored_settings(catalog).tokenizer
    sample = Sample(excerpt, own_entry, entry_counts, counts, dictionary, tokenizer)
    return sample, pairs[excerpt.candidates.spans.pair]


def whole_batch(
    catalog: Transaction, batch: StoredBatch, *, with_trees: bool = False
) -> tuple[BatchExcerpt, Shorts]:
    """Return all that a batch's files have, and its occurrences' scores."""
    store, batch = catalog.store, batch.unsliced()
    has_rules, labels = stored_settings(catalog).has_rules, manifest.label_names(catalog)
    candidates, scores = reading.occurrences(store, batch, has_rules=has_rules, labels=labels)
    text = reading.sentences(store, batch, with_trees=with_trees)
    return BatchExcerpt(text, reading.alignment(store, batch), candidates), scores


def word_resources_for(catalog: Transaction, excerpt: BatchExcerpt) -> tuple[bytes, bytes]:
    """Return the HMM's counts for an excerpt's words, and the dictionary, both serialized."""
    sentences = excerpt.text.source + excerpt.text.target
    model, tokenizer = read_layer(catalog, Layer.HMM), stored_settings(catalog).tokenizer
    counts = counts_of_words(model, sentences, tokenizer)
    return counts.to_bytes(), dictionaries.read_merged(catalog).to_bytes()

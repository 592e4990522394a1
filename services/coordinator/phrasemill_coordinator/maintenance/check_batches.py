"""Checks that a batch's files agree with one another."""

from collections.abc import Iterator, Mapping

import numpy as np

from phrasemill.batch.columns import Candidates
from phrasemill.errors import DamagedFileError
from phrasemill.numeric.arrays import Array, Ints, group_ids
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.rows import row_hashes
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.segments import reading, text_files
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.store.files import FileKind
from phrasemill.text.sentences import token_count
from phrasemill.word_model.layout import UNIT, Row
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog.inputs.new_batches import inbox_pairs

_ALL_KINDS = set(FileKind) - {
    FileKind.MODEL,
    FileKind.INDEX,
    FileKind.MONOLINGUAL,
    FileKind.SCRATCH,
}

Lengths = tuple[Ints, Ints]  # The number of tokens in each source, and in each target.


def check_batch(
    catalog: Transaction, batch: StoredBatch, sums: Mapping[Layer, CountsSum]
) -> Iterator[str]:
    """Yield what is wrong with one batch, and add its word counts to `sums`."""
    try:
        yield from _check(catalog, batch, sums)
    except DamagedFileError as error:
        yield f"has a file that {error.cause}"


def _check(
    catalog: Transaction, batch: StoredBatch, sums: Mapping[Layer, CountsSum]
) -> Iterator[str]:
    store, whole = catalog.store, batch.unsliced()
    if FileKind.PAIRS not in batch.files:
        if (found := len(inbox_pairs(catalog, batch.batch))) != batch.pairs:
            yield f"should have {batch.pairs:,} pairs, and has {found:,}"
        return
    reading.pairs(store, whole)
    is_searchable = catalog.value(
        "SELECT revision IS NOT NULL FROM batches WHERE batch = ?", batch.batch
    )
    if is_searchable and (lacking := _ALL_KINDS.difference(batch.files)):
        yield f"is searchable, but has no {' or '.join(sorted(lacking))}"
        return
    if not is_searchable and FileKind.OCCURRENCES in batch.files:
        yield "is not searchable, but has occurrences"
    if FileKind.TOKENS not in batch.files:
        return
    source, target, *_ = reading.sentences(store, whole)
    joined = [f"{s}\n{t}" for s, t in zip(source, target, strict=True)]
    if text_files.read_all(store, batch.files[FileKind.TEXT]).to_pylist() != joined:
        yield "has other text for look-ups than its tokens"
    lengths = np.array(list(map(token_count, source))), np.array(list(map(token_count, target)))
    for layer in Layer:
        if file := batch.files.get(FileKind.counts_of(layer)):
            sums[layer].add(counts := read_counts(store, file))
            if (counted := _token_totals(counts)) != (
                actual := tuple(int(n.sum()) for n in lengths)
            ):
                yield f"has {actual} tokens on its two sides, and {layer} counts for {counted}"
    if is_searchable:
        yield from _check_phrases(catalog, whole, lengths)


def _check_phrases(catalog: Transaction, batch: StoredBatch, lengths: Lengths) -> Iterator[str]:
    """Yield what is wrong with a batch's links, occurrences and stored alignment."""
    store, has_rules = catalog.store, stored_settings(catalog).has_rules
    links = reading.links(store, batch)
    yield from _check_rows("links", [group_ids(links.first), links.source, links.target], lengths)
    candidates, _ = reading.occurrences(store, batch, has_rules=has_rules)
    yield from _check_rows("occurrences", _occurrence_columns(candidates), lengths)
    if (found := len(candidates.source_id)) != batch.occurrences:
        yield f"should have {batch.occurrences:,} occurrences, and has {found:,}"
    aligned, _, *words = reading.alignment(store, batch)
    stored = [len(aligned.first) - 1, *(len(side.occurrences) for side in words)]
    if stored != [batch.pairs, *map(sum, lengths)]:
        yield "has link probabilities that are not of its pairs"


def _occurrence_columns(candidates: Candidates) -> list[Array]:
    pair, source_start, source_end, target_start, target_end = candidates.spans
    gaps = [candidates.gaps.bounds] if candidates.gaps else []
    labels = candidates.syntax[1:] if candidates.syntax else ()
    return [pair, source_end, target_end, source_start, target_start, *gaps, *labels]


def _check_rows(name: str, columns: list[Array], lengths: Lengths) -> Iterator[str]:
    """Yield what is wrong with rows whose first columns are a pair and each side's last token."""
    pair, *ends = columns[:3]
    sides = zip(ends, lengths, strict=True)
    if (pair >= len(lengths[0])).any() or any((end >= n[pair]).any() for end, n in sides):
        yield f"has {name} beyond its tokens"
    if twice := len(pair) - len(np.unique(row_hashes(*columns))):
        yield f"has {twice:,} of its {name} twice"


def _token_totals(table: Counts) -> tuple[int, ...]:
    """Return the numbers of source and target tokens that some word counts were made from."""
    totals = (table.at(Row.TOTALS + side, np.zeros(1, np.uint64))[0] for side in (0, 1))
    return tuple(int(total) // UNIT for total in totals)

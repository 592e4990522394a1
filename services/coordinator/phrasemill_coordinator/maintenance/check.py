"""Checks what a workspace keeps summed or copied, by computing it again from the batches."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from phrasemill.api.replies import CheckReport
from phrasemill.messages.published_models import WordModel
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage import batches, metadata, word_counts
from phrasemill.storage.database import Transaction
from phrasemill.text.sentences import token_count
from phrasemill.word_model.layout import UNIT, Row
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.live.index import Index, IndexSegment

_PER_BATCH_TABLES = ("pairs", "tasks", "sentences", "word_counts", *batches.PHRASE_TABLES)
_LAST_TOKENS = {"links": ("source", "target"), "occurrences": ("source_end", "target_end")}
_UNREADABLE = (ValueError, EOFError)  # For a blob out of order, or bytes that are not NumPy's.


class LiveState(NamedTuple):
    """The word model and the index that a service holds beside its database."""

    model: WordModel
    phrase_index: Index


def check(store: Transaction, memory: LiveState | None = None) -> CheckReport:
    """Report every inconsistency in a workspace, and in a service's `memory` if that is given."""
    rows = store.rows("SELECT batch, pairs, revision IS NOT NULL FROM batches ORDER BY batch")
    differences = list(_check_tables(store))
    sums = {layer: CountsSum() for layer in Layer}
    for batch, pairs, is_searchable in rows:
        for difference in _check_batch(store, batch, pairs, is_searchable, sums):
            differences.append(f"batch {batch} {difference}")
    for layer, total in sums.items():
        differences += _check_layer(store, layer, total.total(), memory)
    if memory:
        differences += _check_index(store, memory.phrase_index)
    total_pairs = sum(pairs for _, pairs, _ in rows)
    return CheckReport(batches=len(rows), pairs=total_pairs, differences=differences)


def _check_tables(store: Transaction) -> Iterator[str]:
    """Yield the ways in which the tables disagree about the batches and the number of entries."""
    for table in _PER_BATCH_TABLES:
        rows = f"{table} WHERE live" if table == "word_counts" else table
        strays = f"SELECT batch FROM {rows} EXCEPT SELECT batch FROM batches ORDER BY 1"
        for batch in store.numbers(strays):
            yield f"batch {batch} is gone, but still has {table.replace('_', ' ')}"
    for batch in store.numbers("SELECT batch FROM batches GROUP BY batch HAVING count(*) > 1"):
        yield f"batch {batch} is listed more than once"
    unsearchable = "SELECT batch FROM batches WHERE corpus IS NOT NULL AND revision IS NULL"
    for batch in store.numbers(f"{unsearchable} EXCEPT SELECT batch FROM tasks ORDER BY 1"):
        yield f"batch {batch} is not searchable, and the ledger has no task for it"
    for batch in store.numbers(
        "SELECT DISTINCT batch FROM pairs JOIN batches USING (batch) "
        "LEFT JOIN inputs ON inputs.input = pairs.input "
        "WHERE batches.corpus IS DISTINCT FROM if(admitted, inputs.corpus, NULL) ORDER BY 1"
    ):
        yield f"batch {batch} has pairs that are not of its corpus"
    stored = store.get_metadata(metadata.PHRASES)
    if stored is not None and stored != (actual := batches.count_entries(store)):
        yield f"the number of entries is kept as {stored:,}, and the batches have {actual:,}"


def _check_batch(
    store: Transaction, batch: int, pairs: int, is_searchable: bool, sums: Mapping[Layer, CountsSum]
) -> Iterator[str]:
    """Yield what is wrong with one batch, and add its word counts to `sums`.

    The pairs' raw text is read only so that DuckDB tests the checksums of its blocks.
    """
    indexes = store.columns("SELECT pair, source, target FROM pairs WHERE batch = ?", batch)["pair"]
    if not np.array_equal(np.sort(indexes), np.arange(pairs)):
        yield f"should have {pairs:,} pairs, each once, and has {len(indexes):,}"
    text = batches.sentences(store, batch)
    if len(text.source) != pairs and (text.source or is_searchable):
        yield f"has {pairs:,} pairs, and tokens for {len(text.source):,}"
        return
    source = np.array([token_count(sentence) for sentence in text.source], int)
    target = np.array([token_count(sentence) for sentence in text.target], int)
    for layer in Layer:
        try:
            table = word_counts.sum_batches(store, [batch], layer)
        except _UNREADABLE:
            yield f"has {layer} counts that cannot be read"
            continue
        if table.size or is_searchable:
            sums[layer].add(table)
            if (counted := _token_totals(table)) != (
                actual := (int(source.sum()), int(target.sum()))
            ):
                yield f"has {actual} tokens on its two sides, and {layer} counts for {counted}"
    for name in _LAST_TOKENS:
        yield from _check_rows(store, batch, name, (source, target), is_searchable)
    if is_searchable:
        yield from _check_scoring(store, batch, (source, target))


def _check_scoring(store: Transaction, batch: int, sizes: tuple[Ints, Ints]) -> Iterator[str]:
    """Yield what is wrong with a batch's pair scores and its stored alignment."""
    scored = store.numbers("SELECT pair FROM pair_scores WHERE batch = ? ORDER BY 1", batch)
    if scored != list(range(len(sizes[0]))):
        yield "does not have one score for each pair"
    try:
        links, _, *words = batches.alignment(store, batch)
    except _UNREADABLE:
        yield "has link probabilities that cannot be read"
        return
    stored = [len(links.first) - 1, *(len(side.occurrences) for side in words)]
    if stored != [len(sizes[0]), *map(sum, sizes)]:
        yield "has link probabilities that are not of its pairs"


def _check_rows(
    store: Transaction, batch: int, table: str, sizes: tuple[Ints, Ints], is_searchable: bool
) -> Iterator[str]:
    """Yield what is wrong with a batch's links or occurrences.

    `sizes` has the number of tokens in each source, and in each target.
    """
    columns = store.columns(f"FROM {table} WHERE batch = ?", batch)
    pair, ends = columns["pair"], zip(_LAST_TOKENS[table], sizes, strict=True)
    if len(pair) and not is_searchable:
        yield f"is not searchable, but has {table}"
    elif (pair >= len(sizes[0])).any() or any((columns[e] >= n[pair]).any() for e, n in ends):
        yield f"has {table} beyond its tokens"
    distinct = f"SELECT count(*) FROM (SELECT DISTINCT * FROM {table} WHERE batch = ?)"
    if twice := len(pair) - store.value(distinct, batch):
        yield f"has {twice:,} of its {table} twice"


def _token_totals(table: Counts) -> tuple[int, int]:
    """Return the numbers of source and target tokens that some word counts were made from."""
    source, target = (table.at(Row.TOTALS + side, np.zeros(1, np.uint64))[0] for side in (0, 1))
    return int(source) // UNIT, int(target) // UNIT


def _check_layer(
    store: Transaction, layer: Layer, total: Counts, memory: LiveState | None
) -> Iterator[str]:
    """Yield how each copy of a layer of the word model differs from the batches' `total`."""
    try:
        copies = {"stored": word_counts.read_layer(store, layer)}
    except _UNREADABLE:
        copies = {}
        yield f"the stored word model's {layer} layer cannot be read"
    if memory:
        copies["service's"] = CountsSum(memory.model[layer]).total()
    for name, copy in copies.items():
        if wrong := copy.minus(total).size:
            subject = f"the {name} word model's {layer} layer"
            yield f"{subject} differs from the sum of the batches in {wrong:,} counts"


def _check_index(store: Transaction, index: Index) -> Iterator[str]:
    """Yield how a service's index differs from the database."""
    indexed = sorted(batch for segment in index.segments for batch in segment.batches)
    if indexed != batches.searchable(store):
        yield "the service's index does not have each searchable batch once"
    for segment in index.segments:
        rebuilt = IndexSegment.read(store, dict.fromkeys(sorted(segment.batches), 0.0))
        if not all(map(np.array_equal, _canonical_arrays(segment), _canonical_arrays(rebuilt))):
            yield f"the service's index differs from batches {sorted(segment.batches)}"


def _canonical_arrays(part: IndexSegment) -> list[Array]:
    """Return a segment's arrays in a form that ignores the order of rows with the same id."""
    rows = part.rows[np.lexsort([part.rows[name] for name in part.rows.dtype.names or ()])]
    return [rows, part.source_id, part.target_id, part.positions, part.starts, part.text]

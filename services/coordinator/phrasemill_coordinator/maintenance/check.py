"""Works out again what a workspace keeps summed or copied, from the batches that it comes from."""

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
from phrasemill_coordinator.live.index import Index, Run

_PER_BATCH = ("pairs", "tasks", "sentences", "word_counts", *batches.PHRASE_TABLES)
_LAST_TOKENS = {"links": ("source", "target"), "occurrences": ("source_end", "target_end")}
_UNREADABLE = (ValueError, EOFError)  # For pieces out of order, or bytes that are not NumPy's.


class InMemory(NamedTuple):
    """What a service holds beside its workspace."""

    model: WordModel
    phrases: Index


def check(store: Transaction, memory: InMemory | None = None) -> CheckReport:
    rows = store.rows("SELECT batch, pairs, revision IS NOT NULL FROM batches ORDER BY batch")
    differences = list(_of_tables(store))
    sums = {layer: CountsSum() for layer in Layer}
    for batch, pairs, is_searchable in rows:
        found = _of_batch(store, batch, pairs, is_searchable, sums)
        differences += [f"batch {batch} {difference}" for difference in found]
    for layer, total in sums.items():
        differences += _of_layer(store, layer, total.total(), memory)
    if memory:
        differences += _of_index(store, memory.phrases)
    return CheckReport(
        batches=len(rows), pairs=sum(row[1] for row in rows), differences=differences
    )


def _of_tables(store: Transaction) -> Iterator[str]:
    for table in _PER_BATCH:
        rows = f"{table} WHERE live" if table == "word_counts" else table
        strays = f"SELECT batch FROM {rows} EXCEPT SELECT batch FROM batches ORDER BY 1"
        for batch in store.numbers(strays):
            yield f"batch {batch} is gone, but still has {table.replace('_', ' ')}"
    for batch in store.numbers("SELECT batch FROM batches GROUP BY batch HAVING count(*) > 1"):
        yield f"batch {batch} is listed more than once"
    for batch in store.numbers(
        "SELECT batch FROM batches WHERE corpus IS NOT NULL AND revision IS NULL "
        "EXCEPT SELECT batch FROM tasks ORDER BY 1"
    ):
        yield f"batch {batch} is not searchable, and the ledger has no task for it"
    for batch in store.numbers(
        "SELECT DISTINCT batch FROM pairs JOIN batches USING (batch) "
        "LEFT JOIN inputs ON inputs.input = pairs.input "
        "WHERE batches.corpus IS DISTINCT FROM if(admitted, inputs.corpus, NULL) ORDER BY 1"
    ):
        yield f"batch {batch} has pairs that are not of its corpus"
    if (kept := store.get_metadata(metadata.PHRASES)) is not None and kept != (
        n := batches.entries(store)
    ):
        yield f"the number of entries is kept as {kept:,}, and the batches have {n:,}"


def _of_batch(
    store: Transaction, batch: int, pairs: int, is_searchable: bool, sums: Mapping[Layer, CountsSum]
) -> Iterator[str]:
    """Adds its word counts to `sums`."""
    # The text is read only so that DuckDB tests the checksums of its blocks.
    places = store.columns("SELECT pair, source, target FROM pairs WHERE batch = ?", batch)["pair"]
    if not np.array_equal(np.sort(places), np.arange(pairs)):
        yield f"should have {pairs:,} pairs, each once, and has {len(places):,}"
    text = batches.sentences(store, batch)
    if len(text.source) != pairs and (text.source or is_searchable):
        yield f"has {pairs:,} pairs, and tokens for {len(text.source):,}"
        return
    source, target = (np.array([token_count(side) for side in sides], int) for sides in text[:2])
    for layer in Layer:
        try:
            table = word_counts.of_batches(store, [batch], layer)
        except _UNREADABLE:
            yield f"has {layer} counts that cannot be read"
            continue
        if table.size or is_searchable:
            sums[layer].add(table)
            if (counted := _tokens(table)) != (there := (int(source.sum()), int(target.sum()))):
                yield f"has {there} tokens on its two sides, and {layer} counts for {counted}"
    yield from _of_rows(store, batch, "links", (source, target), is_searchable)
    yield from _of_rows(store, batch, "occurrences", (source, target), is_searchable)
    if is_searchable:
        yield from _of_scoring(store, batch, (source, target))


def _of_scoring(store: Transaction, batch: int, sizes: tuple[Ints, Ints]) -> Iterator[str]:
    scored = store.numbers("SELECT pair FROM pair_scores WHERE batch = ? ORDER BY 1", batch)
    if scored != list(range(len(sizes[0]))):
        yield "does not have one score for each pair"
    try:
        links, _, *words = batches.alignment(store, batch)
    except _UNREADABLE:
        yield "has link probabilities that cannot be read"
        return
    kept = [len(links.first) - 1, *(len(side.occurrences) for side in words)]
    if kept != [len(sizes[0]), *map(sum, sizes)]:
        yield "has link probabilities that are not of its pairs"


def _of_rows(
    store: Transaction, batch: int, table: str, sizes: tuple[Ints, Ints], is_searchable: bool
) -> Iterator[str]:
    """`sizes` has the number of tokens in each source, and in each target."""
    columns = store.columns(f"FROM {table} WHERE batch = ?", batch)
    pair, ends = columns["pair"], zip(_LAST_TOKENS[table], sizes, strict=True)
    if len(pair) and not is_searchable:
        yield f"is not searchable, but has {table}"
    elif (pair >= len(sizes[0])).any() or any((columns[e] >= n[pair]).any() for e, n in ends):
        yield f"has {table} beyond its tokens"
    distinct = f"SELECT count(*) FROM (SELECT DISTINCT * FROM {table} WHERE batch = ?)"
    if twice := len(pair) - store.value(distinct, batch):
        yield f"has {twice:,} of its {table} twice"


def _tokens(table: Counts) -> tuple[int, int]:
    source, target = (table.at(Row.TOTALS + side, np.zeros(1, np.uint64))[0] for side in (0, 1))
    return int(source) // UNIT, int(target) // UNIT


def _of_layer(
    store: Transaction, layer: Layer, total: Counts, memory: InMemory | None
) -> Iterator[str]:
    try:
        copies = {"stored": word_counts.model(store, layer)}
    except _UNREADABLE:
        copies = {}
        yield f"the stored word model's {layer} layer cannot be read"
    if memory:
        copies["service's"] = CountsSum(memory.model[layer]).total()
    for whose, copy in copies.items():
        if wrong := copy.minus(total).size:
            yield (
                f"the {whose} word model's {layer} layer differs from the sum of the batches "
                f"in {wrong:,} counts"
            )


def _of_index(store: Transaction, index: Index) -> Iterator[str]:
    held = sorted(batch for run in index.runs for batch in run.batches)
    if held != batches.searchable(store):
        yield "the service's index does not have each searchable batch once"
    for run in index.runs:
        again = Run.read(store, dict.fromkeys(sorted(run.batches), 0.0))
        if not all(map(np.array_equal, _content(run), _content(again))):
            yield f"the service's index differs from batches {sorted(run.batches)}"


def _content(run: Run) -> list[Array]:
    """Whatever the order of rows with the same id."""
    order = np.lexsort([run.rows[name] for name in run.rows.dtype.names or ()])
    return [run.rows[order], run.source_id, run.target_id, run.places, run.starts, run.text]

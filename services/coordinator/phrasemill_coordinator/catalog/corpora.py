"""Puts inputs into corpora, and takes corpora out.

An input is a file or a stream of posts. A parameter called `number` is an input's number.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.batch import text
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.settings import Settings
from phrasemill.storage import batches, corpus_names, labels, metadata
from phrasemill.storage.database import Transaction, as_columns, sql_in

PAIR_COLUMNS = ", ".join(Pair._fields)

_NEW_BATCH = "INSERT INTO batches VALUES (?, ?, NULL, ?, ?, ?, NULL, 0, NULL, 0, NULL, NULL)"

# Rejects are written once they hold this many characters, or are this many.
_MAX_REJECT_CHARACTERS, _MAX_REJECTS = 2_000_000, 2000


def open_input(store: Transaction, spec: InputSpec, upload: str | None = None) -> int:
    """Record a new input, and return its number. Its pairs count nowhere until it is admitted."""
    number = store.take_numbers("inputs")
    sql = "INSERT INTO inputs VALUES (?, ?, ?, ?, ?, false)"
    store.execute(sql, number, spec.corpus, spec.file, spec.digest, upload)
    return number


def stream_input(store: Transaction, corpus: str, origin: str) -> int:
    """Return the one input that takes a corpus's posts from an origin, making it if need be."""
    sql = "SELECT input FROM inputs WHERE corpus = ? AND file = ? AND digest IS NULL AND admitted"
    if (number := store.value(sql, corpus, origin)) is None:
        number = open_input(store, InputSpec(corpus, origin, None))
        admit(store, number, corpus)
    return int(number)


def files(store: Transaction, corpus: str) -> list[str]:
    """Return the names of a corpus's files."""
    sql = "SELECT DISTINCT file FROM inputs WHERE corpus = ? AND admitted"
    return [file for (file,) in store.rows(sql, corpus)]


def admit(store: Transaction, number: int, corpus: str) -> None:
    """Make an input, and those of its batches that are in no corpus yet, part of a corpus."""
    store.execute("UPDATE inputs SET admitted = true WHERE input = ? AND NOT admitted", number)
    sql = "UPDATE batches SET corpus = ?, received = ? WHERE input = ? AND corpus IS NULL"
    store.execute(sql, corpus, time.time(), number)


def add(
    store: Transaction,
    number: int,
    items: Iterable[Pair | Reject],
    settings: Settings,
    advance: Callable[[int], None] = lambda pairs: None,
) -> list[int]:
    """Store an input's pairs and rejects, and return the numbers of the new batches.

    `advance` is called with the number of pairs in each batch, as it is stored.
    """
    new_batches = []
    all_pairs = _store_rejects(store, number, items)
    for given_links, group in groupby(all_pairs, lambda pair: pair.links is not None):
        for pairs in text.batches(group, settings):
            batch, load = store.take_numbers("batches"), text.batch_fraction(pairs, settings)
            store.execute(_NEW_BATCH, batch, number, len(pairs), load, given_links)
            _insert_pairs(store, batch, 0, number, pairs)
            new_batches.append(batch)
            advance(len(pairs))
    return new_batches


def extend(
    store: Transaction, batch: int, number: int, pairs: Sequence[Pair], settings: Settings
) -> bool:
    """Append pairs to a batch of this input that no worker has seen.

    Returns False, with no change, if the batch has no room, or if it would then have pairs both
    with and without given links.
    """
    sql = """
        UPDATE batches SET pairs = pairs + $3, load = load + $4
        WHERE batch = $1 AND input = $2 AND load + $4 <= 1 AND given_links = $5
    """
    given_links = {pair.links is not None for pair in pairs}
    load = text.batch_fraction(pairs, settings)
    size = store.value("SELECT pairs FROM batches WHERE batch = ?", batch)
    if len(given_links) > 1 or not store.value(sql, batch, number, len(pairs), load, *given_links):
        return False
    _insert_pairs(store, batch, size, number, pairs)
    return True


def add_rejects(store: Transaction, number: int, rejects: Sequence[Reject]) -> None:
    if rejects:
        store.insert("rejects", as_columns(rejects), input=number)


def rejects(store: Transaction, corpus: str, offset: int, limit: int) -> tuple[int, list[Reject]]:
    """Return the number of a corpus's rejects, and one page of them."""
    corpus_names.sizes(store, required=[corpus])
    source = "FROM rejects WHERE input IN (SELECT input FROM inputs WHERE admitted AND corpus = ?)"
    sql = f"SELECT * EXCLUDE (input) {source} ORDER BY input, rowid LIMIT ? OFFSET ?"
    page = list(map(Reject._make, store.rows(sql, corpus, limit, offset)))
    return store.value(f"SELECT count(*) {source}", corpus), page


def forget_existing(store: Transaction, corpus: str) -> int:
    """Take out a corpus that must exist, and return the number of pairs that it had."""
    sizes = corpus_names.sizes(store, required=[corpus])
    forget(store, corpus)
    return sizes[corpus]


def forget(store: Transaction, corpus: str) -> None:
    """Take out a corpus, if there is one, with its receipts and its followed files' positions.

    No other batch then counts as aligned on more pairs than remain. Otherwise it would not be
    aligned again until the workspace had doubled its former size.
    """
    inputs = store.numbers("SELECT input FROM inputs WHERE corpus = ? AND admitted", corpus)
    drop_inputs(store, inputs)
    remaining = store.value("SELECT coalesce(sum(pairs), 0) FROM batches")
    store.execute("UPDATE batches SET aligned_at = $1 WHERE aligned_at > $1", remaining)
    labels.drop_unused(store)
    store.execute("DELETE FROM receipts WHERE corpus = ?", corpus)
    store.execute("DELETE FROM facts WHERE starts_with(name, ?)", metadata.position(corpus, ""))
    for name in metadata.DERIVED:
        store.set_metadata(name, None)


def drop_inputs(store: Transaction, inputs: Sequence[int]) -> None:
    """Delete inputs with their pairs, rejects and batches, and all that was made from those."""
    numbers = batches_of(store, inputs)
    batches.drop_derived_data(store, numbers)
    for table in ("pairs", "batches"):
        store.execute(f"DELETE FROM {table} WHERE {sql_in('batch', numbers)}")
    for table in ("rejects", "inputs"):
        store.execute(f"DELETE FROM {table} WHERE {sql_in('input', inputs)}")


def drop_unadmitted(store: Transaction) -> None:
    """Delete what arrived of the uploads that an earlier owner did not finish."""
    if inputs := store.numbers("SELECT input FROM inputs WHERE NOT admitted"):
        drop_inputs(store, inputs)


def admitted_inputs(store: Transaction, upload: str) -> list[int]:
    """Return the inputs that an upload has brought, once it has been finished."""
    return store.numbers("SELECT input FROM inputs WHERE upload = ? AND admitted", upload)


def batches_of(store: Transaction, inputs: Sequence[int]) -> list[int]:
    return store.numbers(f"SELECT batch FROM batches WHERE {sql_in('input', inputs)}")


def count_items(store: Transaction, inputs: Sequence[int]) -> tuple[int, int, tuple[int, int]]:
    """Return how many pairs and rejects these inputs have now, and their first and last batch."""
    where = f"WHERE {sql_in('input', inputs)}"
    ((pairs, first, last),) = store.rows(
        f"SELECT count(*), min(batch), max(batch) FROM pairs {where}"
    )
    return pairs, store.value(f"SELECT count(*) FROM rejects {where}"), (first, last)


def all_rejects(store: Transaction, corpora: Sequence[str]) -> Iterator[tuple[str, int, str, str]]:
    """Stream the file, line, reason and text of these corpora's rejects, or else of all."""
    sql = """
        SELECT rejects.file, line, reason, text FROM rejects JOIN inputs USING (input)
        WHERE admitted AND (len($1::VARCHAR[]) = 0 OR corpus IN $1::VARCHAR[])
        ORDER BY input, rejects.rowid
    """
    return store.stream(sql, list(corpora))


def _insert_pairs(
    store: Transaction, batch: int, start: int, number: int, pairs: Sequence[Pair]
) -> None:
    """Insert pairs into a batch, from the index `start` on."""
    indexes = range(start, start + len(pairs))
    store.insert("pairs", {"pair": indexes, **as_columns(pairs)}, batch=batch, input=number)


def _store_rejects(
    store: Transaction, number: int, items: Iterable[Pair | Reject]
) -> Iterator[Pair]:
    """Store the rejects among the items, and yield the pairs."""
    rejects: list[Reject] = []
    characters = 0
    for item in items:
        if isinstance(item, Pair):
            yield item
            continue
        rejects.append(item)
        characters += len(item.text)
        if characters >= _MAX_REJECT_CHARACTERS or len(rejects) >= _MAX_REJECTS:
            add_rejects(store, number, rejects)
            rejects, characters = [], 0
    add_rejects(store, number, rejects)

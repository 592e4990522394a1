"""Puts inputs into corpora, and takes corpora out."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.ingest.upload_messages import UploadResult
from phrasemill.batch.text import batch_fraction, batches
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.settings import Settings
from phrasemill.storage import batches as stored
from phrasemill.storage import corpus_names, labels, metadata
from phrasemill.storage.database import Transaction, as_columns, sql_in

PAIR = ", ".join(Pair._fields)  # The columns that make one.

_NEW_BATCH = "INSERT INTO batches VALUES (?, ?, NULL, ?, ?, ?, NULL, 0, NULL, 0, NULL, NULL)"

# Rejects are written once they hold this many characters, or are this many.
_REJECT_CHARACTERS, _REJECT_LINES = 2_000_000, 2000


def open_input(store: Transaction, spec: InputSpec, upload: str | None = None) -> int:
    """What is added to it counts nowhere until it is admitted."""
    number = store.take_numbers("inputs")
    row = (number, spec.corpus, spec.file, spec.digest, upload)
    store.execute("INSERT INTO inputs VALUES (?, ?, ?, ?, ?, false)", *row)
    return number


def stream_input(store: Transaction, corpus: str, origin: str) -> int:
    """The one input that takes all of a corpus's posts from one origin."""
    sql = "SELECT input FROM inputs WHERE corpus = ? AND file = ? AND digest IS NULL AND admitted"
    if (number := store.value(sql, corpus, origin)) is None:
        number = open_input(store, InputSpec(corpus, origin, None))
        admit(store, number, corpus)
    return int(number)


def files(store: Transaction, corpus: str) -> list[str]:
    sql = "SELECT DISTINCT file FROM inputs WHERE corpus = ? AND admitted"
    return [file for (file,) in store.rows(sql, corpus)]


def admit(store: Transaction, number: int, corpus: str) -> None:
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
    """Store an input's pairs, in new batches whose numbers are returned, and its rejects."""
    made = []
    for given_links, alike in groupby(
        _store_rejects(store, number, items), lambda pair: pair.links is not None
    ):
        for pairs in batches(alike, settings):
            made.append(store.take_numbers("batches"))
            row = (made[-1], number, len(pairs), batch_fraction(pairs, settings), given_links)
            store.execute(_NEW_BATCH, *row)
            _insert_pairs(store, made[-1], 0, number, pairs)
            advance(len(pairs))
    return made


def extend(
    store: Transaction, batch: int, number: int, pairs: Sequence[Pair], settings: Settings
) -> bool:
    """Add to a batch of this input that no worker has seen. False if it has no room."""
    sql = """
        UPDATE batches SET pairs = pairs + $3, load = load + $4
        WHERE batch = $1 AND input = $2 AND load + $4 <= 1 AND given_links = $5
    """
    kinds = {pair.links is not None for pair in pairs}
    size = store.value("SELECT pairs FROM batches WHERE batch = ?", batch)
    if len(kinds) > 1 or not store.value(
        sql, batch, number, len(pairs), batch_fraction(pairs, settings), *kinds
    ):
        return False
    _insert_pairs(store, batch, size, number, pairs)
    return True


def add_rejects(store: Transaction, number: int, rejects: Sequence[Reject]) -> None:
    if rejects:
        store.insert("rejects", as_columns(rejects), input=number)


def rejects(store: Transaction, corpus: str, offset: int, limit: int) -> tuple[int, list[Reject]]:
    """How many it has, and some of them."""
    if corpus not in (sizes := corpus_names.sizes(store)):
        raise corpus_names.no_such_corpus(corpus, sizes)
    own = "FROM rejects WHERE input IN (SELECT input FROM inputs WHERE admitted AND corpus = ?)"
    sql = f"SELECT * EXCLUDE (input) {own} ORDER BY input, rowid LIMIT ? OFFSET ?"
    found = map(Reject._make, store.rows(sql, corpus, limit, offset))
    return store.value(f"SELECT count(*) {own}", corpus), list(found)


def forget_existing(store: Transaction, corpus: str) -> int:
    """Returns the number of pairs that it had."""
    if corpus not in (sizes := corpus_names.sizes(store)):
        raise corpus_names.no_such_corpus(corpus, sizes)
    forget(store, corpus)
    return sizes[corpus]


def forget(store: Transaction, corpus: str) -> None:
    inputs = store.numbers("SELECT input FROM inputs WHERE corpus = ? AND admitted", corpus)
    drop_inputs(store, inputs)
    # Or else the others would wait for the workspace to double its former size.
    left = store.value("SELECT coalesce(sum(pairs), 0) FROM batches")
    store.execute("UPDATE batches SET aligned_at = $1 WHERE aligned_at > $1", left)
    labels.drop_unused(store)
    store.execute("DELETE FROM receipts WHERE corpus = ?", corpus)
    store.execute("DELETE FROM facts WHERE starts_with(name, ?)", metadata.position(corpus, ""))
    for fact in metadata.DERIVED:
        store.set_metadata(fact, None)


def drop_inputs(store: Transaction, inputs: Sequence[int]) -> None:
    theirs = sql_in("input", inputs)
    numbers = batches_of(store, inputs)
    stored.drop_derived_data(store, numbers)
    for table in ("pairs", "batches"):
        store.execute(f"DELETE FROM {table} WHERE {sql_in('batch', numbers)}")
    for table in ("rejects", "inputs"):
        store.execute(f"DELETE FROM {table} WHERE {theirs}")


def drop_unadmitted(store: Transaction) -> None:
    """Take out what arrived of the uploads that an earlier owner never saw to their end."""
    if inputs := store.numbers("SELECT input FROM inputs WHERE NOT admitted"):
        drop_inputs(store, inputs)


def _insert_pairs(
    store: Transaction, batch: int, start: int, number: int, pairs: Sequence[Pair]
) -> None:
    places = range(start, start + len(pairs))
    store.insert("pairs", {"pair": places, **as_columns(pairs)}, batch=batch, input=number)


def _store_rejects(
    store: Transaction, number: int, items: Iterable[Pair | Reject]
) -> Iterator[Pair]:
    """Passes the pairs on."""
    rejects: list[Reject] = []
    characters = 0
    for item in items:
        if isinstance(item, Pair):
            yield item
            continue
        rejects.append(item)
        characters += len(item.text)
        if characters >= _REJECT_CHARACTERS or len(rejects) >= _REJECT_LINES:
            add_rejects(store, number, rejects)
            rejects, characters = [], 0
    add_rejects(store, number, rejects)


def admitted_inputs(store: Transaction, upload: str) -> list[int]:
    """Return the inputs that an upload has brought, once it has been finished."""
    return store.numbers("SELECT input FROM inputs WHERE upload = ? AND admitted", upload)


def batches_of(store: Transaction, inputs: Sequence[int]) -> list[int]:
    return store.numbers(f"SELECT batch FROM batches WHERE {sql_in('input', inputs)}")


def outcome_of(store: Transaction, inputs: Sequence[int]) -> UploadResult:
    """Count the pairs and rejects that these inputs have now."""
    where = f"WHERE {sql_in('input', inputs)}"
    sql = f"SELECT count(*), min(batch), max(batch) FROM pairs {where}"
    ((accepted, first, last),) = store.rows(sql)
    rejected = store.value(f"SELECT count(*) FROM rejects {where}")
    bounds = (first, last) if accepted else None
    return UploadResult(accepted=accepted, rejected=rejected, batches=bounds)


def all_rejects(store: Transaction, corpora: Sequence[str]) -> Iterator[tuple[str, int, str, str]]:
    """Stream the file, line, reason and text of these corpora's rejects, or else of all."""
    sql = """
        SELECT rejects.file, line, reason, text FROM rejects JOIN inputs USING (input)
        WHERE admitted AND (len($1::VARCHAR[]) = 0 OR corpus IN $1::VARCHAR[])
        ORDER BY input, rejects.rowid
    """
    return store.stream(sql, list(corpora))

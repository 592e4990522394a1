"""Enters new pairs as batches: straight into the store, or through the inbox.

The inbox is for pairs that come a few at a time. They join a batch there until it is *sealed*, and
only then become a file. A parameter called `number` is an input's number.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

import msgpack

from phrasemill.formats.pairs import Pair, Reject
from phrasemill.settings import Settings
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.segments.writing import NewBatch, divide_into_batches, write_pairs
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.catalog import contributions
from phrasemill_coordinator.catalog.store_claim import claim_store

# A batch with at most this load takes a worker very little time: less than its jobs and files do.
SMALL_LOAD = 0.1
SMALL_PAIRS = 200  # The most pairs that can have that load.
# With more small inputs than this at once, they share batches. Fewer are kept apart, since
# forgetting one of those that share a batch means aligning the others again.
MAX_APART = 8


class InputWriter:
    """Stores whole inputs in one transaction. If there are many small ones, those share batches."""

    def __init__(self, catalog: Transaction, settings: Settings, sizes: Iterable[int]) -> None:
        """Prepare for inputs of about so many pairs each."""
        self._catalog, self._settings = catalog, settings
        self._shares = sum(size <= SMALL_PAIRS for size in sizes) > MAX_APART
        self._shared_batch: int | None = None

    def add(
        self,
        number: int,
        items: Iterable[Pair | Reject],
        advance: Callable[[int], None] = lambda pairs: None,
    ) -> None:
        """Store an input's items. `advance` is called with the number of pairs in each batch."""
        catalog, settings = self._catalog, self._settings
        for pairs in divide_into_batches(_store_rejects(catalog, number, items), settings):
            if self._shares and (new := NewBatch.of(pairs, settings)).load <= SMALL_LOAD:
                self._shared_batch = add_to_inbox(catalog, self._shared_batch, number, pairs, new)
            else:
                self.add_written(number, [NewBatch.write(catalog.writer, pairs, settings)])
            advance(len(pairs))

    def add_written(self, number: int, batches: Iterable[NewBatch]) -> None:
        self._shared_batch = None  # So that the pairs keep their order.
        add_written(self._catalog, number, batches)


def add_written(catalog: Transaction, number: int, batches: Iterable[NewBatch]) -> None:
    """Enter batches whose pairs are in the store."""
    for new in batches:
        assert new.file
        contributions.replace_files(
            catalog, _insert(catalog, number, new), {FileKind.PAIRS: new.file}
        )


def add_to_inbox(
    catalog: Transaction, batch: int | None, number: int, pairs: Sequence[Pair], new: NewBatch
) -> int:
    """Add pairs to an unsealed batch if they fit, or else to a new one. Return its number."""
    if batch is None or not _extend(catalog, batch, number, new):
        batch = _insert(catalog, number, new)
    catalog.insert("inbox", "batch, input, pairs", [(batch, number, msgpack.packb(pairs))])
    return batch


def add_rejects(catalog: Transaction, number: int, rejects: Iterable[Reject]) -> None:
    catalog.insert(
        "rejects", f"input, {', '.join(Reject._fields)}", ((number, *r) for r in rejects)
    )


def inbox_pairs(catalog: Transaction, batch: int) -> list[tuple[int, Pair]]:
    """Return an unsealed batch's pairs, each with its input. A sealed batch has none here."""
    rows = catalog.rows("SELECT input, pairs FROM inbox WHERE batch = ? ORDER BY rowid", batch)
    return [(number, Pair._make(row)) for number, data in rows for row in msgpack.unpackb(data)]


def seal(database: Database, batch: int) -> None:
    """Move a batch's pairs from the inbox to the store, if they are there. None may be added now.

    No lock is held while the file is written, so a slow store does not hold up posts.
    """
    while True:
        with database.transaction() as catalog:
            if not (pairs := inbox_pairs(catalog, batch)):
                return
        claim_store(database)
        with database.file_writer() as writer:
            file = write_pairs(writer, [pair for _, pair in pairs])
            with database.write_transaction() as catalog:
                if catalog.value("SELECT pairs FROM batches WHERE batch = ?", batch) == len(pairs):
                    catalog.execute("DELETE FROM inbox WHERE batch = ?", batch)
                    contributions.replace_files(catalog, batch, {FileKind.PAIRS: file})
                    set_slices(catalog, batch, [(number, 1) for number, _ in pairs])
                    return


def seal_all(database: Database) -> None:
    with database.transaction() as catalog:
        unsealed = catalog.values("SELECT DISTINCT batch FROM inbox")
    for batch in unsealed:
        seal(database, batch)


def set_slices(catalog: Transaction, batch: int, runs: Iterable[tuple[int, int]]) -> None:
    """Record that a batch's files have just these runs of pairs, each an input and a number."""
    catalog.execute("DELETE FROM slices WHERE batch = ?", batch)
    start = 0
    for number, group in groupby(runs, lambda run: run[0]):
        size = sum(pairs for _, pairs in group)
        catalog.insert("slices", "batch, start, pairs, input", [(batch, start, size, number)])
        start += size
    catalog.execute(
        "UPDATE batches SET pairs = ?1, stored_pairs = ?1 WHERE batch = ?2", start, batch
    )


def _insert(catalog: Transaction, number: int, new: NewBatch) -> int:
    """Add a batch that is in no corpus yet, and return its number."""
    batch = catalog.take_numbers("batches")
    columns = "batch, pairs, stored_pairs, load, given_links, given_trees"
    row = batch, new.pairs, new.pairs, new.load, new.given_links, new.given_trees
    catalog.insert("batches", columns, [row])
    catalog.insert("slices", "batch, start, pairs, input", [(batch, 0, new.pairs, number)])
    return batch


def _extend(catalog: Transaction, batch: int, number: int, new: NewBatch) -> bool:
    """Make room at the end of a batch, unless it is full or differs in having given links."""
    start = catalog.value("SELECT stored_pairs FROM batches WHERE batch = ?", batch)
    sql = """
        UPDATE batches SET pairs = pairs + ?2, stored_pairs = stored_pairs + ?2, load = load + ?3,
               given_trees = given_trees OR ?5
        WHERE batch = ?1 AND load + ?3 <= 1 AND given_links = ?4
    """
    if not catalog.execute(sql, batch, new.pairs, new.load, new.given_links, new.given_trees):
        return False
    catalog.insert("slices", "batch, start, pairs, input", [(batch, start, new.pairs, number)])
    return True


def _store_rejects(
    catalog: Transaction, number: int, items: Iterable[Pair | Reject]
) -> Iterator[Pair]:
    """Store the rejects among the items, and yield the pairs."""
    for item in items:
        if isinstance(item, Pair):
            yield item
        else:
            add_rejects(catalog, number, [item])

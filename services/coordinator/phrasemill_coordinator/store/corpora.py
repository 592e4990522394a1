"""Puts inputs into corpora, and takes corpora out."""

from collections.abc import Callable, Iterable, Iterator

from phrasemill.formats.pairs import Pair, Reject
from phrasemill.text.batch import batches
from phrasemill_coordinator.store import word_counts
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_settings

# Rejects are written once they hold this many characters, or are this many.
_REJECT_CHARACTERS, _REJECT_LINES = 2_000_000, 2000


def digests(store: Transaction) -> dict[str, str]:
    """For each content that the workspace holds, the first corpus that has it."""
    return dict(store.rows("SELECT digest, min_by(corpus, input) FROM inputs GROUP BY digest"))


def names(store: Transaction) -> set[str]:
    return {name for (name,) in store.rows("SELECT DISTINCT corpus FROM inputs")}


def add(
    store: Transaction,
    corpus: str,
    file: str,
    digest: str,
    items: Iterable[Pair | Reject],
    advance: Callable[[int], None],
) -> None:
    number = store.take_numbers("inputs")
    store.run("INSERT INTO inputs VALUES (?, ?, ?, ?)", number, corpus, file, digest)
    for pairs in batches(_store_rejects(store, number, items), stored_settings(store).max_tokens):
        batch = store.take_numbers("batches")
        row = (batch, number, len(pairs), pairs[0].links is not None)
        store.run("INSERT INTO batches VALUES (?, ?, ?, ?, 0, NULL)", *row)
        columns = dict(zip(Pair._fields, zip(*pairs, strict=True), strict=True))
        store.insert("pairs", {"pair": range(len(pairs)), **columns}, batch=batch)
        advance(len(pairs))


def forget(store: Transaction, corpus: str) -> None:
    its_inputs = "input IN (SELECT input FROM inputs WHERE corpus = ?)"
    its_batches = f"SELECT batch FROM batches WHERE {its_inputs}"
    wave = store.take_numbers("waves")  # One with no tasks, so that the next reads a new model.
    word_counts.retire(store, [batch for (batch,) in store.rows(its_batches, corpus)], wave)
    for table in ("pairs", "tasks", "sentences", "links", "occurrences"):
        store.run(f"DELETE FROM {table} WHERE batch IN ({its_batches})", corpus)
    for table in ("batches", "rejects", "inputs"):
        store.run(f"DELETE FROM {table} WHERE {its_inputs}", corpus)
    store.set_fact("phrases", None)


def _store_rejects(
    store: Transaction, number: int, items: Iterable[Pair | Reject]
) -> Iterator[Pair]:
    """Passes the pairs on."""
    rejects: list[Reject] = []
    characters = 0

    def write() -> None:
        columns = dict(zip(Reject._fields, zip(*rejects, strict=True), strict=True))
        store.insert("rejects", columns, input=number)

    for item in items:
        if isinstance(item, Pair):
            yield item
            continue
        rejects.append(item)
        characters += len(item.text)
        if characters >= _REJECT_CHARACTERS or len(rejects) >= _REJECT_LINES:
            write()
            rejects, characters = [], 0
    if rejects:
        write()

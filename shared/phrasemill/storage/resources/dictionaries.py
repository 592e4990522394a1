"""A workspace's dictionaries and thesauri, by the names of their files."""

from collections.abc import Mapping

from phrasemill.storage import blobs
from phrasemill.storage.database import Transaction
from phrasemill.text.dictionary import Dictionary


def names(store: Transaction) -> list[str]:
    return [name for (name,) in store.rows("SELECT DISTINCT name FROM wordbooks ORDER BY 1")]


def read(store: Transaction, name: str) -> Dictionary:
    data = blobs.read(store, "FROM wordbooks WHERE name = ?", name)
    return Dictionary.from_bytes(data) if data else Dictionary()


def merged(store: Transaction) -> Dictionary:
    return Dictionary.merge(read(store, name) for name in names(store))


def changes(
    store: Transaction, wanted: Mapping[str, Dictionary], *, drop_others: bool
) -> dict[str, Dictionary]:
    """Return the dictionaries that differ from the stored ones. An empty one is to be dropped."""
    dropped = dict.fromkeys(names(store) if drop_others else (), Dictionary())
    return {name: one for name, one in {**dropped, **wanted}.items() if one != read(store, name)}


def change(store: Transaction, books: Mapping[str, Dictionary]) -> list[str]:
    """Store what `changes` gave, and make every batch due. Returns what to tell the user."""
    messages, held = [], names(store)
    for name, book in books.items():
        store.execute("DELETE FROM wordbooks WHERE name = ?", name)
        if book.size:
            blobs.write(store, "wordbooks", book.to_bytes(), name=name)
            done = "Replaced" if name in held else "Added"
            messages.append(
                f"{done} {name}: {book.size:,} {'entry' if book.size == 1 else 'entries'}."
            )
        else:
            messages.append(f"Dropped {name}.")
    if books:
        store.execute("UPDATE batches SET aligned_at = 0")
    return messages

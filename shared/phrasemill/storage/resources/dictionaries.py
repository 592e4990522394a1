"""A workspace's dictionaries and thesauri, by the names of their files."""

from collections.abc import Mapping

from phrasemill.storage import blobs
from phrasemill.storage.database import Transaction
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.plurals import counted


def names(store: Transaction) -> list[str]:
    return [name for (name,) in store.rows("SELECT DISTINCT name FROM wordbooks ORDER BY 1")]


def read(store: Transaction, name: str) -> Dictionary:
    """Return the dictionary of this name, or an empty one if there is none."""
    data = blobs.read(store, "FROM wordbooks WHERE name = ?", name)
    return Dictionary.from_bytes(data) if data else Dictionary()


def read_merged(store: Transaction) -> Dictionary:
    """Return all the workspace's dictionaries, merged into one."""
    return Dictionary.merge(read(store, name) for name in names(store))


def find_changes(
    store: Transaction, wanted: Mapping[str, Dictionary], *, drop_others: bool
) -> dict[str, Dictionary]:
    """Return the dictionaries that differ from the stored ones. An empty one is to be dropped."""
    dropped = dict.fromkeys(names(store) if drop_others else (), Dictionary())
    return {name: new for name, new in {**dropped, **wanted}.items() if new != read(store, name)}


def apply_changes(store: Transaction, changed: Mapping[str, Dictionary]) -> list[str]:
    """Store what `find_changes` gave, and return messages for the user.

    After any change, every batch is due to be aligned again.
    """
    stored = names(store)
    messages = []
    for name, dictionary in changed.items():
        store.execute("DELETE FROM wordbooks WHERE name = ?", name)
        if dictionary.size:
            blobs.write(store, "wordbooks", dictionary.to_bytes(), name=name)
            verb = "Replaced" if name in stored else "Added"
            messages.append(f"{verb} {name}: {counted(dictionary.size, 'entry', 'entries')}.")
        else:
            messages.append(f"Dropped {name}.")
    if changed:
        store.execute("UPDATE batches SET aligned_at = 0")
    return messages

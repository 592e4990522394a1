"""A workspace's dictionaries and thesauri, by the names of their files."""

from collections.abc import Mapping

from phrasemill.plurals import counted
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import named_resources
from phrasemill.storage.resources.named_resources import ResourceKind
from phrasemill.text.dictionary import Dictionary


def names(catalog: Transaction) -> list[str]:
    return named_resources.names(catalog, ResourceKind.DICTIONARY)


def read(catalog: Transaction, name: str) -> Dictionary:
    """Return the dictionary of this name, or an empty one if there is none."""
    data = named_resources.read(catalog, ResourceKind.DICTIONARY, name)
    return Dictionary.from_bytes(data) if data else Dictionary()


def read_merged(catalog: Transaction) -> Dictionary:
    """Return all the workspace's dictionaries, merged into one."""
    return Dictionary.merge(read(catalog, name) for name in names(catalog))


def find_changes(
    catalog: Transaction, wanted: Mapping[str, Dictionary], *, drop_others: bool
) -> dict[str, Dictionary]:
    """Return the dictionaries that differ from the stored ones. An empty one is to be dropped."""
    dropped = dict.fromkeys(names(catalog) if drop_others else (), Dictionary())
    return {name: new for name, new in {**dropped, **wanted}.items() if new != read(catalog, name)}


def apply_changes(catalog: Transaction, changed: Mapping[str, Dictionary]) -> list[str]:
    """Store what `find_changes` gave, and return messages for the user.

    After any change, every batch is due to be aligned again.
    """
    stored = names(catalog)
    messages = []
    for name, dictionary in changed.items():
        data = dictionary.to_bytes() if dictionary.size else b""
        named_resources.write(catalog, ResourceKind.DICTIONARY, name, data)
        if data:
            verb = "Replaced" if name in stored else "Added"
            messages.append(f"{verb} {name}: {counted(dictionary.size, 'entry', 'entries')}.")
        else:
            messages.append(f"Dropped {name}.")
    return messages

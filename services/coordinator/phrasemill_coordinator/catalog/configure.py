"""Stores a configuration: its parsers, dictionaries, filter and chunkers."""

from collections.abc import Container

from phrasemill.api.configuration import Configuration
from phrasemill.settings import Settings
from phrasemill.storage import batches, metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import chunkers, dictionaries, filters
from phrasemill.text.dictionary import Dictionary


def store_parsers(store: Transaction, settings: Settings) -> list[str]:
    """Store settings in which only the parsers can be new, and return any notes for the user."""
    if stored_settings(store) == settings:
        return []
    store.set_metadata(metadata.SETTINGS, settings._asdict())
    if not store.value("SELECT 1 FROM sentences LIMIT 1"):
        return []
    return ["The change of parser is for new pairs. `phrasemill rebuild` redoes the earlier ones."]


def has_new_resources(store: Transaction, configuration: Configuration) -> bool:
    """Return whether `store_resources` would change anything."""
    return bool(
        changed_dictionaries(store, configuration)
        or chunkers.find_changes(store, configuration.chunkers)
        or configuration.filter not in (None, filters.in_use(store).kind)
    )


def store_resources(store: Transaction, configuration: Configuration) -> list[str]:
    """Store the new resources, which makes the batches due, and return any notes for the user."""
    return [
        *dictionaries.apply_changes(store, changed_dictionaries(store, configuration)),
        *filters.choose_kind(store, configuration.filter),
        *chunkers.apply_changes(store, chunkers.find_changes(store, configuration.chunkers)),
    ]


def changed_dictionaries(store: Transaction, configuration: Configuration) -> dict[str, Dictionary]:
    """Return the changes that the configuration makes to the stored dictionaries, by name."""
    drop = configuration.drops_dictionaries
    return dictionaries.find_changes(store, configuration.dictionaries, drop_others=drop)


def has_chunk_source(store: Transaction, replaced_sides: Container[int]) -> bool:
    """Return whether a workspace has given trees, or a chunker for a side that is not replaced."""
    kept = (data for side, data in enumerate(chunkers.read(store)) if side not in replaced_sides)
    return any(kept) or batches.has_given_trees(store)

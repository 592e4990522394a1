"""Stores a configuration: its parsers, dictionaries, filter and other models."""

from collections.abc import Container

from phrasemill.api.configuration import Configuration
from phrasemill.settings import Settings
from phrasemill.storage import manifest, metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import chunkers, dictionaries, filters, tokenizer_models
from phrasemill.text.dictionary import Dictionary


def store_settings(catalog: Transaction, settings: Settings) -> list[str]:
    """Store any new parsers or new place of the encoder, and return any notes for the user."""
    if (stored := stored_settings(catalog)) == settings:
        return []
    catalog.set_metadata(metadata.SETTINGS, settings._asdict())
    if stored._replace(encoder=settings.encoder) == settings or not manifest.has_tokens(catalog):
        return []
    return ["The change of parser is for new pairs. `phrasemill rebuild` redoes the earlier ones."]


def has_new_resources(catalog: Transaction, configuration: Configuration) -> bool:
    """Return whether `store_resources` would change anything."""
    return bool(
        tokenizer_models.find_changes(catalog, configuration.models)
        or changed_dictionaries(catalog, configuration)
        or chunkers.find_changes(catalog, configuration.chunkers)
        or configuration.filter not in (None, filters.in_use(catalog).kind)
    )


def store_resources(catalog: Transaction, configuration: Configuration) -> list[str]:
    """Store the new resources, which makes the batches due, and return any notes for the user."""
    models = tokenizer_models.find_changes(catalog, configuration.models)
    tokenizer_models.apply_changes(catalog, models)
    return [
        *dictionaries.apply_changes(catalog, changed_dictionaries(catalog, configuration)),
        *filters.choose_kind(catalog, configuration.filter),
        *chunkers.apply_changes(catalog, chunkers.find_changes(catalog, configuration.chunkers)),
    ]


def changed_dictionaries(
    catalog: Transaction, configuration: Configuration
) -> dict[str, Dictionary]:
    """Return the changes that the configuration makes to the stored dictionaries, by name."""
    drop = configuration.drops_dictionaries
    return dictionaries.find_changes(catalog, configuration.dictionaries, drop_others=drop)


def has_chunk_source(catalog: Transaction, replaced_sides: Container[int]) -> bool:
    """Return whether a workspace has given trees, or a chunker for a side that is not replaced."""
    kept = (data for side, data in enumerate(chunkers.read(catalog)) if side not in replaced_sides)
    return any(kept) or manifest.has_given_trees(catalog)

"""The folder of what a search makes for itself: the sentence index, and a copy of the glossary.

Any process that reads the workspace may add to it, and it may be deleted at any time. Each thing in
it is named by what it was made from, so none can be out of date.
"""

import hashlib
import json
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from phrasemill.settings import Settings
from phrasemill.storage import manifest, metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.resources import filters
from phrasemill.storage.schema import CACHE_FOLDER
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill.version import __version__
from phrasemill_coordinator.catalog.entry_count import table_version

PART_PREFIX, GLOSSARY_PREFIX = "sentences-", "glossary-"
BATCH_KEYS = "batches.json"  # In a part's folder.

_LAYOUT = 1  # Raise this whenever the same batches would be indexed differently.


def batch_key(batch: StoredBatch, settings: Settings) -> str:
    """Return a key for a batch's pairs, which stays the same when they are aligned again."""
    text = batch.files[FileKind.TEXT]
    return _digest(batch.batch, batch.slices, text.size, text.checksum, settings.pair)


def glossary_name(catalog: Transaction) -> str:
    identity, model = catalog.get_metadata(metadata.IDENTITY), filters.in_use(catalog).id
    stored = catalog.counter("searchable_pairs"), table_version(catalog)
    return GLOSSARY_PREFIX + _digest(identity, model, stored)


def remove_outdated(database: Database) -> None:
    """Delete all that was made from pairs which the workspace no longer has."""
    if not (folder := database.folder / CACHE_FOLDER).exists():
        return
    found = list(folder.iterdir())  # First, so that none is newer than what the catalog shows.
    with database.transaction() as catalog:
        settings, glossary = metadata.stored_settings(catalog), glossary_name(catalog)
        keys = {batch_key(batch, settings) for batch in manifest.searchable(catalog)}
    for path in found:
        is_old_part = path.name.startswith(PART_PREFIX) and not is_part_of(path, keys)
        if is_old_part or (path.name.startswith(GLOSSARY_PREFIX) and path.name != glossary):
            remove(path)


def is_part_of(folder: Path, keys: Collection[str]) -> bool:
    """Return whether a part of the index has no other batches than those with these keys."""
    try:
        return all(key in keys for key in json.loads((folder / BATCH_KEYS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return False


def remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _digest(*values: object) -> str:
    return hashlib.sha256(repr((_LAYOUT, __version__, values)).encode()).hexdigest()[:24]

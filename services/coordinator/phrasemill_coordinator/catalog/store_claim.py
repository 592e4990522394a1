"""Makes sure that a store is this workspace's alone, before its owner writes or deletes there.

A workspace's folder may have been copied, and two catalogs would then name one store. Each would
take the other's new files for orphans. So every owner leaves a new token in the store's marker,
with a generation that rises as it commits. A catalog that does not know both is out of date.
"""

import os
import secrets

from phrasemill.errors import ConflictError, StoreUnavailableError
from phrasemill.storage import metadata
from phrasemill.storage.database import STORE, Database, Transaction
from phrasemill.storage.store.locations import StoreAddress


def claim_store(database: Database) -> StoreAddress:
    """Claim the store, unless this process has already, and return its address for workers."""
    with database.write_lock:
        if database.claimed:
            return database.claimed
        marker, token = database.store.read_marker(), secrets.token_hex(16)
        with database.transaction() as catalog:
            is_lost = marker is None and catalog.counter("stored_bytes")
            if is_lost or (catalog.get_metadata(STORE) and not is_known(catalog, marker)):
                raise _not_ours(database.store.url, marker)
            catalog.set_metadata(metadata.MAY_HAVE_ORPHANS, True)
        _replace_marker(database, marker, token)
        database.claimed = StoreAddress(os.fsencode(database.store.url), token)
        return database.claimed


def confirm_claim(database: Database) -> str:
    """Return the marker, or raise if a copy of the workspace has claimed the store since."""
    token = claim_store(database).token
    if not (marker := database.store.read_marker()) or not marker.startswith(token):
        raise _not_ours(database.store.url, marker)
    return marker


def advance_claim(database: Database) -> None:
    """Put out of date any copy of the catalog that was made before now. One thread may call it."""
    with database.transaction() as catalog:
        is_shared = catalog.get_metadata(STORE)
    if is_shared and database.claimed:
        marker = confirm_claim(database)
        token, _, generation = marker.partition(" ")
        _replace_marker(database, marker, f"{token} {int(generation or 0) + 1}")


def is_known(catalog: Transaction, marker: str | None) -> bool:
    """Return whether a store with this marker is as the catalog last left it."""
    return marker in (catalog.get_metadata(metadata.STORE_MARKERS) or [])


def require_latest_copy(catalog: Transaction) -> None:
    """Raise if a copy of the workspace has claimed its store. This changes nothing."""
    if catalog.get_metadata(STORE) and (marker := catalog.store.read_marker()):
        tokens = [known.partition(" ")[0] for known in catalog.get_metadata(metadata.STORE_MARKERS)]
        if marker.partition(" ")[0] not in tokens:
            raise _not_ours(catalog.store.url, marker)


def _replace_marker(database: Database, old: str | None, new: str) -> None:
    with database.write_transaction() as catalog:  # Both, in case the process dies between.
        catalog.set_metadata(metadata.STORE_MARKERS, [new, *filter(None, [old])])
    database.store.write_marker(new)
    with database.write_transaction() as catalog:
        catalog.set_metadata(metadata.STORE_MARKERS, [new])


def _not_ours(url: str, marker: str | None) -> ConflictError | StoreUnavailableError:
    if marker is None:
        return StoreUnavailableError(
            f"Cannot use the store {url}: the workspace's files are not there. Mount it or, if it "
            "has moved, name its new place with --store. Its folder must keep its name."
        )
    return ConflictError(
        f"Another copy of this workspace has used the store {url} since this one did. Go on with "
        "that copy. To have two, make the second with `phrasemill backup`."
    )

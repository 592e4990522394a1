"""Makes sure that a store is this workspace's alone, before its owner writes or deletes there.

A workspace's folder may have been copied, and two catalogs would then name one store. Each would
take the other's new files for orphans. So every owner leaves a new token in the store, and a
catalog that does not know the token there is out of date.
"""

import os
import secrets

from phrasemill.errors import ConflictError, StoreUnavailableError
from phrasemill.storage import metadata
from phrasemill.storage.database import STORE, Database
from phrasemill.storage.store.locations import StoreAddress


def claim_store(database: Database) -> StoreAddress:
    """Claim the store, unless this process has already, and return its address for workers."""
    with database.write_lock:
        if database.claimed:
            return database.claimed
        store, token = database.store, secrets.token_hex(16)
        marker = store.read_marker()
        with database.transaction() as catalog:
            if catalog.get_metadata(STORE) and marker not in catalog.get_metadata(
                metadata.STORE_TOKENS
            ):
                raise _not_ours(store.url, marker)
            # Both, since this process may die before the marker is replaced.
            catalog.set_metadata(metadata.STORE_TOKENS, [token, *filter(None, [marker])])
            catalog.set_metadata(metadata.MAY_HAVE_ORPHANS, True)
        store.write_marker(token)
        database.claimed = StoreAddress(os.fsencode(store.url), token)
        return database.claimed


def confirm_claim(database: Database) -> None:
    """Raise if a copy of the workspace has claimed the store since this process did."""
    token = claim_store(database).token
    if (marker := database.store.read_marker()) != token:
        raise _not_ours(database.store.url, marker)


def _not_ours(url: str, marker: str | None) -> ConflictError | StoreUnavailableError:
    if marker is None:
        return StoreUnavailableError(
            f"Cannot use the store {url}: the workspace's files are not there. Mount it or, if it "
            "has moved, name its new place with --store."
        )
    return ConflictError(
        f"Another copy of this workspace has used the store {url} since this one did. Go on with "
        "that copy. To have two, make the second with `phrasemill backup`."
    )

"""Puts a workspace's files in the store that `--store` names."""

import secrets
import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

from phrasemill.api.reporter import Notify
from phrasemill.errors import ConflictError, DamagedFileError, StorageError, UsageError
from phrasemill.plurals import counted
from phrasemill.storage import manifest, metadata
from phrasemill.storage.database import STORE, Database
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.schema import STORE_FOLDER
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef
from phrasemill.storage.store.locations import open_store
from phrasemill.system.threads import map_waiting
from phrasemill_coordinator.catalog.store_claim import confirm_claim, is_known

# The metadata that has the name of the workspace's folder within any store.
STORE_NAME = "store name"
# What the marker starts with in a store that no catalog has claimed.
_UNCLAIMED = "unclaimed"


def use_store(database: Database, root: str, notify: Notify) -> None:
    """Make the workspace's store the one under `root`, copying its files unless they are there.

    Each workspace has a folder of its own there, so that several can share one.
    """
    own_folder = (database.folder / STORE_FOLDER).resolve()
    if not (is_own := Path(root).resolve() == own_folder) and _is_in_own_store(database, root):
        raise UsageError(f"--store cannot be inside {own_folder}. Name that itself, or another.")
    with database.transaction() as catalog:
        name = catalog.get_metadata(STORE_NAME) or secrets.token_hex(8)
        catalog.set_metadata(STORE_NAME, name)
        was_own = not catalog.get_metadata(STORE)
    old, new = (
        database.store,
        open_store(root if is_own or root.endswith(name) else f"{root}/{name}"),
    )
    if (is_own and was_own) or new.url == old.url:
        return
    marker = new.read_marker()
    with database.transaction() as catalog:
        is_there = is_known(catalog, marker)  # The same files, under another path.
    if is_there:
        _complete_copy(database, new, notify)
    else:
        if marker and not marker.startswith(_UNCLAIMED) and not is_own:
            raise ConflictError(
                f"A copy of this workspace already has its files in {new.url}. Go on with that "
                "copy, or name another store."
            )
        if not was_own:
            confirm_claim(database)
        new.write_marker(marker := f"{_UNCLAIMED} {secrets.token_hex(16)}")
        _copy(database, new, notify)
    with database.transaction() as catalog:
        catalog.set_metadata(STORE, None if is_own else new.url)
        catalog.set_metadata(metadata.STORE_MARKERS, [marker])
        catalog.set_metadata(metadata.MAY_HAVE_ORPHANS, True)
    database.store, database.claimed = new, None
    if not is_there and not was_own:
        old.write_marker(_UNCLAIMED)
        notify(f"The files in {old.url} are no longer used, and can be deleted.")


def remove_own_store(database: Database) -> None:
    """Delete the store in the workspace's own folder, if its files have moved to another."""
    with database.transaction() as catalog:
        url = catalog.get_metadata(STORE)
    if (
        url
        and not _is_in_own_store(database, url)
        and not WorkspaceFolder(database.folder).has_readers()
    ):
        shutil.rmtree(database.folder / STORE_FOLDER, ignore_errors=True)


def _is_in_own_store(database: Database, url: str) -> bool:
    """Return whether a store's location is the workspace's own store, or a folder under that."""
    own_folder = (database.folder / STORE_FOLDER).resolve()
    return Path(url).is_absolute() and Path(url).resolve().is_relative_to(own_folder)


def _copy(database: Database, new: Store, notify: Notify) -> None:
    def copy(file: FileRef) -> None:
        new.delete([file.path])  # An earlier move may have been cut short in it.
        new.write(file.path, database.store.stream(file))

    with database.transaction() as catalog:
        if files := manifest.live_files(catalog):
            notify(f"Copying {sum(file.size for file in files) / 1e6:,.1f} MB to {new.url}.")
            deque(map_waiting(copy, files), maxlen=0)


def _complete_copy(database: Database, new: Store, notify: Notify) -> None:
    """Supply the files that the user's own copy of the store lacks, or warn that it lacks them."""

    def is_whole(file: FileRef) -> bool:
        with suppress(DamagedFileError), new.open(file) as stream:
            return bool(stream.size() == file.size)
        return False

    with database.transaction() as catalog:
        files = manifest.live_files(catalog)
    checked = zip(files, map_waiting(is_whole, files), strict=True)
    lost = 0
    for file in [file for file, whole in checked if not whole]:
        try:
            data = database.store.read(file)
        except StorageError:
            lost += 1
            continue
        new.delete([file.path])
        new.write(file.path, [data])
    if lost:
        notify(
            f"Warning: {new.url} lacks {counted(lost, 'file')} that {database.store.url} cannot "
            "supply. `phrasemill check` says what is lost, and how to get it back."
        )

"""Deletes the files that nothing needs any more.

*Garbage* is a file that the manifest has, and that no batch, model or index holds. An *orphan* is
one that was written and never committed, as by an attempt that was lost.
"""

import time

from phrasemill.storage import manifest, metadata
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.store.files import FileRef, writer_of
from phrasemill_coordinator.catalog.store_claim import advance_claim, confirm_claim
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.sentence_index.cache_folder import remove_outdated


class GarbageCollector:
    """Deletes garbage once it has been that for `grace_seconds`, and no reader can be using it."""

    def __init__(self, reducers: Reducers, grace_seconds: float = 0) -> None:
        self._reducers, self._database, self._grace = reducers, reducers.database, grace_seconds
        self._first_seen: dict[FileRef, float] = {}

    def collect(self) -> None:
        """Delete the garbage that is due."""
        with self._database.transaction() as catalog:
            rows = catalog.rows(f"SELECT {manifest.FILE_COLUMNS} FROM files WHERE holders = 0")
        # A reader that began after this moment sees a manifest in which these are garbage.
        now = time.monotonic()
        self._first_seen = {f: self._first_seen.get(f, now) for f in map(FileRef._make, rows)}
        limit = min(self._database.oldest_pin(), time.monotonic() - self._grace)
        due = [file for file, seen in self._first_seen.items() if seen <= limit]
        if due and not WorkspaceFolder(self._database.folder).has_readers():
            self._delete(due)
            with self._database.write_transaction() as catalog:
                for file in due:
                    catalog.execute("DELETE FROM files WHERE path = ?", file.path)
            remove_outdated(self._database)

    def sweep(self) -> None:
        """Delete the orphans. This lists the whole store."""
        listed = self._database.store.list_files()
        # In this order: work that is no longer open by now has committed all that it ever will.
        at_work = self._database.open_writers()
        with self._database.transaction() as catalog:
            known = set(catalog.values("SELECT path FROM files"))
        orphans = (p for p in listed if p not in known and writer_of(p) not in at_work)
        self._delete([FileRef(path, 0, 0) for path in orphans])

    def finish(self) -> None:
        """Leave nothing that is not needed, as the owner ends. All its work must have ended."""
        self._grace = 0
        advance_claim(self._database)
        self.collect()
        with self._database.transaction() as catalog:
            may_have_orphans = catalog.get_metadata(metadata.MAY_HAVE_ORPHANS)
        if may_have_orphans:
            self.sweep()
            with self._database.write_transaction() as catalog:
                catalog.set_metadata(metadata.MAY_HAVE_ORPHANS, None)
        self._database.erase_deleted()

    def _delete(self, files: list[FileRef]) -> None:
        if not files:
            return
        confirm_claim(self._database)
        with self._database.file_writer() as writer:
            self._reducers.delete(files, writer)

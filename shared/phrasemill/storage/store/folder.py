"""A store in a folder, which is the workspace's own or one that several hosts share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from phrasemill.storage.store.base import MARKER_FILE, Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.atomic_files import fsync, write_durably


class FolderStore(Store):
    """Implements `Store` on a file system."""

    _remedy = (
        "Check that the folder is there, and is yours to read and write. If it has moved, name "
        "its new place with `phrasemill run --store`."
    )

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self.url = str(self._folder)

    def _open(self, file: FileRef, is_cached: bool) -> Any:
        import pyarrow as pa  # Slow to import, and many commands read no file.

        return pa.OSFile(os.fsencode(f"{self.url}/{file.path}"))

    @contextmanager
    def _create(self, path: str) -> Iterator[BinaryIO]:
        file = self._folder / path
        if not file.parent.is_dir():  # Without its parents, so that a lost store is not made anew.
            file.parent.mkdir(exist_ok=True)
            fsync(self._folder)
        try:
            with file.open("xb") as stream:
                yield stream
                if file.parent.name != FileKind.SCRATCH:
                    stream.flush()
                    os.fsync(stream.fileno())
                    fsync(file.parent)
        except FileExistsError:
            raise
        except BaseException:  # On a full disk, the room is needed at once.
            with suppress(OSError):
                file.unlink()
            raise

    def _delete(self, path: str) -> None:
        (self._folder / path).unlink()

    def _list(self, folder: str) -> list[str]:
        if not (self._folder / folder).is_dir():
            return []
        return [f"{folder}/{entry.name}" for entry in os.scandir(self._folder / folder)]

    def _read_marker(self) -> bytes:
        return (self._folder / MARKER_FILE).read_bytes()

    def _write_marker(self, text: str) -> None:
        if not self._folder.is_dir():
            self._folder.mkdir(parents=True)
            fsync(self._folder.parent)
        write_durably(self._folder / MARKER_FILE, text)

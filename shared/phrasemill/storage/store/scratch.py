"""A store whose scratch files are in a local folder, for work that only reads the real one."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from phrasemill.errors import DamagedFileError
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.storage.store.folder import FolderStore


class LocalScratchStore(FolderStore):
    """Keeps scratch files in a folder, and reads all other files from another store."""

    _remedy = "Check that the folder is there, and is yours to read and write."

    def __init__(self, folder: Path, others: Store) -> None:
        super().__init__(folder)
        self._others = others

    def read(self, file: FileRef) -> bytes:
        return super().read(file) if _is_scratch(file.path) else self._others.read(file)

    def stream(self, file: FileRef) -> Iterator[bytes]:
        return super().stream(file) if _is_scratch(file.path) else self._others.stream(file)

    def open(self, file: FileRef, *, is_cached: bool = True) -> AbstractContextManager[Any]:  # type: ignore[override]
        opener = super().open if _is_scratch(file.path) else self._others.open
        return opener(file, is_cached=is_cached)

    def damaged(self, path: str, cause: str) -> DamagedFileError:
        return (
            super().damaged(path, cause) if _is_scratch(path) else self._others.damaged(path, cause)
        )


def _is_scratch(path: str) -> bool:
    return path.startswith(f"{FileKind.SCRATCH}/")

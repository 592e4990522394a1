"""What every store does, whether it is a folder or an S3 bucket."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, NamedTuple

from isal.isal_zlib import crc32

from phrasemill.errors import DamagedFileError, DiskFullError, StoreUnavailableError
from phrasemill.storage.store.files import FileKind, FileRef, writer_of
from phrasemill.system.scratch_files import DISK_FULL_ERRNOS

# The one file that is ever replaced. It starts with the token of the latest owner, and so
# tells the store from an empty mount point, or from another host's folder of the same name.
MARKER_FILE = "owner"

_CHUNK_BYTES = 4 << 20


class Store(ABC):
    """A place for files that are written once, and never changed.

    A fault of the place itself is a `StoreUnavailableError`, and is worth retrying. A file that is
    not as it was written is a `DamagedFileError`.
    """

    url: str
    is_remote = False

    def read(self, file: FileRef) -> bytes:
        """Return a file's content, after comparing it with its size and checksum."""
        with self.open(file, is_cached=False) as stream:
            data: bytes = stream.read()
        self._verify(file, len(data), crc32(data))
        return data

    def stream(self, file: FileRef) -> Iterator[bytes]:
        """Yield a file's content in chunks, and then compare it with its size and checksum."""
        size = checksum = 0
        with self.open(file, is_cached=False) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size, checksum = size + len(chunk), crc32(chunk, checksum)
                yield chunk
        self._verify(file, size, checksum)

    @contextmanager
    def open(self, file: FileRef, *, is_cached: bool = True) -> Iterator[Any]:
        """Open a file as an Arrow file, to read parts of it. Nothing is verified.

        A remote store keeps the parts in memory if `is_cached`.
        """
        with self._translate_errors(file.path), self._open(file, is_cached) as stream:
            yield stream

    def write(self, path: str, chunks: Iterable[bytes]) -> FileRef:
        """Write a new file. Unless it is scratch, it is durable when this returns."""
        size = checksum = 0
        with self._translate_errors(path), self._create(path) as stream:
            for chunk in chunks:
                size, checksum = size + len(chunk), crc32(chunk, checksum)
                stream.write(chunk)
        return FileRef(path, size, checksum)

    def delete(self, paths: Iterable[str]) -> None:
        """Delete files, any of which may be gone already."""
        for path in paths:
            with self._translate_errors(path), suppress(FileNotFoundError):
                self._delete(path)

    def list_files(self) -> list[str]:
        """Return the paths of all that was written here. Only garbage collection may go by this."""
        with self._translate_errors():
            paths = [path for kind in FileKind for path in self._list(kind)]
        return [path for path in paths if writer_of(path)]

    def read_marker(self) -> str | None:
        """Return the token of the latest owner, or None if no workspace has been here."""
        with self._translate_errors(), suppress(FileNotFoundError):
            return self._read_marker().decode(errors="replace").strip()
        return None

    def write_marker(self, token: str) -> None:
        """Record the owner's token, making the store if it is not there."""
        with self._translate_errors():
            self._write_marker(f"{token}\n")

    def damaged(self, path: str, cause: str) -> DamagedFileError:
        """Return the error for a file that is not as it was written."""
        return DamagedFileError(
            f"The file {path} in the store {self.url} {cause}. `phrasemill check` says what is "
            "lost, and how to get it back.",
            cause,
        )

    def _verify(self, file: FileRef, size: int, checksum: int) -> None:
        if size != file.size:
            raise self.damaged(file.path, f"has {size:,} bytes, and should have {file.size:,}")
        if checksum != file.checksum:
            raise self.damaged(file.path, "does not match its checksum")

    @contextmanager
    def _translate_errors(self, path: str | None = None) -> Iterator[None]:
        """Refuse a path that would leave the store, and say what an `OSError` means."""
        if path is not None and not writer_of(path):
            raise self.damaged(ascii(path[:100]), "has a name that phrasemill does not give")
        try:
            yield
        except OSError as error:
            if error.errno in DISK_FULL_ERRNOS:
                raise DiskFullError(
                    f"Cannot write to the store {self.url}: {error.strerror}. Make room there."
                ) from error
            if path and isinstance(error, FileNotFoundError) and self.read_marker():
                raise self.damaged(path, "is missing") from error
            cause = " ".join(str(error.strerror or error).split()).rstrip(".")
            raise StoreUnavailableError(
                f"Cannot use the store {self.url}: {cause}. {self._remedy}"
            ) from error

    _remedy: str

    @abstractmethod
    def _open(self, file: FileRef, is_cached: bool) -> AbstractContextManager[Any]: ...
    @abstractmethod
    def _create(self, path: str) -> AbstractContextManager[Any]: ...
    @abstractmethod
    def _delete(self, path: str) -> None: ...
    @abstractmethod
    def _list(self, folder: str) -> Iterable[str]: ...
    @abstractmethod
    def _read_marker(self) -> bytes: ...
    @abstractmethod
    def _write_marker(self, text: str) -> None: ...


class FileWriter(NamedTuple):
    """Writes the files of one piece of work, under paths that no other work can have.

    The owner gives each piece of work a random name. Garbage collection spares the files of that
    name until the work is committed or given up.
    """

    store: Store
    name: str

    def write(self, kind: FileKind, *chunks: bytes) -> FileRef:
        return self.write_stream(kind, chunks)

    def write_stream(self, kind: FileKind, chunks: Iterable[bytes]) -> FileRef:
        # The suffix keeps apart the files of two attempts, which may run at once.
        path = f"{kind}/{self.name}-{secrets.token_hex(6)}.{kind.extension}"
        return self.store.write(path, chunks)

"""Repeatable access to the decompressed bytes of a file, a pipe or an archive's member."""

import codecs
import io
import lzma
import shutil
import sys
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import IO, Any, cast

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.compression import (
    EXTENSIONS,
    SMALL_BYTES,
    Expansion,
    compression_of,
    decompress,
)
from phrasemill.system.scratch_files import temporary_folder
from phrasemill.system.surrogates import without_surrogates

STANDARD_INPUT = "-"
START_BYTES = 1 << 16

_CHUNK_BYTES = 1 << 20

# Stands for bytes that do not decode. No codec gives a lone surrogate for real text.
UNDECODED, ON_ERROR = "\udcff", "phrasemill"
codecs.register_error(ON_ERROR, lambda error: (UNDECODED, cast(UnicodeDecodeError, error).end))


class StoredFile:
    """A named source of bytes that can be opened any number of times."""

    def __init__(
        self,
        name: str,
        opener: Callable[[], Any],
        path: Path | None = None,
        container: "StoredFile | None" = None,
    ) -> None:
        """Wrap an opener, with the path of a file of its own or the archive that has a member."""
        self.name = without_surrogates(name)
        self._opener, self._path, self._container = opener, path, container
        self._was_read_ahead = False
        self._key = object()  # A reference to itself would put off the removal of its copies.

    @classmethod
    def at(cls, path: Path, name: str | None = None) -> "StoredFile":
        """Wrap a file on disk. Messages call it `name`, if that is given."""
        return cls(name or str(path), partial(path.open, "rb"), path)

    @classmethod
    def named(cls, name: str) -> "StoredFile":
        """Wrap the file that a user named. A pipe or `-` is first copied to disk."""
        with reading_errors(name):
            if name != STANDARD_INPUT and Path(name).is_file():
                return cls.at(Path(name), name)
            source = sys.stdin.buffer if name == STANDARD_INPUT else Path(name).open("rb")  # noqa: SIM115
            with source as stream, ExitStack() as stack:
                file = cls.at(_temporary_copy(stream, stack), name)
                weakref.finalize(file, stack.pop_all().close)
        return file

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        """Open the decompressed bytes from their start."""
        with reading_errors(self.name), self._opener() as stream:
            yield decompress(self.name, stream, partial(self.record_size, "decompressed"))

    def read_all(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    def record_size(self, part: str, size: int) -> None:
        """Count what a part of the file has unpacked to, towards the limit on the ratio."""
        self._expansion.record((self._key, part), size)

    def forget_start(self) -> None:
        """Free the memory of `start`, which adds up over the files of a folder."""
        vars(self).pop("start", None)

    @cached_property
    def _expansion(self) -> Expansion:
        if self._container:
            return self._container._expansion
        return Expansion(self.name, self.stored_bytes)

    @cached_property
    def start(self) -> bytes:
        """Return the first `START_BYTES` of the content.

        A compressed file is read far enough to meet the ratio limit before anything slower does.
        """
        with self.open() as stream:
            start = stream.read(START_BYTES)
            if self.is_compressed and not self._was_read_ahead:
                for _ in range(SMALL_BYTES // _CHUNK_BYTES + 1):
                    stream.read(_CHUNK_BYTES)
                self._was_read_ahead = True
        return start

    @cached_property
    def is_compressed(self) -> bool:
        with reading_errors(self.name), self._opener() as stream:
            return compression_of(stream.read(8)) is not None

    @cached_property
    def path(self) -> Path:
        """Return a path to the decompressed bytes, for formats that need random access."""
        if self._path and not self.is_compressed:
            return self._path
        with self.open() as stream, ExitStack() as stack:
            path = _temporary_copy(stream, stack)
            weakref.finalize(self, stack.pop_all().close)
        return path

    @property
    def stored_bytes(self) -> int:
        """Return its size on disk, or 0 if it is not a file of its own."""
        with reading_errors(self.name):
            return self._path.stat().st_size if self._path else 0

    @property
    def extension(self) -> str:
        """Return the extension in lower case, with no dot, ignoring that of any compression."""
        return uncompressed_name(self.name).suffix[1:].lower()


def uncompressed_name(name: str) -> PurePath:
    """Return the path without the extension of any compression."""
    path = PurePath(name)
    return path.with_name(path.stem) if path.suffix.lower() in EXTENSIONS else path


@contextmanager
def reading_errors(name: str) -> Iterator[None]:
    """Turn the errors of reading a file into messages that name it and give a remedy."""
    name = without_surrogates(name)
    try:
        yield
    except IsADirectoryError as error:
        raise PhrasemillError(f"{name} is a folder. Name the files in it.") from error
    except (zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError) as error:
        message = f"{name} is damaged or cut short ({error}). Copy it again."
        raise PhrasemillError(message) from error
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError)
        remedy = ", and put a name with spaces in quotes" if is_missing else " and permissions"
        raise PhrasemillError(
            f"Cannot read {name}: {error.strerror or error}. Check its path{remedy}."
        ) from error


def _temporary_copy(stream: IO[bytes], stack: ExitStack) -> Path:
    """Copy a stream to a file that is removed when the stack is closed."""
    with (path := stack.enter_context(temporary_folder()) / "copy").open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path

"""A Moses system as the tar archive that is exported, and as the folder that a decoder reads."""

import os
import tarfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.files.output import is_standard_output, write_output
from phrasemill.formats.writers import moses_ini
from phrasemill.system.scratch_files import spill_folder

ARCHIVE_ENDING = bytes(2 * tarfile.BLOCKSIZE)


def archive_member(name: str, size: int, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Return a file's part of the archive. `tarfile` itself cannot yield one as a stream."""
    info = tarfile.TarInfo(name)
    info.size = size
    return chain([info.tobuf(tarfile.GNU_FORMAT)], chunks, [bytes(-size % tarfile.BLOCKSIZE)])


def check_folder(folder: Path | None, *, is_in_new_folder: bool = False) -> Path:
    """Return the folder, or fail now if a system could not be saved there later."""
    if folder is None or is_standard_output(folder):
        raise UsageError("A moses-system is a folder. Name it with -o DIR.")
    moses_ini.with_folder("", folder)
    if is_in_new_folder:
        return folder
    existing = folder if os.path.lexists(folder) else folder.resolve().parent
    if not existing.is_dir():
        raise _write_error(folder, f"there is no folder {existing}")
    if not os.access(existing, os.W_OK):
        raise _write_error(folder, f"{existing} is not yours to write")
    return folder


def save_system(folder: Path, chunks: Iterable[bytes]) -> None:
    """Unpack the archive into a folder. Any earlier files are replaced only once all are whole."""
    is_new = not folder.exists()
    try:
        folder.mkdir(exist_ok=True)
        with spill_folder(folder) as staging:
            for name in list(_unpack(_ChunkReader(chunks), staging, folder)):
                (staging / name).replace(folder / name)
    except BaseException as error:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise _write_error(folder, error.strerror) from error
        raise


class _ChunkReader:
    """Reads a stream of chunks by size."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._rest = iter(chunks), memoryview(b"")

    def parts(self, size: int) -> Iterator[bytes]:
        while size:
            if not self._rest:
                if (chunk := next(self._chunks, None)) is None:
                    raise PhrasemillError("The system did not come whole. Try again.")
                self._rest = memoryview(chunk)
            part, self._rest = self._rest[:size], self._rest[size:]
            size -= len(part)
            yield bytes(part)

    def read(self, size: int) -> bytes:
        return b"".join(self.parts(size))

    def finish(self) -> None:
        """Go to the end of the stream, so that its writer can end too."""
        for _ in self._chunks:
            pass


def _unpack(archive: _ChunkReader, staging: Path, folder: Path) -> Iterator[str]:
    """Write each file to `staging`, as it is to be in `folder`, and yield its name."""
    while any(header := archive.read(tarfile.BLOCKSIZE)):
        info = tarfile.TarInfo.frombuf(header, "ascii", "replace")
        if info.name not in moses_ini.FILE_NAMES:
            raise PhrasemillError(
                f"A system has no file {info.name!r}. Check the service's version."
            )
        if info.name == moses_ini.INI:
            ini = moses_ini.with_folder(archive.read(info.size).decode(), folder)
            write_output(staging / info.name, [os.fsencode(ini)])
        else:
            write_output(staging / info.name, archive.parts(info.size), is_gzipped=True)
        archive.read(-info.size % tarfile.BLOCKSIZE)
        yield info.name
    archive.finish()


def _write_error(folder: Path, cause: str | None) -> PhrasemillError:
    return PhrasemillError(f"Cannot write the folder {folder}: {cause}. Name another with -o.")

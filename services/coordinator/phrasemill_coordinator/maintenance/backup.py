"""Turns a workspace into a stream of bytes, and makes a new workspace from that stream.

The copy is built where it is wanted, with its store in its own folder, so a service cannot be
harmed by it. The stream is msgpack: the format, then a file's name and some of its bytes, over and
over, and last the size of every file. It is never stored, so only its two ends must agree.
"""

import shutil
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import msgpack

from phrasemill.errors import DiskFullError, PhrasemillError, StorageError, UsageError
from phrasemill.storage import manifest, metadata
from phrasemill.storage.connect import open_to_read
from phrasemill.storage.database import STORE, Database
from phrasemill.storage.schema import CATALOG_FILE, FORMAT, FORMAT_1_FILE, STORE_FOLDER
from phrasemill.storage.store.folder import FolderStore
from phrasemill.system.atomic_files import fsync
from phrasemill.system.scratch_files import DISK_FULL_ERRNOS, spill_folder
from phrasemill_coordinator.catalog.catalog_file import CatalogFile
from phrasemill_coordinator.catalog.inputs import corpora
from phrasemill_coordinator.maintenance.store_move import STORE_NAME

_CHUNK_BYTES = 4 << 20
_FORMAT_1_LOG = f"{FORMAT_1_FILE}.wal"
_MAIN_FILES = {1: FORMAT_1_FILE, FORMAT: CATALOG_FILE}

Files = Iterable[tuple[str, Iterable[bytes]]]


def dump(database: Database) -> Generator[bytes]:
    """Yield the messages of a backup. A file that is damaged ends it with an error."""
    with database.pin(), spill_folder(database.folder) as folder:
        database.copy_to(file := folder / CATALOG_FILE)
        with closing(Database(folder, file)) as copy, copy.transaction() as catalog:
            live = manifest.live_files(catalog)
        stored = ((ref.path, database.store.stream(ref)) for ref in live)
        yield from _messages(FORMAT, chain([(CATALOG_FILE, _chunks(file))], stored))


def dump_format_1(folder: Path) -> Generator[bytes]:
    """Yield the messages of a backup of format 1. The caller must have its database open."""
    names = [name for name in (FORMAT_1_FILE, _FORMAT_1_LOG) if (folder / name).exists()]
    yield from _messages(1, [(name, _chunks(folder / name)) for name in names])


def restore(chunks: Iterable[bytes], path: Path) -> int:
    """Make a workspace where there is none, whole or not at all, and return its number of pairs."""
    if not (copy := CatalogFile(path)).is_vacant():
        raise UsageError(f"{path} is in use, and a backup replaces nothing. Name a new folder.")
    items = _unpack(chunks)
    header = next(items, None)
    if (version := header.get("format") if isinstance(header, dict) else None) not in _MAIN_FILES:
        raise PhrasemillError(
            "The service is of another version than this phrasemill. "
            "Make the backup with the service's own version."
        )
    with copy.lock():
        if copy.exists():
            raise PhrasemillError(f"{copy.path} has just become a workspace. Name another.")
        try:
            _remove_copied(path)  # Left by a backup that was killed.
            with copy.preparing() as main_file:
                _receive(items, path, _MAIN_FILES[version], main_file)
                if version == FORMAT:
                    _detach(path, main_file)
            copy.install(version, _MAIN_FILES[version])
        except BaseException as error:
            with suppress(OSError):
                _remove_copied(path)
            if isinstance(error, OSError):
                kind = DiskFullError if error.errno in DISK_FULL_ERRNOS else StorageError
                raise kind(f"Cannot write {path}: {error.strerror}. Check its disk.") from error
            raise
    with open_to_read(copy) as database, database.transaction() as catalog:
        return corpora.total_pairs(catalog)


def _messages(version: int, files: Files) -> Iterator[bytes]:
    yield msgpack.packb({"format": version})
    sizes = Counter[str]()
    for name, chunks in files:
        for chunk in chunks:
            sizes[name] += len(chunk)
            yield msgpack.packb([name, chunk])
    yield msgpack.packb(sizes)


def _receive(items: Iterator[Any], folder: Path, main_name: str, main_file: Path) -> None:
    """Write the files of a stream, and raise unless all of them came whole."""
    store, sizes, expected = FolderStore(folder / STORE_FOLDER), {}, None
    beside = {main_name: main_file, _FORMAT_1_LOG: folder / _FORMAT_1_LOG}
    if main_name == CATALOG_FILE:
        store.write_marker("copy")
    for name, group in groupby(items, lambda item: item[0] if isinstance(item, list) else None):
        if name is None:
            expected = next(group)
        elif name in beside:
            with beside[name].open("wb") as stream:
                sizes[name] = sum(stream.write(chunk) for _, chunk in group)
            fsync(beside[name])
        else:
            sizes[name] = store.write(name, (chunk for _, chunk in group)).size
    if sizes != expected:
        raise PhrasemillError("The copy did not come whole, so none was kept. Try again.")


def _detach(folder: Path, file: Path) -> None:
    """Make a copied catalog name the store in its own folder, which has no garbage."""
    with closing(Database(folder, file)) as database, database.transaction() as catalog:
        for name in (STORE, STORE_NAME, metadata.STORE_MARKERS, metadata.MAY_HAVE_ORPHANS):
            catalog.set_metadata(name, None)
        catalog.execute("DELETE FROM files WHERE holders = 0")


def _remove_copied(folder: Path) -> None:
    shutil.rmtree(folder / STORE_FOLDER, ignore_errors=True)
    (folder / _FORMAT_1_LOG).unlink(missing_ok=True)


def _chunks(file: Path) -> Iterator[bytes]:
    with file.open("rb") as stream:
        yield from iter(lambda: stream.read(_CHUNK_BYTES), b"")


def _unpack(chunks: Iterable[bytes]) -> Iterator[Any]:
    """Yield the msgpack messages in a stream, wherever its chunks end."""
    unpacker = msgpack.Unpacker(max_buffer_size=0)  # No limit: the last one names every file.
    for chunk in chunks:
        unpacker.feed(chunk)
        yield from unpacker

"""Listings of the files in a folder or a zip archive."""

import copy
import io
import os
import re
import weakref
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.files.input_file import StoredFile, reading_errors

MAX_MEMBERS = 100_000
WORKBOOK_PART = "xl/workbook.xml"
DOCUMENT_REMEDY = "Give it together with its translation, to have their sentences aligned."

# Files that systems and editors leave behind, and files that only describe the data.
_SYSTEM_FILE = re.compile(r"\..*|~\$.*|.*~|__MACOSX|(?i:thumbs\.db|desktop\.ini)", re.DOTALL)
_DOCUMENTATION = re.compile(r"(?i:readme|licen[cs]e|copying|notice|changelog)(\.(?i:txt|md|rst))?")
_OPUS_METADATA = (".ids", ".scores")
_WORD_PART = "word/document.xml"
_OTHER_OFFICE_FILES = ("ppt/presentation.xml", "xl/workbook.bin", "mimetype")
_ENCRYPTED_FLAG = 1
_ENTRY_SIGNATURE, _MAX_LIST_BYTES = b"PK\x01\x02", 500 * MAX_MEMBERS


def is_zip(file: StoredFile) -> bool:
    return file.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(file: StoredFile) -> bool:
    return WORKBOOK_PART in open_zip(file).namelist()


def open_zip(file: StoredFile) -> zipfile.ZipFile:
    """Open a zip archive, after checking its compression ratio and its number of members.

    zipfile never gives more of a member than its entry says, so the entries can be trusted.
    """
    with reading_errors(file.name), ExitStack() as stack:
        stream = stack.enter_context(_ArchiveReader(file))
        try:
            archive = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise PhrasemillError(
                f"{file.name} is damaged or cut short: the list of contents at its end cannot be "
                "read. Copy it again."
            ) from error
        weakref.finalize(archive, stack.pop_all().close)
    file.record_size("members", sum(entry.file_size for entry in archive.infolist()))
    return archive


def zip_member(file: StoredFile, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> StoredFile:
    opener = partial(_open_member, file, archive, entry)
    return StoredFile(f"{file.name}/{entry.filename}", opener, container=file)


def too_many_members(name: str) -> PhrasemillError:
    return PhrasemillError(f"{name} holds over {MAX_MEMBERS:,} files. Unpack it first.")


def zip_members(file: StoredFile, *, with_documentation: bool = False) -> list[StoredFile]:
    """Return the files in an archive that may hold data, in the order of their names."""
    archive = open_zip(file)
    if _WORD_PART in archive.namelist():
        raise NothingToReadError(
            f"{file.name} is a Word document. {DOCUMENT_REMEDY} If it has a table of pairs, save "
            "that as xlsx or CSV."
        )
    if set(_OTHER_OFFICE_FILES) & set(archive.namelist()):
        raise NothingToReadError(
            f"{file.name} is an office document, but not an xlsx workbook. "
            "Save its table as xlsx or CSV."
        )
    is_wanted = partial(_is_wanted, with_documentation=with_documentation)
    members = (entry for entry in archive.infolist() if entry.filename and not entry.is_dir())
    return [
        zip_member(file, archive, entry)
        for entry in sorted(members, key=lambda entry: entry.filename)
        if all(map(is_wanted, PurePosixPath(entry.filename).parts))
    ]


def folder_files(folder: str, *, with_documentation: bool = False) -> Iterator[StoredFile]:
    """Yield the files in a folder and below it, by name. Links to folders are not followed."""

    def refuse(error: OSError) -> None:
        with reading_errors(error.filename):
            raise error

    is_wanted = partial(_is_wanted, with_documentation=with_documentation)
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(filter(is_wanted, folders))
        if "phrasemill.format" in names:  # A workspace.
            continue
        paths = (Path(parent, name) for name in sorted(names) if is_wanted(name))
        yield from (StoredFile.at(path) for path in paths if path.is_file())


def _is_wanted(name: str, *, with_documentation: bool) -> bool:
    if _DOCUMENTATION.fullmatch(name):
        return with_documentation
    return name == ".." or not (_SYSTEM_FILE.fullmatch(name) or name.endswith(_OPUS_METADATA))


def _open_member(file: StoredFile, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise PhrasemillError(f"{file.name} has a password. Unpack it first.")
    try:
        if member.compress_type == zipfile.ZIP_BZIP2:
            return archive.open(_as_stored(member))
        stream = archive.open(member)
    except (RuntimeError, ValueError) as error:
        raise PhrasemillError(
            f"Cannot unpack {member.filename} from {file.name} ({error}). Unpack it first."
        ) from error
    is_bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return stream if is_bounded else io.BufferedReader(_SmallReads(stream))


def _as_stored(member: zipfile.ZipInfo) -> zipfile.ZipInfo:
    """Return an entry for a member's compressed bytes, which are then read as a bzip2 file is.

    zipfile would unpack all that it reads at once, and 200 bytes of bzip2 can hold 250 MB.
    """
    entry: Any = copy.copy(member)
    entry.compress_type, entry.file_size, entry.CRC = zipfile.ZIP_STORED, entry.compress_size, None
    return cast(zipfile.ZipInfo, entry)


class _SmallReads(io.RawIOBase):
    """A member's stream, for a method with which zipfile unpacks all that it reads at once."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream: Any = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size: int = self._stream.readinto(memoryview(buffer)[: zipfile.ZipExtFile.MIN_READ_SIZE])
        return size


class _ArchiveReader(io.BufferedReader):
    """An archive's file, which checks the list of contents before zipfile builds its entries.

    zipfile reads that list in one call.
    """

    def __init__(self, file: StoredFile) -> None:
        super().__init__(io.FileIO(file.path))
        self._name = file.name

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size and min(size, _MAX_LIST_BYTES))
        if len(data) == _MAX_LIST_BYTES or data.count(_ENTRY_SIGNATURE) > MAX_MEMBERS:
            raise too_many_members(self._name)
        return data

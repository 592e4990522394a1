"""Listings of the files in a folder or a zip archive."""

import os
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.files.compression import check_ratio
from phrasemill.formats.files.input_file import StoredFile, reading_errors

MAX_MEMBERS = 100_000

# Files that systems and editors leave behind, and files that only describe the data.
_SYSTEM_FILE = re.compile(r"\..*|~\$.*|.*~|__MACOSX|(?i:thumbs\.db|desktop\.ini)", re.DOTALL)
_DOCUMENTATION = re.compile(r"(?i:readme|licen[cs]e|copying|notice|changelog)(\.(?i:txt|md|rst))?")
_OPUS_METADATA = (".ids", ".scores")
_OTHER_OFFICE_FILES = ("word/document.xml", "ppt/presentation.xml", "xl/workbook.bin", "mimetype")
_ENCRYPTED_FLAG = 1


def is_zip(file: StoredFile) -> bool:
    return file.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(file: StoredFile) -> bool:
    with open_zip(file) as archive:
        return "xl/workbook.xml" in archive.namelist()


def open_zip(file: StoredFile) -> zipfile.ZipFile:
    """Open a zip archive, after checking its compression ratio and its number of members.

    zipfile never gives more of a member than its entry says, so the entries can be trusted.
    """
    with reading_errors(file.name):
        try:
            archive = zipfile.ZipFile(file.path)
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise PhrasemillError(
                f"{file.name} is damaged or cut short: the list of contents at its end cannot be "
                "read. Copy it again."
            ) from error
    members = archive.infolist()
    check_ratio(file.name, file.path.stat().st_size, sum(entry.file_size for entry in members))
    if len(members) > MAX_MEMBERS:
        raise PhrasemillError(f"{file.name} holds over {MAX_MEMBERS:,} files. Unpack it first.")
    return archive


def zip_members(file: StoredFile) -> list[StoredFile]:
    """Return the files in an archive that may hold data, in the order of their names."""
    archive = open_zip(file)
    if set(_OTHER_OFFICE_FILES) & set(archive.namelist()):
        raise NothingToReadError(
            f"{file.name} is an office document, but not an xlsx workbook. "
            "Save its table as xlsx or CSV."
        )
    members = (entry for entry in archive.infolist() if entry.filename and not entry.is_dir())
    return [
        StoredFile(f"{file.name}/{entry.filename}", partial(_open_member, file, archive, entry))
        for entry in sorted(members, key=lambda entry: entry.filename)
        if all(map(_is_wanted, PurePosixPath(entry.filename).parts))
    ]


def folder_files(folder: str) -> Iterator[StoredFile]:
    """Yield the files in a folder and below it, by name. Links to folders are not followed."""

    def refuse(error: OSError) -> None:
        with reading_errors(error.filename):
            raise error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(filter(_is_wanted, folders))
        if "phrasemill.format" in names:  # A workspace.
            continue
        paths = (Path(parent, name) for name in sorted(names) if _is_wanted(name))
        yield from (StoredFile.at(path) for path in paths if path.is_file())


def _is_wanted(name: str) -> bool:
    is_ignored = _SYSTEM_FILE.fullmatch(name) or _DOCUMENTATION.fullmatch(name)
    return name == ".." or not (is_ignored or name.endswith(_OPUS_METADATA))


def _open_member(file: StoredFile, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise PhrasemillError(f"{file.name} has a password. Unpack it first.")
    try:
        return archive.open(member)
    except (NotImplementedError, ValueError) as error:
        raise PhrasemillError(
            f"Cannot unpack {member.filename} from {file.name} ({error}). Unpack it first."
        ) from error

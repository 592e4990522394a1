"""The files in a folder or a zip archive."""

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

MOST_MEMBERS = 100_000

# What systems and editors leave behind, and what tells of the data.
_LITTER = re.compile(r"\..*|~\$.*|.*~|__MACOSX|(?i:thumbs\.db|desktop\.ini)", re.DOTALL)
_ABOUT = re.compile(r"(?i:readme|licen[cs]e|copying|notice|changelog)(\.(?i:txt|md|rst))?")
_BESIDE_OPUS = (".ids", ".scores")
_OTHER_OFFICE_FILES = ("word/document.xml", "ppt/presentation.xml", "xl/workbook.bin", "mimetype")
_ENCRYPTED = 1


def is_zip(file: StoredFile) -> bool:
    return file.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(file: StoredFile) -> bool:
    with opened_zip(file) as archive:
        return "xl/workbook.xml" in archive.namelist()


def opened_zip(file: StoredFile) -> zipfile.ZipFile:
    """zipfile never gives more of a member than its entry says, so the entries can be trusted."""
    with reading_errors(file.name):
        try:
            archive = zipfile.ZipFile(file.path)
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise PhrasemillError(
                f"{file.name} is damaged or cut short: the list of contents at its end cannot be "
                "read. Copy it again."
            ) from error
    members = archive.infolist()
    check_ratio(file.name, file.path.stat().st_size, sum(one.file_size for one in members))
    if len(members) > MOST_MEMBERS:
        raise PhrasemillError(f"{file.name} holds over {MOST_MEMBERS:,} files. Unpack it first.")
    return archive


def in_zip(file: StoredFile) -> list[StoredFile]:
    archive = opened_zip(file)
    if set(_OTHER_OFFICE_FILES) & set(archive.namelist()):
        raise NothingToReadError(
            f"{file.name} is an office document, but not an xlsx workbook. "
            "Save its table as xlsx or CSV."
        )
    members = (one for one in archive.infolist() if one.filename and not one.is_dir())
    return [
        StoredFile(f"{file.name}/{one.filename}", partial(_member, file, archive, one))
        for one in sorted(members, key=lambda one: one.filename)
        if all(map(_is_wanted, PurePosixPath(one.filename).parts))
    ]


def in_folder(folder: str) -> Iterator[StoredFile]:
    """And in the folders below it, in the order of their names. Links to folders are not taken."""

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
    return name == ".." or not (
        _LITTER.fullmatch(name) or _ABOUT.fullmatch(name) or name.endswith(_BESIDE_OPUS)
    )


def _member(file: StoredFile, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & _ENCRYPTED:
        raise PhrasemillError(f"{file.name} has a password. Unpack it first.")
    try:
        return archive.open(member)
    except (NotImplementedError, ValueError) as error:
        raise PhrasemillError(
            f"Cannot unpack {member.filename} from {file.name} ({error}). Unpack it first."
        ) from error

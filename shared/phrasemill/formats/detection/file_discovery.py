"""From the names that a user gives to recognized files, with those in folders and archives."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import NothingToReadError
from phrasemill.formats.detection.file_format import Content, recognize
from phrasemill.formats.files import archives
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.pairs import ReadOptions
from phrasemill.system.surrogates import without_surrogates

# An archive may be in a folder, and hold archives, as a project package does.
DEEPEST_ARCHIVE = 2


class NamedFiles(NamedTuple):
    """One name that the user gave."""

    name: str
    contents: list[Content]
    passed_over: list[str] | None = None  # The reasons. Only a folder or an archive has the list.


def discover_files(files: Sequence[str | StoredFile], options: ReadOptions) -> list[NamedFiles]:
    return [_named(file, options) for file in files]


def buffer_if_stream(name: str) -> str | StoredFile:
    """In a form that can be gathered again, though it be a pipe."""
    return name if _is_folder(name) else StoredFile.named(name)


def _is_folder(name: str) -> bool:
    return name != "-" and Path(name).is_dir()


def _named(given: str | StoredFile, options: ReadOptions) -> NamedFiles:
    passed_over: list[str] = []
    if isinstance(given, str) and _is_folder(given):
        contents = list(_members(archives.in_folder(given), options, passed_over, 0))
        return NamedFiles(without_surrogates(given), contents, passed_over)
    file = StoredFile.named(given) if isinstance(given, str) else given
    if not _is_archive(file):
        return NamedFiles(file.name, [recognize(file, options)])
    return NamedFiles(
        file.name, list(_members(archives.in_zip(file), options, passed_over, 1)), passed_over
    )


def _members(
    files: Iterable[StoredFile], options: ReadOptions, passed_over: list[str], depth: int
) -> Iterator[Content]:
    for file in files:
        try:
            if not _is_archive(file):
                yield recognize(file, options)
            elif depth < DEEPEST_ARCHIVE:
                yield from _members(archives.in_zip(file), options, passed_over, depth + 1)
            else:
                passed_over.append(f"{file.name} is an archive inside others. Unpack it first.")
        except NothingToReadError as error:
            passed_over.append(str(error))


def _is_archive(file: StoredFile) -> bool:
    return archives.is_zip(file) and not archives.is_workbook(file)

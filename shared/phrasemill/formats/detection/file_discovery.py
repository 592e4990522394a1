"""Discovery of the files behind a user's names, looking inside folders and archives."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import NothingToReadError
from phrasemill.formats.detection.file_format import Content, recognize
from phrasemill.formats.files import archives
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.locale_paths import split_locale
from phrasemill.formats.pairs import ReadOptions
from phrasemill.languages import LanguagePair
from phrasemill.system.surrogates import without_surrogates

# An archive may be in a folder, and hold archives, as a project package does.
MAX_ARCHIVE_DEPTH = 2


class FileGroup(NamedTuple):
    """The recognized files behind one name that the user gave."""

    name: str
    contents: list[Content]
    skipped: list[str] | None = None  # Why files were skipped. None unless a folder or an archive.


def discover_files(files: Sequence[str | StoredFile], options: ReadOptions) -> list[FileGroup]:
    groups = [_discover(file, options) for file in files]
    contents = (content for group in groups for content in group.contents)
    _add_path_languages([c for c in contents if isinstance(c, Document)], options.pair)
    return groups


def _add_path_languages(documents: list[Document], pair: LanguagePair) -> None:
    """Tell documents the language that their paths name, where that can be no chance.

    It cannot be in gettext's own layout, or if most of the paths name one and not all the same.
    A lone `os.po` need not be Ossetic.
    """
    languages = [split_locale(document.name, pair).language for document in documents]
    named = list(filter(None, languages))
    is_by_language = len(set(named)) > 1 and 2 * len(named) > len(documents)
    for document, language in zip(documents, languages, strict=True):
        if is_by_language or "/LC_MESSAGES/" in document.name:
            document.path_language = language


def buffer_if_stream(name: str) -> str | StoredFile:
    """Return the named file in a form that can be discovered again, even if it is a pipe."""
    return name if _is_folder(name) else StoredFile.named(name)


def _is_folder(name: str) -> bool:
    return name != "-" and Path(name).is_dir()


def _discover(given: str | StoredFile, options: ReadOptions) -> FileGroup:
    skipped: list[str] = []
    if isinstance(given, str) and _is_folder(given):
        name, files = without_surrogates(given), archives.folder_files(given)
        members = [member for file in files for member in _unpack(file, skipped)]
    else:
        file = StoredFile.named(given) if isinstance(given, str) else given
        if not _is_archive(file):
            return FileGroup(file.name, [recognize(file, options)])
        name, members = file.name, _members(file, skipped, 1)
    return FileGroup(name, list(_recognize_all(members, options, skipped)), skipped)


def _unpack(file: StoredFile, skipped: list[str], depth: int = 0) -> list[StoredFile]:
    """Return a file, or its members if it is an archive. Add to `skipped` why any is left out."""
    try:
        is_opened = depth < MAX_ARCHIVE_DEPTH and _is_archive(file)
        return _members(file, skipped, depth + 1) if is_opened else [file]
    except NothingToReadError as error:
        skipped.append(str(error))
        return []
    finally:
        file.forget_start()


def _members(archive: StoredFile, skipped: list[str], depth: int) -> list[StoredFile]:
    members: list[StoredFile] = []
    for member in archives.zip_members(archive):
        members += _unpack(member, skipped, depth)
        if len(members) + len(skipped) > archives.MAX_MEMBERS:
            raise archives.too_many_members(archive.name)
    return members


def _recognize_all(
    files: Iterable[StoredFile], options: ReadOptions, skipped: list[str]
) -> Iterator[Content]:
    """Yield each file's content. Add to `skipped` why any has none."""
    for file in files:
        try:
            if _is_archive(file):
                skipped.append(f"{file.name} is an archive inside others. Unpack it first.")
            else:
                yield recognize(file, options)
        except NothingToReadError as error:
            skipped.append(str(error))
        file.forget_start()


def _is_archive(file: StoredFile) -> bool:
    return archives.is_zip(file) and not archives.is_workbook(file)

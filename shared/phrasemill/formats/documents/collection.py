"""The documents that a user names, each with its side, and which are named as translations."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.documents.document_types import BY_EXTENSION, DocumentType, document_type
from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill.formats.documents.reader import PICTURES, read_document
from phrasemill.formats.files import archives
from phrasemill.formats.files.input_file import StoredFile, uncompressed_name
from phrasemill.formats.languages.identification import language_fit, wrong_language
from phrasemill.formats.parallel_files import side_from_path
from phrasemill.languages import LanguagePair
from phrasemill.system.memory import budget, format_size
from phrasemill.system.surrogates import without_surrogates

Given = str | StoredFile  # A string is the name of a folder.

# What aligning takes. The second counts where sentences are very short.
_BYTES_PER_CHARACTER, _BYTES_PER_SENTENCE = 80, 6000
_MAX_SKIPPED_SHOWN = 20  # The rest are only counted.
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
# What a site has beside its pages.
_ASSETS = {
    *PICTURES,
    "css",
    "js",
    "map",
    "pdf",
    "ttf",
    "woff",
    "woff2",
    "toml",
    "yaml",
    "yml",
    "mp4",
}
_SEPARATORS = re.compile(r"[\W_]+")


class DocumentFile(NamedTuple):
    """A document, with the file that it was read from."""

    file: StoredFile
    document: TextDocument
    path: str  # Within its folder or archive.


class DocumentGroup(NamedTuple):
    """Documents in the two languages. Where there are several, their order says nothing."""

    sources: list[DocumentFile]
    targets: list[DocumentFile]

    @property
    def documents(self) -> tuple[list[TextDocument], list[TextDocument]]:
        return [one.document for one in self.sources], [one.document for one in self.targets]

    @property
    def is_one_pair(self) -> bool:
        return len(self.sources) == len(self.targets) == 1


def is_marked_up(given: Given) -> bool:
    """Return whether it is a document other than plain text, or a collection of such.

    That may also have a site's pictures and styles, but nothing that could hold pairs.
    """
    if isinstance(given, StoredFile) and not _is_archive(given):
        return document_type(given) is not DocumentType.TEXT
    members = _members(given, with_documentation=False)
    extensions = {file.extension for file in members} - _ASSETS
    return bool(extensions) and extensions <= set(BY_EXTENSION)


def is_collection(given: Given) -> bool:
    """Return whether it is a folder or an archive."""
    return isinstance(given, str) or _is_archive(given)


class DocumentReader:
    """Reads documents, as far as memory allows, and keeps notes of what it decides."""

    def __init__(
        self, pair: LanguagePair, encoding: str | None = None, *, is_split: bool = False
    ) -> None:
        self._pair, self._encoding, self._is_split = pair, encoding, is_split
        self._bytes, self._notes, self._skipped = 0, list[str](), list[str]()

    @property
    def notes(self) -> list[str]:
        shown = [f"Passed over: {reason}" for reason in self._skipped[:_MAX_SKIPPED_SHOWN]]
        more = len(self._skipped) - len(shown)
        return self._notes + shown + ([f"Passed over {more:,} more."] if more else [])

    def read_sides(self, sources: Sequence[Given], targets: Sequence[Given]) -> DocumentGroup:
        """Read the files, folders and archives of each side."""
        sides = []
        for side, given in enumerate((sources, targets)):
            found = self.read(given, [self._pair[side]])
            # A folder may have both languages, and be given for both sides.
            own = [one for one in found if side_from_path(one.path, self._pair)[0] != 1 - side]
            sides.append(own or found)
        return DocumentGroup(*sides)

    def read_mixed(self, given: Sequence[Given]) -> DocumentGroup:
        """Read documents whose sides are to be found, by their names or else by their text.

        Two files, or two folders, are a side each. Any other number may have both mixed.
        """
        origins = [self.read([one], self._pair) for one in given]
        if len(origins) == 2:
            first, second = (
                self._lean(given_name(one), own) for one, own in zip(given, origins, strict=True)
            )
            return DocumentGroup(*origins[:: -1 if second < first else 1])
        group = DocumentGroup([], [])
        for one in (one for origin in origins for one in origin):
            side = int(self._lean(one.file.name, [one]) > 0)
            if reason := wrong_language(one.document.sample(), self._pair[side]):
                self._skipped.append(f"{one.file.name} {reason}.")
            else:
                group[side].append(one)
        for files, language in zip(group, self._pair, strict=True):
            if not files:
                names = ", ".join(map(given_name, given[:3]))
                raise UsageError(
                    f"No document in {language} is among {names}. Give each with its translation."
                )
        return group

    def read(self, given: Sequence[Given], languages: Sequence[str]) -> list[DocumentFile]:
        """Read some files, and those in any folders and archives that can be read."""
        found = []
        for one in given:
            if isinstance(one, StoredFile) and not _is_archive(one):
                found.append(self._read(one, one.name, languages))
                continue
            members = _members(one, with_documentation=True)
            if not (own := self._read_members(members, given_name(one), languages)):
                problem = f"{given_name(one)} has no text, Markdown, HTML, DOCX or subtitles."
                raise NothingToReadError("\n".join([problem, *self._skipped[:_MAX_SKIPPED_SHOWN]]))
            found += own
        return found

    def _read_members(
        self, members: Iterable[StoredFile], origin: str, languages: Sequence[str]
    ) -> list[DocumentFile]:
        found = []
        for file in members:
            try:
                found.append(
                    self._read(file, str(PurePath(file.name).relative_to(origin)), languages)
                )
            except NothingToReadError as error:
                self._skipped.append(str(error))
        return found

    def _read(self, file: StoredFile, path: str, languages: Sequence[str]) -> DocumentFile:
        document, notes = read_document(file, self._encoding, languages, is_split=self._is_split)
        file.forget_start()
        self._notes += [f"{file.name}: {note}." for note in notes]
        self._bytes += _memory_needed(document)
        if self._bytes > budget():
            raise UsageError(
                f"With {file.name}, the documents have more text than {format_size(budget())} of "
                "memory can hold. Give fewer at a time."
            )
        return DocumentFile(file, document, path)

    def _lean(self, name: str, files: list[DocumentFile]) -> float:
        """Return a number that is negative for the source's language and positive for the other."""
        side, _ = side_from_path(name, self._pair)
        if side is not None:
            return 2 * side - 1
        source, target = (language_fit(files[0].document.sample(), code) for code in self._pair)
        return (target - source) / 2


def pair_by_name(group: DocumentGroup, pair: LanguagePair) -> list[DocumentGroup]:
    """Return the documents whose paths differ only in their language, or also in their type."""
    if group.is_one_pair:
        return [group]
    found: list[DocumentGroup] = []
    for keeps_type in (True, False):
        by_key: dict[str, DocumentGroup] = defaultdict(lambda: DocumentGroup([], []))
        for side, files in enumerate(without(group, found)):
            for one in files:
                by_key[_name_key(one, pair, keeps_type=keeps_type)][side].append(one)
        found += [same for same in by_key.values() if same.is_one_pair]
    return found


def without(group: DocumentGroup, taken: Sequence[DocumentGroup]) -> DocumentGroup:
    """Return the documents of a group that are in none of some others."""
    files = {one.file for other in taken for side in other for one in side}
    return DocumentGroup(*([one for one in side if one.file not in files] for side in group))


def _members(given: Given, *, with_documentation: bool) -> Iterable[StoredFile]:
    if isinstance(given, str):
        return archives.folder_files(given, with_documentation=with_documentation)
    return archives.zip_members(given, with_documentation=with_documentation)


def _memory_needed(document: TextDocument) -> int:
    ends = sum(max(sum(map(p.text.count, ".!?。！？")), 1) for p in document.paragraphs)
    return max(document.character_count * _BYTES_PER_CHARACTER, ends * _BYTES_PER_SENTENCE)


def _name_key(one: DocumentFile, pair: LanguagePair, *, keeps_type: bool) -> str:
    _, path = side_from_path(one.path, pair)
    path = path if keeps_type else path.removesuffix(uncompressed_name(one.path).suffix)
    return _SEPARATORS.sub(" ", path.casefold()).strip()


def _is_archive(file: StoredFile) -> bool:
    """Return whether a file is a zip archive, and not an office document."""
    is_zip = archives.is_zip(file) and document_type(file) is DocumentType.TEXT
    return is_zip and _OFFICE_PARTS.isdisjoint(archives.open_zip(file).namelist())


def given_name(given: Given) -> str:
    return given.name if isinstance(given, StoredFile) else without_surrogates(given)

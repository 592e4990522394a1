"""The files of pairs that a command or a request names, and how they are to be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from phrasemill.api.documents.document_input import DocumentsInput
from phrasemill.api.documents.pairing import AlignGroups
from phrasemill.api.ingest.input_specs import InputSpec, Mode, check_corpus_name
from phrasemill.api.replies import Sides, Unusable, Uploaded
from phrasemill.api.reporter import Notify
from phrasemill.errors import UsageError
from phrasemill.formats.detection.declared_languages import declared_pair
from phrasemill.formats.detection.file_discovery import buffer_if_stream, discover_files
from phrasemill.formats.documents.collection import (
    DocumentReader,
    given_name,
    is_collection,
    is_marked_up,
)
from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.inputs import OpenedInput, corpus_name, open_discovered
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.validation import PREVIEW_ITEMS, ValidatedInput, Validator
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.settings import Settings, resolve_settings

# An input that is ready to be stored: where it goes, and its validated content.
ReadyInput = tuple[InputSpec, ValidatedInput]


@dataclass(frozen=True)
class InputFiles:
    """Files of pairs and of trees, with the flags that say how to read and store them."""

    names: Sequence[str] = ()
    trees: tuple[str | None, str | None] = (None, None)
    uploaded: Sequence[StoredFile] = ()
    aligned: bool = False
    encoding: str | None = None
    columns: Columns | None = None
    format: InputFormat | None = None
    unconfirmed: bool = False
    documents: bool = False  # Even plain text is a document, whose sentences are to be aligned.
    corpus: str | None = None
    mode: Mode = Mode.NEW

    @property
    def all_names(self) -> list[str]:
        """Return the names of the files of pairs and of trees."""
        return [*self.names, *filter(None, self.trees)]

    def add_implied(self, given: dict[str, Any]) -> dict[str, Any]:
        """Return the given settings, with `tokenized` set if the text comes with links."""
        return given | {"tokenized": True} if self.aligned else given

    def settings_for(
        self, stored: Settings | None, given: dict[str, Any], notify: Notify
    ) -> Settings:
        """Resolve the settings to read them under, adding what the files themselves imply.

        For a new workspace, trees alone are tokenized text, and files may declare the languages.
        """
        given = self.add_implied(given)
        if not stored and not self.names:
            given = {"tokenized": True} | given
        if not stored and self.names and "pair" not in given:
            if not self._files:
                raise UsageError("Name the documents' languages, as in --pair zh-en.")
            options = self.options(Settings(UNKNOWN_PAIR, given.get("tokenized", False)))
            given = given | {"pair": declared_pair(discover_files(self._files, options), options)}
            notify(f"The languages are taken from the input: --pair {given['pair']}.")
        return resolve_settings(stored, given)

    def options(self, settings: Settings) -> ReadOptions:
        """Return the readers' options, from the workspace's settings and these flags."""
        return ReadOptions.from_settings(settings)._replace(
            aligned=self.aligned,
            encoding=self.encoding,
            columns=self.columns,
            format=self.format,
            unconfirmed=self.unconfirmed,
        )

    def corpus_of(self, file: str) -> str:
        """Return the name of the corpus that a file goes into."""
        return check_corpus_name(corpus_name(file) if self.corpus is None else self.corpus)

    def validate(
        self, settings: Settings, notify: Notify, *, defers: bool = False
    ) -> list[ReadyInput]:
        """Read every file to its end, so that whatever is wrong shows before anything is stored.

        With `defers`, large files that reducers can read are left unread, and have no digest yet.
        Documents have no pairs until `with_documents_aligned`.
        """
        inputs = []
        validator = Validator(defers=defers)
        for source, origin in self.open(settings, notify):
            is_stdin = origin == "-" and not self.uploaded
            mode = Mode.APPEND if is_stdin and self.mode is Mode.NEW else self.mode
            content = validator.validate(source)
            spec = InputSpec(self.corpus_of(origin), source.name, content.digest, mode)
            inputs.append((spec, content))
        if documents := self.open_documents(settings, notify):
            content = ValidatedInput(documents, documents.digest)
            spec = InputSpec(
                self.corpus_of(documents.name), documents.name, content.digest, self.mode
            )
            inputs.append((spec, content))
        return inputs

    def open_documents(self, settings: Settings, notify: Notify) -> DocumentsInput | None:
        """Read any files that are documents in one language, as one input."""
        if not (given := self._documents):
            return None
        if self.aligned or self.columns or any(self.trees):
            raise UsageError(
                "Documents have no links, columns or trees. Leave out the flag for those."
            )
        if settings.tokenized:
            raise UsageError(
                "Documents are raw text, and --tokenized is for text with spaces between all its "
                "tokens. Make pairs with `phrasemill align-documents`, and tokenize those."
            )
        reader = DocumentReader(settings.pair, self.encoding)
        group = reader.read_mixed(given)
        for note in reader.notes:
            notify(note)
        return DocumentsInput(given_name(given[0]), group, self.options(settings))

    def open(self, settings: Settings, notify: Notify) -> list[OpenedInput]:
        """Detect each file's format and open it, with a note of what was decided."""
        options = self.options(settings)
        opened = open_discovered(discover_files(self._files, options), options, self.trees)
        for source, _ in opened:
            for note in source.notes:
                notify(f"{source.name}: {note}.")
        return opened

    @cached_property
    def _given(self) -> list[str | StoredFile]:
        """Return the files with any pipes buffered, since finding the languages reads them too."""
        return [*map(buffer_if_stream, self.names), *self.uploaded]

    @cached_property
    def _documents(self) -> list[str | StoredFile]:
        """Return the documents. One file alone is none, since it may be pairs under such a name."""
        if self.documents:
            return self._given
        found = [] if self.format else [given for given in self._given if is_marked_up(given)]
        return found if len(found) > 1 or any(map(is_collection, found)) else []

    @property
    def _files(self) -> list[str | StoredFile]:
        """Return the files of pairs."""
        return [given for given in self._given if given not in self._documents]


def has_documents(inputs: Sequence[ReadyInput]) -> bool:
    return any(isinstance(content.source, DocumentsInput) for _, content in inputs)


def with_documents_aligned(
    inputs: Sequence[ReadyInput], align_groups: AlignGroups, notify: Notify
) -> list[ReadyInput]:
    """Return the inputs, with the pairs of any documents found and validated."""
    ready = []
    for spec, content in inputs:
        if isinstance(content.source, DocumentsInput):
            content.source.align(align_groups, notify)
            ready.append(
                (spec, replace(Validator().validate(content.source), digest=content.digest))
            )
        else:
            ready.append((spec, content))
    return ready


def preview(inputs: Sequence[ReadyInput]) -> Uploaded:
    """Return the counts and the first pairs and rejects that storing these inputs would add."""
    contents = [content for _, content in inputs]
    pairs = [pair for content in contents for pair in content.first_pairs][:PREVIEW_ITEMS]
    rejects = [reject for content in contents for reject in content.first_rejects][:PREVIEW_ITEMS]
    return Uploaded(
        accepted=sum(content.pairs for content in contents),
        rejected=sum(content.rejects for content in contents),
        notes=[],
        first_pairs=[Sides(source=pair.source, target=pair.target) for pair in pairs],
        first_rejects=[Unusable.of(reject) for reject in rejects],
    )

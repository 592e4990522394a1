"""The registry of export formats, and the rules by which a file's name chooses one.

A member of `ExportFormat` is declared by its name, its writer, its help and its types of file. A
writer is `module:function` within `phrasemill_reducer.exports`. It takes an `Export`, and returns
either bytes or `Rows`. Rows are saved as tab-separated text, or in one of those types. A format
with no writer is for a decoder, and takes several kinds of job, or else it is not in a snapshot,
and `phrasemill_coordinator.exports.records` writes it.
(The class itself has no docstring, since that would appear in the OpenAPI document.)
"""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path, PurePath
from typing import NamedTuple, Self

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType

_ANY_TYPE = tuple(FileType)
# TMX can hold only rows that are translations.
_NOT_TMX = tuple(file_type for file_type in FileType if file_type is not FileType.TMX)

_ENTRY_ROWS = "phrase_table:entry_rows"
_WORD_TABLE = "lexical_tables:lines"

_ENTRIES = "the entries, for people"
_TERMS = "the corpus's terms"
_RIVALS = "those with rival translations"
_REORDERINGS = "how matched nodes reorder their children"
_PER_PAIR = "each sentence pair's word links, or phrase pairs"


class ExportFormat(StrEnum):
    writer: str
    help: str
    file_types: tuple[FileType, ...]

    def __new__(
        cls, name: str, writer: str = "", help: str = "", file_types: tuple[FileType, ...] = ()
    ) -> Self:
        member = str.__new__(cls, name)
        member._value_ = name
        member.writer, member.help, member.file_types = writer, help, file_types
        return member

    MOSES = "moses", "", "a decoder's phrase table"
    REORDERING = "reordering", "", "its reordering table"
    ARPA = "arpa", "", "its language model"
    MOSES_SYSTEM = "moses-system", "", "a folder of all three, for `moses2 -f DIR/moses.ini`"
    TSV = "tsv", _ENTRY_ROWS, _ENTRIES, _ANY_TYPE
    CSV = "csv", _ENTRY_ROWS, _ENTRIES, (FileType.CSV,)
    XLSX = "xlsx", _ENTRY_ROWS, _ENTRIES, (FileType.XLSX,)
    JSONL = "jsonl", _ENTRY_ROWS, _ENTRIES, (FileType.JSONL,)
    PARQUET = "parquet", _ENTRY_ROWS, _ENTRIES, (FileType.PARQUET,)
    TMX = "tmx", _ENTRY_ROWS, _ENTRIES, (FileType.TMX,)
    GLOSSARY = "glossary", "glossary_formats:term_rows", _TERMS, _ANY_TYPE
    DEEPL = "deepl", "glossary_formats:deepl_lines", _TERMS, (FileType.CSV,)
    TBX = "tbx", "glossary_formats:termbase", _TERMS
    TBX_2008 = "tbx-2008", "glossary_formats:termbase", _TERMS
    INCONSISTENT = "inconsistent", "glossary_formats:inconsistent_rows", _RIVALS, _ANY_TYPE
    LINKS = "links", "links_and_spans:links_lines", _PER_PAIR
    SPANS = "spans", "links_and_spans:spans_lines", _PER_PAIR
    PAIR_SCORES = "pair-scores", "pair_scores:score_rows", "each sentence pair's score", _ANY_TYPE
    CORPUS = "corpus", "pair_scores:passing_pairs", "the pairs that pass", _ANY_TYPE
    TEMPLATES = "templates", "reordering_templates:template_rows", _REORDERINGS, _NOT_TMX
    REJECTS = "rejects", "", "the lines that were left out, and why"
    LEX_F2E = "lex.f2e", _WORD_TABLE, "Moses's word tables"
    LEX_E2F = "lex.e2f", _WORD_TABLE, "Moses's word tables"
    SHORTLIST = "shortlist", _WORD_TABLE, "Marian's"
    MODEL = "model", "", "for `align`"
    VERDICTS = "verdicts", "verdicts:verdict_rows", "all in force", _NOT_TMX

    def file_type(self, selection: Selection) -> FileType | None:
        """Return the type of file to save it as, or None for its own text."""
        return FileType(self) if self.value in _ANY_TYPE else selection.file_type

    @property
    def has_moses_table(self) -> bool:
        return self in (ExportFormat.MOSES, ExportFormat.REORDERING, ExportFormat.MOSES_SYSTEM)

    @property
    def has_language_model(self) -> bool:
        return self in (ExportFormat.ARPA, ExportFormat.MOSES_SYSTEM)

    def is_written_in_parts(self, selection: Selection) -> bool:
        """Return whether it is the entries as lines, which several reducers can write."""
        is_lines = self.file_type(selection) in (None, FileType.CSV, FileType.JSONL)
        return is_lines and self.writer.startswith("phrase_table:")

    def media_type(self, selection: Selection) -> str:
        """Return its Content-Type. XML is plain text, since a browser would run its scripts."""
        return _MEDIA_TYPES.get(self.file_type(selection) or self, "text/plain")

    def check(self, selection: Selection) -> None:
        """Refuse a selection that does not apply to this format."""
        self._check_decoder_options(selection)
        if selection.lists_terms and self not in _TERM_FORMATS:
            formats = ", ".join(_TERM_FORMATS)
            raise UsageError(f"--terms and --exclude need one of the formats {formats}.")
        if selection.names and self not in _TERM_FORMATS:
            raise UsageError(f"--names needs one of the formats {', '.join(_TERM_FORMATS)}.")
        if selection.names and (selection.is_syntactic or selection.all):
            raise UsageError("--names come from the links. Leave out --all, --label and --head.")
        if selection.origins and self not in (ExportFormat.LINKS, ExportFormat.SPANS):
            raise UsageError("--origins adds columns to links or spans. Add --format links.")
        if (wanted := selection.file_type) and wanted not in self.file_types:
            # Not `tsv`, which stays tab-separated whatever the extension.
            fitting = [f for f in ExportFormat if wanted in f.file_types and f != "tsv"]
            raise UsageError(
                f"The format {self} cannot be saved as {wanted}. Give the file another extension, "
                f"or choose one of {', '.join(fitting)}."
            )

    def _check_decoder_options(self, selection: Selection) -> None:
        options, is_system = selection.decoder, self is ExportFormat.MOSES_SYSTEM
        if options.shapes_table and not self.has_moses_table:
            raise UsageError(
                "--table, --keep and --for need one of the formats moses, reordering, moses-system."
            )
        if options.order and not self.has_language_model:
            raise UsageError("--order is that of a language model. Add --format arpa.")
        if is_system and options.table is TableKind.ENTRIES:
            raise UsageError("A moses-system has the decoder's table. Leave out --table entries.")
        if options.keep and selection.all:
            raise UsageError("--all turns off the pruning that --keep sets. Give one of them.")
        is_for_decoder = is_system or options.keep or options.table is TableKind.DECODER
        if is_for_decoder and selection.uses_filter_flags:
            raise UsageError(
                "--min-score, --label and --head choose among --table entries, and this is the "
                "decoder's table. Leave them out, and make it smaller with --keep or --top."
            )


_TERM_FORMATS = [kind for kind in ExportFormat if kind.writer.startswith("glossary_formats:")]
_MEDIA_TYPES: dict[str, str] = {
    ExportFormat.MODEL: "application/octet-stream",
    ExportFormat.MOSES_SYSTEM: "application/x-tar",
    FileType.CSV: "text/csv",
    FileType.JSONL: "application/jsonl",
    FileType.PARQUET: "application/vnd.apache.parquet",
    FileType.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A file with one of these names would be opened by a program that cannot read a Moses table.
_FOREIGN_EXTENSIONS = {"json", "ods", "po", "xlf", "xliff", "xls", "xml", "zip", "bz2", "xz"}
_BY_EXTENSION = {f.split(".")[-1]: f for f in ExportFormat} | {"s2t": ExportFormat.SHORTLIST}


class OutputSpec(NamedTuple):
    """What a run writes at its end. With no path, it only counts the selected entries."""

    path: Path | None = None
    format: ExportFormat = ExportFormat.MOSES
    selection: Selection = Selection()


def parallel_format(kind: ExportFormat | None, selection: Selection) -> ExportFormat:
    """Return the format that two parallel files have, or raise if another was asked for."""
    if kind not in (None, ExportFormat.CORPUS) or selection.file_type:
        raise UsageError("--parallel writes the corpus as text. Give only --format corpus with it.")
    ExportFormat.CORPUS.check(selection)
    return ExportFormat.CORPUS


def resolve_format(
    path: PurePath | None, kind: ExportFormat | None, selection: Selection
) -> tuple[ExportFormat, Selection]:
    """Return the format, and the selection with its type of file, as a file's extension implies.

    Without a format, the type of file or the extension names it, and by default it is Moses's. With
    one, the extension gives the type of file. Raise if the two do not fit.
    """
    if kind is ExportFormat.MOSES_SYSTEM:  # Its path is a folder's, which has no extension.
        path = None
    if selection.names and kind is None:
        kind = ExportFormat.GLOSSARY
    extension = PurePath(path.name.lower().removesuffix(".gz")).suffix[1:] if path else ""
    if extension in _FOREIGN_EXTENSIONS and not (kind and extension in ("json", "xml")):
        raise UsageError(
            f"There is no {extension} export. End the name in .tsv, .{', .'.join(FileType)} or "
            ".tbx, or leave the extension out for a Moses table. Add .gz to compress."
        )
    if kind is ExportFormat.GLOSSARY and extension == ExportFormat.TBX and not selection.file_type:
        kind = ExportFormat.TBX
    elif kind is None:
        kind = _BY_EXTENSION.get(selection.file_type or extension, ExportFormat.MOSES)
    elif extension in _ANY_TYPE and kind not in (ExportFormat.TSV, *FileType):
        selection = replace(selection, file_type=selection.file_type or FileType(extension))
    kind.check(selection)
    return kind, selection

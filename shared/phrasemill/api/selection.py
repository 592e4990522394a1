"""What a caller asks of the table: which entries, in which format."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import PurePath

from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType


@dataclass(frozen=True)
class Selection:
    all: bool = False  # Turns the filter off.
    min_score: float | None = None  # In place of the filter's own threshold.
    min_count: int | None = None  # 1, but for the glossary.
    top: int | None = None  # For each phrase, only its best translations.
    corpora: tuple[str, ...] = ()  # As if the workspace had no others.
    labels: tuple[str, ...] = ()  # Only entries that have one of these, on either side.
    heads: tuple[str, ...] = ()  # The same for head words.
    terms: tuple[str, ...] | None = None  # A glossary of these, in place of the corpus's own.
    exclude: tuple[str, ...] = ()  # A glossary without these.
    file_type: FileType | None = None  # In place of tab-separated text.

    def __post_init__(self) -> None:
        if self.all and self.min_score is not None:
            raise UsageError("--all turns off the filter that --min-score sets. Give one of them.")
        if self.min_score is not None and not 0 <= self.min_score <= 1:
            raise UsageError("--min-score is a probability. Give a number from 0 to 1.")

    @property
    def is_syntactic(self) -> bool:
        return bool(self.labels or self.heads)

    @property
    def lists_terms(self) -> bool:
        return self.terms is not None or bool(self.exclude)


class ExportFormat(StrEnum):
    MOSES = "moses"
    TSV = "tsv"
    CSV = "csv"
    XLSX = "xlsx"
    JSONL = "jsonl"
    PARQUET = "parquet"
    TMX = "tmx"
    LINKS = "links"
    SPANS = "spans"
    TEMPLATES = "templates"
    REJECTS = "rejects"
    LEX_F2E = "lex.f2e"
    LEX_E2F = "lex.e2f"
    SHORTLIST = "shortlist"
    MODEL = "model"
    GLOSSARY = "glossary"
    DEEPL = "deepl"
    TBX = "tbx"
    TBX_2008 = "tbx-2008"
    INCONSISTENT = "inconsistent"
    PAIR_SCORES = "pair-scores"
    CORPUS = "corpus"
    VERDICTS = "verdicts"


OF_TERMS = (
    ExportFormat.GLOSSARY,
    ExportFormat.DEEPL,
    ExportFormat.TBX,
    ExportFormat.TBX_2008,
    ExportFormat.INCONSISTENT,
)


# Those that can be saved in any type of file, and of them, those whose rows are translations.
_OF_PAIRS = (
    ExportFormat.GLOSSARY,
    ExportFormat.INCONSISTENT,
    ExportFormat.PAIR_SCORES,
    ExportFormat.CORPUS,
)
_OF_ROWS = (*_OF_PAIRS, ExportFormat.VERDICTS, ExportFormat.TEMPLATES)

# A file with one of these names would be opened by a program that cannot read a Moses table.
_FOREIGN_EXTENSIONS = {"json", "ods", "po", "xlf", "xliff", "xls", "xml", "zip", "bz2", "xz"}
_BY_EXTENSION = {kind.split(".")[-1]: kind for kind in ExportFormat} | {
    "s2t": ExportFormat.SHORTLIST
}


def saved_as(
    path: PurePath | None,
    kind: ExportFormat | None,
    file_type: FileType | None,
    selection: Selection,
) -> tuple[ExportFormat, Selection]:
    """Lets a file's extension say what was left open. With no extension, it is Moses's format."""
    extension = PurePath(path.name.lower().removesuffix(".gz")).suffix[1:] if path else ""
    if extension in _FOREIGN_EXTENSIONS and not (kind and extension in ("json", "xml")):
        raise UsageError(
            f"There is no {extension} export. End the name in .tsv, .{', .'.join(FileType)} or "
            ".tbx, or leave the extension out for a Moses table. Add .gz to compress."
        )
    if kind is ExportFormat.GLOSSARY and extension == ExportFormat.TBX and not file_type:
        kind = ExportFormat.TBX
    elif kind is None:
        kind = _BY_EXTENSION.get(file_type or extension, ExportFormat.MOSES)
    elif extension in list(FileType) and kind not in (ExportFormat.TSV, *FileType):
        file_type = file_type or FileType(extension)
    check_fit(kind, selection := replace(selection, file_type=file_type))
    return kind, selection


def file_type_of(kind: ExportFormat, selection: Selection) -> FileType | None:
    return FileType(kind) if kind.value in list(FileType) else selection.file_type


def check_fit(kind: ExportFormat, selection: Selection) -> None:
    if selection.lists_terms and kind not in OF_TERMS:
        raise UsageError(f"--terms and --exclude need one of the formats {', '.join(OF_TERMS)}.")
    if (wanted := selection.file_type) and kind not in (wanted, ExportFormat.TSV):
        fitting = _OF_PAIRS if wanted is FileType.TMX else _OF_ROWS
        if kind not in (*fitting, *[ExportFormat.DEEPL] * (wanted is FileType.CSV)):
            raise UsageError(
                f"The format {kind} cannot be saved as {wanted}. Give the file another extension, "
                f"or choose one of {', '.join([wanted, *fitting])}."
            )

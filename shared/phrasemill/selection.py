"""What a caller asks of the table: which entries, in which format."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath

from phrasemill.errors import UsageError

LONGEST_QUERY = 4000  # Characters.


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


# A file with one of these names would be opened by a program that cannot read a Moses table.
_FOREIGN_EXTENSIONS = {"csv", "json", "jsonl", "parquet", "tmx", "xls", "xlsx"}
_BY_EXTENSION = {kind.split(".")[-1]: kind for kind in ExportFormat} | {
    "s2t": ExportFormat.SHORTLIST
}


def format_of(path: PurePath | None) -> ExportFormat:
    """The format that a file's extension names, or else Moses's."""
    extension = PurePath(path.name.lower().removesuffix(".gz")).suffix[1:] if path else ""
    if extension in _FOREIGN_EXTENSIONS:
        raise UsageError(
            f"There is no {extension} export. End the name in .tsv for a spreadsheet, "
            "or leave the extension out for a Moses table."
        )
    return _BY_EXTENSION.get(extension, ExportFormat.MOSES)


def check_fit(kind: ExportFormat, selection: Selection) -> None:
    if selection.lists_terms and kind not in OF_TERMS:
        raise UsageError(f"--terms and --exclude need one of the formats {', '.join(OF_TERMS)}.")

"""How a user describes a file, apart from the readers and writers, which are slow to import."""

import re
from enum import StrEnum

from phrasemill.errors import UsageError
from phrasemill.system.surrogates import without_surrogates

# The source's and the target's: a place counted from 0, a title, or a language.
Columns = tuple[int | str, int | str]


class InputFormat(StrEnum):
    TSV = "tsv"  # Or `source ||| target`.
    CSV = "csv"
    TEXT = "text"  # One side, a sentence on each line.
    XLSX = "xlsx"
    JSONL = "jsonl"
    PARQUET = "parquet"
    TMX = "tmx"
    XLIFF = "xliff"
    PO = "po"
    TBX = "tbx"


class FileType(StrEnum):
    """What an export that has rows and columns can be saved as, besides tab-separated text."""

    CSV = "csv"
    XLSX = "xlsx"
    JSONL = "jsonl"
    PARQUET = "parquet"
    TMX = "tmx"


def parse_columns(text: str | None) -> Columns | None:
    if text is None:
        return None
    names = [name.strip() for name in without_surrogates(text).split(",")]
    if len(names) != 2 or names[0] == names[1] or not all(name.strip("0-") for name in names):
        raise UsageError(
            "--columns takes two different numbers from 1, titles or languages, as in "
            "--columns 2,3 or --columns Chinese,English."
        )
    source, target = (int(n) - 1 if re.fullmatch("[0-9]{1,4}", n) else n for n in names)
    return source, target

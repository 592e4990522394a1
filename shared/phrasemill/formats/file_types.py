"""The file formats and columns that a user can name.

They are kept apart from the readers and writers, which are slow to import.
"""

import re
from enum import StrEnum

from phrasemill.errors import UsageError
from phrasemill.system.surrogates import without_surrogates

# The source and target columns. Each is an index counted from 0, a title, or a language.
Columns = tuple[int | str, int | str]


class InputFormat(StrEnum):
    """The formats that --input-format can name."""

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
    MO = "mo"
    QT = "qt"
    XCSTRINGS = "xcstrings"
    # These have a file for each language.
    ANDROID = "android"
    STRINGS = "strings"
    PROPERTIES = "properties"
    JSON = "json"  # ARB too.
    RESX = "resx"


class FileType(StrEnum):
    """The types that a tabular export can be saved as, besides tab-separated text."""

    CSV = "csv"
    XLSX = "xlsx"
    JSONL = "jsonl"
    PARQUET = "parquet"
    TMX = "tmx"


def parse_columns(text: str | None) -> Columns | None:
    """Parse the value of --columns, turning numbers counted from 1 into indexes."""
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

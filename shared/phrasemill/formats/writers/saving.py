"""Saves rows in the type of file that was chosen."""

from collections.abc import Iterator

from phrasemill.formats.file_types import FileType
from phrasemill.formats.writers.delimited import csv_chunks, tsv_chunks
from phrasemill.formats.writers.json_lines import json_chunks
from phrasemill.formats.writers.rows import Rows
from phrasemill.formats.writers.tmx import tmx_chunks
from phrasemill.languages import LanguagePair


def row_chunks(rows: Rows, file_type: FileType | None, languages: LanguagePair) -> Iterator[bytes]:
    """Return the bytes of the rows, in a type of file or else tab-separated."""
    match file_type:
        case None:
            return tsv_chunks(rows)
        case FileType.CSV:
            return csv_chunks(rows)
        case FileType.JSONL:
            return json_chunks(rows)
        case FileType.TMX:
            return tmx_chunks(rows, languages)
        case _:  # Their libraries are slow to import.
            from phrasemill.formats.writers.xlsx_and_parquet import parquet_chunks, xlsx_chunks

            return xlsx_chunks(rows) if file_type is FileType.XLSX else parquet_chunks(rows)

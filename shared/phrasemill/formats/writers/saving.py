"""From a type of file to its writer."""

from collections.abc import Iterator

from phrasemill.formats.file_types import FileType
from phrasemill.formats.writers.binary import parquet_chunks, xlsx_chunks
from phrasemill.formats.writers.rows import Sheet
from phrasemill.formats.writers.text import csv_chunks, json_chunks
from phrasemill.formats.writers.tmx import tmx_chunks
from phrasemill.languages import LanguagePair


def saved(
    sheet: Sheet, kind: FileType, pair: LanguagePair, unit: str = "phrase"
) -> Iterator[bytes]:
    if kind is FileType.TMX:
        return tmx_chunks(sheet, pair, unit)
    return {
        FileType.CSV: csv_chunks,
        FileType.XLSX: xlsx_chunks,
        FileType.JSONL: json_chunks,
        FileType.PARQUET: parquet_chunks,
    }[kind](sheet)

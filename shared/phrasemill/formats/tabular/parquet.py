"""A reader for Parquet, which flattens nested columns as for JSON Lines."""

import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any, NoReturn

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import SAMPLE_ROWS
from phrasemill.formats.tabular.json_lines import cell_text, flatten, keys_of
from phrasemill.formats.tabular.rows import Row, filled_width

_BATCH_ROWS, _BATCH_BYTES = 256, 8 << 20
_VALUE_BYTES = 8  # What any value takes in memory, even a null.
_MAX_ROW_VALUES, _MAX_ROW_BYTES = 1_000_000, 32 << 20
_OPTIONS = {"buffer_size": 1 << 20, "pre_buffer": False, "page_checksum_verification": True}


class Parquet:
    """A table in a Parquet file, read in small batches of rows."""

    separator = None
    is_spreadsheet = False

    def __init__(self, file: StoredFile) -> None:
        self.name, self._file = file.name, file
        self.notes: list[str] = []
        self.titles = keys_of(islice(self._records(), SAMPLE_ROWS))

    def rows(self) -> Iterator[Row]:
        for number, record in enumerate(self._records(), 1):
            if filled_width(cells := [cell_text(record.get(title)) for title in self.titles]):
                yield Row(number, cells, "")

    def line_count(self) -> None:
        return None

    def _records(self) -> Iterator[dict[str, Any]]:
        """Yield each row as a flat dictionary, checking the compression ratio as it goes."""
        rows_read = size = 0
        try:
            with self._file.path.open("rb") as stream, pq.ParquetFile(stream, **_OPTIONS) as file:
                _check_column_metadata(file, self._file.path)
                groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
                self._file.record_size("content", sum(_least_size(file, g) for g in groups))
                for batch in self._batches(file, stream):
                    self._file.record_size("content", size := size + batch.nbytes)
                    yield from map(flatten, batch.to_pylist())
                    rows_read += len(batch)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            where = f"after row {rows_read:,}" if rows_read else "from the start"
            raise PhrasemillError(
                f"{self.name} is a damaged or cut-short Parquet file: it fails {where} "
                f"({str(error).strip()[:200]}). Copy it again."
            ) from error

    def _batches(self, file: Any, stream: IO[bytes]) -> Iterator[Any]:
        """Yield batches that are small even if each of their values is as long as it may be."""
        strings = [
            k for k, column in enumerate(file.schema) if column.physical_type == "BYTE_ARRAY"
        ]
        coded = pq.ParquetFile(stream, metadata=file.metadata, read_dictionary=strings, **_OPTIONS)
        for index in range(file.num_row_groups):
            group = file.metadata.row_group(index)
            if not group.num_rows:
                continue
            columns = list(map(group.column, range(group.num_columns)))
            counts = [column.num_values / group.num_rows for column in columns]
            if sum(counts) > _MAX_ROW_VALUES:
                raise self._rows_too_large(f"have over {_MAX_ROW_VALUES:,} values")
            longest = [_longest_repeated_value(coded, index, k) for k in range(len(columns))]
            row_bytes = sum(count * size for count, size in zip(counts, longest, strict=True))
            if row_bytes > _MAX_ROW_BYTES:
                raise self._rows_too_large(f"may be over {_MAX_ROW_BYTES >> 20} MB")
            rows = int(min(_BATCH_BYTES / (row_bytes + 1), _BATCH_ROWS))
            yield from file.iter_batches(max(rows, 1), [index], use_threads=False)

    def _rows_too_large(self, how: str) -> PhrasemillError:
        return PhrasemillError(f"{self.name} has rows that {how}. Save the columns of text alone.")


class _ReadAttemptedError(Exception):
    """Arrow has set up its readers, and wants the first page."""


class _UnreadableFile(io.FileIO):
    def read(self, size: int | None = -1) -> NoReturn:
        raise _ReadAttemptedError


def _check_column_metadata(file: Any, path: Path) -> None:
    """Raise if a column's metadata is damaged, without reading any of its values.

    Asked for such metadata, pyarrow aborts the process. It raises an error only if it meets the
    damage while it sets up the readers of a row group.
    """
    with _UnreadableFile(path) as stream:
        unreadable = pq.ParquetFile(stream, metadata=file.metadata, buffer_size=1, pre_buffer=False)
        for index in range(file.num_row_groups):
            if file.metadata.row_group(index).num_columns != len(file.schema):
                raise ValueError("a row group has other columns than the schema")
            with suppress(_ReadAttemptedError):
                next(unreadable.iter_batches(1, [index], use_threads=False), None)


def _least_size(file: Any, group: Any) -> int:
    """Return a size that a row group will reach when it is read, as far as its metadata tells."""
    widths = (column.length or 1 for column in file.schema)
    values = sum(group.column(k).num_values * width for k, width in enumerate(widths))
    return int(max(group.total_byte_size, values))


def _longest_repeated_value(coded: Any, group: int, column: int) -> int:
    """Return the size of the longest value that a column may repeat at no cost to the file."""
    chunk, schema = coded.metadata.row_group(group).column(column), coded.schema.column(column)
    if chunk.physical_type != "BYTE_ARRAY":
        return max(schema.length, _VALUE_BYTES)
    if "DELTA_BYTE_ARRAY" in chunk.encodings:  # Each value may begin with all of the last.
        return int(min(chunk.total_uncompressed_size, _BATCH_BYTES / 8))
    if not chunk.has_dictionary_page:
        return _VALUE_BYTES
    # The first row brings the whole dictionary.
    (first,) = next(coded.reader.iter_batches(1, [group], [column], use_threads=False)).columns
    while not isinstance(first, pa.DictionaryArray):
        first = first.field(0) if isinstance(first, pa.StructArray) else first.values
    return _VALUE_BYTES + (pc.max(pc.binary_length(first.dictionary)).as_py() or 0)
